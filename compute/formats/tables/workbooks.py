"""Excel workbooks. Each sheet becomes tab-separated text, for the ordinary readers."""

import io
import re
import warnings
import zipfile

from compute.errors import InputError
from compute.formats.limits import MAX_CELLS, MAX_LINES
from compute.formats.text import Text

_LARGEST_UNPACKED = 100 * 1024**2


def sheets(name: str, content: bytes) -> list[Text]:
    """Return the sheets that hold anything. Formulas give the values last saved with them."""
    import openpyxl  # Few imports need it.

    found, cells = {}, 0
    try:
        if (
            sum(info.file_size for info in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > _LARGEST_UNPACKED
        ):
            raise InputError("the workbook is too large. Save its table as CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                lines: list[str] = []
                for row in sheet.iter_rows(values_only=True):
                    cells += len(row) + 1
                    if cells > MAX_CELLS or len(lines) > MAX_LINES:
                        raise InputError(
                            f"it has more than {MAX_CELLS:,} cells or {MAX_LINES:,} rows."
                        )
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
        Text(name if len(found) == 1 else f"{name}/{title}.", lines, sheet=title)
        for title, lines in found.items()
    ]


def _cell(value: object) -> str:
    if isinstance(value, str):
        return '"{}"'.format(" ".join(value.split()).replace('"', '""'))
    if isinstance(value, float):
        return _written(value)
    return "" if value is None else str(value)


def _written(value: float) -> str:
    """Write a number exactly, and so that its point is never mistaken for a mark of thousands."""
    short = repr(value).removesuffix(".0")
    return f"{short}0" if re.fullmatch(r"-?\d+\.\d{3}", short) else short
