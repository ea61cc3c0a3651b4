"""Places a borehole in the system that its file states, or else in that of the option crs."""

import re

from compute.data import datums, positions
from compute.data.positions import Position
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.text import quoted


def in_degrees(
    latitude: float, longitude: float, datum: str, options: ImportOptions, findings: Findings
) -> Position:
    """Return a place in WGS 84. The option crs answers for a stated datum that cannot be used."""
    if options.swap_axes and abs(latitude) > 90:
        latitude, longitude = longitude, latitude
    try:
        place, remark = datums.to_wgs84(latitude, longitude, datum)
    except InputError:
        if not (datum and options.crs):
            raise
        place, remark = datums.to_wgs84(latitude, longitude, options.crs)
        say(findings.assumed, f"The option crs stands in for the datum {quoted(datum)}.")
    if place and (remark or not datum):
        say(findings.assumed, remark or "Latitudes and longitudes refer to WGS 84.")
    return place


def grid_code(name: str) -> str:
    """Return the code of a stated grid, or nothing if the name is not that of one."""
    try:
        code = datums.system_code(name) if name else ""
    except InputError:
        return ""
    return code if code and positions.definition(code).is_projected else ""


def on_grid(
    easting: float,
    northing: float,
    unit: float | None,
    grid: str,
    options: ImportOptions,
    findings: Findings,
) -> Position:
    """Return a place on the named grid. `unit` is that of the coordinates in m, if stated."""
    if easting == northing == 0 and not re.match("local", grid, re.I):
        return Position()
    stated = grid_code(grid)
    code = stated or options.crs or ""
    if stated and options.crs not in (None, stated):
        name = positions.crs_name(stated)
        say(findings.warnings, f"The file states {name}, which holds in place of the option crs.")
    if not code:
        cause = f"The grid {quoted(grid)} is not known" if grid else "The file names no grid"
        remarks = findings.warnings if grid else findings.assumed
        say(remarks, f"{cause}; taken as the survey's own (option crs).")
    try:
        return positions.gridded(easting, northing, code, unit)
    except InputError:
        if not options.swap_axes:
            raise
        return positions.gridded(northing, easting, code, unit)


def say(remarks: list[str], sentence: str) -> None:
    """Add a remark once, however many holes it holds for."""
    if sentence not in remarks:
        remarks.append(sentence)
