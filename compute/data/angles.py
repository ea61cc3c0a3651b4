"""Latitudes and longitudes, however they are written."""

import re
import unicodedata
from itertools import pairwise
from typing import Literal

from compute.data.names import printable
from compute.errors import InputError

Axis = Literal["latitude", "longitude"]
Side = Literal["west", "east"]

_SPELLINGS = {
    "N": "n north nord norte noord norr сш с 北 北纬 北緯",
    "S": "s south sud sued sur sul syd z zuid юш ю 南 南纬 南緯",
    "E": "e east est este l leste ost oost øst ø вд в 东 東 东经 東経 東經",
    "W": "w west ouest oeste ovest vest vast зд з 西 西经 西経 西經",
    "O": "o",
}
_HEMISPHERES = {word: letter for letter, words in _SPELLINGS.items() for word in words.split()}
# Words that English does not have, by what O means in their languages.
_LANGUAGES: dict[Side, str] = {
    "west": "oeste ouest ovest latitud longitud latitudine longitudine estacion estacao sondeo "
    "sondagem sondage resistividad resistividade resistivite profundidad profundidade profondeur",
    "east": "ost oost breite lange laenge breitengrad langengrad hohe hoehe tiefe widerstand "
    "messpunkt sondierung breedte lengte",
}
_MARKS = (
    (r"degrees?|degs?|grados?|graus?|grad|[º˚∘*度]|(?<=\d)o(?=\s*\d)", "°"),
    (r"minutes?|mins?|[\u2032\u2019\u2018\u00b4`\u02b9\u02bc分]", "'"),
    (r"seconds?|secs?|seg|'\s?'|[\u2033\u201d\u201c\u02ba秒]", '"'),
    (r"^[\u2212\u2013\u2014]", "-"),
)
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_WORD = r"([^\W\d_](?:[^\W\d_]|\.\s?(?!\d))*)?"
_ANGLE = re.compile(
    rf"""{_WORD}\s*([+-])?\s*{_NUMBER}
    (?:\s*[°:\s_-]\s*(?:{_NUMBER}(?:\s*[':\s_-]\s*(?:{_NUMBER}\s*"?)?)?)?)?
    \s*{_WORD}""",
    re.X,
)
_PACKED_DIGITS = {"latitude": 2, "longitude": 3}  # Of the degrees in DDMM.mm and DDMMSS.


def parse_angle(text: str, axis: Axis, letter_o: Side | None = None) -> float:
    """Return a latitude or a longitude in degrees north or east, or refuse it.

    Parameters
    ----------
    text : str
        Decimal degrees, or degrees, minutes and seconds, with a sign or a hemisphere.
    axis : {"latitude", "longitude"}
        What it is meant to be.
    letter_o : {"west", "east"}, optional
        What O stands for. Without it, an O is a question.

    Examples
    --------
    >>> parse_angle("46d22m30s", "latitude"), parse_angle("Oeste 0º30'", "longitude")
    (46.375, -0.5)
    """
    written = f'"{printable(text.strip()[:40])}"' if text.strip() else "empty"
    unreadable = InputError(f"the {axis} should be an angle in degrees, but is {written}.")
    if len(text) > 60:
        raise unreadable
    if re.fullmatch(r"[+-]?\d\.?\d*e[+-]\d{1,2}", text.strip(), re.I):
        return float(text)
    if axis == "latitude" and re.fullmatch(r"[^a-zNS]*D[^a-z]*M\s*[\d.,]+\s*S", text.strip()):
        raise InputError(f"the S of {written} may mark seconds or the south. Add N or S after it.")
    match = _ANGLE.fullmatch(_with_plain_marks(text))
    if not match or (match[1] and match[6]):
        raise unreadable
    word = match[1] or match[6] or ""
    parts = [part for part in match.group(3, 4, 5) if part]
    if len(parts) == 1 and (word or parts[0].startswith("0")):
        parts = _unpacked(parts[0], axis)
    values = [float(part) for part in parts]
    if (
        (word and not hemisphere(word))
        or any(value > 60 for value in values[1:])
        or any(value % 1 and after for value, after in pairwise(values))
    ):
        raise unreadable
    angle = sum(value / 60**place for place, value in enumerate(values))
    sign = hemisphere_sign(word, axis, letter_o) if word else 1
    # A minus beside S or W says the same twice, and one beside N or E counts the other way.
    return -angle if match[2] == "-" or sign < 0 else angle


