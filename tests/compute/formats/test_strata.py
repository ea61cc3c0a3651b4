import pytest

from compute import InputError
from tests.compute.formats.reading import read

BEDS = [(0, 4, "clay"), (4, 9, "sand")]


def hole(content, **options):
    ((record, _),) = read(content.replace("|", "\n"), **options).boreholes
    return record


def beds(record):
    return sorted((bed.top, bed.base, bed.description) for bed in record.intervals)


@pytest.mark.parametrize(
    "content",
    [
        "Hole,Depth to base (m),Description|B,4,clay|B,9,sand",
        "Hole,Base depth (m),Rock|B,9,sand|B,4,clay",
        "Bohrung;bis (m u. GOK);Gestein|B;4,0;clay|B;9,0;sand",
        "Hole,Top (m),Rock|B,0,clay|B,4,sand|B,9,EOH",
        "Hole,Top (m),Rock,Total depth (m)|B,0,clay,9|B,4,sand,9",
        "Hole,Depth (m),Rock|B,0,clay|B,4,sand|B,9,",
        "Hole,Thickness (cm),Rock|B,400,clay|B,500,sand",
        "Hole,Top (m),Thickness (m),Rock|B,0,4,clay|B,4,5,sand",
        "Hole,Thickness (m),Depth (m),Rock|B,4,4,clay|B,5,9,sand",
        "Hole,Depth (m),Rock|B,0-4,clay|B,4 – 9,sand",
        "Hole,From (m),To (m),Rock|B,0,-4,clay|B,-4,-9,sand",
        "Hole,Base (m),Rock|B,-4,clay|B,-9,sand",
        "Hole,top_mbgl,base_mbgl,Rock|B,0,4,clay|b,4,9,sand",
        "Forage;De (m);A (m);Lithologie|B;0;4;clay|;4;9;sand",
        "Hole,From,To,Unit,Description|B,0,4,m,clay|B,4,9,m,sand",
    ],
)
def test_layouts_give_the_same_strata(content):
    assert beds(hole(content)) == BEDS


@pytest.mark.parametrize(
    "content",
    [
        "Hole,Top elevation (m),Base elevation (m),Rock|B,2,-2,clay|B,-2,-7,sand",
        "Hole,Ground level (mAOD),Base (mAOD),Rock|B,2,-2,clay|B,2,-7,sand",
        "Hole,Elevation (m),Top (m),Base (m),Rock|B,2,2,-2,clay|B,2,-2,-7,sand",
        "Hole,Top (m NHN),Thickness (m),Rock|B,2,4,clay|B,-2,5,sand",
        "Hole,Base RL (m),Thickness (m),Rock|B,-2,4,clay|B,-7,5,sand",
        "Hole,Base (m),Base (m a.s.l.),Rock|B,4,-2,clay|B,9,-7,sand",
        "Hole,Top (m),Base (m),Elevation (m),Rock|B,0,4,-2,clay|B,4,9,-7,sand",
    ],
)
def test_elevations_become_depths_below_the_ground(content):
    record = hole(content)
    assert (beds(record), record.position.elevation) == (BEDS, 2)


@pytest.mark.parametrize(
    ("content", "question", "answer"),
    [
        ("Hole,Depth (m),Rock|B,4,clay|B,9,sand", "top of its stratum or the base", ",Base (m),"),
        (
            "Hole,Top,Base,Rock|B,120,116,clay|B,116,111,sand",
            "elevations or depths",
            ",Top elevation (m),Base elevation (m),",
        ),
        ("Hole,Base (m),Rock|B,9,sand|B,4,clay", "elevations or depths", ",Base depth (m),"),
        (
            "Hole,Z0,Base (m asl),Rock|B,2,-2,clay|B,2,-7,sand",
            "ground is missing",
            ",Elevation (m),,",
        ),
    ],
)
def test_one_answer_settles_a_question(content, question, answer):
    with pytest.raises(InputError, match=f"line 2.*{question}.*option columns"):
        hole(content)
    assert beds(hole(content, columns=answer)) == BEDS


def test_holes_that_run_together_are_refused():
    with pytest.raises(InputError, match=r"line 4.*another hole"):
        hole("Code,Base (m),Rock|B,4,clay|B,9,sand|C,3,clay")


def test_a_last_top_without_a_base_is_kept_and_said():
    batch = read("Hole,Top (m),Rock\nB,0,clay\nB,4,sand\n")
    assert beds(batch.boreholes[0][0])[-1] == (4, 4, "sand")
    assert "has no base" in " ".join(batch.warnings)


@pytest.mark.parametrize(
    "content", ["From,To (ft),Rock|10,20,shale", "From,To,Units,Rock|10,20,ft,shale"]
)
def test_a_unit_that_is_stated_once_holds_for_all_depths(content):
    assert beds(hole(content)) == [(3.048, 6.096, "shale")]


def test_an_elevation_without_a_unit_is_in_the_feet_of_the_depths():
    record = hole("Hole,Elevation,Base (ft asl),Rock|B,100,90,shale")
    assert (record.position.elevation, beds(record)) == (30.48, [(0, 3.048, "shale")])


def test_the_resistivity_of_intervals_becomes_a_log():
    (log,) = hole("Hole,Base (m),Rock,Conductivity (mS/m)|B,4,clay,50|B,9,sand,-999").logs
    assert (log.depth, log.values, log.resistivity()[0]) == ([2, 6.5], [50, None], 20)


def test_a_row_for_each_value_of_each_curve():
    rows = "B,ILD,1,20,OHMM|B,ILD,2,30,OHMM|B,GR,1,70,GAPI"
    record = hole(f"Well,Curve,Depth (m),Value,Units|{rows}")
    found = [(log.name, log.unit, log.depth, log.values) for log in record.logs]
    assert found == [("ILD", "OHMM", [1, 2], [20, 30]), ("GR", "GAPI", [1], [70])]
    assert not record.intervals


def test_depths_that_go_back_and_forth_are_a_question():
    content = "Depth (m),Resistivity (ohm m)|2,80|5,20|0,300"
    with pytest.raises(InputError, match=r"line 4.*one way.*option columns"):
        hole(content)
    assert hole(content, columns="Measured depth (m),").logs[0].depth == [2, 5, 0]
