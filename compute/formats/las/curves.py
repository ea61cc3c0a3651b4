"""The curves of a LAS file: their depths, their values, and what marks a missing one."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.data.boreholes import Log
from compute.data.documents import numbers
from compute.errors import validate
from compute.formats.findings import Findings
from compute.formats.las.rows import Steps
from compute.formats.las.sections import Entry, Header, metres_per
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, quoted, to_number

_USUAL_NULL = -999.25
_DUMMIES = (
    *(_USUAL_NULL, -999.0, -999.9, -999.99, -9999.0, -9999.25, -9999.9, -9999.99, -99999.0),
    *(-99999.25, -99999.99, -999999.0, -9999999.0, -32767.0, -32768.0),
)
# These may also be the end of a tool's range.
_SUSPECTS = (999.25, 9999.0, 9999.25, 9999.99, 99999.0, 999999.0)
_NO_NUMBER = re.compile(r"\*+|[+-]?inf(inity)?|[+-]?1\.#\w+|\(null\)", re.I)
_DEPTH = re.compile(r"DEPT\w*|MD|TVD|PROF\w*|TEUFE|TIEFE")
_NO_DEPTH = re.compile(r"E?TIME?|DATE|TWT|OWT")
_STRAY = 1.0  # m by which STRT and STOP may miss the data


@dataclass(frozen=True)
class Curves:
    """Curves against the depths of the file, in m. `scale` is the length of their unit."""

    depth: Floats
    scale: float
    values: list[tuple[Entry, Floats]]

    def logs(self, height: float) -> list[Log]:
        """Return them against depths that count from `height` m lower."""
        depth = (self.depth - height).round(6).tolist()
        return [
            validate(
                Log,
                {
                    "name": curve.mnemonic,
                    "unit": curve.unit,
                    "description": curve.description[:200],
                    "depth": depth,
                    "values": numbers(values),
                },
                f"curve {quoted(curve.mnemonic)}",
            )
            for curve, values in self.values
        ]


def curves_of(steps: Steps, header: Header, options: ImportOptions, findings: Findings) -> Curves:
    lines = [line for line, _ in steps.rows]
    columns = list(zip(*(cells for _, cells in steps.rows), strict=True))
    curves = _named_apart([_with_unit(curve) for curve in steps.curves])
    index = _index(curves)
    listed = _depths(columns[index], lines, header, steps.wrapped, findings)
    scale = _scale(curves[index], listed[0], header, options, findings)
    depth = (listed * scale).round(6)
    if index == 0:
        _check_range(depth, scale, header, findings)
    if depth.max() <= 0 and depth.min() < -_STRAY:
        findings.assumed.append("Depths are negative downwards.")
        depth = abs(depth)
    measured = [
        (curve, values)
        for column, (curve, words) in enumerate(zip(curves, columns, strict=True))
        if column != index
        and (values := _values(curve, words, lines, header, findings)) is not None
    ]
    return Curves(depth, scale, measured)


def depth_scale(entry: Entry, options: ImportOptions, findings: Findings) -> float:
    """Return the length in m of the unit of a column of depths."""
    if stated := metres_per(entry.unit):
        return stated
    if options.depth_unit:
        return metres_per(options.depth_unit) or 1.0
    if entry.unit:
        raise LineError(
            entry.line,
            f"{quoted(entry.mnemonic)} is in {quoted(entry.unit)}, which is no known length. "
            "If it holds depths, set the option depth_unit.",
        )
    findings.assumed.append("Depths have no unit; read as metres (option depth_unit).")
    return 1.0


def _with_unit(curve: Entry) -> Entry:
    """Find a unit that a space has parted from the full stop, or has cut in two."""
    if curve.unit.upper() == "OHM" and curve.value.upper() in ("M", "FT", "CM"):
        return replace(curve, unit=curve.text)
    parted = not curve.unit and re.fullmatch(r"[^\W\d][^\s]{0,11}", curve.value)
    return replace(curve, unit=curve.value) if parted else curve


def _named_apart(curves: Sequence[Entry]) -> list[Entry]:
    """Number the curves that share a name, as "GR:1" and "GR:2"."""
    names = [curve.mnemonic or "UNKNOWN" for curve in curves]
    totals, seen = Counter(names), Counter[str]()
    named = []
    for curve, name in zip(curves, names, strict=True):
        seen[name] += 1
        named.append(replace(curve, mnemonic=f"{name}:{seen[name]}" if totals[name] > 1 else name))
    return named


def _index(curves: Sequence[Entry]) -> int:
    """Return the column of depths: the first, unless only another is called so."""
    first = curves[0]
    called = [index for index, curve in enumerate(curves) if _DEPTH.match(curve.mnemonic)]
    timed = _NO_DEPTH.fullmatch(first.mnemonic)
    if called and (timed or not metres_per(first.unit)):
        return called[0]
    if timed:
        raise LineError(first.line, f"the curves run against {first.mnemonic}, not against depth.")
    return 0


def _parsed(words: Sequence[str], header: Header) -> tuple[Floats, list[int]]:
    """Return the numbers, with NaN for the declared null, and the rows that hold other text."""
    unread = []
    try:
        values = np.array(words, float)
    except ValueError:
        found = [
            math.nan if word in header.nulls or _NO_NUMBER.fullmatch(word) else to_number(word)
            for word in words
        ]
        unread = [row for row, value in enumerate(found) if value is None]
        values = np.array(found, float)
    declared = [value for word in header.nulls if (value := to_number(word)) is not None]
    values[np.isin(values, declared) | np.isinf(values)] = np.nan
    return values, unread


def _depths(
    words: Sequence[str], lines: Sequence[int], header: Header, wrapped: bool, findings: Findings
) -> Floats:
    depth = _parsed(words, header)[0]
    for row in np.flatnonzero(np.isnan(depth) | (depth == _USUAL_NULL)).tolist():
        if to_number(words[row]) != 0:  # Where 0 is the null, a log may still start there.
            raise LineError(lines[row], f"the depth is {quoted(words[row])}, which is none.")
        depth[row] = 0.0
    steps = np.diff(depth)
    directions = np.sign(steps[steps != 0])
    turns = np.flatnonzero(steps * directions[:1].sum() < 0)
    if len(turns) and (wrapped or len(turns) > max(1, len(steps) // 10)):
        raise LineError(
            lines[turns[0] + 1],
            "the depths do not run one way. Values may be missing above, or the first curve may "
            "not be the depth.",
        )
    if len(turns):
        findings.warnings.append(f"The depths turn back at line {lines[turns[0] + 1]}.")
    return depth


def _scale(
    index: Entry, first: float, header: Header, options: ImportOptions, findings: Findings
) -> float:
    """Return the length of the depths' unit, on which curve and header must agree."""
    ranged = [unit for name in ("STRT", "STOP") if metres_per(unit := header.unit(name))]
    scale = depth_scale(replace(index, unit=index.unit or "".join(ranged[:1])), options, findings)
    other = metres_per(ranged[0]) if ranged else None
    if other is None or math.isclose(other, scale, rel_tol=1e-4) or not metres_per(index.unit):
        return scale
    start = _stated("STRT", scale, header)
    if start and math.isclose(start, first * scale, rel_tol=1e-3):
        return scale  # The header gives the same depth in another unit.
    if options.depth_unit:
        return metres_per(options.depth_unit) or 1.0
    raise LineError(
        index.line,
        f"{quoted(index.mnemonic)} is in {quoted(index.unit)}, but STRT and STOP are in "
        f"{quoted(ranged[0])}. Say which holds with the option depth_unit.",
    )


