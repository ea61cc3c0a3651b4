import pytest

from compute import InputError
from tests.compute.formats.reading import read


def quote(*rows):
    return "".join(",".join(f'"{cell}"' for cell in row.split("|")) + "\n" for row in rows)


def located(headings, units, cells):
    rows = ("GROUP|LOCA", f"HEADING|LOCA_ID|{headings}", f"UNIT||{units}", f"DATA|B1|{cells}")
    return read(quote(*rows)).boreholes[0][0].position


GEOL = quote("GROUP|GEOL", "HEADING|LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "UNIT||m|m|")
THIRD = quote("**GEOL", "*HOLE_ID|*GEOL_TOP|*GEOL_BASE|*GEOL_DESC", "<UNITS>|m|m|")


@pytest.mark.parametrize(
    "content",
    [
        GEOL + quote("DATA|007|0|2|Firm grey CLAY"),
        GEOL + quote("DATA|007|0|2|Firm\n\ngrey\r\nCLAY\n"),
        GEOL + quote("DATA|007|0|2|\nFirm grey CLAY"),
        (GEOL + quote("DATA|007|0|2|Firm grey CLAY")).replace('"', "").replace("\n", ",,\n"),
        (GEOL + quote("DATA|007|0|2,0|Firm grey CLAY")).replace('","', '";"'),
        GEOL.replace('"m"', '"mm"') + quote("DATA|007|0|2000|Firm grey CLAY"),
        THIRD + quote("007|0|2|Firm grey CLAY"),
        THIRD + quote("007|0||Firm", "<CONT>|||grey ", "<CONT>||2|CLAY"),
        THIRD.replace('TOP",', 'TOP",\n').replace('"m","m"', '"m",\n"m"')
        + quote("007|0|2|Firm grey CLAY"),
        quote("**GEOL", "*HOLE_ID|*GEOL_TOP|*GEOL_BASE|*?GEOL_DESC", "007|0|2|Firm grey CLAY"),
    ],
)
def test_dialects_give_the_same_stratum(content):
    ((record, _),) = read(content).boreholes
    (bed,) = record.intervals
    assert (record.name, bed.top, bed.base, bed.description) == ("007", 0, 2, "Firm grey CLAY")


def test_a_mark_for_inches_does_not_swallow_the_next_row():
    ((record, _),) = read(GEOL + quote('DATA|B1|0|2|6" pipe', "DATA|B1|2|3|SAND")).boreholes
    assert [bed.description for bed in record.intervals] == ['6" pipe', "SAND"]


def test_each_listing_of_a_group_has_its_own_units():
    feet = GEOL.replace('"m"', '"feet"') + quote("DATA|B2|0|10|SAND")
    found = read(GEOL + quote("DATA|B1|0|10|CLAY") + feet).boreholes
    assert [record.intervals[0].base for record, _ in found] == [10, 3.048]


def test_a_heading_twice_over_different_cells_is_refused():
    content = quote("GROUP|GEOL", "HEADING|LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_BASE", "DATA|B1|0|2|3")
    with pytest.raises(InputError, match=r'line 3.*GEOL_BASE stands twice, over "2" and "3"'):
        read(content)


@pytest.mark.parametrize(
    ("grid", "easting", "crs"),
    [("OSGB36", 451200, "EPSG:27700"), ("Irish Grid", 251200, "EPSG:29903"), ("LOCAL", 5, "")],
)
def test_the_stated_grid(grid, easting, crs):
    place = located("LOCA_NATE|LOCA_NATN|LOCA_GREF", "m|m|", f"{easting}|312400|{grid}")
    assert (place.easting, place.crs) == (easting, crs)


def test_the_stated_datum_a_local_grid_and_a_level_in_feet():
    place = located("LOCA_LAT|LOCA_LON|LOCA_LLZ", "||", "51:28:38|0:0:0|OSGB36")
    assert place.longitude == pytest.approx(-0.0016, abs=1e-4)  # Airy's meridian at Greenwich.
    place = located("LOCA_LOCX|LOCA_LOCY|LOCA_GL", "ft|ft|ftOD", "100|200|10")
    assert (place.easting, place.elevation) == pytest.approx((30.48, 3.048))


def test_unused_groups_and_headings_are_listed():
    holes = quote("GROUP|LOCA", "HEADING|LOCA_ID|LOCA_TYPE|LOCA_REM", "DATA|B1|CP|")
    batch = read(holes + quote("GROUP|ISPT", "HEADING|LOCA_ID", "DATA|B1"))
    assert "Not used: groups ISPT; headings LOCA_TYPE." in batch.assumed[-1]
