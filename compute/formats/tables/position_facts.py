"""What the lines above a table say of its position, and of the system of its coordinates."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from compute.data import angles
from compute.data.angles import Axis, Side
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.tables import angle_columns
from compute.formats.tables.preamble import Preamble, note_read
from compute.formats.tables.stated_systems import Statement, is_known, is_zone
from compute.formats.text import LineError

_SYSTEM_KEYS = (
    r"(?:geodetic |horizontal |map )?datum",
    r"epsg(?: code)?|crs|coordinate (?:reference )?system|projection",
    r"(?:utm )?zone",
)
_ANY_ANGLE = "|".join(name for names in angle_columns.NAMES.values() for name in names)
_NEXT_KEY = re.compile(rf"\b(?:{_ANY_ANGLE})\b|\b(?!EPSG)[^\W\d]{{3,}}\s*(?:\(.*?\)\s*)?[:=]", re.I)
_PLACE_KEY = re.compile(
    r"\b(?:location|position|coord(?:inate|onn[ée]e|enada)?s?|gps|koordinaten|standort|lage"
    r"|ubicaci[oó]n|lat\w*\W{1,3}lon\w*)\s*(?:\([^()]*\)\s*)?[:=,;\t\"]+",
    re.I,
)
_ANGLE = r"\d{1,3}(?:[°º.,: ]\s?\d|[°º])[\d°º.,:'\"\u2019\u201d\u2032\u2033 ]{0,20}"
_LETTERED = [
    re.compile(rf"(?<![\w.]){first}[\s,;/\"]*{second}(?!\w)")
    for pair in (
        (rf"(?P<latitude>{_ANGLE}[NS])", rf"(?P<longitude>{_ANGLE}[EWO])"),
        (rf"(?P<latitude>[NS] ?{_ANGLE})", rf"(?P<longitude>[EWO] ?{_ANGLE})"),
    )
    for first, second in (pair, pair[::-1])
]
_DECIMALS = re.compile(
    r"\s*(?P<latitude>[-+]?[0-8]?\d\.\d{3,})°?[\s,;/]+(?P<longitude>[-+]?1?\d?\d\.\d{3,})"
)


class _Fact(NamedTuple):
    """A key as it is written, the cells after it, and where they stand."""

    key: str
    cells: list[str]
    line: int
    span: tuple[int, int]


def statements(preamble: Preamble) -> list[Statement]:
    """Return the datum, the system and the zone, as far as they are stated."""
    utm = any(re.search(r"\b(utm|mga|amg)", content, re.I) for _, content in preamble.lines)
    found = []
    for key in _SYSTEM_KEYS:
        for fact in _facts(preamble, key):
            word = fact.cells[0]
            # A German "Datum" is a date, and a bare "Zone: 2" may be the geologist's.
            if re.match(r"\d+[./-]\d", word) or (is_zone(word) and word.isdigit() and not utm):
                continue
            found.append(Statement(word, f'"{fact.key}" in line {fact.line}'))
            if is_known(word):
                note_read(fact.line, *fact.span)
            break
    return found


def place(
    preamble: Preamble, letter_o: Side | None, findings: Findings
) -> tuple[float, float, int] | None:
    """Return the latitude, the longitude and its line, if both are stated."""
    facts: dict[Axis, _Fact] = {}
    for axis, names in angle_columns.NAMES.items():
        for fact in _facts(preamble, "|".join(names)):
            if re.search(r"\d", fact.cells[0]):
                facts[axis] = fact
                break
    if len(facts) < 2:
        facts = _pair(preamble, findings)
    if not facts:
        return None
    latitude, longitude = (_angle(fact, axis, letter_o) for axis, fact in facts.items())
    return latitude, longitude, facts["longitude"].line


def _pair(preamble: Preamble, findings: Findings) -> dict[Axis, _Fact]:
    """Return the two angles after one key, as in "Location: 33.9°S 18.4°E"."""
    for line, content in reversed(preamble.lines):
        key = _PLACE_KEY.search(content[:1000])
        rest = content[key.end() : key.end() + 200].replace('""', '"') if key else ""
        lettered = next(filter(None, (pattern.search(rest) for pattern in _LETTERED)), None)
        if key and (match := lettered or _DECIMALS.match(rest)):
            if not lettered:
                findings.assumed.append(f"In line {line}, the latitude is taken to come first.")
            return {
                axis: _Fact("", [match[axis].strip(" ,;")], line, (key.start(), len(content)))
                for axis in angle_columns.NAMES
            }
    return {}


def length(
    preamble: Preamble, key: str, units: dict[str, float], findings: Findings, what: str
) -> tuple[float, float | None] | None:
    """Return a number as it is written, and the length of its unit in m if it states one."""
    written = preamble.number(key, dict.fromkeys(units, 1.0), findings, what)
    if not written:
        return None if written is None else (0.0, None)
    metres = preamble.number(key, units | {"": math.nan}, Findings(), what) or math.nan
    return written, None if math.isnan(metres) else round(metres / written, 12)


def _angle(fact: _Fact, axis: Axis, letter_o: Side | None) -> float:
    note_read(fact.line, *fact.span)
    text = " ".join([fact.cells[0], *filter(angles.hemisphere, fact.cells[1:2])])
    try:
        return angle_columns.signed(
            text, axis, angle_columns.heading_sign(fact.key, axis, letter_o), letter_o
        )
    except InputError as error:
        raise LineError(fact.line, str(error)) from None


def _facts(preamble: Preamble, key: str) -> Iterator[_Fact]:
    """Yield the facts of a key, from the last line up.

    Unlike `Preamble.word`, this keeps the mark of seconds and what follows it.
    """
    pattern = rf'(?<!\w)(?<!\w/)(?<!vertical )((?:{key})\b\.?\s*(?:[(\[][^()]*[)\]])?)\s*[:=,;\t"]'
    for line, content in reversed(preamble.lines):
        content = content[:1000].replace("_", " ")
        if match := re.search(pattern, content, re.I):
            rest = _NEXT_KEY.split(content[match.end() :], maxsplit=1)[0]
            span = match.start(), match.end() + len(rest)
            rest = rest.lstrip(' \t:=,;"')
            cells = re.split(r"[\t;]|,(?!\d)|\s\s", rest.replace('""', '"'))
            if cells := [word for cell in cells if (word := cell.strip(' "'))]:
                yield _Fact(match[1].strip(), cells, line, span)
