"""The position of an MT site, from the values of a header and their lines."""

import re

from compute.data import datums, units
from compute.data.angles import Axis, parse_angle
from compute.data.positions import Position
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, quoted, to_number

Entry = tuple[str, int]  # A value as written, and its line.

_NO_VALUE = -999.0
_NO_DATUM = ("", "none", "null", "unknown", "n/a", "0")


def place(
    latitude: Entry | None,
    longitude: Entry | None,
    datum: Entry | None,
    options: ImportOptions,
    findings: Findings,
) -> Position:
    """Return a place in WGS 84, or an empty one if either angle is missing."""
    if not (latitude and longitude and latitude[0] and longitude[0]):
        return Position()
    angles = _angle(latitude, "latitude", options), _angle(longitude, "longitude", options)
    system = _system(datum, options) if datum and any(angles) else ""
    try:
        position, remark = datums.to_wgs84(*angles, system)
    except InputError as error:
        raise LineError(latitude[1], str(error)) from None
    if remark:
        findings.assumed.append(remark)
    return position


def _angle(written: Entry, axis: Axis, options: ImportOptions) -> float:
    value = to_number(written[0])
    if value is not None and abs(value) <= 360:
        return value
    try:
        return parse_angle(written[0], axis, options.letter_o)
    except InputError as error:
        raise LineError(written[1], str(error)) from None


def _system(datum: Entry, options: ImportOptions) -> str:
    """Return the code of a stated datum. The option only stands in for an unknown one."""
    if datum[0].strip().lower() in _NO_DATUM:
        return ""
    try:
        return datums.system_code(datum[0])
    except InputError as error:
        if options.crs:
            return options.crs
        raise LineError(datum[1], str(error)) from None


def metres_per(unit: str) -> float | None:
    """Return the factor of a unit of length, or None if it is blank or something else."""
    plain = units.plain(unit)
    known = units.METRES | dict.fromkeys(("meter", "metre", "masl"), 1.0)
    known |= dict.fromkeys(("f", "foot", "'", "usft"), units.METRES["ft"])
    return known.get(plain) if plain else None


def elevation(written: Entry | None, unit: str, findings: Findings) -> float | None:
    """Return an elevation in m. A unit after the number comes before the header's `unit`."""
    if not written or not written[0]:
        return None
    match = re.fullmatch(r"(.*[\d.])\s*([A-Za-z'][A-Za-z. ]*)", written[0])
    value = to_number(match[1] if match else written[0])
    unit = match[2] if match else unit
    factor = metres_per(unit) if unit else 1.0
    if value is None or factor is None:
        shown = written[0] if match else f"{written[0]} {unit}"
        findings.warnings.append(
            f"The elevation {quoted(shown)} is not a height in m or ft, and is left out."
        )
        return None
    return value * factor if abs(value) < 1e5 and value != _NO_VALUE else None
