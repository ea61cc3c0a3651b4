"""The rows of a table, and the numbers in them."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.formats.findings import Findings
from compute.formats.limits import MAX_CELLS
from compute.formats.options import ImportOptions
from compute.formats.tables.headings import Heading, Vocabulary
from compute.formats.tables.layouts import Layout, is_number, split, split_headings
from compute.formats.text import LineError, quoted, to_number

_POINT_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
_COMMA_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPACED_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}([ '\u2019]\d{3})+([.,]\d*)?")
_WITH_UNIT = re.compile(r"(.{0,40}?\d\.?)\s*((?![eEdD][+-]?\d)[^\d\s.,+-]\D*2?)")
_DIGITS = re.compile(r"[NSEW]?\s*[+-]?[.,]?\d")
_SUMMARY = re.compile(r"(total|sum|mean|average|median|min(imum)?|max(imum)?|std)\W*", re.I)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = rf"\d\d?\.\s*\d\d?\.\s*\d{{4}}|\d\d?\.? {_MONTH},? \d{{4}}|{_MONTH} \d\d?,? \d{{4}}"
_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?: [ap]m)?"
_MOMENTS = [
    re.compile(pattern, re.I)
    for pattern in (rf"{_DATE}|{_CLOCK}", rf"(?:{_DATE}|\d+[-/.]\d+[-/.]\d+)\s+{_CLOCK}")
]
_AS_DATE = re.compile(
    rf"\d{{4}}-\d\d-\d\d[ \d:.]*|{_CLOCK}|{_DATE}|\d\d?[-. ]+{_MONTH}|{_MONTH}[- ]\d\d", re.I
)
_DUMMIES = (-999.0, -999.25, -999.9, -999.99, -9999.0, -99999.0, -999999.0)
# Such as "1e3 ohm m", in the spelling of `units.plain`.
SCALED_UNIT = re.compile(r"(1e[+-]?\d\d?)(\D.*)")

Columns = dict[str, list[Heading]]


@dataclass(frozen=True, slots=True)
class Row:
    """`notes` has the lines since the row before; a gap or repeated headings give an empty one."""

    line: int
    cells: list[str]
    notes: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Table:
    """Rows as long as the headings. `matches` holds the recognised columns by their meaning.

    `decimal` returns the decimal mark, or nothing if the numbers leave it open. `used` gathers
    the indices of the columns that are looked up by their meaning, in this table or a part of it.
    """

    layout: Layout
    matches: Mapping[str, list[Heading]]
    rows: list[Row]
    decimal: Callable[[], str]
    remarks: list[str] = field(default_factory=list)
    used: set[int] = field(default_factory=set)

    @property
    def line(self) -> int:
        """The number of the line of headings."""
        return self.layout.above + 1

    def __contains__(self, meaning: str) -> bool:
        return meaning in self.matches

    def __getitem__(self, meaning: str) -> Heading:
        heading = self.matches[meaning][0]
        self.used.add(heading.index)
        return heading

    def words(self, meaning: str) -> list[str]:
        index = self[meaning].index
        return [row.cells[index] for row in self.rows]

    def factor(self, meaning: str, factors: Mapping[str, float]) -> float:
        """Return the factor of a column's unit, or refuse its heading."""
        heading = self[meaning]
        if (scaled := SCALED_UNIT.fullmatch(heading.unit)) and scaled[2] in factors:
            return float(scaled[1]) * factors[scaled[2]]
        if heading.unit not in factors:
            known = ", ".join(unit for unit in factors if unit)
            hint = " The option encoding may help." if self.layout.text.guessed else ""
            raise LineError(
                self.line, f"the unit of {quoted(heading.text)} is not one of {known}.{hint}"
            )
        return factors[heading.unit]

    def numbers(self, meaning: str, factors: Mapping[str, float] | None = None) -> Floats:
        """Return a column as listed, or converted by `factors`. Empty cells give NaN."""
        factor = 1.0 if factors is None else self.factor(meaning, factors)
        heading = self[meaning]
        values = np.array([self._number(row, heading) for row in self.rows], float)
        for index in np.flatnonzero((abs(values) > 1e50) | ((abs(values) < 1e-50) & (values != 0))):
            raise LineError(self.rows[index].line, f"{quoted(heading.text)} is out of range.")
        return values * factor

    def required(self, meaning: str, factors: Mapping[str, float] | None = None) -> Floats:
        """Return a column that has a number in every row."""
        values = self.numbers(meaning, factors)
        for index in np.flatnonzero(np.isnan(values)):
            raise LineError(self.rows[index].line, f"{quoted(self[meaning].text)} is missing.")
        return values

    def measured(
        self, meaning: str, findings: Findings, factors: Mapping[str, float] | None = None
    ) -> Floats:
        """Return a column, with NaN where it is absent or holds a dummy such as -999."""
        if meaning not in self:
            return np.full(len(self.rows), np.nan)
        values = self.numbers(meaning)
        dummy = np.isin(values, _DUMMIES) | (abs(values) >= 1e30)
        if dummy.any():
            findings.assumed.append(f"{values[dummy][0]:g} marks a missing value.")
        values[dummy] = np.nan
        return values if factors is None else values * self.factor(meaning, factors)

    def error(
        self, meaning: str, values: Floats, findings: Findings, factors: Mapping[str, float]
    ) -> Floats:
        """Return the errors of `values`, listed in percent or in a unit of `factors`."""
        if meaning not in self:
            return np.full(len(self.rows), np.nan)
        heading, listed = self[meaning], abs(self.measured(meaning, findings))
        if heading.unit == "%":
            return listed * abs(values) / 100
        if not heading.unit and "rel" in heading.name:
            findings.assumed.append(f"{quoted(heading.text)} is a fraction of the value.")
            return listed * abs(values)
        if not heading.unit:
            findings.assumed.append(f"{quoted(heading.text)} is in the unit of its values.")
        return listed * self.factor(meaning, factors)

    def _number(self, row: Row, heading: Heading) -> float:
        word = written = row.cells[heading.index]
        if not word.isascii():
            word = unicodedata.normalize("NFKC", word)
        if (own := _WITH_UNIT.fullmatch(word)) and units.plain(own[2]) in (heading.unit, "deg"):
            word = own[1]
        word = word.removeprefix("'")
        if _SPACED_GROUPS.fullmatch(word):
            word = re.sub(r"[ '\u2019]", "", word)
        elif _POINT_GROUPS.fullmatch(word) and (self.decimal() == "," or "," in word):
            word = word.replace(".", "")
        elif _COMMA_GROUPS.fullmatch(word) and (self.decimal() != "," or "." in word):
            if not (self.decimal() or "." in word):
                raise LineError(
                    row.line,
                    f"the comma in {quoted(word)} may mark decimals or thousands. "
                    "Set the option decimal to point or comma.",
                )
            word = word.replace(",", "")
        value = to_number(word)
        if value is None:
            hint = " A spreadsheet may have made a date of it." * bool(_AS_DATE.fullmatch(written))
            raise LineError(
                row.line,
                f"{quoted(heading.text)} should be a number, but is {quoted(written)}.{hint}",
            )
        return value


