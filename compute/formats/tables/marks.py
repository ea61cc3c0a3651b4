"""What stands beside names and numbers: factors in headings, and units or errors in cells."""

import re
from dataclasses import replace

from compute.data import units
from compute.formats.findings import Findings
from compute.formats.tables.headings import Heading
from compute.formats.tables.stated_units import LENGTHS
from compute.formats.tables.table import SCALED_UNIT, Table
from compute.formats.text import LineError, quoted, to_number
from compute.wording import listed

_POWER = r"10\s*(?:\^|\*\*)\s*[({]?[-+−]?\d+|10[⁻⁺]?[⁰¹²³⁴-⁹]+|1(?:\.0*)?e[-+]?\d+"
_ROUND = r"10+(?:[ ,.]000)*|1(?:[ ,.]000)+|0[.,]0*1"
_FACTOR = re.compile(
    rf"(?<=.)(?:(?:(?<![a-z])x|(?<=rho)x|[×*·/÷])\s*(?:{_POWER}|{_ROUND})|(?<![\w.])(?:{_POWER})"
    rf"|(?<![\w.])(?:{_ROUND})\s*[x×*](?![a-z]))(?!\d)|^(?:{_POWER}|{_ROUND})\s*[x×*]",
    re.I,
)
_NUMBER = r"-?\d+(?:[.,]\d+)?"
_LENGTH = re.compile(
    rf"({_NUMBER})\s*(?:(?:['\u2019\u2032]|ft\.?|feet)"
    r"(?:[\s-]*(\d\d?(?:\.\d+)?)\s*(?:[\"\u201d\u2033]|''|in\.?))?|(c?m))",
    re.I,
)
_ERROR = re.compile(r"#(?:DIV/0|NUM|VALUE|REF|NULL)!|#N/A|#NV", re.I)


def ask_about_factors(table: Table) -> None:
    """Refuse "Rho x 1000": the values may have been multiplied, or may have to be."""
    for meaning, columns in table.matches.items():
        for column in columns if meaning != "gates" else ():
            answered = table.layout.labels and SCALED_UNIT.fullmatch(column.unit)
            if not answered and (factor := _FACTOR.search(column.text)):
                raise LineError(
                    table.line,
                    f"{quoted(column.text)} has the factor {quoted(factor[0])}, which may have "
                    "been applied to its values, or may still have to be. Head it with what a "
                    "listed 1 stands for, such as (1e3 ohm m) or (1e-3 ohm m) (option columns).",
                )


def with_units_of_cells(table: Table) -> Table:
    """Give a column of lengths the unit that each of its cells has, as in 5' 6" or 2 m."""
    matches = {
        meaning: [_as_marked(table, column) for column in columns]
        for meaning, columns in table.matches.items()
        if meaning in LENGTHS
    }
    return replace(table, matches={**table.matches, **matches})


def _as_marked(table: Table, column: Heading) -> Heading:
    marked = [
        (row, match) for row in table.rows if (match := _LENGTH.fullmatch(row.cells[column.index]))
    ]
    stated = {units.plain(match[3] or "ft") for _, match in marked}
    filled = sum(bool(re.search("[1-9]", row.cells[column.index])) for row in table.rows)
    bare = filled > sum(bool(re.search("[1-9]", match[0])) for _, match in marked)
    if len(stated) != 1 or column.unit not in ("", *stated) or (bare and not column.unit):
        return column  # Such a cell is then refused as no number.
    for row, match in marked:
        feet = abs(to_number(match[1]) or 0.0) + float(match[2] or 0) / 12
        sign = "-" * match[1].startswith("-")
        row.cells[column.index] = f"{sign}{feet:.11e}" if match[2] else match[1]
    unit = stated.pop()
    if not column.unit:
        table.remarks.append(f"{quoted(column.text)} is in {unit}, as its cells say.")
    return replace(column, unit=unit)


def report_errors(table: Table, findings: Findings) -> None:
    """Warn of a spreadsheet's errors in the columns that were read."""
    indices = sorted(table.used)
    cells = [
        f"{row.cells[index]} in line {row.line}"
        for row in table.rows
        for index in indices
        if _ERROR.fullmatch(row.cells[index])
    ]
    if cells:
        findings.warnings.append(f"A spreadsheet's errors count as missing: {listed(cells)}.")
