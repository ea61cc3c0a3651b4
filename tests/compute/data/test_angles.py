import pytest

from compute import InputError
from compute.data.angles import parse_angle
from compute.data.datums import system_code, to_wgs84
from compute.data.positions import Position

NORTH = [
    *("46.705", "+46,705", "46.705°", "46.705 N", "N46.705", "4.6705E+01", "46:42:18", "46 42 18"),
    *(
        "46-42-18",
        "46°42.3'",
        "46d42m18s",
        "46d 42m 18s N",
        "46D42M18SN",
        "46g42m18s",
        "46N42'18\"",
    ),
    *("46º42\u201918\u2019\u2019N", "46˚42\u203218\u2033", "46°42\u00b418\u00b4\u00b4 Norte"),
    *("46 deg 42 min 18 sec north", "4642.300N", "464218N", "北纬46度42分18秒", "46°42'18\" с.ш."),
]
SOUTH = [
    *("-46.705", "\u221246:42:18", "46.705S", "46.705 s", "-46.705 S", "Süd 46 42 18", "S 46°42.3"),
    *("46d42m18sS", "46d42m18S", "46d42m18s s", "46°42'18s", "46d42m18 sur", "46°42'18\" South"),
]


def test_a_latitude_is_read_however_it_is_written():
    for sign, spellings in ((1, NORTH), (-1, SOUTH)):
        for text in spellings:
            assert parse_angle(text, "latitude") == pytest.approx(sign * 46.705), text


def test_west_is_negative_below_one_degree_too():
    for text in ("-0:30:00", "0°30'W", "0 30 Ouest", "00030.0W", "W0.5", "0°30' O"):
        assert parse_angle(text, "longitude", "west") == -0.5, text
    assert parse_angle("0°30' O", "longitude", "east") == parse_angle("0.5 Ost", "longitude") == 0.5


@pytest.mark.parametrize(
    ("text", "axis", "message"),
    [
        ("68.77 O", "longitude", "option letter_o"),
        ("68.77 W", "latitude", "option swap_axes"),
        ("46D42M18S", "latitude", "seconds or the south"),
        ("46°72'", "latitude", "should be an angle"),
        ("46.5°12'", "latitude", "should be an angle"),
        ("N 46 S", "latitude", "should be an angle"),
        ("46 km", "latitude", "should be an angle"),
    ],
)
def test_a_doubtful_angle_is_refused(text, axis, message):
    with pytest.raises(InputError, match=message):
        parse_angle(text, axis)


def test_systems_are_found_by_name():
    names = {
        "WGS-84": 4326,
        "World Geodetic System 1984": 4326,
        "NAD 1927": 4267,
        "North American Datum of 1983": 4269,
        "GCS_North_American_1927": 4267,
        "European Datum 1950": 4230,
        "agd66": 4202,
        "MGA94 Zone 55": 28355,
        "UTM zone 33 South": 32733,
        "UTM 12N NAD27": 26712,
        "NAD27 (EPSG:4267)": 4267,
    }
    assert {name: system_code(name) for name in names} == {
        name: f"EPSG:{code}" for name, code in names.items()
    }
    with pytest.raises(InputError, match="not a known datum"):
        system_code("Amers")


def test_a_datum_moves_a_place():
    # Airy's transit circle, the zero of OSGB36 longitudes, lies about 0.0015° west in WGS 84.
    place, remark = to_wgs84(51.4773, 0.0001, "OSGB36")
    assert place.longitude == pytest.approx(-0.0015, abs=1e-4)
    assert "from OSGB36" in remark
    assert to_wgs84(36, -120, "WGS84") == (Position(36, -120), "")
    assert to_wgs84(36, -120, "26710") == to_wgs84(36, -120, "NAD27")
    with pytest.raises(InputError, match="outside the area of the datum NAD27"):
        to_wgs84(36, 120, "NAD27")
