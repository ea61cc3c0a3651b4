"""What the lines around a table, its headings and its cells say beside the numbers."""

import pytest

from compute import InputError
from tests.compute.formats.reading import only, read

ROWS = "5,1,100\n10,1,100\n20,1,100\n"
TABLE = f"AB/2,MN/2,Rho\n{ROWS}"
FOOT = 0.3048


def first(text, **options):
    columns = only(read(text, **options)).columns
    return pytest.approx((columns["ab2"][0], columns["rho"][0]))


@pytest.mark.parametrize(
    ("text", "length", "resistivity"),
    [
        (f"All distances in feet\n{TABLE}", FOOT, 1),
        (f"VES 3, spacings in ft\n{TABLE}", FOOT, 1),
        (f"Units: ft, ohm-ft\n{TABLE}", FOOT, FOOT),
        (f"{TABLE}Units: feet and ohm-ft\n", FOOT, FOOT),
        (f"# AB/2 and MN/2 in cm; resistivity in Ω·cm\n{TABLE}", 0.01, 0.01),
        (f"Elevation: 500 ft\nFt Worth, at the foot of a hill\n{TABLE}", 1, 1),
    ],
)
def test_a_line_gives_its_units(text, length, resistivity):
    assert first(text) == (5 * length, 100 * resistivity)


@pytest.mark.parametrize(
    "text",
    [
        f"The tape was marked in feet\n{TABLE}",
        f"Distances in feet\n{TABLE}Distances in metres\n",
        f"Distances in feet\nAB/2 (m),MN/2 (m),Rho\n{ROWS}",
    ],
)
def test_doubtful_units_are_asked_for(text):
    with pytest.raises(InputError, match=r"feet.*option columns"):
        read(text)
    assert first(text, columns="AB/2 (m),MN/2 (m),Rho") == (5, 100)


@pytest.mark.parametrize(
    "text",
    [
        "All depths in feet\nHole,From,To,Lithology\nB1,0,5.5,Sand\nB1,5.5,12,Clay\n",
        "Hole,From,To,Lithology\nB1,0',5'6\",Sand\nB1,5.5',12 ft,Clay\n",
    ],
)
def test_depths_in_feet(text):
    ((hole, _),) = read(text).boreholes
    assert [bed.base for bed in hole.intervals] == pytest.approx([5.5 * FOOT, 12 * FOOT])


@pytest.mark.parametrize("heading", ["Rho x 1000", "Rho*1000", "Rho/100", "Rho (10^3 ohm m)"])
def test_a_factor_is_a_question(heading):
    text = f"AB/2,MN/2,{heading}\n{ROWS}"
    with pytest.raises(InputError, match="has the factor"):
        read(text)
    assert first(text, columns=",,Rho (1e-3 ohm m)") == (5, 0.1)


def test_two_arrays_in_a_line():
    rows = "AB/2,Rho\n5,100\n10,100\n20,100\n"
    for line in ("Schlumberger array used instead of Wenner", "Schlumberger (not Wenner)"):
        assert "The array is Schlumberger" in " ".join(read(f"{line}\n{rows}").assumed)
    with pytest.raises(InputError, match="line 1 names both Wenner and Schlumberger"):
        read(f"Wenner was not possible so Schlumberger\n{rows}")


def test_a_stated_system_is_used_or_asked_for():
    table = "Easting,Northing,AB/2,MN/2,Rho\n" + "".join(
        f"3500000,5540000,{row}\n" for row in ROWS.split()
    )
    (found,) = read(f"Coordinate system: DHDN / Gauss-Kruger zone 3\n{table}").soundings
    assert found.position.longitude == pytest.approx(9, abs=0.01)
    with pytest.raises(InputError, match=r"Gauss-Kruger.*option crs"):
        read(f"Coordinate system: Gauss-Kruger\n{table}")


@pytest.mark.parametrize(
    "place", ["33°55'30\"S 18°25'12\"E", "E 18.42, S 33.925", "-33.925, 18.420"]
)
def test_a_location_in_one_line(place):
    (found,) = read(f"Location: {place}\n{TABLE}").soundings
    assert (found.position.latitude, found.position.longitude) == pytest.approx((-33.925, 18.42))


def test_errors_of_a_spreadsheet_are_reported():
    assert "#DIV/0! in line 5" in " ".join(read(f"{TABLE}40,1,#DIV/0!\n").warnings)


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("R (mΩ)", 4e-3 * 3.14159265), ("R (MΩ)", 4e6 * 3.14159265), ("Resistivity (ohm-cm)", 0.01)],
)
def test_prefixed_units(heading, factor):
    assert first(f"Wenner\nPin spacing (m),{heading}\n2,1\n4,1\n8,1\n") == (3, factor)


def test_a_title_may_name_its_array():
    block = "a,Rho\n2,100\n4,100\n8,100\n"
    batch = read(f"VES 1 (Wenner)\n{block}\nVES 2 (pole-pole)\n{block}")
    assert [found.sounding.station for found in batch.soundings] == ["VES 1", "VES 2"]
