"""Where the rows of a table lie on the map: by degrees, or by eastings and northings."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.angles import Side, meaning_of_o
from compute.data.datums import to_wgs84
from compute.data.positions import (
    SAME_PLACE,
    Position,
    crs_name,
    definition,
    gridded,
    is_near_origin,
    unit_of,
)
from compute.data.units import METRES, plain
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import angle_columns, position_facts
from compute.formats.tables.preamble import Preamble
from compute.formats.tables.stated_systems import Statement, Systems, in_heading
from compute.formats.tables.table import Row, Table
from compute.formats.text import LineError, quoted
from compute.wording import length

LENGTHS = (
    METRES
    | dict.fromkeys(("usft", "us-ft", "ftus", "ussurveyft", "surveyft", "sft"), 1200 / 3937)
    | dict.fromkeys(("intlft", "intft", "ift", "internationalft"), METRES["ft"])
)
_DEGREE = 111e3  # m
PAIRS = (("latitude", "longitude"), ("easting", "northing"))


def of_rows(
    table: Table, preamble: Preamble, options: ImportOptions, findings: Findings
) -> tuple[list[Position], float]:
    """Return each row's place on the map, and the length in m of the unit of its eastings."""
    has_angles, has_grid = (first in table and second in table for first, second in PAIRS)
    if has_angles:
        found = _from_angles(table, preamble, options, findings)
        unit = LENGTHS.get(table.matches["easting"][0].unit, 1.0) if has_grid else 1.0
        if not has_grid:
            return found, unit
        if any(found):
            return _compared(table, found, preamble, options), unit
    if has_grid:
        return _from_grid(table, preamble, options, findings)
    return [Position()] * len(table.rows), 1.0


def above_table(
    table: Table, preamble: Preamble, options: ImportOptions, findings: Findings
) -> tuple[Position, float]:
    """Return the place that the lines above a table state, and the length of its unit in m."""
    angles = position_facts.place(preamble, _letter_o(table, options), findings)
    easting, northing = (
        None if angles else position_facts.length(preamble, key, LENGTHS, findings, f"the {key}")
        for key in PAIRS[1]
    )
    if not (angles or (easting and northing)):
        return Position(), 1.0
    systems = Systems(table, position_facts.statements(preamble), options.crs, findings)
    if angles:
        try:
            return _in_datum(*angles[:2], systems.datum(None), findings), 1.0
        except InputError as error:
            raise LineError(angles[2], str(error)) from None
    assert easting and northing
    if not (easting[0] or northing[0]):
        return Position(zeroed=not options.crs), 1.0
    crs, unit = systems.grid(None, northing[0]), easting[1] or northing[1]
    if len({easting[1], northing[1]} - {None}) > 1:
        raise InputError("the easting and the northing above the table are in different units.")
    return gridded(easting[0], northing[0], crs, unit), unit or _unit_of(crs)


def _letter_o(table: Table, options: ImportOptions) -> Side | None:
    layout = table.layout
    return options.letter_o or meaning_of_o(" ".join(layout.text.lines[: layout.start][-30:]))


def _unit_of(crs: str) -> float:
    return unit_of(crs) if crs and definition(crs).is_projected else 1.0


def on_planet(table: Table, what: str, values: Floats) -> list[float | None]:
    """Return lengths in m, with None for those that are missing, or refuse an absurd one."""
    for index in np.flatnonzero(abs(values) > 1e8):
        raise LineError(
            table.rows[index].line, f"the {what} of {values[index]:g} m is not on this planet."
        )
    return [None if np.isnan(value) else float(value) for value in values]


def _compared(
    table: Table, found: list[Position], preamble: Preamble, options: ImportOptions
) -> list[Position]:
    """Check latitudes against the eastings beside them, which also place rows that have none."""
    try:
        on_grid, _ = _from_grid(replace(table, used=set()), preamble, options, Findings())
    except InputError:  # They are then listed as not used.
        return found
    for row, place, other, word in zip(
        table.rows, found, on_grid, table.words("latitude"), strict=True
    ):
        # Degrees with few decimals are only as good as their last one.
        decimals = re.search(r"^\W?\d+[.,](\d+)", word)
        rounding = _DEGREE * 10.0 ** -len(decimals[1]) if decimals else _DEGREE / 60
        apart = place.distance_to(other) or 0.0
        if apart > SAME_PLACE + rounding:
            raise LineError(
                row.line,
                f"its latitude and longitude lie {length(apart)} from its easting and northing. "
                "Check their system (option crs), or skip one pair (option columns).",
            )
    if any(other.latitude is not None for other in on_grid):
        table.used.update(table[name].index for name in PAIRS[1])
    return [
        other if not place and other.latitude is not None else place
        for place, other in zip(found, on_grid, strict=True)
    ]


def _systems(
    table: Table, pair: Sequence[str], above: list[Statement], crs: str | None, findings: Findings
) -> Systems:
    headed = [statement for name in pair for statement in in_heading(table[name])]
    return Systems(table, [*headed, *above], crs, findings)


