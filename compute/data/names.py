"""Comparing and ordering the names of stations."""

import re
import unicodedata

LONGEST_NAME = 100

_NOUNS = "station|site|sounding|point|sondage|sondeo|sondierung|punkt|test|data"
_PLACEHOLDER = re.compile(
    rf"0+|0*[01][.,]0+|{_NOUNS}|untitled|unnamed|unknown|no ?name|none|default|pasted table"
    r"|(sheet|tabelle|feuil|hoja) ?\d+",
    re.IGNORECASE,
)
_COUNTING = re.compile(rf"([^\W\d_]{{0,3}}|{_NOUNS})[\W_]*\d{{1,3}}([.,]0+)?", re.IGNORECASE)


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


def is_placeholder(name: str) -> bool:
    """Return whether it is what an instrument or a program writes when nobody gives a name.

    Examples
    --------
    >>> [is_placeholder(name) for name in ("1.0000", "Untitled", "Sheet1", "1", "S07")]
    [True, True, True, False, False]
    """
    return bool(_PLACEHOLDER.fullmatch(name))


def is_generic(name: str) -> bool:
    """Return whether it only counts, so that other sites are likely to use it too.

    Examples
    --------
    >>> [is_generic(name) for name in ("SE1", "Sounding 12", "1.0000", "TEM_P2_21", "Gbalo 1")]
    [True, True, True, False, False]
    """
    return is_placeholder(name) or bool(_COUNTING.fullmatch(name))
