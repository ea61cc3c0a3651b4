"""Comparing and ordering the names of stations."""

import re
import unicodedata

LONGEST_NAME = 100


def printable(text: str) -> str:
    """Return text on one line, with a space for each control character."""
    return (
        text
        if text.isprintable()
        else "".join(character if character.isprintable() else " " for character in text)
    )


def tidy(name: str) -> str:
    """Return a name without control characters or runs of spaces, cut to the stored length."""
    return " ".join(unicodedata.normalize("NFC", printable(name)).split())[:LONGEST_NAME].strip()


def loose_key(name: str) -> tuple[tuple[int, str], ...]:
    """Return a key that ignores case, punctuation and leading zeros, and sorts numbers by value.

    Examples
    --------
    >>> loose_key("TZI-013") == loose_key("tzi13")
    True
    >>> sorted(["S10", "S9"], key=loose_key)
    ['S9', 'S10']
    """
    pieces = re.findall(r"^-?[0-9]+|[0-9]+|[^\W\d_]+", name.casefold())
    return tuple((0, piece) if piece[-1] > "9" else (int(piece), "") for piece in pieces)
