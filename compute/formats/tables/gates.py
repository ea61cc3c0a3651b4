"""The gate times of TEM tables, and tables that have a column for each gate."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.limits import MAX_CELLS
from compute.formats.options import ImportOptions
from compute.formats.tables.headings import Heading, parse
from compute.formats.tables.preamble import note_read
from compute.formats.tables.separating import Piece
from compute.formats.tables.table import Row, Table
from compute.formats.tem.timing import between_bounds
from compute.formats.text import LineError, number, quoted, to_number

_NUMBERED = re.compile(r"(?:gate|channel|chan|ch|window|win|g|w)(\d+)")
_TIMED = re.compile(r"(?:t\s*=\s*)?([\d.,]+(?:e[+-]?\d+)?)[\s(\[]*([mµμun]?s(?:ec)?)?[)\]]?", re.I)
_LIST = re.compile(
    r"\W*(?:gate\W*)?(?:cent(?:re|er)\W*)?(?:times?|centres|centers)\s*(?:[(\[](.*?)[)\]])?[:=,;\s\"]+(.*)",
    re.I,
)
_FEWEST_GATES = 5


def gate_columns(headings: Sequence[Heading]) -> list[Heading]:
    """Return the columns that are headed by the number or the time of a gate."""
    numbered = [heading for heading in headings if _NUMBERED.fullmatch(heading.name)]
    timed = [heading for heading in headings if _TIMED.fullmatch(heading.text)]
    values = [
        to_number(match[1]) or 0.0
        for gate_heading in timed
        if (match := _TIMED.fullmatch(gate_heading.text))
    ]
    if len(timed) == len(headings) or (np.diff(values) <= 0).any():
        timed = []  # A row of numbers.
    return max(numbered, timed, key=len) if max(len(numbered), len(timed)) >= _FEWEST_GATES else []


def lengthened(table: Table, columns: list[Heading]) -> Table:
    """Turn a table with a row for each sounding into one with a row for each gate."""
    timed = [_TIMED.fullmatch(heading.text) for heading in columns]
    marks = [
        match[1] if match else heading.words[-1]
        for match, heading in zip(timed, columns, strict=True)
    ]
    counted = not timed[0] or marks == [str(n + 1) for n in range(len(marks))]
    others = {
        key: matched
        for key, matched in table.matches.items()
        if key not in ("time", "gate", "voltage")
    }
    kept = {
        key: [replace(matched[0], index=index)]
        for index, (key, matched) in enumerate(others.items(), 3)
    }
    time_unit = (timed[0] and timed[0][2]) or ""
    matches = kept | {
        "gate" if counted else "time": [parse(0, f"Time ({time_unit})")],
        "voltage": [replace(columns[0], index=1, unit="" if timed[0] else columns[0].unit)],
        "name": kept.get("name") or [parse(2, "Station")],
    }
    if len(table.rows) * len(columns) * (3 + len(others)) > MAX_CELLS:
        raise LineError(
            table.line, f"with a row for each gate, it has more than {MAX_CELLS:,} cells."
        )
    rows = []
    for count, row in enumerate(table.rows, 1):
        rest = [
            f"{table.layout.text.stem} {count}",
            *(row.cells[matched[0].index] for matched in others.values()),
        ]
        for mark, column, match in zip(marks, columns, timed, strict=True):
            if match and (match[2] or "") != time_unit:
                raise LineError(
                    table.line, f"{quoted(column.text)} has another unit than the first gate."
                )
            if row.cells[column.index]:
                rows.append(Row(row.line, [mark, row.cells[column.index], *rest]))
    return replace(table, matches=matches, rows=rows)


def times(piece: Piece, options: ImportOptions, findings: Findings) -> tuple[Floats, Floats | None]:
    """Return the middle of each gate in s, and the widths if they are listed."""
    table = piece.table
    if "time" not in table and "opening" not in table:
        return _looked_up(piece, options, findings), None
    meaning = "time" if "time" in table else "opening"
    unit = table[meaning].unit or _unstated_unit(table.required(meaning), piece, options, findings)
    seconds = units.SECONDS | {"": units.SECONDS.get(unit, 1.0)}
    time, width = table.required(meaning, seconds), None
    if "opening" in table and "closing" in table:
        opening, closing = (table.required(bound, seconds) for bound in ("opening", "closing"))
        listed = time if meaning == "time" else (opening + closing) / 2
        time, width = between_bounds(listed, opening, closing, findings)
    elif "width" in table:
        width = np.nan_to_num(table.numbers("width", seconds))
    return time, width


def _unstated_unit(values: Floats, piece: Piece, options: ImportOptions, findings: Findings) -> str:
    above = piece.preamble.word(r"time units?")
    if above and units.plain(above[0]) in units.SECONDS:
        return units.plain(above[0])
    if options.time_unit:
        return options.time_unit
    if abs(values).min() < 5e-4 and values.max() < 1:
        findings.assumed.append("Times have no unit; they are so small that it must be seconds.")
        return "s"
    raise InputError(
        f"its times, {values.min():g} to {values.max():g}, have no unit (option time_unit)."
    )


def _looked_up(piece: Piece, options: ImportOptions, findings: Findings) -> Floats:
    """Return the times of numbered gates, from a line above the table or from the options."""
    unit, listed, line = "", options.gate_times or "", piece.table.line
    for count, content in piece.preamble.lines:
        if (match := _LIST.fullmatch(content)) and len(_words(match[2])) >= _FEWEST_GATES:
            unit, listed, line = units.plain(match[1] or ""), match[2], count
            note_read(count)
    words = _words(listed)
    if words and to_number(words[-1]) is None:
        unit = units.plain(words.pop())
    if not words:
        raise InputError(
            "its gates are numbered, but their times are not stated (option gate_times)."
        )
    values = np.array([number(word, line, "a gate time") for word in words])
    unit = unit if unit in units.SECONDS else _unstated_unit(values, piece, options, findings)
    gates = piece.table.required("gate")
    for index in np.flatnonzero((gates < 1) | (gates > len(values)) | (gates % 1 != 0)):
        raise LineError(
            piece.table.rows[index].line,
            f"gate {gates[index]:g} is not among the {len(values)} that have a time (option "
            "gate_times).",
        )
    return values[gates.astype(int) - 1] * units.SECONDS[unit]


def _words(listed: str) -> list[str]:
    commas_part = "." in listed or not re.search(r"[\s;]", listed.strip())
    return [
        word.rstrip(",")
        for word in re.findall(r'[^\s;,"]+' if commas_part else r'[^\s;"]+', listed)
    ]
