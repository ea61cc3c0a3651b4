"""What a sheet shows beside its values. The workbooks are synthetic."""

import datetime
import io

import openpyxl
import pytest

from compute.errors import InputError
from tests.compute.formats.reading import only, read


def sheet_of(*rows, merged=(), **formats):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    for letter, number_format in formats.items():
        for cell in sheet[letter]:
            cell.number_format = number_format
    for cells in merged:
        sheet.merge_cells(cells)
    return sheet


def sounding(*headings, error=0.05, **formats):
    return sheet_of(headings, *([ab2, 200, error] for ab2 in (1, 2, 4)), **formats)


def opened(sheet, **options):
    sheet.parent.save(stream := io.BytesIO())
    return read({"a.xlsx": stream.getvalue()}, **options)


@pytest.mark.parametrize(
    ("heading", "error", "number_format"),
    [
        ("Error", 0.05, "0.0%"),
        ("Error (%)", 0.05, "0%"),
        ("Relative error", 0.05, "0.00%;[Red]-0.00%"),
        ("Error", 5, '0.0" %"'),
        ("Error (%)", 5, "0\\%"),
        ("Error (%)", "0,05", "0%"),
        ("Error", "5%", "General"),
    ],
)
def test_an_error_is_the_percentage_that_the_sheet_shows(heading, error, number_format):
    batch = opened(sounding("AB/2", "Rho", heading, error=error, C=number_format))
    assert only(batch).columns["error"] == pytest.approx([10] * 3)


def test_a_unit_in_the_format_counts():
    batch = opened(sounding("AB/2", "Rho", "Error (%)", error=5, A='0.0 "ft"'))
    assert only(batch).columns["ab2"][0] == pytest.approx(0.3048)


def test_a_format_that_contradicts_its_heading_is_asked_about():
    sheet = sounding("AB/2 (m)", "Rho", "Error (%)", error=5, A='0.0 "ft"')
    with pytest.raises(InputError, match=r"line 2: .*AB/2 \(m\).* in ft.*option columns"):
        opened(sheet)
    assert only(opened(sheet, columns="AB/2 [m],,")).columns["ab2"][0] == 1


def test_a_date_in_place_of_a_number_is_refused():
    sheet = sounding("AB/2", "Rho", "Error (%)")
    sheet["A3"] = datetime.date(2020, 5, 1)
    with pytest.raises(InputError, match=r"line 3: .*made a date"):
        opened(sheet)


def test_formulas_without_values_are_named():
    sheet = sounding("AB/2", "Rho", "Error (%)", error="=2+3")
    assert "formulas in C2, C3 and C4" in " ".join(opened(sheet).warnings)
    sheet["A2"] = "=1"
    with pytest.raises(InputError, match="formulas in A2"):
        opened(sheet)


def test_what_is_hidden_is_read_with_a_warning():
    sheet = sounding("AB/2", "Rho", "Error (%)", error=5)
    sheet.parent.create_sheet("Empty")
    sheet.parent.active = 1
    sheet.sheet_state = "hidden"
    sheet.column_dimensions["C"].hidden = sheet.row_dimensions[3].hidden = True
    warnings = " ".join(opened(sheet).warnings)
    assert all(part in warnings for part in ("is hidden", "read too: C.", "read too: 3."))


def test_merged_headings_in_two_rows_are_one():
    sheet = sheet_of(
        ["A title"],
        ["Frequency (Hz)", "Resistivity (Ωm)", None, "Phase (deg)"],
        [None, "xy", "yx", "xy", "yx"],
        *([frequency, 10, 20, 40, -130] for frequency in (1, 10, 100)),
        merged=("A1:E1", "A2:A3", "B2:C2", "D2:E2"),
    )
    flat = "Frequency (Hz),Rho xy,Rho yx,Phase xy (deg),Phase yx (deg)\n" + "".join(
        f"{frequency},10,20,40,-130\n" for frequency in (1, 10, 100)
    )
    for name, values in only(read(flat)).columns.items():
        assert only(opened(sheet)).columns[name] == pytest.approx(values, nan_ok=True)


def test_a_model_under_a_merged_heading_is_not_the_measurement():
    sheet = sheet_of(
        ["Model", None, "Measured"],
        ["Depth", "Rho", "AB/2", "MN/2", "Rho"],
        *([ab2, 7, ab2, 0.25, 50] for ab2 in (1, 2, 4)),
        merged=("A1:B1", "C1:E1", "D3:D5"),
    )
    columns = only(opened(sheet)).columns
    assert (list(columns["rho"]), list(columns["mn2"])) == ([50] * 3, [0.25] * 3)


def test_a_value_beyond_the_headings_does_not_shift_its_row():
    sheet = sheet_of(["AB/2", "Error", "Rho"], [1, 2, 50], [2, None, 60, 7], [4, 2, 70])
    assert list(only(opened(sheet)).columns["rho"]) == [50, 60, 70]
