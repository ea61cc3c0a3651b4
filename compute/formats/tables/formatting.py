"""What a sheet shows beside its values: units and per cent, and what it hides or lacks."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from compute.data import units
from compute.formats.findings import Findings
from compute.formats.tables.headings import Heading
from compute.formats.tables.table import Table
from compute.formats.text import LineError, Text, quoted, to_number
from compute.wording import listed

SHARE = "share"  # In place of a unit: 0.05 is shown as 5 %.
_WORDED = ("name", "line", "latitude", "longitude", "zone", "lithology", "description")
_FRACTIONS = ("", "fraction", "rel", "relative", "1")
_DATE = re.compile(r"\d{4}-\d\d-\d\d 00:00:00")


@dataclass(frozen=True)
class Sheet(Text):
    """A sheet as text, with its formatting. Rows count from 1 as lines do, and columns from 0.

    Attributes
    ----------
    shown_units : dict
        By row and column, the unit in a number's format, or `SHARE`.
    merged : list of tuple
        The first and last row, and the first and last column, of each merged range.
    unsaved : list of tuple
        The row and column of each formula that has no value.
    """

    hidden: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    shown_units: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    unsaved: list[tuple[int, int]] = field(default_factory=list)


def with_shown_units(table: Table, percentages: Collection[str] = ()) -> Table:
    """Give each column the unit that its cells show, or refuse one that its heading contradicts.

    Errors, and the meanings in `percentages`, are read in per cent if their cells show that.
    """
    matches, shown = dict(table.matches), dict[int, str]()
    for meaning, columns in table.matches.items():
        if meaning in _WORDED:
            continue
        in_percent = meaning.endswith(("error", "noise")) or meaning in percentages
        for column in columns:
            if column.index not in shown:  # One with two meanings is converted once.
                shown[column.index] = _as_shown(table, column, in_percent).unit
        matches[meaning] = [replace(column, unit=shown[column.index]) for column in columns]
    return replace(table, matches=matches)


def _as_shown(table: Table, heading: Heading, in_percent: bool) -> Heading:
    text, index = table.layout.text, heading.index
    formats = text.shown_units if isinstance(text, Sheet) else {}
    if not (formats or in_percent):
        return heading
    percent = heading.unit.endswith("%") or (in_percent and heading.unit in _FRACTIONS)
    first_lines: dict[str, int] = {}
    for row in table.rows:
        cell, unit = row.cells[index], formats.get((row.line, index), "")
        if unit == SHARE and percent:
            row.cells[index], unit = f"{100 * (to_number(cell) or 0.0):.11e}", "%"
        elif percent and cell.endswith("%"):
            unit = "%"
        if unit or re.search(r"[1-9]", cell):
            first_lines.setdefault(unit, row.line)
    shown = sorted(first_lines.keys() - {""})
    if not shown or (shown == [SHARE] and not units.is_unit(heading.unit)):
        return heading  # As a ratio, 95 % is 0.95.
    stated = "" if heading.unit in _FRACTIONS else "%" if percent else heading.unit
    mapped = table.layout.labels and table.layout.labels[index] != heading.text
    if stated and (shown == [stated] or mapped or not units.is_unit(stated)):
        return heading
    if stated or len(first_lines) > 1:
        unit = next(unit for unit in shown if unit != stated)
        against = "its heading states another unit" if stated else "other cells are not"
        raise LineError(
            first_lines[unit],
            f"a cell of {quoted(heading.text)} is shown in {unit.replace(SHARE, '%')}, but "
            f"{against}. Correct the sheet, or head the column anew (option columns).",
        )
    table.remarks.append(f"{quoted(heading.text)} is in {shown[0]}, as its cells show.")
    return replace(heading, unit=shown[0])


def unsaved_formulas(text: Text, columns: Collection[int] | None = None) -> str:
    """Say which formulas have no value, in these columns or in any."""
    unsaved = text.unsaved if isinstance(text, Sheet) else []
    cells = [
        f"{_letters(column)}{row}"
        for row, column in unsaved
        if columns is None or column in columns
    ]
    if not cells:
        return ""
    return (
        f"No value is saved for the formulas in {listed(cells)}, so they count as empty. "
        "Open the workbook in a spreadsheet program and save it."
    )


def report(table: Table, findings: Findings) -> None:
    """Warn of what was read from a sheet otherwise than a user would see it."""
    sheet = table.layout.text
    if not isinstance(sheet, Sheet):
        return
    if unsaved := unsaved_formulas(sheet, table.used):
        findings.warnings.append(unsaved)
    if sheet.hidden:
        findings.warnings.append(f"The sheet {quoted(sheet.sheet)} is hidden, but is read.")
    columns = (_letters(index) for index in sorted(table.used) if index in sheet.hidden_columns)
    _warn_of_hidden("columns", columns, findings)
    rows = (str(row.line) for row in table.rows if row.line in sheet.hidden_rows)
    _warn_of_hidden("rows", rows, findings)
    for heading in table.matches.get("name", ()):
        if row := next((r for r in table.rows if _DATE.fullmatch(r.cells[heading.index])), None):
            findings.warnings.append(
                f"The name in {_letters(heading.index)}{row.line} is a date. The spreadsheet may "
                "have made it one; format the column as text and type it again."
            )


def _warn_of_hidden(what: str, names: Iterable[str], findings: Findings) -> None:
    if hidden := list(names):
        findings.warnings.append(f"Hidden {what} are read too: {listed(hidden)}.")


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