def hemisphere(word: str) -> str:
    """Return N, S, E, W or the ambiguous O for a word that names a hemisphere, otherwise nothing.

    Examples
    --------
    >>> hemisphere("Süd"), hemisphere("з.д."), hemisphere("dry")
    ('S', 'W', '')
    """
    return _HEMISPHERES.get(re.sub(r"[\s.°]", "", _without_accents(word)), "")


def hemisphere_sign(word: str, axis: Axis, letter_o: Side | None = None) -> int:
    """Return -1 for south or west and 1 for north or east. Refuse what does not suit the axis."""
    letter = hemisphere(word)
    if not letter:
        raise InputError(f'"{printable(word[:40])}" is not a hemisphere, such as N or W.')
    if (letter in "NS") != (axis == "latitude"):
        raise InputError(
            f'a {axis} cannot be "{word}". Latitude and longitude may be swapped '
            "(option swap_axes)."
        )
    if letter == "O" and not letter_o:
        raise InputError(
            "O is west in Spanish, Portuguese and French, but east in German. "
            "Set the option letter_o to west or east."
        )
    return -1 if letter in "SW" or (letter == "O" and letter_o == "west") else 1


def meaning_of_o(text: str) -> Side | None:
    """Return what O stands for in a file, if the words of its header leave no doubt.

    Examples
    --------
    >>> meaning_of_o("Estación; Latitud"), meaning_of_o("Breite, Länge"), meaning_of_o("Latitude")
    ('west', 'east', None)
    """
    words = set(re.findall(r"[a-z]+", _without_accents(text[:20_000])))
    sides = [side for side, telling in _LANGUAGES.items() if words & set(telling.split())]
    return sides[0] if len(sides) == 1 else None


def _without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _with_plain_marks(text: str) -> str:
    """Return an angle with a decimal point, and with °, ' and " as its only marks."""
    text = re.sub(r"(?<=\d\.)\s+(?=\d)|\s+(?=\.)", "", text.strip().lstrip("'").replace(",", "."))
    # An s marks seconds only after an m in the same letter case. Otherwise it is the south.
    text = re.sub(r"(\d\s*m\s*[\d.]+\s*)s(?![uü])|(\d\s*M\s*[\d.]+\s*)S(?![OUÜoü])", r'\1\2"', text)
    for pattern, mark in _MARKS:
        text = re.sub(pattern, mark, text, flags=re.I)
    text = re.sub(r"(?<=\d)\s*[dg]", "°", text, flags=re.I)
    text = re.sub(r"(?<=\d)\s*m", "'", text, flags=re.I)
    text = re.sub(r"""(?<=\d)([°'"])(\.\d+)$""", r"\2\1", text)  # Astronomers write 18".5.
    # The hemisphere may stand in place of the degree sign, as in 46N42'18".
    return re.sub(r"^(\d+)\s*([NSEW])\s*(\d.*)", r"\2\1°\3", text)


def _unpacked(number: str, axis: Axis) -> list[str]:
    """Part the DDMM.mm of a GPS receiver, or DDMMSS. Other numbers are degrees."""
    width = _PACKED_DIGITS[axis]
    match = re.fullmatch(rf"(\d{{{width}}})(\d\d)?(\d\d(?:\.\d*)?)", number)
    return [part for part in match.groups() if part] if match else [number]
