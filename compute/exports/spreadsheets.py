"""Tables as CSV and xlsx. Text never becomes a formula."""

import codecs
import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

from compute.data.names import printable
from compute.errors import InputError

Rows = Iterable[Sequence[Any]]

_MAX_ROWS = 1_048_576


def write_csv(rows: Rows, stream: IO[bytes], *, marked: bool = True) -> None:
    """Write a table, if `marked` with the byte-order mark that tells spreadsheets it is UTF-8."""
    stream.write(codecs.BOM_UTF8 * marked)
    text = io.TextIOWrapper(stream, "utf-8", newline="")
    csv.writer(text).writerows([_written(value) for value in row] for row in rows)
    text.detach()


def write_xlsx(sheets: Mapping[str, Rows], stream: IO[bytes]) -> None:
    """Write a sheet for each table, whose first row holds the headings."""
    import openpyxl  # Few requests need it.
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = openpyxl.Workbook(write_only=True), Font(bold=True)

    def cell(sheet: Any, value: Any, heading: bool) -> Any:
        if not isinstance(value, str):
            return value if value is not None and math.isfinite(value) else None
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"
        if heading:
            text.font = bold
        return text

    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for count, row in enumerate(rows):
            if count == _MAX_ROWS:
                raise InputError(f"The table {title} is too long for a workbook. Export it as CSV.")
            for column, heading in enumerate(row if count == 0 else (), 1):
                sheet.column_dimensions[get_column_letter(column)].width = max(len(heading) + 2, 13)
            sheet.append([cell(sheet, value, count == 0) for value in row])
    book.save(stream)


def _written(value: Any) -> str:
    if isinstance(value, str):
        # An apostrophe keeps a spreadsheet from running the text as a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or not math.isfinite(value) else f"{value:.10g}"
