"""A table that is read for one purpose, outside an import."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from compute.errors import InputError
from compute.formats.tables import layouts, workbooks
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
) -> Table:
    """Return the table of a text or a workbook, or refuse it for want of the `wanted` headings."""
    texts = (
        workbooks.sheets(name, content) if content.startswith(b"PK") else [decode(name, content)]
    )
    found = [
        (layout, columns)
        for text in texts
        for layout in layouts.headed(text)
        if complete(columns := recognise(layout.headings, vocabulary))
    ]
    if not found:
        raise InputError(f"no line has the headings {wanted}.")
    table = read_rows(*max(found, key=lambda candidate: len(candidate[1])), None)
    if not table.rows:
        raise InputError("the table has headings but no values.")
    if table.layout.text.guessed:
        table.remarks.append(
            "It is not UTF-8, so check its names. If they are garbled, save it as UTF-8."
        )
    return table
