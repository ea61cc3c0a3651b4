"""Tables of borehole strata, or of log values against depth."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.boreholes import MAX_INTERVALS, BoreholeRecord, Interval, Log, in_ohm_metres
from compute.data.documents import numbers
from compute.data.names import tidy
from compute.data.positions import Position
from compute.errors import InputError, validate
from compute.formats.collars import say
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import borehole_headings, positions, strata
from compute.formats.tables.borehole_headings import BOUNDARIES, DESCRIPTIONS
from compute.formats.tables.preamble import note_read
from compute.formats.tables.separating import cell_name
from compute.formats.tables.table import Table, TableKind
from compute.formats.text import LineError, quoted, to_number

_EMPTY_WORDS = ("", "none", "nan", "-", "n/a")
_RANGE = re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:-|–|—|to|bis|à|\.\.)\s*(\d+(?:[.,]\d+)?)")

# A column of values, with the name and the unit of each row's curve.
Readings = tuple[list[tuple[str, str]], Floats]


def _read(table: Table, options: ImportOptions) -> Findings:
    findings = Findings()
    logged = borehole_headings.is_log(table.matches)
    places = positions.places(_with_elevation_in_feet(table, findings), options, findings)
    lengths = _lengths(table, logged, options, findings)
    lengths["elevation"] = np.array([place.elevation for place in places], float)
    descriptions = [] if logged else _descriptions(table, findings)
    readings = _readings(table, findings)
    signed = any(
        borehole_headings.says_depth(table[end]) for end in ("top", "base", "depth") if end in table
    )

    for name, rows in _rows_by_hole(table).items():
        own = {meaning: values[rows] for meaning, values in lengths.items()}
        lines = [table.rows[row].line for row in rows]
        found: list[Interval | None] = []
        if logged:
            depth = _downwards(own["depth"], lines, findings)
            ground = strata.ground_beside(own["elevation"], [depth], findings)
        elif len(rows) > MAX_INTERVALS:
            raise InputError(f"{name} has more than {MAX_INTERVALS} intervals.")
        else:
            given = strata.Boundaries(lines, signed=signed, **own)
            found, ground = strata.intervals_of(
                given, [descriptions[row] for row in rows], findings
            )
            depth = np.array([(bed.top + bed.base) / 2 if bed else np.nan for bed in found])
        logs = _logs(table, name, rows, depth.round(6), readings, logged) if readings else ()
        described = any(meaning in table for meaning in DESCRIPTIONS)
        intervals = tuple(bed for bed in found if bed and described)
        place = _place(name, [places[row] for row in rows], findings)
        findings.boreholes.append(
            BoreholeRecord(name, replace(place, elevation=ground), intervals, logs)
        )
    if readings and not logged:
        findings.assumed.append(
            f"{quoted(table['resistivity'].text)} becomes a log, with a value in the middle of "
            "each interval."
        )
    return findings


BOREHOLES = TableKind(
    "borehole",
    borehole_headings.VOCABULARY,
    borehole_headings.complete,
    _read,
    (
        *("Borehole", "Lithology", "Description", "Resistivity (Ωm)", "Conductivity (mS/m)"),
        *(
            f"{name} ({unit})"
            for unit in ("m", "ft")
            for name in (
                *("Top", "Base", "Depth", "Thickness", "Top depth", "Base depth", "Final depth"),
                *("Top elevation", "Base elevation", "Measured depth"),
            )
        ),
        *positions.CHOICES[1:8],
    ),
    choose=borehole_headings.choose,
)


def _above(table: Table, pattern: str) -> str:
    """Return what a pattern's group finds above the table, where a value may be a line lower."""
    text = table.layout.text
    preamble = "\n".join(text.lines[: table.line - 1])
    match = re.search(pattern, preamble, re.I | re.M)
    if match is None:
        return ""
    first, last = (preamble.count("\n", 0, index) + 1 for index in match.span())
    for line in range(first, last + 1):
        note_read(line)
    return match[1]


def _rows_by_hole(table: Table) -> dict[str, list[int]]:
    """Return each hole's rows. A name may stand once, on its first row or above the table."""
    titled = _above(table, r"^\W*(?:name|borehole|hole|well)\b[\s,;:=\"]*(.+)")
    name = tidy(re.sub(r'[,;"\t]', "", titled)) or tidy(table.layout.text.stem) or "Borehole"
    spellings: dict[str, str] = {}
    rows: dict[str, list[int]] = {}
    for row, word in enumerate(table.words("name") if "name" in table else [""] * len(table.rows)):
        name = cell_name(word) or name
        rows.setdefault(spellings.setdefault(name.casefold(), name), []).append(row)
    return rows


def _place(name: str, places: Sequence[Position], findings: Findings) -> Position:
    mapped = [place for place in places if place.on_map]
    if mapped and (mapped[0].distance_to(mapped[-1]) or 0.0) > 1:
        findings.warnings.append(f"The rows of {name} have several positions; the first holds.")
    return mapped[0] if mapped else Position()


def _with_elevation_in_feet(table: Table, findings: Findings) -> Table:
    """Give an elevation without a unit that of depths in feet."""
    headed = {table[meaning].unit for meaning in (*BOUNDARIES, "depth") if meaning in table}
    if "elevation" not in table or table["elevation"].unit or headed - {""} != {"ft"}:
        return table
    heading = table["elevation"]
    findings.assumed.append(f"{quoted(heading.text)} has no unit; read as feet, like the depths.")
    return replace(table, matches={**table.matches, "elevation": [replace(heading, unit="ft")]})