@dataclass(frozen=True)
class TableKind:
    """The tables of one method.

    Attributes
    ----------
    complete : callable
        Tells whether a set of meanings is enough to read a table.
    choices : tuple of str
        The headings that a user can give to columns that are not recognised.
    repeatable : tuple of str
        The meanings that soundings side by side each have a column of.
    bare : str
        The meaning of columns that are headed by a name alone, if there is one.
    gates_in_columns : bool
        Whether a table may have a row for each sounding, and a column for each gate.
    choose : callable
        Takes all headings and the columns that the vocabulary finds. Returns those to read.
    guess_headings : callable
        Takes the numbers of a table without headings, shape (columns, rows), and whether the user
        named this method. Returns headings if the numbers can hardly be anything else.
    """

    method: str
    vocabulary: Vocabulary
    complete: Callable[[Collection[str]], bool]
    read: Callable[[Table, ImportOptions], Findings]
    choices: tuple[str, ...]
    repeatable: tuple[str, ...] = ()
    bare: str = ""
    gates_in_columns: bool = False
    choose: Callable[[Sequence[Heading], Columns], Columns] = lambda headings, columns: columns
    guess_headings: Callable[[Floats, bool], tuple[str, ...]] = lambda values, named: ()


def read_rows(layout: Layout, matches: Mapping[str, list[Heading]], decimal: str | None) -> Table:
    """Return the table of a layout, without the notes between and under its rows."""
    rows: list[Row] = []
    notes: list[tuple[int, str]] = []
    skipped, remarks = [], []
    separator, width = layout.separator, len(layout.cells)
    own = [
        split_headings(line, separator) for line in layout.text.lines[layout.above : layout.start]
    ]
    named = "name" in matches and matches["name"][0].index == 0
    counts = bool(not named and (first := layout.rows(1)) and is_number(first[0][0]))
    for line, content in _records(layout.text.lines, layout.start, separator):
        cells = split(content, separator)
        worded = not any(map(_DIGITS.match, cells))
        if not cells or (not is_number(cells[0]) and split_headings(content, separator) in own):
            notes.append((line, ""))
        elif len(cells) > 2 and worded and own and cells[0] == own[0][0]:
            remarks.append(f"The table with other headings from line {line} is not used.")
            break
        elif _is_note(content, cells, width, separator, counts):
            notes.append((line, content))
            skipped += [line] if re.search(r"\w", content) else []
        elif (len(rows) + 1) * width > MAX_CELLS:
            raise LineError(line, f"a table holds at most {MAX_CELLS:,} cells.")
        else:
            rows.append(Row(line, _fitted(cells, content, line, layout), tuple(notes[-30:])))
            notes = []
    if skipped:
        lines = ", ".join(map(str, skipped[:10]))
        remarks.insert(0, f"Lines without values are taken as notes: {lines}.")

    @cache
    def mark() -> str:
        return {"point": ".", "comma": ","}.get(decimal or "") or _decimal_mark(rows)

    return Table(layout, matches, rows, mark, remarks)


