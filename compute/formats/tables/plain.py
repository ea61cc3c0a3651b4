"""A table that is read for one purpose, outside an import."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.tables import formatting, layouts, merged, rivals, workbooks
from compute.formats.tables.headings import Vocabulary, recognise
from compute.formats.tables.table import Table, read_rows
from compute.formats.text import decode


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name before any refusal."""
    try:
        yield
    except InputError as refusal:
        raise InputError(f"{name}: {refusal}") from None


def plain_table(
    name: str,
    content: bytes,
    vocabulary: Vocabulary,
    complete: Callable[[Collection[str]], bool],
    wanted: str,
    percentages: Collection[str] = (),
) -> Table:
    """Return the table of a text or a workbook, or refuse it for want of the `wanted` headings.

    The meanings in `percentages` are read in per cent if their cells show that.
    """
    texts = (
        workbooks.sheets(name, content) if content.startswith(b"PK") else [decode(name, content)]
    )
    found = [
        (layout, columns)
        for text in texts
        for layout in layouts.headed(merged.unmerged(text, [vocabulary]))
        if complete(columns := recognise(layout.headings, vocabulary)) and not layout.is_data()
    ]
    if not found:
        raise InputError(f"no line has the headings {wanted}.")
    layout, columns = max(found, key=lambda candidate: len(candidate[1]))
    table = read_rows(layout.widened(), columns, None)
    if not table.rows:
        raise InputError("the table has headings but no values.")
    first = {own[0].index for own in columns.values()}
    table.remarks.extend(rivals.settle(table, vocabulary, first, has_options=False))
    table, findings = formatting.with_shown_units(table, percentages), Findings()
    formatting.report(replace(table, used=first), findings)
    table.remarks.extend(findings.warnings)
    if guess := layout.text.guessed:
        table.remarks.append(
            f"It is not UTF-8; read as {guess.title}. If its names are garbled, save it as UTF-8."
        )
    return table
