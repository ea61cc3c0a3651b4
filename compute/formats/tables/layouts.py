"""Where a table stands in a text, what parts its cells, and what heads them."""

import csv
import hashlib
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from compute.data import units
from compute.formats.limits import MAX_COLUMNS
from compute.formats.tables.headings import Heading, parse, parse_literally
from compute.formats.text import Text, to_number

_SEARCH = 400  # lines
_SEPARATORS = ("\t", ";", ",", "|", " ")
_LONGEST_LINE = 60_000
_WORD = re.compile(r"""(?:"[^"]*"|[(\[](?:[^()\[\]]|\([^()]*\))*[)\]]|\S)+""")
_OPENING = re.compile(r"^(?:<[^<>]*>|[#!/\\ ]|%(?=\W))+")
_COMPONENT = re.compile(r"\W*z?(xy|yx|te|tm)(\W*mode)?\W*", re.I)


@dataclass(frozen=True)
class Layout:
    """The rows start at the index `start`. `above` is the number of lines before the headings.

    A table without headings has empty ones.
    """

    text: Text
    above: int
    start: int
    separator: str
    cells: tuple[str, ...]
    labels: tuple[str, ...] = ()

    @cached_property
    def headings(self) -> list[Heading]:
        parsed = [parse(index, cell) for index, cell in enumerate(self.cells)]
        labelled = zip(parsed, self.labels, strict=True)
        return (
            [replace(record, label=label) for record, label in labelled] if self.labels else parsed
        )

    @property
    def key(self) -> str:
        """The same for tables that one writer made, so that a mapping can be remembered."""
        headings = (parse_literally(index, cell) for index, cell in enumerate(self.cells))
        marks = [f"{heading.name} {heading.unit}" for heading in headings]
        if not any(self.cells):
            # Only the size of the first value tells one writer's bare numbers from another's.
            first = to_number(self.rows(1)[0][0]) or math.nan
            marks.append(f"{math.log10(abs(first)) // 1}")
        return hashlib.sha256("\n".join(marks).encode()).hexdigest()[:16]

    def rows(self, count: int) -> list[list[str]]:
        """Return the first rows that hold a number."""
        lines = self.text.lines[self.start : self.start + _SEARCH]
        split_lines = (split(line, self.separator) for line in lines)
        return list(islice((cells for cells in split_lines if any(map(is_number, cells))), count))

    def is_data(self) -> bool:
        """Tell whether the supposed headings have numbers, and words only where the rows have."""
        return _is_like(list(self.cells), next(iter(self.rows(1)), list(self.cells)))

    def widened(self) -> "Layout":
        """Take in the last columns, if the line of headings leaves their cells empty."""
        lines, separator = self.text.lines, self.separator
        open_ended = self.text.sheet or lines[self.above].rstrip(" ").endswith(separator)
        if separator == " " or not open_ended:
            return self
        # Equally many separators rule out decimal commas.
        count = lines[self.above].count(separator)
        rows = (
            split(line, separator)
            for line in lines[self.start :]
            if line.count(separator) == count or (self.text.sheet and line)
        )
        if separator == "\t" and not self.text.sheet:  # Tabs may be doubled to align a row.
            rows = (row for row in rows if sum(map(bool, row)) > len(self.cells))
        widths = (len(row) for row in rows if len(row) > len(self.cells) and _has_numbers(row))
        added = min(max(widths, default=0), MAX_COLUMNS) - len(self.cells)
        return replace(self, cells=self.cells + ("",) * added)

    def titles(self) -> list[str]:
        """Return the cells of the line over the headings, which may name groups of columns."""
        line = self.text.lines[self.above - 1] if self.above else ""
        return split(line.lstrip("#"), self.separator)


def split(line: str, separator: str) -> list[str]:
    """Return the cells of a line, without the empty ones at its end."""
    if '"' not in line:
        cells = line.split(None if separator == " " else separator, MAX_COLUMNS)
    else:
        line = line.replace("\t", " ").strip() if separator == " " else line
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(separator, MAX_COLUMNS)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1].strip(separator):
        cells.pop()
    return cells


def split_headings(line: str, separator: str) -> list[str]:
    """Return the cells of a line of headings. Spaces within brackets part nothing."""
    line = _OPENING.sub("", line)
    if separator != " ":
        return split(line, separator)
    cells: list[str] = []
    for word in _WORD.findall(line[:2000]):
        if cells and word[0] in "([/":
            cells[-1] += f" {word}"
        else:
            cells.append(word.strip('"'))
    return cells


def is_number(cell: str) -> bool:
    value = to_number(cell)
    return value is not None and not math.isnan(value)


def headed(text: Text) -> list[Layout]:
    """Return every way to take a line for the headings."""
    layouts: list[Layout] = []
    searched = 0
    for index, line in enumerate(text.lines[:_SEARCH]):
        if len(line) < _LONGEST_LINE and re.search(r"(?<![\d.])[^\W\d]", line):
            layouts += _readings(text, index)
            if (searched := searched + len(line)) > _LONGEST_LINE:
                break
    return layouts


