"""What a header says of north and of the sign of time, and what follows for the data."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from compute.constants import Floats
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, degrees, quoted, to_number

Lines = Iterable[tuple[int, str]]
Value = TypeVar("Value")

_VALUE = r"\s*[=:]\s*(.*?)(?=\s+[A-Za-z][\w.]+\s*[=:]|$)"
# The frame in which the sensors were laid out need not be that of the data.
_NORTH = re.compile(
    r"(?<!measurement.)(?<!orientation.)(?<![a-z])"
    r"(?:coord(?:inate)?[ _.]?sys(?:tem)?|reference[ _]frame"
    r"|north[ _]?ref(?:erence)?)" + _VALUE,
    re.I,
)
_DECLINATION = re.compile(
    r"(?<![a-z])(?:mag(?:netic)?)?de[ck]l(?:ination)?(?:[._]value)?(?:\s*\(deg\w*\))?" + _VALUE,
    re.I,
)
_SIGN = re.compile(
    r"(?<![a-z])(?:sign[ _]?conv(?:ention)?|time[ _]?(?:convention|dependence|factor))" + _VALUE,
    re.I,
)
_EXPONENT = re.compile(r"\be(?:xp)?\s*[\^({]+\s*([+-]?)\s*[ij][\s*\\]*(?:omega|ω|w)[\s*]*t\b", re.I)
_LONGEST_LINE = 300
_BLANK = ("", "none", "null", "unknown", "nan", "n/a", "na")


@dataclass(frozen=True)
class Conventions:
    """The first three are None where the file is silent.

    `magnetic` tells whether azimuths count from magnetic north. `declination` is in degrees east.
    `time_sign` is the sign in exp(±iωt). `by_definition` is set where the format itself fixes
    north, so that no writer can have meant the other one.
    """

    magnetic: bool | None = None
    declination: float | None = None
    time_sign: int | None = None
    by_definition: bool = False


def stated_in(lines: Lines, options: ImportOptions, findings: Findings) -> Conventions:
    """Return what these lines state as "name = value" or "name: value". Clashes are questions."""
    header = [(line, content[:_LONGEST_LINE]) for line, content in lines]

    def readings(
        what: str, pattern: re.Pattern[str], parse: Callable[[str], Value | None]
    ) -> dict[Value, int]:
        found: dict[Value, int] = {}
        for line, written in _values(pattern, header):
            if (value := parse(written)) is not None:
                found.setdefault(value, line)
            else:
                findings.warnings.append(f"The {what} {quoted(written)} is not understood.")
        return found

    # A coordinate system that names no north is that of the positions.
    norths = {
        magnetic: line
        for line, written in _values(_NORTH, header)
        if (magnetic := _is_magnetic(written)) is not None
    }
    # Writers fill in 0 where nobody gave one.
    angles = readings("declination", _DECLINATION, declination_of)
    angles = {angle: line for angle, line in angles.items() if angle} or angles
    signs = readings("time convention", _SIGN, time_sign_of) or {
        -1 if match[1] == "-" else 1: line
        for line, content in header
        for match in _EXPONENT.finditer(content)
    }
    questions: list[tuple[int, str]] = []
    if options.declination is None and len(norths) > 1 and any(angles):
        questions.append(
            (
                norths[True],
                f"azimuths count from magnetic north here, but from true north on line "
                f"{norths[False]}. Give the angle to add to them, or 0 (option declination).",
            )
        )
    elif options.declination is None and True in norths and np.ptp([*angles] or [0]) > 0.1:
        low, high = min(angles), max(angles)
        questions.append(
            (
                angles[low],
                f"the declination is {low:g}° here, but {high:g}° on line {angles[high]} "
                "(option declination).",
            )
        )
    if len(signs) > 1 and not options.time_convention:
        questions.append(
            (
                signs[-1],
                f"the time convention is exp(-iωt) here, but exp(+iωt) on line {signs[1]} "
                "(option time_convention).",
            )
        )
    if questions:
        (line, first), *others = questions
        raise LineError(line, " ".join([first, *(f"Line {at}: {more}" for at, more in others)]))
    return Conventions(max(norths, default=None), next(iter(angles), None), next(iter(signs), None))


def stating_spans(lines: Lines) -> Iterator[tuple[int, int, int]]:
    """Yield the line, start and end of each statement that `stated_in` reads."""
    for line, content in lines:
        for pattern in (_NORTH, _DECLINATION, _SIGN, _EXPONENT):
            for match in pattern.finditer(content[:_LONGEST_LINE]):
                if pattern is not _NORTH or _is_magnetic(match[1]) is not None:
                    yield line, *match.span()


def _values(pattern: re.Pattern[str], lines: Lines) -> Iterator[tuple[int, str]]:
    for line, content in lines:
        for match in pattern.finditer(content):
            if (written := match[1].strip("\"' \t;,")).lower() not in _BLANK:
                yield line, written


def _is_magnetic(written: str) -> bool | None:
    if re.search("magn|geomag|compass", written, re.I):
        return True
    return False if re.search("geogra|geodetic|true", written, re.I) else None


def declination_of(written: str) -> float | None:
    """Return a declination in degrees east, or None if it cannot be read.

    Examples
    --------
    >>> declination_of("14.5 deg west"), declination_of("3°30' E"), declination_of("345.5")
    (-14.5, 3.5, -14.5)
    """
    bare = re.sub(r"\(.*|deg(?:rees?)?\.?|(?<=e)ast|(?<=w)est", " ", written, flags=re.I)
    try:
        angle = degrees(bare.strip(), 0, "the declination")
    except LineError:
        return None
    if abs(angle) > 360:
        return None
    return angle - 360 if angle > 180 else angle


def time_sign_of(written: str) -> int | None:
    """Return the sign in exp(±iωt), or None if the words do not give it.

    Examples
    --------
    >>> time_sign_of("exp(- i\\\\omega t)"), time_sign_of("+"), time_sign_of("e^{jwt}")
    (-1, 1, 1)
    """
    if match := _EXPONENT.search(written):
        return -1 if match[1] == "-" else 1
    if (value := to_number(written)) in (1, -1):
        return int(value or 0)
    if re.match(r"(e(xp)?\W*?)?(-|minus|neg)", written, re.I):
        return -1
    return 1 if re.match(r"(e(xp)?\W*?)?(\+|plus|pos)", written, re.I) else None


def from_true_north(
    columns: dict[str, Floats], stated: Conventions, options: ImportOptions, findings: Findings
) -> dict[str, Floats]:
    """Return the columns with their azimuths counted from true north. The values stay."""
    own = "azimuth" if "azimuth" in columns and "rotation" not in columns else "rotation"
    frame = np.nan_to_num(columns.get(own, 0 * columns["frequency"]))
    declination = _declination(frame, stated, options, findings)
    if not declination:
        return columns
    findings.assumed.append(
        f"Azimuths count from magnetic north, so the declination of {declination:g}° is added "
        "(option declination)."
    )
    turned = {
        name: columns[name] + declination
        for name in ("azimuth", "tipper_rotation")
        if name in columns
    }
    return columns | {own: frame + declination} | turned


def _declination(
    frame: Floats, stated: Conventions, options: ImportOptions, findings: Findings
) -> float:
    """Return the angle to add to the file's azimuths."""
    if stated.magnetic is False:
        if stated.declination or options.declination:
            findings.assumed.append(
                "The file counts azimuths from true north, so no declination is added."
            )
        return 0.0
    if options.declination is not None:
        return options.declination
    if stated.magnetic and stated.declination is None:
        findings.warnings.append(
            "Azimuths count from magnetic north, but no declination is stated, so they are off by "
            "it (option declination)."
        )
    if not stated.declination:
        return 0.0
    if stated.magnetic is None:
        findings.warnings.append(
            f"A declination of {stated.declination:g}° is stated, but not which north the azimuths "
            "count from. True north is assumed; if it is magnetic, give the option declination."
        )
        return 0.0
    included = (abs((frame - stated.declination + 180) % 360 - 180) < 0.05).all()
    if included and not stated.by_definition:
        findings.warnings.append(
            f"The frame is called magnetic, but its rotation equals the declination of "
            f"{stated.declination:g}°, which is therefore not added again (option declination)."
        )
        return 0.0
    return stated.declination
