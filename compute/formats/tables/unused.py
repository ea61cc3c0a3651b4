"""What a table holds that its reader has not read: columns, and facts in the lines above."""

import re
from collections.abc import Collection, Iterator, Sequence

from compute.formats.tables.layouts import split
from compute.formats.tables.preamble import Span
from compute.formats.tables.table import Table
from compute.formats.text import quoted

SKIPPED = "-"
_MAX_LISTED = 12
_WORD = r"[\w./%°²-]{1,30}"
_FACT = re.compile(
    rf"(?<![\w.])((?=[^\W\d]){_WORD}(?: {_WORD}){{0,3}})(?: ?[(\[][^()\[\]]{{0,20}}[)\]])?"
    r"\s{0,40}([:=])(?<!\d:)(?!//)[\s,;\"]{0,40}+[^\s,;\"]+"
)


def remarks(table: Table, read: Collection[Span] | None = None) -> list[str]:
    """Say in one sentence what is not used. `read` has the facts that were, if any could be."""
    columns = _listed(list(_columns(table)))
    facts = _listed(list(dict.fromkeys(_facts(table, read)))) if read is not None else ""
    if columns and facts:
        return [f"Columns that are not used: {columns}; and above the table: {facts}."]
    if columns:
        return [f"Columns that are not used: {columns}."]
    return [f"Facts above the table that are not used: {facts}."] if facts else []


def _columns(table: Table) -> Iterator[str]:
    for index, heading in enumerate(table.layout.cells):
        if index in table.used or (heading == SKIPPED and table.layout.labels):
            continue
        if heading:
            yield quoted(heading)
        elif any(row.cells[index] for row in table.rows):
            yield f"column {index + 1} (no heading)"


def _facts(table: Table, read: Collection[Span]) -> Iterator[str]:
    """Yield only the keys, so that the files of one layout say the same."""
    layout = table.layout
    for line, content in enumerate(layout.text.lines[: layout.above], 1):
        spans = [(start, end) for own, start, end in read if own == line]
        facts = list(_FACT.finditer(content[:1000]))
        for fact, following in zip(facts, [*facts[1:], None], strict=False):
            limit = following.start() if following else len(content)
            if not any(start < limit and end > fact.start(2) for start, end in spans):
                # In "40 x 40 m Operator: …", the key starts after the value before it.
                yield quoted(re.sub(r"^.* \d+ \S+ ", "", fact[1]))
        titles = line == layout.above and _side_by_side(table)
        if not (facts or spans or titles) and layout.separator != " ":
            cells = split(content[:1000].lstrip("# "), layout.separator)
            # A key and its value in cells of their own. Names of soundings have digits.
            if len(cells) in (2, 3) and cells[1] and re.fullmatch(r"[^\W\d]\D{1,30}", cells[0]):
                yield quoted(cells[0])


def _side_by_side(table: Table) -> bool:
    """Tell whether the line over the headings may name soundings that stand side by side."""
    return any(len(columns) > 1 for columns in table.matches.values())


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MAX_LISTED} more" if len(names) > _MAX_LISTED else ""
    return ", ".join(names[:_MAX_LISTED]) + more
