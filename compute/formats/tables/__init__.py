"""Tables of any method, read by their headings."""
