"""Feet, zones, datums, hemispheres and minutes: each is used, or asked about."""

import pytest
from pyproj import Transformer

from compute import InputError
from compute.data.positions import Position
from compute.formats.collecting import Known
from tests.compute.formats.reading import read


def sounding(headings="", cells="", above="", name="A1"):
    rows = "".join(f"{name};{cells};{2 * n};0.5;{40 + n}\n" for n in (1, 2, 4, 8))
    return f"{above}\nStation;{headings or 'Note'};AB/2 (m);MN/2 (m);Rho (ohm m)\n{rows}"


def placed(headings="", cells="", above="", **options):
    return read(sounding(headings, cells, above), **options).positions["A1"]


def assert_at(place, code, x, y):
    longitude, latitude = Transformer.from_crs(code, 4326, always_xy=True).transform(x, y)
    assert (place.latitude, place.longitude) == pytest.approx((latitude, longitude), abs=2e-7)


@pytest.mark.parametrize(
    ("headings", "cells", "above"),
    [
        ("Latitude;Longitude;NS;EW", "31.42;68.77;S;W", ""),
        ("N/S;Lat;E/W;Lon", "South;31.42;West;68.77", ""),
        ("Lat;Lon;Hemisphere", "31.42;68.77;SW", ""),
        ("Lat;Lon;Lat ref;Lon ref", "-31.42;68.77;S;W", ""),
        ("Lat S;Long_W", "31.42;68.77", ""),
        ("Latitud Sur;Longitud (O)", "31.42;68.77", ""),
        ("Latitud;Longitud", "31°25'12''S;68°46'12''O", ""),
        ("LatD;LatM;LatS;LonD;LonM;LonS", "-31;25;12;-68;46;12", ""),
        ("Lat (°);Lat (');Lon (°);Lon (')", "-31;25.2;-68;46.2", ""),
        ("Lat;Min;Sec;H;Lon;Min;Sec;H", "31;25;12;S;68;46;12;W", ""),
        ("Latitude;;;Longitude;;", "-31;25;12;-68;46;12", ""),
        ("Lat (ddmm.mm);NS;Lon (dddmm.mm);EW", "3125.2;S;6846.2;W", ""),
        ("Lat (DD.MMSS);Lon (DD.MMSS)", "-31.2512;-68.4612", ""),
        ("Lat;Lon;Component", "-31.42;-68.77;E", ""),
        ("Lat;Lon;Datum", "-31.42;-68.77;12.03.2021", ""),
        ("", "", "Latitude: 31°25'12\"S\nLongitude: 68°46'12\"W"),
        ("", "", "Lat: 31.42 S Lon: 68.77 W"),
        ("", "", "Latitude (S): 31.42\nLongitude (W): 68.77\nDatum: MSL"),
        ("", "", "Latitude;31.42;S\nLongitude;68.77;W"),
    ],
)
def test_south_and_west_however_they_are_laid_out(headings, cells, above):
    batch = read(sounding(headings, cells, above))
    place = batch.positions["A1"]
    assert (place.latitude, place.longitude) == pytest.approx((-31.42, -68.77))
    assert not batch.warnings


def test_the_language_or_the_option_says_what_o_is():
    assert placed("Breite;Länge", "50 N;7 O").longitude == 7
    assert placed("Lat;Lon (O)", "50;7", letter_o="west").longitude == -7


FEET, UTM = (1021500, 201300), (612400, 6190300)


@pytest.mark.parametrize(
    ("headings", "cells", "above", "crs", "expected"),
    [
        ("Easting (ft);Northing (ft)", "1021500;201300", "", 2263, (2263, *FEET)),
        ("X (US ft);Y (US ft)", "1021500;201300", "", 2263, (2263, *FEET)),
        ("X;Y", "1021500;201300", "", 2263, (2263, *FEET)),
        ("X (m);Y (m)", "311353.8227;61356.3627", "", 2263, (2263, *FEET)),
        ("X (ft);Y (ft)", "1000000;200000", "", 32118, (32118, 304800, 60960)),
        ("", "", "Easting: 1021500 ft\nNorthing: 201300 ft", 2263, (2263, *FEET)),
        ("X;Y;Zone", "612400;6190300;55H", "", 28355, (28355, *UTM)),
        ("X;Y;Zone", "612400;6190300;55", "", "AGD66", (20255, *UTM)),
        ("X;Y;Zone;Datum", "612400;6190300;55;AGD66", "", None, (20255, *UTM)),
        ("X;Y;Zone;Hemisphere", "612400;6190300;55;S", "", None, (32755, *UTM)),
        ("X;Y", "612400;6190300", "Datum: ED50\nUTM zone: 32N", None, (23032, *UTM)),
        ("X;Y", "612400;6190300", "Datum: WGS84", 25832, (25832, *UTM)),
        ("X;Y", "612400;6190300", "Coordinate system: EPSG:28355", None, (28355, *UTM)),
        ("X (m, EPSG:28355);Y (m)", "612400;6190300", "", None, (28355, *UTM)),
        ("Lat;Lon;Datum", "36;-120;NAD27", "", None, (4267, -120, 36)),
        ("Lat (NAD27);Lon (NAD27)", "36;-120", "", None, (4267, -120, 36)),
        ("Lat_NAD27;Lon_NAD27", "36;-120", "", None, (4267, -120, 36)),
        ("Lat;Lon", "36;-120", "", 4267, (4267, -120, 36)),
        ("Lat;Lon", "36;-120", "", 26710, (4326, -120, 36)),
        ("", "", "Lat: 50\nLon: 10\nDatum: European Datum 1950", None, (4230, 10, 50)),
    ],
)
def test_stated_units_and_systems_are_obeyed(headings, cells, above, crs, expected):
    assert_at(placed(headings, cells, above, crs=crs), *expected)


