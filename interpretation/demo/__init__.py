"""The demo: three synthetic surveys, inverted and ready to look at."""

ACCOUNTS = ("geophysicist", "geologist")
OWNER = ACCOUNTS[0]
