"""Pairs the columns of soundings that stand side by side, and finds their names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from compute.data.names import loose_key, tidy
from compute.formats.tables.headings import Heading
from compute.formats.tables.layouts import split
from compute.formats.tables.table import Table
from compute.formats.text import LineError, quoted

_LINES_OF_NAMES = 3  # Names may stand this far above the headings, over empty lines.


def stem_of(table: Table) -> str:
    """Return the name of a sounding that has none of its own."""
    return tidy(table.layout.text.stem) or "Station"


def side_by_side(table: Table, axis: str, values: Sequence[str]) -> Iterator[tuple[str, Table]]:
    """Yield the name and the columns of each sounding. A single one has no name here."""
    leading = max((table.matches.get(meaning, []) for meaning in values), key=len)
    if len(leading) < 2:
        yield "", table
        return
    titles = _titles(table)
    table.used.update(column.index for column in table.matches[axis])
    paired = {
        meaning: _paired(table, leading, columns, titles)
        for meaning, columns in table.matches.items()
    }
    spaced = table.layout.separator == " "
    for number, lead in enumerate(leading):
        own = {meaning: [columns[number]] for meaning, columns in paired.items()}
        repeated = [
            own[meaning][0].index
            for meaning, columns in table.matches.items()
            if len(columns) == len(leading)
        ]
        _check_axes(table, axis, own[axis][0], repeated)
        if spaced:
            title = titles[number] if len(titles) == len(leading) else ""
        elif _names(leading, titles):
            title = "".join(titles[lead.index : lead.index + 1])
        else:
            title = next(filter(None, titles[min(repeated) : max(repeated) + 1]), "")
        label = lead.label or (title if sum(map(bool, titles)) >= len(leading) else "")
        if not label or label.isdigit():
            label = f"{stem_of(table)} {label or number + 1}"
        yield label, replace(table, matches=own)


def _titles(table: Table) -> list[str]:
    layout = table.layout
    above = layout.text.lines[max(layout.above - _LINES_OF_NAMES, 0) : layout.above]
    lines = (split(line.lstrip("#"), layout.separator) for line in reversed(above))
    return next((cells for cells in lines if any(cells)), [])


def _names(columns: Sequence[Heading], titles: Sequence[str]) -> list[object]:
    """Return what tells columns apart, if each has a name of its own."""
    over = ["".join(titles[column.index : column.index + 1]) for column in columns]
    for names in ([column.label for column in columns], over):
        keys: list[object] = [loose_key(name) for name in names]
        if all(keys) and len(set(keys)) == len(keys):
            return keys
    return []


def _paired(
    table: Table, leading: Sequence[Heading], columns: Sequence[Heading], titles: Sequence[str]
) -> Sequence[Heading]:
    """Return one of `columns` for each leading one: by name, in order, or the last before it."""
    if len(columns) == 1:
        return [columns[0]] * len(leading)
    if len(columns) == len(leading):
        wanted, names = _names(leading, titles), _names(columns, titles)
        if wanted and set(wanted) == set(names):
            return [columns[names.index(name)] for name in wanted]
        return columns
    before = [[column for column in columns if column.index < lead.index] for lead in leading]
    if len(columns) < len(leading) and all(before):
        return [found[-1] for found in before]
    raise LineError(
        table.line,
        f"there are {len(leading)} columns like {quoted(leading[0].text)} but {len(columns)} like "
        f"{quoted(columns[0].text)}, so they cannot be paired (option columns).",
    )


def _repeated(table: Table) -> list[list[Heading]]:
    return [columns for columns in table.matches.values() if len(columns) > 1]


def _check_axes(table: Table, axis: str, own: Heading, indices: Sequence[int]) -> None:
    """Refuse a sounding whose columns lie in blocks with different frequencies or spacings."""
    axes = table.matches[axis]
    measured = set(indices) - {own.index}
    # Only where the axis opens its block does a column belong to the one before it.
    opens = all(axes[0].index <= columns[0].index for columns in _repeated(table))
    for index in measured if len(axes) > 1 and opens else ():
        other = [heading for heading in axes if heading.index < index][-1]
        first, second = (
            replace(table, matches={axis: [one]}).numbers(axis) for one in (own, other)
        )
        for row in np.flatnonzero(~np.isclose(first, second, rtol=1e-3, atol=0, equal_nan=True)):
            raise LineError(
                table.rows[row].line,
                f"{quoted(own.text)} is {first[row]:g} in column {own.index + 1} but "
                f"{second[row]:g} in column {other.index + 1}. Give both blocks the same rows.",
            )
