"""Merged cells of a sheet: headings in two rows, and values that hold for several rows."""

import re
from collections.abc import Sequence
from dataclasses import replace

from compute.data import units
from compute.formats.limits import MAX_CELLS
from compute.formats.tables.formatting import Sheet
from compute.formats.tables.headings import Vocabulary, is_derived, parse, reworded
from compute.formats.tables.layouts import is_number, split
from compute.formats.tables.workbooks import cell_text
from compute.formats.text import Text

_SEARCH = 100  # rows


def unmerged(text: Text, vocabularies: Sequence[Vocabulary]) -> Text:
    """Return a sheet with its headings in one row, and a merged value in each of its rows."""
    if not isinstance(text, Sheet) or not text.merged:
        return text
    rows = [split(line, "\t") for line in text.lines]
    changed: set[int] = set()
    for top in sorted({first for first, *_ in text.merged if first < min(len(rows), _SEARCH)}):
        upper, lower = rows[top - 1], rows[top]
        numbers = [any(map(is_number, row)) for row in rows[top - 1 : top + 2]]
        if numbers == [False, False, True] and _join(upper, lower, top, text, vocabularies):
            changed |= {top - 1, top}
    shown_units, budget = dict(text.shown_units), MAX_CELLS
    for first, last, column, _ in text.merged:
        value = "".join(rows[first - 1][column : column + 1]) if first <= len(rows) else ""
        if not (value and any(map(is_number, rows[first - 1]))):
            continue
        for index in range(first, min(last, len(rows))):
            if (budget := budget - column - 1) < 0:
                break
            if rows[index]:
                _put(rows[index], column, value)
                changed.add(index)
                if (first, column) in shown_units:
                    shown_units[index + 1, column] = shown_units[first, column]
    lines = [
        _line(rows[index], line) if index in changed else line
        for index, line in enumerate(text.lines)
    ]
    return replace(text, lines=lines, shown_units=shown_units)


def _join(
    upper: list[str], lower: list[str], top: int, sheet: Sheet, vocabularies: Sequence[Vocabulary]
) -> bool:
    """Move into the lower row what the upper says of its columns. Names and titles stay above."""
    ranges = {left: (last, right) for first, last, left, right in sheet.merged if first == top}
    width, tall = max(len(upper), len(lower)), any(last > top for last, _ in ranges.values())
    if not any(lower) or (sum(map(bool, upper)) < 2 and not tall and 0 in ranges):
        return False  # A title.
    for left, group in enumerate(list(upper)):
        last, right = ranges.get(left, (top, left))
        for column in range(left, min(right + 1, width)) if group else ():
            own = "".join(lower[column : column + 1])
            if own and _is_unit(own):
                joined = f"{group} ({own.strip('()[]')})"
            elif not own:
                joined = group if column == left and (last > top or left == right) else ""
            elif left != right and (is_derived(group) or _is_known(f"{group} {own}", vocabularies)):
                joined = f"{group} {own}"
            else:
                unit = re.search(r"[(\[].*[)\]]", group)
                if unit and left != right and parse(0, group).unit and not parse(0, own).unit:
                    _put(lower, column, f"{own} {unit[0]}")
                continue
            if joined:
                _put(lower, column, joined)
                # "VES 1" names the sounding as well.
                upper[left] = upper[left] if own and re.search(r"\d$", group) else ""
    return True


def _is_unit(cell: str) -> bool:
    """A bare "V" or "a" is rather a quantity."""
    return units.is_unit(units.plain(cell)) and cell.lower() not in ("a", "v")


def _is_known(cell: str, vocabularies: Sequence[Vocabulary]) -> bool:
    for vocabulary in vocabularies:
        [heading] = reworded([parse(0, cell)], vocabulary)
        if any(heading.name in names for names in vocabulary.values()):
            return True
    return False


def _put(row: list[str], column: int, value: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = value


def _line(cells: list[str], before: str) -> str:
    written = [cell if not cell or is_number(cell) else cell_text(cell) for cell in cells]
    return "\t".join(written + [""] * (before.count("\t") + 1 - len(cells)))
