"""The groups of an AGS file, of version 3 or 4, as rows of text under their headings."""

import csv
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from compute.formats.text import LineError, Text, quoted

_OPENING = re.compile(r'"?GROUP"?\s*([,;\t])\s*"?[A-Z]{3,4}|"\*\*\??[A-Z]{3,4}"|\*\*[A-Z]{4}\W*$')
_KEYWORD = re.compile(r'"?(GROUP|HEADING|UNIT|TYPE|DATA)"?[,;\t]|"(\*\*|<CONT>)')
_LONGEST_CELL = 50  # lines

Record = tuple[int, list[str]]


@dataclass
class Row:
    """The filled cells of a row, and the units of its group, by heading.

    A heading that stands twice has each of its different cells.
    """

    line: int
    cells: dict[str, list[str]]
    units: dict[str, list[str]]

    def word(self, heading: str) -> str:
        words = self.cells.get(heading, [""])
        if len(words) > 1:
            raise LineError(
                self.line,
                f"the heading {heading} stands twice, over {quoted(words[0])} and "
                f"{quoted(words[1])}. Rename or remove one of the two.",
            )
        return words[0]

    def unit(self, heading: str) -> str:
        return self.units.get(heading, [""])[0]


@dataclass
class _Block:
    """A group as it stands in the file. One that is listed again may have other headings."""

    name: str
    headings: list[str] = field(default_factory=list)
    units: Record = field(default_factory=lambda: (0, []))
    records: list[Record] = field(default_factory=list)


def opening(text: Text) -> re.Match[str] | None:
    """Return the start of the first group, if the text is AGS."""
    return next(filter(None, (_OPENING.match(line.strip()) for line in text.lines[:20])), None)


def groups_of(text: Text, wanted: Collection[str]) -> dict[str, list[Row]]:
    """Return the rows of the wanted groups. The others are there by name only."""
    first = opening(text)
    records = _records(text.lines, (first and first[1]) or ",")
    blocks = _fourth(records, wanted) if first and first[1] else _third(records)
    groups: dict[str, list[Row]] = {}
    for block in blocks:
        rows = groups.setdefault(block.name, [])
        if block.name in wanted:
            units = _by_heading(block.headings, *block.units) if block.units[1] else {}
            rows += [
                Row(line, _by_heading(block.headings, line, cells), units)
                for line, cells in block.records
            ]
    return groups


def _records(lines: list[str], separator: str) -> Iterator[Record]:
    """Yield the cells of each row. A line break within quotation marks becomes a space."""
    index = 0
    while index < len(lines):
        start, content = index + 1, lines[index].strip()
        index += 1
        while _is_open(content, separator) and index < min(len(lines), start + _LONGEST_CELL):
            if _KEYWORD.match(lines[index]):
                break
            content, index = f"{content} {lines[index].strip()}".strip(), index + 1
        # AGS3 breaks a long row of units after a comma.
        while content.startswith('"<UNITS>"') and content.endswith(",") and index < len(lines):
            if not re.fullmatch(r'("[^"]{0,12}",?)+', lines[index].strip()) or index > start + 5:
                break
            content, index = content + lines[index].strip(), index + 1
        if content.strip(f'"{separator} '):
            yield start, [cell.strip() for cell in _cells(content, separator)]


def _is_open(content: str, separator: str) -> bool:
    """Tell whether a line ends within a cell. A lone mark for inches opens none."""
    closed = re.search(f'[^"{separator}]"{separator}?$', content)
    return content.count('"') % 2 == 1 and not closed and not content.endswith(f'{separator}""')


def _cells(content: str, separator: str) -> list[str]:
    try:
        rows = csv.reader([content], delimiter=separator, skipinitialspace=True, strict=True)
        return next(rows)
    except csv.Error:
        # Quotation marks within a cell that are not doubled, or spaces after one.
        return re.split(f'"\\s*{separator}\\s*"', content.removeprefix('"').removesuffix('"'))


def _fourth(records: Iterator[Record], wanted: Collection[str]) -> list[_Block]:
    blocks = [_Block("")]
    for line, (kind, *cells) in records:
        block = blocks[-1]
        if kind == "GROUP" and cells:
            blocks.append(_Block(cells[0]))
        elif kind == "HEADING":
            if block.records:
                blocks.append(block := _Block(block.name))
            block.headings = _trimmed(cells)
        elif kind == "UNIT":
            block.units = (line, cells)
        elif kind == "DATA":
            block.records.append((line, cells))
        elif block.name in wanted and kind != "TYPE" and any(cells):
            raise LineError(line, f"a row starts with {quoted(kind)}, not DATA.")
    return blocks[1:]


def _third(records: Iterator[Record]) -> list[_Block]:
    """Read AGS3, where long rows of headings run on, and <CONT> continues a row."""
    blocks = [_Block("")]
    for line, cells in records:
        block = blocks[-1]
        if cells[0].startswith("**"):
            blocks.append(_Block(cells[0].lstrip("*?")))
        elif cells[0].startswith("*") and not block.records:
            block.headings += [cell.lstrip("*?") for cell in _trimmed(cells)]
        elif cells[0] == "<UNITS>":
            block.units = (line, ["", *cells[1:]])
        elif cells[0] == "<CONT>":
            if not block.records:
                raise LineError(line, "<CONT> has no row to continue.")
            _continue(block.records[-1][1], cells)
        else:
            block.records.append((line, cells))
    return blocks[1:]


def _continue(cells: list[str], more: list[str]) -> None:
    cells += [""] * (len(more) - len(cells))
    for index, cell in enumerate(more[1:], 1):
        cells[index] = f"{cells[index]} {cell}".strip()  # Writers break a text between words.


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def _by_heading(headings: list[str], line: int, cells: list[str]) -> dict[str, list[str]]:
    if len(cells) < len(headings) or any(cells[len(headings) :]):
        raise LineError(line, f"there are {len(cells)} values under {len(headings)} headings.")
    found: dict[str, list[str]] = {}
    for heading, cell in zip(headings, cells, strict=False):
        if cell and cell not in found.get(heading, ()):
            found.setdefault(heading, []).append(cell)
    return found
