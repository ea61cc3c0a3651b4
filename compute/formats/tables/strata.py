"""Makes the intervals of one hole from what a table gives: tops, bases, thicknesses or levels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.data.boreholes import Interval
from compute.errors import validate
from compute.formats.collars import say
from compute.formats.findings import Findings
from compute.formats.text import LineError

_ROUNDING = 0.051  # m
_WHOLE_METRES = 1.01  # m; levels are often rounded more than depths
_END = re.compile(r"|eoh|eob|td|end|(end|bottom) of (bore)?hole|total depth|endteufe", re.I)


@dataclass(frozen=True)
class Boundaries:
    """The columns of one hole in m, or None where the table has no such column.

    Levels are elevations. `depth` may be the top or the base. `signed` is set if the headings say
    that tops and bases are depths.
    """

    lines: Sequence[int]
    top: Floats | None = None
    base: Floats | None = None
    thickness: Floats | None = None
    depth: Floats | None = None
    top_level: Floats | None = None
    base_level: Floats | None = None
    final_depth: Floats | None = None
    elevation: Floats | None = None
    signed: bool = False


def interval(line: int, top: float, base: float, description: str) -> Interval:
    """Return an interval, or refuse its line."""
    if np.isnan(top + base):
        raise LineError(line, "the top or the base of the interval is missing.")
    values = {
        "top": round(float(top), 6) + 0.0,
        "base": round(float(base), 6) + 0.0,
        "description": "".join(filter(str.isprintable, " ".join(description.split())))[:2000],
    }
    return validate(Interval, values, f"line {line}")


def intervals_of(
    given: Boundaries, descriptions: Sequence[str], findings: Findings
) -> tuple[list[Interval | None], float | None]:
    """Return each row's interval, or None if it only ends the hole, and the ground's elevation."""
    given = _oriented(_with_depth_placed(given, findings), findings)
    ground = _ground(given, findings)
    top, base = (
        _below(ground, level, given.lines[0]) if depth is None and level is not None else depth
        for depth, level in ((given.top, given.top_level), (given.base, given.base_level))
    )
    open_ended = base is None and given.thickness is None
    top, base = _completed(top, base, given, findings)
    found: list[Interval | None] = []
    for line, upper, lower, words in zip(given.lines, top, base, descriptions, strict=True):
        if not (open_ended and np.isnan(lower)):
            found.append(interval(line, upper, lower, words))
        elif _END.fullmatch(words):
            found.append(None)
        else:
            remark = "The deepest stratum has no base, and is kept without thickness."
            say(findings.warnings, f"{remark} A column Final depth gives it one.")
            found.append(interval(line, upper, upper, words))
    if ground is None and given.elevation is not None:
        ground = ground_beside(given.elevation, (top, base), findings)
    return found, ground


def ground_beside(elevation: Floats, depths: Sequence[Floats], findings: Findings) -> float | None:
    """Return the ground's elevation from a column that has it, or has the level of each row."""
    listed = elevation[np.isfinite(elevation)]
    if (ground := _constant(elevation)) is not None or not len(listed):
        return ground
    for depth in depths:
        if (ground := _constant(elevation + depth)) is not None:
            say(
                findings.assumed, "The elevation is that of each row; the ground's follows from it."
            )
            return round(ground, 6)
    say(findings.warnings, "The elevation changes within a hole; the first is taken as the ground.")
    return float(listed[0])


def _constant(values: Floats | None, spread: float = 2 * _ROUNDING) -> float | None:
    listed = np.empty(0) if values is None else values[np.isfinite(values)]
    return float(listed[0]) if len(listed) and np.ptp(listed) <= spread else None


def _with_depth_placed(given: Boundaries, findings: Findings) -> Boundaries:
    """Decide whether a column that is headed Depth holds tops or bases."""
    depth, thickness = given.depth, given.thickness
    if depth is None:
        return given
    first_bed = thickness is not None and abs(abs(depth[0]) - thickness[0]) <= _ROUNDING
    is_base = given.top is not None or (first_bed and given.base is None)
    is_top = not is_base and (given.base is not None or depth[0] == 0)
    if not (is_top or is_base):
        raise LineError(
            given.lines[0],
            "each depth may be the top of its stratum or the base. Head the column Top or Base, "
            "with its unit (option columns).",
        )
    say(findings.assumed, f"Each depth is the {'top' if is_top else 'base'} of its stratum.")
    return replace(given, top=depth) if is_top else replace(given, base=depth)


