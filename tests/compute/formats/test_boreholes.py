import numpy as np
import pytest

from compute import InputError
from compute.data.boreholes import formation_log
from tests.compute.formats.reading import read, read_shared, workbook


def holes(batch):
    return [record for record, _ in batch.boreholes]


def first_interval(batch):
    return tuple(holes(batch)[0].intervals[0].model_dump().values())


@pytest.mark.parametrize(
    ("name", "count", "strata"),
    [("19-1316", 2, 13), ("A487", 38, 160), ("Southwark", 2, 20), ("River Roch", 19, 77)],
)
def test_ags(name, count, strata):
    found = holes(read_shared(f"borehole/ags4/{name}*"))
    assert (len(found), sum(len(interval.intervals) for interval in found)) == (count, strata)


def test_las_with_null_and_unphysical_values():
    (hole,) = holes(read_shared("borehole/las/6038187*"))
    depth = hole.logs[0].depth
    assert (len(depth), depth[0], depth[-1], len(hole.logs)) == (2732, 0.05, 136.6, 8)
    assert all(-99999 not in log.values for log in hole.logs)
    log = formation_log(hole.logs)
    assert log.name == "COND" and np.nanmin(log.resistivity()) > 0
    assert log.resistivity()[1000] == pytest.approx(1000 / log.values[1000])


def test_wrapped_las_in_feet():
    batch = read_shared("borehole/las/1001178549*")
    depth = batch.describe()["datasets"][0]["columns"]["depth"]
    assert [depth[0], depth[-1]] == pytest.approx([1783.5 * 0.3048, 1784.5 * 0.3048])
    # It is logged from a kelly bushing at 3210 ft, over ground at 3190 ft.
    (hole,) = holes(batch)
    assert formation_log(hole.logs).depth[0] == pytest.approx(1763.5 * 0.3048)
    assert hole.position.elevation == pytest.approx(3190 * 0.3048)


def test_las_that_uses_another_null_than_it_declares():
    batch = read_shared("awkward/F03-02.las")
    logs = holes(batch)[0].logs
    assert (len(logs[0].depth), logs[0].depth[0], logs[0].depth[-1]) == (14069, 2153.8647, 9.906)
    assert all(-9999 not in log.values for log in logs)
    assert "-9999 marks a missing value" in " ".join(batch.assumed)


def test_intervals_with_their_resistivity():
    batch = read_shared("awkward/h502.csv")
    (hole,) = holes(batch)
    assert (len(hole.intervals), hole.intervals[-1].base) == (181, 721.13)
    assert first_interval(batch) == (0, 2.3, "topsoil")
    assert formation_log(hole.logs).resistivity()[0] == pytest.approx(15.92, abs=0.005)
    assert '"natural gamma"' in " ".join(batch.assumed)


def test_cuttings():
    batch = read_shared("borehole/lithology/P-63*")
    assert "not used" not in " ".join(batch.assumed)
    top, base, words = first_interval(batch)
    assert (top, base, words.lower()) == (0, 3.2004, "overburden")
    top, base, words = first_interval(read_shared("borehole/lithology/P-129*"))
    assert (top, base) == (280, 282) and {"red", "siltstone"} <= set(
        words.lower().replace(",", "").split()
    )


def test_feet_become_metres_and_a_missing_unit_is_said():
    assert first_interval(read("From (ft),To (ft),Rock\n10,20,shale\n")) == (3.048, 6.096, "shale")
    bare = "From,To,Rock\n10,20,shale\n"
    assert "read as metres" in read(bare).assumed[0]
    assert first_interval(read(bare, depth_unit="ft"))[0] == 3.048


def test_overlaps_and_gaps_are_named():
    batch = read("Hole,Top (m),Base (m),Rock\nB7,0,5,sand\nB7,4,8,clay\nB7,9,12,coal\n")
    said = " ".join(batch.warnings)
    assert "B7" in said and "overlap from 4 to 5 m" in said and "gap from 8 to 9 m" in said


def test_a_workbook_of_intervals_and_a_log():
    intervals = [["Hole", "Top (m)", "Base (m)", "Rock"], [7, 0, 1.125, 'sand, "fine"\nand dry']]
    log = [["Hole", "Depth (m)", "Resistivity (ohm m)"], [7, 0.5, 80], [7, 1, 95]]
    batch = read({"site.xlsx": workbook(Strata=intervals, Log=log)})
    assert first_interval(batch) == (0, 1.125, 'sand, "fine" and dry')
    assert holes(batch)[1].name == "7" and list(holes(batch)[1].logs[0].resistivity()) == [80, 95]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Top,Base,Rock\n0,5,sand\n9,6,clay\n", "line 3.*base at 6 m lies above"),
        ("Top,Base,Rock\n0,,sand\n", "line 2.*missing"),
        ('"GROUP","GEOL"\n"HEADING","LOCA_ID","GEOL_TOP"\n"DATA","B1"\n', "line 3.*1 values"),
        ('"GROUP","GEOL"\n"HEADING","LOCA_ID"  \n"DTAA","B1"\n', "line 3.*not DATA"),
        ("~Version\nVERS. 2.0 :\n~Well\n", "cut short"),
    ],
)
def test_bad_files_are_refused_with_their_place(content, message):
    with pytest.raises(InputError, match=f"hole.txt.*{message}"):
        read({"hole.txt": content})
