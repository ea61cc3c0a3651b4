"""Tables in text: finds the headings, the separator and the decimal mark, for any reader."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.formats.text import LineError, Text, quoted, to_number

METRES = {"": 1.0, "m": 1.0, "metres": 1.0, "meters": 1.0, "masl": 1.0, "km": 1e3, "cm": 0.01}
METRES |= {"ft": 0.3048, "feet": 0.3048}

_HEADING_SEARCH = 400  # lines
_POINT_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
_COMMA_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPACED_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}([ '\u2019]\d{3})+([.,]\d*)?")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_SUFFIX = re.compile(
    r"(.+?)(?:[\s_/]+in)?[\s_/]+(m|km|ft|feet|metres|meters|deg|degrees|masl|k?hz|m?rad|ohm)"
)


@dataclass(frozen=True)
class Heading:
    """A column's heading: as written, reduced to letters and digits, and its unit if stated."""

    index: int
    text: str
    name: str
    unit: str

    @property
    def symbol(self) -> str:
        """What stands in brackets if it is a quantity instead of a unit, as in "Abs(Zm)"."""
        return self.unit if self.unit in ("z", "zm", "rho", "ρ") else ""


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Rows as long as the headings. `columns` holds the recognised ones by their meaning."""

    headings: list[Heading]
    columns: dict[str, Heading]
    rows: list[Row]
    skipped: list[Row]
    line: int
    decimal: str
    other_table: int | None

    def remarks(self) -> list[str]:
        """Say which lines were passed over."""
        lines = ", ".join(str(row.line) for row in self.skipped[:10])
        remarks = [f"Lines without values are taken as notes: {lines}."] if lines else []
        if self.other_table:
            remarks.append(
                f"The table with other headings from line {self.other_table} is not used."
            )
        return remarks

    def words(self, meaning: str) -> list[str]:
        return [row.cells[self.columns[meaning].index] for row in self.rows]

    def numbers(self, meaning: str, units: Mapping[str, float]) -> Floats:
        """Return a column in the unit whose factor in `units` is 1. Empty cells give NaN."""
        heading = self.columns[meaning]
        if heading.unit not in units:
            known = ", ".join(unit for unit in units if unit)
            raise LineError(self.line, f"the unit of {quoted(heading.text)} is not one of {known}.")
        values = np.array([self._number(row, heading) for row in self.rows])
        for index in np.flatnonzero((abs(values) > 1e50) | ((abs(values) < 1e-50) & (values != 0))):
            raise LineError(self.rows[index].line, f"{quoted(heading.text)} is out of range.")
        return values * units[heading.unit]

    def unused(self) -> list[str]:
        """Return the headings of the columns that have no meaning to the reader."""
        used = self.columns.values()
        return [heading.text for heading in self.headings if heading.text and heading not in used]

    def _number(self, row: Row, heading: Heading) -> float:
        written = row.cells[heading.index]
        word = unicodedata.normalize("NFKC", written)
        if heading.unit:
            word = word.removesuffix(heading.unit).strip()
        if _SPACED_GROUPS.fullmatch(word):
            word = re.sub(r"[ '\u2019]", "", word)
        elif self.decimal == "," and _POINT_GROUPS.fullmatch(word):
            word = word.replace(".", "")
        elif self.decimal != "," and _COMMA_GROUPS.fullmatch(word):
            if not self.decimal:
                raise LineError(
                    row.line,
                    f"the comma in {quoted(word)} may mark decimals or thousands. "
                    "Set the option decimal to point or comma.",
                )
            word = word.replace(",", "")
        value = to_number(word)
        if value is None:
            raise LineError(
                row.line, f"{quoted(heading.text)} should be a number, but is {quoted(written)}."
            )
        return value


def find_table(
    text: Text,
    vocabulary: Mapping[str, Sequence[str]],
    complete: Callable[[set[str]], bool],
    decimal: str | None = None,
) -> Table | None:
    """Return the table under the first line whose headings make a `complete` set of meanings.

    `vocabulary` lists the headings that stand for each meaning, the most telling first.
    """
    for index, line in enumerate(text.lines[:_HEADING_SEARCH]):
        for separator in ("\t", ";", ",", "|", " "):
            if separator not in line or len(line) > 20_000:
                continue
            cells = _split(line.lstrip("#%! "), separator)
            if separator == " ":
                cells = _attach_units(cells)
            headings = [_heading(position, cell) for position, cell in enumerate(cells)]
            columns = _recognise(headings, vocabulary)
            # A sentence may hold the right words too, but among many others.
            wordy = separator == " " and len(headings) > 4 * len(columns)
            if complete(set(columns)) and not wordy:
                rows, skipped, other = _rows(text, index + 1, separator, cells)
                mark = {"point": ".", "comma": ","}.get(decimal or "") or _decimal_mark(rows)
                return Table(headings, columns, rows, skipped, index + 1, mark, other)
    return None


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _attach_units(words: list[str]) -> list[str]:
    """Rejoin "Depth (m)" in a line that was split at spaces."""
    cells: list[str] = []
    for word in words:
        if cells and _BRACKETED.fullmatch(word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _heading(index: int, text: str) -> Heading:
    name, unit = unicodedata.normalize("NFKC", text).casefold().replace("ω", "ohm"), ""
    name = re.sub(r"ohm[\s_.·*-]+(c?m)\b", r"ohm\1", re.sub(r"^std\s*\((\w+)\)", r"std\1", name))
    name = re.sub(r"[\s_/]+(k?ohmc?m)$", r" (\1)", name)
    if bracketed := _BRACKETED.search(name):
        name, unit = _BRACKETED.sub("", name), bracketed[1]
    elif suffixed := _UNIT_SUFFIX.fullmatch(name):
        name, unit = suffixed[1], suffixed[2]
    return Heading(index, text, re.sub(r"[\W_]", "", name), re.sub(r"[\s.·*]", "", unit))


def _recognise(
    headings: list[Heading], vocabulary: Mapping[str, Sequence[str]]
) -> dict[str, Heading]:
    by_name = {heading.name: heading for heading in reversed(headings)}
    found = {
        meaning: next((by_name[name] for name in names if name in by_name), None)
        for meaning, names in vocabulary.items()
    }
    return {meaning: heading for meaning, heading in found.items() if heading}


def _rows(
    text: Text, start: int, separator: str, headings: list[str]
) -> tuple[list[Row], list[Row], int | None]:
    """Return the data rows, the notes between and under them, and where another table starts."""
    rows: list[Row] = []
    skipped: list[Row] = []
    width = len(headings)
    for line, content in _records(text.lines[start:], start + 1, separator):
        cells = _split(content, separator)
        if not cells or cells == headings:
            continue
        if len(cells) > 2 and cells[0] == headings[0] and not any(map(_holds_digits, cells)):
            return rows, skipped, line
        telling = cells if len(cells) == width and to_number(cells[0]) is not None else cells[1:]
        worded = not any(map(_holds_digits, telling)) or cells[0].casefold() == "total"
        prose = separator == " " and sum(map(_holds_digits, cells)) < len(cells) / 2
        if content.lstrip().startswith(("#", "//")) or worded or (prose and len(cells) != width):
            skipped.append(Row(line, cells))
            continue
        complete = len(cells) == width or (len(cells) < width and separator != " ")
        if len(cells) > width and separator in "\t " and not all(cells):
            cells = [cell for cell in cells if cell]  # Tabs get doubled to line columns up.
            complete = len(cells) == width
        if not complete:
            raise LineError(line, f"there are {len(cells)} values under {width} headings.")
        rows.append(Row(line, cells + [""] * (width - len(cells))))
    return rows, skipped, None


def _records(lines: list[str], first: int, separator: str) -> Iterator[tuple[int, str]]:
    """Yield numbered lines, joining those of a quoted cell that holds line breaks."""
    index = 0
    while index < len(lines):
        length = 1
        if (
            re.search(f'(^|{re.escape(separator)})"[^"]*$', lines[index])
            and lines[index].count('"') % 2
        ):
            closing = (
                n for n, line in enumerate(lines[index + 1 : index + 20], 2) if line.count('"') % 2
            )
            length = next(closing, 1)
        yield first + index, " ".join(lines[index : index + length])
        index += length


def _holds_digits(cell: str) -> bool:
    return bool(re.match(r"[NSEW]?\s*[+-]?[.,]?\d", cell))


def _decimal_mark(rows: list[Row]) -> str:
    """Return the mark of the first number that can be read in one way only, or nothing."""
    for cell in _numeric_cells(rows):
        marks = re.findall(r"[.,]", cell)
        if len(set(marks)) == 2:
            return marks[-1]
        if len(marks) == 1 and not (_POINT_GROUPS.fullmatch(cell) or _COMMA_GROUPS.fullmatch(cell)):
            return marks[0]
    return ""


def _numeric_cells(rows: list[Row]) -> Iterator[str]:
    for row in rows:
        for cell in row.cells[1:]:
            value = to_number(re.sub(r"[., ]", "", cell))
            if value is not None and not math.isnan(value):
                yield cell