def _stated(mnemonic: str, scale: float, header: Header) -> float | None:
    entry = header.first(mnemonic)
    value = to_number(entry.value) if entry else None
    return None if entry is None or value is None else value * (metres_per(entry.unit) or scale)


def _check_range(depth: Floats, scale: float, header: Header, findings: Findings) -> None:
    for mnemonic, verb, found in (("STRT", "start", depth[0]), ("STOP", "end", depth[-1])):
        stated = _stated(mnemonic, scale, header)
        if stated is not None and abs(stated - found) > _STRAY:
            findings.warnings.append(
                f"The curves {verb} at {found:g} m, but {mnemonic} says {stated:g} m."
            )


def _values(
    curve: Entry, words: Sequence[str], lines: Sequence[int], header: Header, findings: Findings
) -> Floats | None:
    """Return a curve with NaN where it is missing, or nothing if it holds text."""
    values, unread = _parsed(words, header)
    name = quoted(curve.mnemonic)
    if len(unread) > np.isfinite(values).sum():
        findings.warnings.append(f"The curve {name} holds text, and is left out.")
        return None
    if unread:
        findings.warnings.append(
            f"Text in the curve {name} counts as missing, first {quoted(words[unread[0]])} at "
            f"line {lines[unread[0]]}."
        )
    dummy = np.isin(values, _DUMMIES) | (abs(values) >= 1e30)
    for value in np.unique(values[dummy])[:3]:
        remark = f"{value:.10g} marks a missing value, though NULL does not say so."
        findings.assumed += [] if remark in findings.assumed else [remark]
    values[dummy] = np.nan
    for value in np.unique(values[np.isin(values, _SUSPECTS)]):
        findings.warnings.append(
            f"The curve {name} holds {value:g}, which may mark missing values."
        )
    return values