def bare(text: Text) -> Layout | None:
    """Return the first block of numbers, with the line above it for headings if that fits."""
    if layout := next(_blocks(text, _is_row, _SEPARATORS), None):
        return layout
    # Rows that are mostly words make a table only under headings.
    worded = _blocks(text, _has_numbers, _SEPARATORS[:-1])
    return next((layout for layout in islice(worded, 1) if any(layout.cells)), None)


def _blocks(
    text: Text, is_row: Callable[[list[str]], bool], separators: Sequence[str]
) -> Iterator[Layout]:
    for index, line in enumerate(text.lines[:_SEARCH]):
        for separator in separators if len(line) < _LONGEST_LINE else ():
            cells = split(line, separator)
            if not (is_row(cells) and len(cells) <= MAX_COLUMNS):
                continue
            following = Layout(text, index, index, separator, ()).rows(3)
            if len(following) > 1 and all(map(is_row, following)):
                if not _is_like(cells, following[1]) and not is_number(cells[0]):
                    continue  # Facts such as "Lat, 50.1, Lon, 7.2".
                start = _first_row(text, index, separator)
                width = max(map(len, following))
                yield _headed_block(Layout(text, start, start, separator, ("",) * width))


def _first_row(text: Text, index: int, separator: str) -> int:
    """Go up from a row over those with fewer numbers, which would else pass for headings."""
    below = split(text.lines[index], separator)
    for earlier in reversed(range(index)):
        if cells := split(text.lines[earlier], separator):
            fits = len(cells) == len(below) or (separator != " " and len(cells) > 2)
            if not (fits and _is_like(cells, below)) or cells[0][:1] in ("#", "!"):
                break
            index = earlier
    return index


def _headed_block(block: Layout) -> Layout:
    text, width = block.text, len(block.cells)
    above = [n for n in range(max(block.start - 3, 0), block.start) if text.lines[n].strip()]
    for reading in (reading for n in above for reading in _readings(text, n)):
        if reading.separator != block.separator or reading.is_data():
            continue
        adjacent = reading.start > above[-1] or not re.search(r"\w", text.lines[above[-1]])
        # A sheet's title ends in empty cells too.
        candidate = reading.widened() if 2 * len(reading.cells) > width else reading
        extra = len(candidate.cells) - width
        if adjacent and (extra == 0 or (extra > 0 and block.separator != " ")):
            return candidate
    return block


def _is_row(cells: list[str]) -> bool:
    return _has_numbers(cells) and 2 * sum(map(is_number, cells)) >= sum(map(bool, cells))


def _has_numbers(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) >= 2 and cells[0][:1] not in ("#", "!")


def _is_like(cells: list[str], row: list[str]) -> bool:
    """Tell whether cells have numbers where a row has, and no word in place of a number."""
    over = [to_number(cell) for cell, below in zip(cells, row, strict=False) if is_number(below)]
    return None not in over and any(not math.isnan(value or 0.0) for value in over)


def _readings(text: Text, index: int) -> Iterator[Layout]:
    line = text.lines[index]
    for separator in _SEPARATORS:
        cells = split_headings(line, separator) if separator in line else []
        if not 1 < len(cells) <= MAX_COLUMNS:
            continue
        layout = Layout(text, index, index + 1, separator, tuple(cells))
        if separator == " ":
            # Wide gaps part headings of several words, if the rows bear that out.
            wide = re.split(r"\s{2,}|\t", _OPENING.sub("", line).strip())
            if 1 < len(wide) < len(cells) and [len(wide)] == list(map(len, layout.rows(1))):
                layout = replace(layout, cells=tuple(wide))
        yield _with_components(_with_units(layout))


def _with_units(layout: Layout) -> Layout:
    """Take in a line of units under the headings."""
    line = "".join(layout.text.lines[layout.start : layout.start + 1])
    below = split_headings(line, layout.separator) if len(line) < 2000 else []
    spelt = [units.plain(cell).strip("-") for cell in below if cell.strip("-")]
    if not spelt or len(below) > len(layout.cells) or any(map(is_number, below)):
        return layout
    if 2 * sum(map(units.is_unit, spelt)) <= len(spelt):
        return layout
    if layout.separator == " " and len(below) < len(layout.cells):
        return layout  # Nothing tells which columns have none.
    below += [""] * (len(layout.cells) - len(below))
    cells = [
        f"{cell} [{unit}]" if unit.strip("-") else cell
        for cell, unit in zip(layout.cells, below, strict=True)
    ]
    return replace(layout, start=layout.start + 1, cells=tuple(cells))


def _with_components(layout: Layout) -> Layout:
    """Take in a line such as "XY … YX" over the headings."""
    titles = layout.titles()
    if not any(titles) or not all(_COMPONENT.fullmatch(title) for title in titles if title):
        return layout
    cells, component = [], ""
    for index, cell in enumerate(layout.cells):
        component = "".join(titles[index : index + 1]) or component
        mark = _COMPONENT.fullmatch(component)
        cells.append(f"{mark[1]} {cell}" if mark else cell)
    return layout if layout.separator == " " else replace(layout, cells=tuple(cells))
