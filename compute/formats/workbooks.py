"""Excel workbooks. Each sheet becomes tab-separated text, for the ordinary readers."""

import io
import warnings
import zipfile

from compute.errors import InputError
from compute.formats.text import Text

_LARGEST_UNPACKED = 200 * 1024**2
_MOST_CELLS = 5_000_000


def sheets(name: str, content: bytes) -> list[Text]:
    """Return the sheets that hold anything. Formulas give the values last saved with them."""
    import openpyxl  # Few imports need it.

    found, cells = {}, 0
    try:
        if (
            sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > _LARGEST_UNPACKED
        ):
            raise InputError("the workbook is too large. Save its table as CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                lines = []
                for row in sheet.iter_rows(values_only=True):
                    cells += len(row) + 1
                    if cells > _MOST_CELLS:
                        raise InputError(f"the workbook has more than {_MOST_CELLS} cells.")
                    lines.append("\t".join(map(_cell, row)))
                if any(line.strip() for line in lines):
                    found[sheet.title] = lines
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever it meets.
        raise InputError(
            "this is not an xlsx workbook that can be read, or is a zip inside a zip."
        ) from None
    if not found:
        raise InputError("the workbook is empty.")
    return [
        Text(name if len(found) == 1 else f"{name}/{title}.", lines)
        for title, lines in found.items()
    ]


def _cell(value: object) -> str:
    if isinstance(value, str):
        return '"{}"'.format(" ".join(value.split()).replace('"', '""'))
    if isinstance(value, float):
        return f"{value:.15e}" if value % 1 else str(int(value))  # Never mistaken for thousands.
    return "" if value is None else str(value)
