"""Excel workbooks. Each sheet becomes tab-separated text, for the ordinary readers."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

from compute.data import units
from compute.errors import InputError
from compute.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINES
from compute.formats.tables.formatting import SHARE, Sheet
from compute.formats.tables.layouts import is_number
from compute.formats.text import Text

_LARGEST_UNPACKED = 100 * 1024**2
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].')
_UNSAVED = re.compile(
    rb"<c ([^<>]*)>\s*<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:<v\s*/>|<v>\s*</v>)?\s*</c>"
)


def sheets(name: str, content: bytes) -> list[Text]:
    """Return the sheets that hold anything. Formulas give the values last saved with them."""
    import openpyxl  # Few imports need it.

    found, cells = [], 0
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(info.file_size for info in archive.infolist()) > _LARGEST_UNPACKED:
            raise InputError("the workbook is too large. Save its table as CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            worksheets: list[Any] = book.worksheets  # The stubs lack their paths.
            for worksheet in worksheets:
                sheet, cells = _values(name, worksheet, cells)
                if any(line.strip() for line in sheet.lines):
                    found.append(_with_layout(sheet, archive.read(worksheet._worksheet_path)))
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever it meets.
        raise InputError(
            "this is not an xlsx workbook that can be read, or is a zip inside a zip."
        ) from None
    if not found:
        raise InputError("the workbook is empty.")
    return [
        replace(sheet, name=f"{name}/{sheet.sheet}.") if found[1:] else sheet for sheet in found
    ]


def _values(name: str, worksheet: Any, cells: int) -> tuple[Sheet, int]:
    """Return a sheet, and the number of `cells` in the workbook so far."""
    worksheet.reset_dimensions()
    lines: list[str] = []
    shown_units = {}
    for line, row in enumerate(worksheet.iter_rows(), 1):
        cells += len(row) + 1
        if cells > MAX_CELLS or len(lines) > MAX_LINES:
            raise InputError(f"it has more than {MAX_CELLS:,} cells or {MAX_LINES:,} rows.")
        lines.append("\t".join(cell_text(cell.value) for cell in row))
        for column, cell in enumerate(row):
            unit = cell.value is not None and _unit_of(cell.number_format)
            if unit and is_number(str(cell.value)):  # Numbers stored as text count too.
                shown_units[line, column] = unit
    hidden = worksheet.sheet_state != "visible"
    return Sheet(name, lines, sheet=worksheet.title, hidden=hidden, shown_units=shown_units), cells


@lru_cache(maxsize=256)
def _unit_of(number_format: str) -> str:
    """Return the unit that a format shows after a number.

    Examples
    --------
    >>> [_unit_of(own) for own in ("0.0%", '0.0" mV"', '0"%"', "0.00E+00", '0,"km"')]
    ['share', 'mv', '%', '', '']
    """
    positive = number_format.split(";")[0]
    digits = _LITERAL.sub("", positive)
    if "%" in digits:
        return SHARE
    if re.search(r",(?![0#?])", digits):
        return ""  # The number is shown divided by a thousand.
    spelt = _LITERAL.sub(lambda match: "".join(filter(None, match.groups())), positive)
    unit = units.plain(re.sub(r"^.*(?:[0#?]|General)", "", spelt))
    return unit if units.is_unit(unit) else ""


def _with_layout(sheet: Sheet, source: bytes) -> Sheet:
    """Add what openpyxl tells only of a workbook that it holds in memory whole."""
    from openpyxl.utils.cell import range_boundaries

    def boundaries(reference: str) -> tuple[int, int, int, int]:
        left, first, right, last = (edge or 1 for edge in range_boundaries(reference))
        return first, last, left - 1, right - 1

    source = re.sub(rb"<(/?)\w+:", rb"<\1", source)  # Some writers prefix every tag.
    columns = {
        column
        for own in _hidden(b"col", source)
        for column in range(int(own["min"]) - 1, min(int(own["max"]), MAX_COLUMNS))
    }
    merged = [_attributes(tag)["ref"] for tag in re.findall(rb"<mergeCell ([^<>]*)>", source)]
    # A formula may well give an empty text.
    formulas = [own for own in map(_attributes, _UNSAVED.findall(source)) if own.get("t") != "str"]
    return replace(
        sheet,
        hidden_rows={int(own["r"]) for own in _hidden(b"row", source) if "r" in own},
        hidden_columns=columns,
        merged=[boundaries(reference) for reference in merged],
        unsaved=[boundaries(own["r"])[::2] for own in formulas if "r" in own],
    )


def _hidden(tag: bytes, source: bytes) -> Iterator[dict[str, str]]:
    for attributes in re.findall(b"<%s ([^<>]*)>" % tag, source):
        if b"hidden" in attributes and (own := _attributes(attributes))["hidden"] in ("1", "true"):
            yield own


def _attributes(tag: bytes) -> dict[str, str]:
    return dict(re.findall(r"""\b(\w+)=["']([^"']*)""", tag.decode()))


def cell_text(value: object) -> str:
    """Write a cell for a line of tab-separated text."""
    if isinstance(value, str):
        return '"{}"'.format(" ".join(value.split()).replace('"', '""'))
    if isinstance(value, float):
        return _written(value)
    return "" if value is None else str(value)


def _written(value: float) -> str:
    """Write a number exactly, and so that its point is never mistaken for a mark of thousands."""
    short = repr(value).removesuffix(".0")
    return f"{short}0" if re.fullmatch(r"-?\d+\.\d{3}", short) else short