def _pairs(
    table: Table, first: Sequence[float | None], second: Sequence[float | None]
) -> Iterator[tuple[Row, tuple[float, float] | None]]:
    for row, one, other in zip(table.rows, first, second, strict=True):
        if (one is None) != (other is None):
            raise LineError(row.line, "one of the two coordinates is missing.")
        yield row, None if one is None or other is None else (one, other)


@contextmanager
def _at(row: Row) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise LineError(row.line, str(error)) from None


def _from_angles(
    table: Table, preamble: Preamble, options: ImportOptions, findings: Findings
) -> list[Position]:
    axes = list(angle_columns.NAMES)
    first, second = (
        angle_columns.read(table, meaning, axis, _letter_o(table, options), findings)
        for meaning, axis in zip(axes[:: -1 if options.swap_axes else 1], axes, strict=True)
    )
    systems = _systems(table, axes, position_facts.statements(preamble), options.crs, findings)
    found = []
    for row, pair in _pairs(table, first, second):
        with _at(row):
            found.append(_in_datum(*pair, systems.datum(row), findings) if pair else Position())
    return found


def _in_datum(latitude: float, longitude: float, datum: str, findings: Findings) -> Position:
    place, remark = to_wgs84(latitude, longitude, datum)
    remark = remark or "Latitudes and longitudes refer to WGS 84."
    if findings.assumed[-1:] != [remark]:
        findings.assumed.append(remark)
    return place


def _from_grid(
    table: Table, preamble: Preamble, options: ImportOptions, findings: Findings
) -> tuple[list[Position], float]:
    names = PAIRS[1][:: -1 if options.swap_axes else 1]
    units = [_grid_unit(table, name) for name in names]
    unit = units[0] or units[1]
    first, second = (
        on_planet(table, name, table.numbers(name) * (own / unit if own and unit else 1.0))
        for name, own in zip(names, units, strict=True)
    )
    points = np.array([first, second], float).T * (unit or 1.0)
    # The system of the region says nothing about x and y along a tape.
    on_globe = (abs(points) > 1e4).any()
    above = position_facts.statements(preamble) if on_globe else []
    systems = _systems(table, names, above, options.crs, findings)
    found, crs = [], ""
    for row, pair in _pairs(table, first, second):
        with _at(row):
            crs = systems.grid(row, pair[1]) if pair else crs
            found.append(gridded(*pair, crs, unit) if pair else Position())
    _explain_unit(table, crs, unit, findings)
    if not crs:
        found = _local_grid(table, found, points, findings)
    return found, unit or _unit_of(crs)


def _grid_unit(table: Table, meaning: str) -> float | None:
    """Return the length in m of the unit that a heading states, perhaps beside its system."""
    heading = table[meaning]
    if any(in_heading(heading)) and heading.unit not in LENGTHS:
        pieces = map(plain, re.split(r"[(\[\]),;]", heading.text)[1:])
        return next((LENGTHS[piece] for piece in pieces if piece and piece in LENGTHS), None)
    return table.factor(meaning, LENGTHS) if heading.unit not in ("", "deg") else None


def _explain_unit(table: Table, crs: str, unit: float | None, findings: Findings) -> None:
    own = definition(crs).axis_info[0].unit_name if crs else "metre"
    if unit is None:
        plural = own.replace("foot", "feet") if "foot" in own else f"{own}s"
        findings.assumed += [
            f"{quoted(table[name].text)} is the {name}, in {plural}." for name in PAIRS[1]
        ]
    elif crs and abs(unit / unit_of(crs) - 1) > 1e-4:
        kind = " as international feet" if unit == METRES["ft"] else ""
        findings.assumed.append(
            f"Eastings and northings are converted{kind} to the {own} of {crs_name(crs)}."
        )


def _local_grid(
    table: Table, found: list[Position], points: Floats, findings: Findings
) -> list[Position]:
    """Check coordinates that have no system, and blank those that stand for none."""
    zero = (points == 0).all(axis=1)
    known = points[np.isfinite(points).all(axis=1) & ~zero]
    close = len(known) > 1 and abs(known).max() <= 180 and 0 < np.ptp(known, axis=0).max() < 1
    if close or table["easting"].unit == "deg":
        raise LineError(
            table.line,
            "these coordinates look like degrees, not metres. Head the columns Longitude and "
            "Latitude, or set the option crs to 4326.",
        )
    findings.assumed.append(
        "Eastings and northings are in the survey's own grid. "
        "If they are not, give their coordinate system (option crs)."
    )
    if len(known) and (known[:, 0] > 1e6).all() and (abs(known[:, 1] - 5e5) < 4e5).all():
        findings.warnings.append(
            "The eastings look like northings, and the other way round (option swap_axes)."
        )
    if len(known) and is_near_origin(known):
        return found
    return [Position(zeroed=True) if blank else at for at, blank in zip(found, zero, strict=True)]