def _is_note(content: str, cells: list[str], width: int, separator: str, counts: bool) -> bool:
    """Tell a note from a row. With `counts`, rows start with a number."""
    if content.lstrip().startswith(("#", "//", "\\", "!")) or _SUMMARY.fullmatch(cells[0]):
        return not re.fullmatch("#N/A" if counts else r"#\d+", cells[0])
    if to_number(cells[0]) is not None and len(cells) == width:
        return not any(map(_DIGITS.match, cells))
    prose = separator == " " and 2 * sum(bool(_DIGITS.match(cell)) for cell in cells) < len(cells)
    spoken = not _DIGITS.match(cells[0]) and to_number(cells[0]) is None
    labels = (
        spoken
        and (counts or len(cells) < 3)
        and (cells[0][-1] in ":=" or (counts and len(cells) != width))
    )
    return not any(map(_DIGITS.match, cells[1:])) or labels or (prose and len(cells) != width)


def _fitted(cells: list[str], content: str, line: int, layout: Layout) -> list[str]:
    """Return a cell for each heading, or refuse the line."""
    separator, width = layout.separator, len(layout.cells)
    if len(cells) == width or (len(cells) < width and separator != " "):
        return cells + [""] * (width - len(cells))
    attempts = [[cell for cell in cells if cell]] if separator == "\t" else []  # Doubled to align.
    if separator == " ":
        attempts.append(re.split(r"\s{2,}|\t", content.strip()))
        attempts += [pattern.sub("date", content).split() for pattern in _MOMENTS]
    for attempt in attempts:
        if len(attempt) == width:
            return attempt
    hint = " Decimal commas need semicolons between the cells." if separator == "," else ""
    raise LineError(line, f"there are {len(cells)} values under {width} headings.{hint}")


def _records(lines: list[str], start: int, separator: str) -> Iterator[tuple[int, str]]:
    """Yield numbered lines, joining those of a quoted cell that holds line breaks."""
    index, opening = start, re.compile(f'(^|{re.escape(separator)})"[^"]*$')
    while index < len(lines):
        length = 1
        if lines[index].count('"') % 2 and opening.search(lines[index]):
            closing = (
                n for n, line in enumerate(lines[index + 1 : index + 20], 2) if line.count('"') % 2
            )
            length = next(closing, 1)
        yield index + 1, " ".join(lines[index : index + length])
        index += length


def _decimal_mark(rows: list[Row]) -> str:
    """Return the mark of the numbers that can be read in one way only, if they agree."""
    for columns in (slice(1, None), slice(1)):  # The first column may hold names such as 1.2.
        found = set()
        for cell in (cell for row in rows[:5000] for cell in row.cells[columns]):
            marks = re.findall(r"[.,]", cell)
            value = to_number(re.sub(r"[., ]", "", cell)) if marks else None
            grouped = _POINT_GROUPS.fullmatch(cell) or _COMMA_GROUPS.fullmatch(cell)
            plain = len(set(marks)) == 2 or (len(marks) == 1 and not grouped)
            if plain and value is not None and not math.isnan(value):
                found.add(marks[-1])
        if found:
            return found.pop() if len(found) == 1 else ""
    return ""
