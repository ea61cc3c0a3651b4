"""Headings in other words, and columns that compete for one meaning. The tables are synthetic."""

import pytest

from compute.errors import InputError
from compute.formats.tables.headings import parse, recognise
from compute.formats.tables.reading import TABLE_KINDS
from tests.compute.formats.reading import only, read


def sounding(*headings):
    """The column after AB/2 starts at 10, the next at 20."""
    rows = [
        [2**row, *(10 * column + row for column in range(1, len(headings) + 1))] for row in range(4)
    ]
    return "\n".join(";".join(map(str, row)) for row in [["AB/2 (m)", *headings], *rows])


def first_rho(batch):
    return only(batch).columns["rho"][0]


def meanings(method, heading):
    kind = TABLE_KINDS[method]
    return set(recognise([parse(0, heading)], kind.vocabulary, kind.repeatable))


@pytest.mark.parametrize(
    ("method", "meaning", "headings"),
    [
        ("dc", "rho", "App. Resistivity|resistivity_apparent|meas_rho|RhoApparent|  Res  app "),
        ("dc", "rho", "Resistivity (apparent) [Ωm]|Apparent resistivity, ρa (Ωm)|dc_rho_value"),
        ("dc", "rho", "ResistivityApparentOhmm|Rho apparent VES1"),
        ("dc", "error", "Error of apparent resistivity|rho_err_app|Rho (std)"),
        ("dc", "factor", "Geometric factor K|factor_geom"),
        ("borehole", "top", "depth_top|top depth|Depth to top (m)|TopDepthFt|depth of top"),
        ("mt", "phase_yx", "meas_yx_phase|PhaseYX"),
        ("tem", "time", "time_gate (ms)|TimeMs"),
    ],
)
def test_a_heading_may_be_worded_freely(method, meaning, headings):
    for heading in headings.split("|"):
        assert meanings(method, heading) == {meaning}, heading


@pytest.mark.parametrize("word", ["error", "std", "calculated", "model", "log", "log10", "max"])
@pytest.mark.parametrize("form", ["{} rho", "rho_app_{}", "Rho (Ωm) ({})", "Rho ({})"])
def test_a_word_that_changes_the_meaning_is_not_passed_over(word, form):
    assert "rho" not in meanings("dc", form.format(word))


@pytest.mark.parametrize(
    ("method", "heading"),
    [("dc", "2 AB"), ("dc", "I/V"), ("dc", "VES A"), ("dc", "rho_d"), ("fdem", "Hr_Hz")],
)
def test_symbols_keep_their_order(method, heading):
    assert not meanings(method, heading)


@pytest.mark.parametrize("other", ["Rho (ratio)", "Resistivity", "Rho (%)", "Rhoa (Ω)"])
def test_the_column_with_a_usable_unit_is_read(other):
    batch = read(sounding(other, "Rho (Ωm)"))
    assert first_rho(batch) == 20
    assert f'"Rho (Ωm)" is read for its unit, not "{other}"' in " ".join(batch.assumed)


@pytest.mark.parametrize(
    "headings",
    [("Rhoa", "App. res"), ("Rho", "meas_rho"), ("Rho (Ωm)", "Resistivity (Ωcm)")],
)
def test_equally_good_columns_that_differ_are_asked_about(headings):
    with pytest.raises(InputError, match=r"line 1: .*column [23].*column [23].*option columns"):
        read(sounding(*headings))
    assert first_rho(read(sounding(*headings), columns=",,-")) == 10


def test_one_quantity_in_two_units_is_no_question():
    assert first_rho(read("AB/2 (m),AB/2 (ft),Rho\n1,3.28,5\n2,6.56,6\n4,13.1,7")) == 5


def test_a_repeated_heading_is_not_settled_by_its_place():
    with pytest.raises(InputError, match="headed alike"):
        read("Station,Lat,Lon,Elevation,Elevation\nA,50,7,100,147\nB,50.001,7,101,148")