def _oriented(given: Boundaries, findings: Findings) -> Boundaries:
    """Tell depths from negative depths, and from elevations that are not headed as such."""
    top, base = given.top, given.base
    columns = [column for column in (top, base) if column is not None]
    if not columns or not np.isfinite(columns).any():
        return given
    highest, lowest = np.nanmax(columns), np.nanmin(columns)
    if top is not None and base is not None:
        falling = (top > base).any() and not (top < base).any()
    else:
        steps = np.diff(columns[0])
        falling = ((steps < 0).any() or lowest < 0) and not (steps > 0).any()
    if not falling:
        return given
    ground = _constant(given.elevation)
    from_zero = highest == 0 or (highest < 0 and (given.signed or (top is None and not ground)))
    if from_zero:
        say(findings.assumed, "Depths are negative downwards.")
        return replace(given, top=_negated(top), base=_negated(base))
    if given.signed:
        return given
    if top is not None and ground is not None and abs(ground - highest) <= _ROUNDING:
        say(findings.assumed, "Tops and bases are elevations: they fall from that of the ground.")
        return replace(given, top=None, base=None, top_level=top, base_level=base)
    raise LineError(
        given.lines[0],
        "the boundaries fall from row to row, or from top to base, so they may be elevations or "
        'depths. Head them like "Top elevation (m)" or "Top depth (m)" (option columns).',
    )


def _negated(values: Floats | None) -> Floats | None:
    return None if values is None else -values


def _ground(given: Boundaries, findings: Findings) -> float | None:
    """Return the elevation that levels count down from, if the table has levels."""
    if given.top_level is None and given.base_level is None:
        return None
    stated = _constant(given.elevation)
    for depth, level in ((given.top, given.top_level), (given.base, given.base_level)):
        if depth is not None and level is not None and np.isfinite(depth + level).any():
            implied = _constant(depth + level, _WHOLE_METRES)
            if implied is None or abs(implied - (stated or implied)) > _WHOLE_METRES:
                raise LineError(
                    given.lines[0],
                    "depths and elevations do not add up to one ground level. Skip either, with "
                    "a dash in the option columns.",
                )
            return round(implied, 6) if stated is None else stated
    tops = given.top_level
    if tops is None and given.base_level is not None and given.thickness is not None:
        tops = given.base_level + given.thickness
    if stated is not None or tops is None or not np.isfinite(tops).any():
        return stated
    say(findings.assumed, "No column has the ground's elevation; the highest top is taken as it.")
    return float(np.nanmax(tops))


def _below(ground: float | None, level: Floats, line: int) -> Floats:
    if ground is None:
        raise LineError(
            line,
            "the bases are elevations, but that of the ground is missing. Add a column "
            "Elevation, or name the one that has it (option columns).",
        )
    return ground - level


def _completed(
    top: Floats | None, base: Floats | None, given: Boundaries, findings: Findings
) -> tuple[Floats, Floats]:
    thickness = given.thickness
    if top is not None and base is not None:
        return top, base
    known = next(column for column in (top, base, thickness) if column is not None)
    for row in np.flatnonzero(np.isnan(known)).tolist():
        raise LineError(given.lines[row], "the depth or the thickness of the stratum is missing.")
    if thickness is not None:
        if top is not None:
            return top, top + thickness
        if base is None:
            say(findings.assumed, "The strata follow each other from the ground down.")
            base = np.cumsum(thickness)
        return base - thickness, base

    steps = np.diff(known)
    upwards = bool((steps < 0).any() and not (steps > 0).any())
    for row in np.flatnonzero((steps < 0) & (not upwards)).tolist():
        raise LineError(
            given.lines[row + 1],
            "this stratum lies above the one before it. If another hole starts here, head the "
            "column of names Borehole (option columns).",
        )
    order = slice(None, None, -1 if upwards else 1)
    if top is None:
        say(findings.assumed, "Each top is the base above it, and the first is the ground.")
        return np.append(0.0, known[order][:-1])[order], known
    say(findings.assumed, "Each base is the top below it.")
    end = _constant(given.final_depth)
    return known, np.append(known[order][1:], np.nan if end is None else end)[order]