def _row_units(table: Table) -> list[str]:
    """Return the unit of each row's depths, if the column Unit holds lengths instead of strata."""
    words = table.words("unit") if "unit" in table and "curve" not in table else []
    # Stratigraphic units, too, are called M or Km.
    lengths = all(re.fullmatch(r"m|ft|f(ee|oo)t|met(re|er)s?|", word.lower()) for word in words)
    return [units.plain(word) for word in words] if lengths and any(words) else []


def _lengths(
    table: Table, logged: bool, options: ImportOptions, findings: Findings
) -> dict[str, Floats]:
    """Return the columns of depths, levels and thicknesses in m. One's unit holds for the rest."""
    meanings = [meaning for meaning in (*BOUNDARIES, "depth", "final_depth") if meaning in table]
    above = _above(table, r"\bunits?\b\W+(m|metres|meters|ft|feet)\b")
    headed = {table[meaning].unit for meaning in meanings} & units.METRES.keys() - {""}
    unit = above.lower() or options.depth_unit
    by_row = _row_units(table)
    if not (unit or by_row) and not all(table[meaning].unit for meaning in meanings):
        if len(headed) == 1:
            unit = headed.pop()
            findings.assumed.append(f"Depths without a unit are in {unit}, like the others.")
        else:
            findings.assumed.append("Depths have no unit; read as metres (option depth_unit).")
    usual = np.array([units.METRES[own or unit or "m"] for own in by_row or [""]])

    def scale(meaning: str) -> Floats | float:
        return table.factor(meaning, units.METRES) if table[meaning].unit else usual

    ranges = [_RANGE.fullmatch(word) for word in table.words("depth")] if "depth" in table else []
    if ranges and all(ranges) and not logged:
        ends = np.array([[to_number(end) for end in match.groups()] for match in ranges if match])
        return {"top": ends[:, 0] * scale("depth"), "base": ends[:, 1] * scale("depth")}
    return {meaning: table.measured(meaning, findings) * scale(meaning) for meaning in meanings}


def _descriptions(table: Table, findings: Findings) -> list[str]:
    meanings = [meaning for meaning in DESCRIPTIONS if meaning in table]
    if _row_units(table):
        meanings.remove("unit")
    if meanings and not any(word for meaning in meanings for word in table.words(meaning)):
        findings.warnings.append(f"{quoted(table[meanings[0]].text)} is empty in every row.")
    elif len(meanings) > 1:
        first, *others = (quoted(table[meaning].text) for meaning in meanings)
        findings.assumed.append(f"Only where {first} is empty is {' or '.join(others)} used.")
    columns = [table.words(meaning) for meaning in meanings] or [[""] * len(table.rows)]
    return [
        next(
            (
                re.sub(r"^'(?=[=+@-])", "", word)
                for word in words
                if word.lower() not in _EMPTY_WORDS
            ),
            "",
        )
        for words in zip(*columns, strict=True)
    ]


def _downwards(depth: Floats, lines: Sequence[int], findings: Findings) -> Floats:
    for row in np.flatnonzero(np.isnan(depth)).tolist():
        raise LineError(lines[row], "the depth is missing.")
    if depth.max() <= 0 and depth.min() < 0:
        say(findings.assumed, "Depths are negative downwards.")
        return abs(depth)
    return depth


def _readings(table: Table, findings: Findings) -> Readings | None:
    if "curve" in table:
        names = [cell_name(word) for word in table.words("curve")]
        written = table.words("unit") if "unit" in table else [table["value"].unit] * len(names)
        return list(zip(names, written, strict=True)), table.measured("value", findings)
    if "resistivity" not in table:
        return None
    heading = table["resistivity"]
    unit = heading.unit or ("ms/m" if heading.name.startswith("cond") else "ohmm")
    if not heading.unit:
        findings.assumed.append(f"{quoted(heading.text)} is in {'mS/m' if '/' in unit else 'Ωm'}.")
    elif in_ohm_metres(np.ones(1), unit) is None:
        findings.warnings.append(
            f"{quoted(heading.text)} is kept as a curve, but only units such as Ωm and mS/m count "
            "as the formation's resistivity."
        )
    return [(heading.name, unit)] * len(table.rows), table.measured("resistivity", findings)


def _logs(
    table: Table, hole: str, rows: list[int], depth: Floats, readings: Readings, logged: bool
) -> tuple[Log, ...]:
    curves, values = readings[0], readings[1][rows]
    members: dict[tuple[str, str], list[int]] = {}
    for index in np.flatnonzero(np.isfinite(depth)).tolist():
        members.setdefault(curves[rows[index]], []).append(index)
    logs = []
    for (name, unit), own in members.items():
        if logged and "curve" not in table:
            _check_order(table, depth[own], [rows[index] for index in own])
        if logged or np.isfinite(values[own]).any():
            fields = {"depth": depth[own].tolist(), "values": numbers(values[own])}
            logs.append(validate(Log, {"name": name, "unit": unit, **fields}, hole))
    return tuple(logs)


def _check_order(table: Table, depth: Floats, rows: Sequence[int]) -> None:
    """Ask about depths that go back and forth, as the thicknesses of a layered model do."""
    if re.match(r"measured|md\b", table["depth"].text, re.I):
        return
    steps = np.diff(depth)
    turns = np.flatnonzero(steps * np.sign(steps[steps != 0][:1]).sum() < 0)
    if len(turns):
        raise LineError(
            table.rows[rows[turns[0] + 1]].line,
            f"{quoted(table['depth'].text)} does not run one way, so this may be a model or "
            'several holes rather than a log. If it is one, head the column "Measured depth", '
            "with its unit; for several, head their names Borehole (option columns).",
        )