@pytest.mark.parametrize(
    ("headings", "cells", "crs", "message"),
    [
        ("Lat;Lon (O)", "31;68", None, "option letter_o"),
        ("Lat;NS;Lon;EW", "-31;N;68;W", None, '"NS" says N'),
        ("Lat;Lat min;Lon;Lon min", "31.5;12;68;5", None, "holds other minutes"),
        ("Lat;Lat min;Lon;Lon min", "31;72;68;5", None, "should be an angle"),
        ("Lat;Lat min;Lon;Lon min", "31;;68;5", None, '"Lat min" should be a number'),
        ("Lat;Lon", "68 W;31 S", None, "option swap_axes"),
        ("X;Y;Zone", "612400;6190300;54", 28355, "says GDA94 / MGA zone 55"),
        ("X;Y;Zone", "612400;6190300;55N", 28355, "says GDA94 / MGA zone 55"),
        ("X;Y;Datum", "612400;6190300;AGD66", 28355, "says GDA94 / MGA zone 55"),
        ("Lat;Lon;Datum", "36;-120;NAD27", 4326, "skip the column"),
        ("Lat;Lon;X;Y", "50.1000;9.0000;500000;5600000", 32632, "50 km from its easting"),
        ("X (ft);Y (ft)", "50;60", 4326, "is in degrees"),
    ],
)
def test_what_disagrees_is_a_question(headings, cells, crs, message):
    with pytest.raises(InputError, match=message):
        placed(headings, cells, crs=crs)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Lat (d m s);Lon (d m s)", "50 0 0;7 0 0"),
        ("Lat (S negative);Lon (-W)", "50;7"),
        ("Lat (o);Lon (o)", "50;7"),
        ("Lon;Lat;Component", "7;50;Z"),
        ("Lat;Lon;Direction", "50;7;SW"),
    ],
)
def test_other_letters_are_no_hemispheres(headings, cells):
    assert placed(headings, cells) == Position(50, 7)


def test_an_unknown_datum_is_not_passed_over():
    batch = read(sounding("Lat;Lon;Datum", "36;-120;Old Mission"))
    assert 'The datum "Old Mission" is not known' in batch.warnings[0]


def test_rows_with_gaps_are_not_put_elsewhere():
    known = Known({"A1": Position(), "A2": Position()})
    places = read("Station,Lat,Lon,Datum\nA1,36,-120,NAD27\nA2,36,-120,\n", known).positions
    assert_at(places["A2"], 4267, -120, 36)
    with pytest.raises(InputError, match="line 3: the hemisphere is missing"):
        read("Station,Lat,NS,Lon\nA1,36,S,20\nA2,36,,20\n", known)


def test_a_survey_may_run_on_into_the_next_zone():
    table = sounding("X;Y;Zone", "230000;6190300;55")
    table += sounding("X;Y;Zone", "770000;6190300;54", name="A2").split("\n", 2)[2]
    assert_at(read(table, crs=20255).positions["A2"], 20254, 770000, 6190300)


def test_elevations_follow_coordinates_in_feet():
    columns = ("X (ft);Y (ft);Elevation", "1021500;201300;100")
    batch = read(sounding(*columns), crs=2263)
    assert batch.positions["A1"].elevation == pytest.approx(30.48)
    assert "option elevation_unit" in batch.warnings[0]
    assert placed(*columns, crs=2263, elevation_unit="m").elevation == 100
    assert placed("Elevation (ft amsl)", "100").elevation == pytest.approx(30.48)


def test_zero_is_the_origin_only_among_a_local_grid():
    def first(*cells, headings="X;Y"):
        files = {f"{n}.csv": sounding(headings, at, name=f"A{n}") for n, at in enumerate(cells)}
        return read(files).positions["A0"]

    assert first("0;0", "25;0").easting == 0
    assert not first("0;0", "0;0", "25;0").on_map
    assert not first("0;0", "500000;5600000").on_map
    assert not first("0;0", "0.001;0.001", headings="Lat;Lon").on_map
