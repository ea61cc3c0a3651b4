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


def unused(batch):
    return [remark.partition("not used: ")[2] for remark in batch.assumed if "not used" in remark]


def test_facts_that_no_reader_used_are_listed_by_their_keys():
    above = "Station: V7; Operator: the crew\nStart time = 10:30\nWeather;dry\nA title\n"
    batch = read(above + sounding("Rho"))
    assert only(batch).station == "V7"
    assert unused(batch) == ['"Operator", "Start time", "Weather".']


def test_columns_without_a_heading_are_listed():
    batch = read("AB/2,,Rho,,\n1,7,10,,3\n2,7,11,,\n4,7,12,,")
    assert unused(batch) == ["column 2 (no heading), column 5 (no heading)."]


def test_a_column_that_is_recognised_but_not_read_is_listed():
    batch = read("AB/2,Rho,Current (mA)\n1,10,5\n2,11,5\n4,12,5")
    assert unused(batch) == ['"Current (mA)".']


@pytest.mark.parametrize(
    "rows",
    [
        "P1,50.1,N,7.2,E\nP2,50.2,N,7.3,E\nP3,50.3,N,7.4,E",
        "H1,0,,,soil\nH1,2,5,7,clay\nH1,5,9,7,sand\nH1,9,12,7,silt",
        "H1,0,2,soil,wet\nH1,2,5,clay,dry\nH1,5,9,sand,dry",
    ],
)
def test_a_row_is_never_taken_for_the_headings(rows):
    with pytest.raises(InputError, match="line 1: ") as refusal:
        read(f"Eins,Zwei,Drei,Vier,Fünf\n{rows}")
    [table] = refusal.value.tables
    assert table.headings[0] == "Eins"
    assert table.rows[0][1] == rows.split(",")[1]


def test_facts_are_not_taken_for_the_headings():
    with pytest.raises(InputError, match='line 2: the headings "Eins"'):
        read("Lat,50.1,Lon,7.2\nEins,Zwei,Drei,Vier\n1,2,3,4\n2,3,4,5\n3,4,5,6")


@pytest.mark.parametrize(
    ("headings", "options", "missing"),
    [
        ("AB/2,Eins", {}, "Apparent resistivity (or Resistance)"),
        ("Eins,Zwei", {"method": "tem"}, "Time (or Gate) and Voltage (or Apparent resistivity)"),
        ("Eins,Zwei", {"method": "tem", "columns": "time (ms), -"}, "Voltage"),
        ("Latitude,Eins", {}, "Longitude"),
    ],
)
def test_a_refusal_names_what_is_missing(headings, options, missing):
    with pytest.raises(InputError) as refusal:
        read(f"{headings}\n1,2\n2,3\n4,5", **options)
    assert f"Still missing: {missing}" in str(refusal.value)


def test_doubled_tabs_make_no_column():
    assert first_rho(read("AB/2\tMN/2\tRho\t\n1\t\t0.2\t3\n2\t\t0.2\t4\n3\t\t0.2\t5")) == 3


def test_soundings_side_by_side_each_keep_their_error():
    batch = read(sounding("Rho A1", "Error", "Rho B1", "Error"))
    assert [found.sounding.columns["error"][0] for found in batch.soundings] == [20, 40]
