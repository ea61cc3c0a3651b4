"""Bytes to lines, and words to numbers: the one place that copes with how files get saved."""

import codecs
import contextlib
import math
import re
from dataclasses import dataclass

import numpy as np

from compute.data.names import printable
from compute.errors import InputError
from compute.formats import code_pages
from compute.formats.limits import MAX_CELLS, MAX_LINES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_LOOK_ALIKES = str.maketrans(
    {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": None, "\u200b": None}
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1B)}  # Full-width digits.
)
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]{0,20}m")
_NUMBER = re.compile(
    r"([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))(?:[ed]([+-]?[0-9]+)|([+-][0-9]{3}))?", re.I
)
_MISSING = {"", "nan", "+nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "*"}
_MISSING |= {"#div/0!", "#num!", "#value!", "#nv", "–", "—", "n.a.", "nd", "n.d.", "?"}
_ANGLE = re.compile(
    r"""([NSEW])?\s*([+-])?\s*([0-9.]+)
    (?:\s*[:°ºd\s]\s*(?:([0-9.]+)(?:\s*[:'\u2032\u2019m\s]\s*(?:([0-9.]+)\s*(?:["\u2033\u201d]|'')?)?)?)?)?
    \s*([NSEW])?""",
    re.I | re.X,
)


class LineError(InputError):
    """A fault at a line of the file being read. The batch reader adds the file's name."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")


@dataclass(frozen=True)
class Text:
    """A decoded file, or the sheet of a workbook whose title is `sheet`.

    `guessed` has the code page of one that is not Unicode, unless that was given.
    """

    name: str
    lines: list[str]
    guessed: code_pages.Reading | None = None
    sheet: str = ""

    @property
    def stem(self) -> str:
        """The file's name without folders and extension."""
        return re.split(r"[/\\]", self.name)[-1].rsplit(".", 1)[0]


def decode(name: str, content: bytes, encoding: str | None = None) -> Text:
    """Return the lines of a file, whatever its byte-order mark, code page and line ends."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    guessed = None
    if encoding and code_pages.is_rather_unicode(content, encoding):
        encoding = None
    try:
        text = content.decode(marked or _unmarked_utf16(content) or encoding or "utf-8")
    except UnicodeError:
        if encoding and not marked:
            raise InputError(f"it is not text in the encoding {encoding}.") from None
        text, guessed = _legacy(content)
    text = text.rstrip("\x00\x1a")  # Old programs pad the end.
    text = re.sub(r"(?<!\x00)\x00++(?=[\r\n])", "", text)  # And Fortran an empty value.
    text = _COLOUR_CODE.sub("", text)
    text = text if text.isascii() else text.translate(_LOOK_ALIKES)
    if not text.strip():
        raise InputError("the file is empty." if len(content) < 64 else "the file holds no text.")
    if len(_CONTROL.findall(text, 0, 4096)) > 0.01 * min(len(text), 4096):
        raise InputError(_binary_advice(content))
    text = (
        text.replace("\x00", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )
    if text.count("\n") > MAX_LINES:
        raise InputError(f"it has more than the limit of {MAX_LINES:,} lines.")
    if len(text) > 2 * MAX_CELLS and _count_words(text) > MAX_CELLS:
        raise InputError(f"it has more than the limit of {MAX_CELLS:,} values.")
    return Text(
        name, [_tamed(line) if len(line) > 500 else line for line in text.split("\n")], guessed
    )


def _count_words(text: str) -> int:
    parts = np.isin(np.frombuffer(text.encode(errors="replace"), np.uint8), list(b" \t\n,;|<"))
    return int(np.sum(parts[1:] > parts[:-1]))


def _tamed(line: str) -> str:
    """Shorten absurd words and gaps, on which the readers' patterns would take minutes."""
    shortened = re.sub(
        r"[^\s,;<>]+", lambda word: f"{word[0][:80]}…" if len(word[0]) > 400 else word[0], line
    )
    return re.sub(r" {100,}", " " * 100, shortened)


def _legacy(content: bytes) -> tuple[str, code_pages.Reading | None]:
    """Return text that is not UTF-8, and its code page if that had to be guessed."""
    declared = re.match(rb"<\?xml[^>]{0,80}encoding=.([\w-]+)", content)
    if declared:
        with contextlib.suppress(LookupError, UnicodeError):
            return content.decode(declared[1].decode()), None
    guess = code_pages.guess(content)
    return code_pages.decoded(content, guess.encoding), guess


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < 0.4 * len(start) or min(even, odd):
        return None
    return "utf-16-le" if odd else "utf-16-be"


def _binary_advice(content: bytes) -> str:
    if content.startswith(b"$$$$"):
        return (
            "this is the binary file of a TEM-FAST instrument. Open it in the instrument's "
            "software, export the soundings as text, and import that file."
        )
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "this is an old Excel or Word file. Save the table as xlsx or CSV."
    return "this is a binary file, not text. Export the data from its program as text."


def to_number(word: str) -> float | None:
    """Return a number written in any scientific style, NaN for a mark of absence, else None.

    Examples
    --------
    >>> to_number("1.5D-03"), to_number("2,5"), to_number("abc")
    (0.0015, 2.5, None)
    """
    word = word.strip()
    match = _NUMBER.fullmatch(word.replace(",", "."))
    if not match:
        return math.nan if word.lower() in _MISSING else None
    value = float(f"{match[1]}e{match[2] or match[3] or 0}")
    return value if math.isfinite(value) else None


def number(word: str, line: int, what: str) -> float:
    """Return a number that must be there, or refuse the line."""
    value = to_number(word)
    if value is None or math.isnan(value):
        raise LineError(line, f"{what} should be a number, but is {quoted(word)}.")
    return value


def numbers_in(content: str, line: int, commas_part: bool | None = None) -> list[float]:
    """Return the numbers of a line, with NaN for those that overflowed their field.

    Commas part values, unless they are the only decimal marks. Fixed-width writers let a minus
    sign touch the value before it.
    """
    if "." in content if commas_part is None else commas_part:
        content = content.replace(",", " ")
    values = []
    for word in re.sub(r"(?<=\d)-(?=\d*[.,])", " -", content).replace(";", " ").split():
        overflow = not word.strip("*") or word.lower().lstrip("+-") in ("inf", "infinity")
        value = math.nan if overflow else to_number(word)
        if value is None:
            raise LineError(line, f"{quoted(word)} is not a number.")
        values.append(value)
    return values


def degrees(word: str, line: int, what: str) -> float:
    """Return an angle written as decimal degrees, or as degrees, minutes and seconds.

    Examples
    --------
    >>> degrees("-0:30:00", 1, "LAT"), degrees("12°15' W", 1, "LONG")
    (-0.5, -12.25)
    """
    plain = to_number(word)
    if plain is not None and not math.isnan(plain):
        return plain
    spelt = re.sub(r"^([+-]?\d+)[-_](\d+)[-_]", r"\1:\2:", word.strip().replace(",", "."))
    spelt = re.sub(r"(?<=\d)\s*(deg|˚)", "°", re.sub(r"(?<=\.)\s+|\s+(?=\.)", "", spelt))
    match = _ANGLE.fullmatch(spelt) if len(word) < 60 else None
    parts = [to_number(part or "0") for part in match.group(3, 4, 5)] if match else []
    whole, minutes, seconds = parts or (None, None, None)
    if (
        not match
        or whole is None
        or minutes is None
        or seconds is None
        or max(minutes, seconds) > 60
    ):
        raise LineError(line, f"{what} should be an angle in degrees, but is {quoted(word)}.")
    negative = match[2] == "-" or (match[1] or match[6] or "").upper() in ("S", "W")
    return (whole + minutes / 60 + seconds / 3600) * (-1 if negative else 1)


def quoted(word: str) -> str:
    """Return a piece of a file, short enough for a message."""
    word = printable(word.strip()[:41])
    return f'"{word[:40]}…"' if len(word) > 40 else f'"{word}"' if word else "empty"
