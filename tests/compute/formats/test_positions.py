import pytest

from compute import InputError
from compute.data.positions import Position
from compute.formats.batch import read_paths
from compute.formats.collecting import Known
from tests import samples
from tests.compute.formats.reading import read
from tests.support import tzibana_files

KNOWN = Known({"A1": Position(), "A2": Position()})


def placed(table, **options):
    return read(table, KNOWN, **options).positions["A1"]


@pytest.mark.parametrize(
    "table",
    [
        "Station,Latitude,Longitude,Elevation\nA1,50.5,-7.25,120\n",
        "Survey of May\n\nSITE;Long;Lat;Elev (m)\n;;;\nA1;-7,25;50,5;120\nMeasured by GPS\n",
        "# name  lat  lon  height (m)\n  a01   50.5  -7.25  120\n",
        "Name\tLat\tLon\tZ\nA-1\t50°30'00\"N\t\t7°15'W\t120\n",
        'id,"lat","lon (°W)",altitude_km\nA1,50:30:00,7.25,0.12\n',
    ],
)
def test_everyday_spellings_read_alike(table):
    assert placed(table) == Position(50.5, -7.25, elevation=120)


def test_grid_coordinates_with_and_without_their_system():
    table = "Station,Easting,Northing\nA1,500000,5600000\n"
    assert placed(table) == Position(easting=500000, northing=5600000)
    assert placed(table, crs=32632).longitude == pytest.approx(9)


def test_feet_become_metres():
    assert placed("Station,Distance (ft)\nA1,100\n").distance == pytest.approx(30.48)


def test_an_ambiguous_comma_is_asked_about():
    table = "Station;Elevation\nA1;1,234\n"
    with pytest.raises(InputError, match="line 2: the comma"):
        placed(table)
    assert placed(table, decimal="point").elevation == 1234
    assert placed(table, decimal="comma").elevation == 1.234


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Station,Lat,Lon\nA1,120,30\n", "line 2: latitude 120.*swapped"),
        ("Station,Lat,Lon\nA1,50,7\nA1,51,7\n", 'line 3: "A1" is listed twice'),
        ("Station,Lat,Lon\nA1,50,\n", "line 2: one of the two coordinates"),
        ("Station,Lat,Lon\nA1,50,5,7,25\n", "line 2: there are 5 values under 3"),
        ("Station,X,Y\nA1,7.25,50.5\nA2,7.26,50.5\n", "look like degrees"),
        ("Station,Elevation (fathoms)\nA1,3\n", "line 1: the unit of"),
    ],
)
def test_faults_are_named_with_their_line(table, message):
    with pytest.raises(InputError, match=message):
        placed(table)


def test_rows_match_the_names_of_files_and_strangers_are_reported():
    table = "Station,Elevation\nsite7,55\nX9,1\n"
    batch = read({"table.csv": table, "site7.edi": samples.edi("2026-07")})
    assert batch.positions["2026-07"].known() == {
        "latitude": 50.5,
        "longitude": 7.25,
        "elevation": 55,
    }
    assert "no data for X9" in batch.warnings[0]


def test_the_tzibana_table_with_its_doubled_tabs():
    place = read_paths(tzibana_files(), {}).positions["TZI17"]
    assert place == Position(17.117913, -91.626931, elevation=0, distance=209)


@pytest.mark.parametrize(
    ("zone", "northing", "expected"),
    [
        ("32N", 5600000, (50.55, 9)),
        ("33U", 5600000, (50.55, 15)),
        ("EPSG:25832", 5600000, (50.55, 9)),
        ("33S", 7000000, (-27.12, 15)),
        ("33S", 4200000, (37.95, 15)),
        ("56H", 6200000, (-34.34, 153)),
    ],
)
def test_each_row_may_name_its_zone(zone, northing, expected):
    place = placed(f"Station,Zone,E,N\nA1,{zone},500000,{northing}\n")
    assert (place.latitude, place.longitude) == pytest.approx(expected, abs=0.01)


def test_hemispheres_in_columns_of_their_own():
    assert placed("Station,Lat,NS,Lon,EW\nA1,12.5,S,70,W\n") == Position(-12.5, -70)


def test_zeros_among_real_coordinates_are_missing():
    batch = read("Station,X,Y\nA1,0,0\nA2,500000,5600000\n", KNOWN)
    assert not batch.positions["A1"].on_map
    assert read("Station,X,Y\nA1,0,0\nA2,50,0\n", KNOWN).positions["A1"].on_map


def test_swapped_axes_are_noticed_and_can_be_put_right():
    table = "Station,X,Y\nA1,5600000,500000\n"
    assert "option swap_axes" in read(table, KNOWN).warnings[0]
    with pytest.raises(InputError, match=r"line 2: .*may be swapped"):
        placed(table, crs=32632)
    assert placed(table, crs=32632, swap_axes=True).longitude == pytest.approx(9)
    near = Known({"A1": Position(), "A2": Position(50.5, 7.2)})
    assert "A1: far from the other" in read("Station,Lat,Lon\nA1,7.21,50.5\n", near).warnings[0]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("Lat,Lon\n50,7\n51,8\n", {}),
        ("No,Lat,Lon\n10,51,8\n9,50,7\n", {}),
        ("Name,Lat,Lon\nwp-a,50,7\nwp-b,51,8\n", {"match": "order"}),
    ],
)
def test_rows_match_by_number_or_by_order(table, options):
    files = {f"t{n}.tem": samples.temfast(f"T{n}", top=n) for n in (10, 9)}
    positions = read(files | {"gps.csv": table}, **options).positions
    assert (positions["T9"].latitude, positions["T10"].latitude) == (50, 51)


def test_an_order_that_does_not_come_out_even_places_nothing():
    with pytest.raises(InputError, match="3 rows cannot be matched by order to 2"):
        read("Lat,Lon\n50,7\n51,8\n52,9\n", KNOWN)
