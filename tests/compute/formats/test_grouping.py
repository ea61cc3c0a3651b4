"""Which soundings are one station. The curves here are synthetic."""

import numpy as np
import pytest

from compute import InputError
from compute.data.positions import Position
from compute.formats.collecting import Known, digest
from tests import samples
from tests.compute.formats.reading import only, read, read_shared

SPACINGS = np.geomspace(1.5, 150, 13)


def ves(spacings=SPACINGS, **levels):
    """Soundings side by side, which rise with the root of the spacing from a level each."""
    rows = [
        ",".join(
            f"{value:.6g}" for value in (ab2, 0.5, *np.sqrt(ab2) * np.array([*levels.values()]))
        )
        for ab2 in spacings
    ]
    return "\n".join([",".join(["AB/2", "MN/2", *levels]), *rows]) + "\n"


def named(name, level, spacings=SPACINGS):
    rows = [f"{name},{ab2:.6g},0.5,{level * ab2**0.5:.6g}" for ab2 in spacings]
    return "\n".join(["Station,AB/2,MN/2,Rho", *rows]) + "\n"


def gates(name, first, last, level=1.0):
    rows = [f"{name},{t:.6g},{level * 1e-16 * t**-2.5:.6g}" for t in np.geomspace(first, last, 12)]
    return "\n".join(["Station,Time (s),Voltage (V/Am2)", *rows]) + "\n"


def stations(files, known=None, **options):
    return [found.sounding.station for found in read(files, known, **options).soundings]


VILLAGES = {"north.csv": ves(S1=50, S2=80), "south.csv": ves(S1=400, S2=20)}
PLACES = "Station,Latitude,Longitude\n{},50.1,7.1\n{},50.2,7.1\n"


def test_sites_that_number_alike_are_kept_apart_and_named_by_file():
    batch = read(VILLAGES)
    assert list(batch.positions) == ["north S1", "north S2", "south S1", "south S2"]
    assert "north.csv and south.csv: Soundings of the same name have different" in batch.warnings[0]
    assert "by a factor of 8" in batch.describe()["datasets"][2]["evidence"]


def test_files_of_one_name_are_told_apart_by_their_folders():
    files = {"east/ves.csv": named("S1", 50), "west/ves.csv": named("S1", 400)}
    assert stations({"all.zip": samples.zipped(files)}) == ["east ves S1", "west ves S1"]


def test_one_chance_likeness_does_not_join_two_sites():
    files = {"north.csv": ves(S1=50, S2=80, S3=9), "south.csv": ves(S1=51, S2=20, S3=90)}
    assert len(set(stations(files))) == 6


@pytest.mark.parametrize(
    ("name", "level", "spacings", "count"),
    [
        ("S1", 52, SPACINGS, 1),
        ("S1", 60, SPACINGS, 2),
        ("Church field", 60, SPACINGS, 1),
        ("Church field", 150, SPACINGS, 2),
        ("S1", 60, 40 * SPACINGS, 1),
        ("S1", 50, 130 * SPACINGS, 1),
        ("S1", 500, 130 * SPACINGS, 2),
    ],
    ids=["repeat", "neighbour", "distinctive", "different", "segment", "continued", "jump"],
)
def test_curves_decide_where_there_are_no_positions(name, level, spacings, count):
    files = {"a.csv": named(name, 50), "b.csv": named(name, level, spacings)}
    assert len(set(stations(files))) == count


def test_an_instruments_default_name_pairs_moments_but_not_neighbours():
    files = {
        f"st{number}_{moment}.csv": gates("1.0000", *times, level=1 + number / 100)
        for moment, times in (("high", (1e-4, 3e-3)), ("low", (1e-5, 3e-4)))
        for number in (1, 2, 3)
    }
    assert stations(files, loop_side=40, ramp=0) == ["st1_high", "st2_high", "st3_high"] * 2


def test_methods_join_by_a_name_and_say_so_but_not_by_a_default_or_a_shared_one():
    options = {"loop_side": 40, "ramp": 0}
    batch = read({"a.csv": named("S07", 50), "b.csv": gates("S07", 1e-5, 1e-3)}, **options)
    assert list(batch.positions) == ["S07"]
    assert any("no position or curve confirms it" in remark for remark in batch.assumed)
    files = {"a.csv": named("Untitled", 50), "b.csv": gates("Untitled", 1e-5, 1e-3)}
    assert stations(files, **options) == ["a", "b"]
    assert stations(VILLAGES | {"loop.csv": gates("S1", 1e-5, 1e-3)}, **options)[-1] == "loop S1"


def test_a_position_outweighs_the_curves():
    assert stations({"a.edi": samples.edi(), "b.edi": samples.edi(top=5)}) == ["M1", "M1"]


def test_a_name_left_unchanged_within_a_file_does_not_join_different_curves():
    first = samples.temfast()
    gates = [line.split("\t") for line in first.splitlines()]
    for cells in gates:
        if cells[0].strip().isdigit():
            cells[2] = f"{5 * float(cells[2]):.3e}"
    name = only(read(first)).station
    assert stations(first + "\n".join(map("\t".join, gates))) == [name, f"{name} (2)"]


@pytest.mark.parametrize(
    ("table", "rows", "placed"),
    [
        ("gps.csv", ("north S1", "south-s2"), ["north S1", "south S2"]),
        ("south gps.csv", ("S1", "s02"), ["south S1", "south S2"]),
        ("gps.csv", ("S1", "S2"), []),
    ],
)
def test_a_table_of_positions_finds_them_or_says_that_it_cannot(table, rows, placed):
    batch = read(VILLAGES | {table: PLACES.format(*rows)})
    assert [name for name, place in batch.positions.items() if place.on_map] == placed
    assert any("cannot be told which" in warning for warning in batch.warnings) == (not placed)


def test_a_table_goes_with_the_data_beside_it_and_moves_no_namesake():
    earlier = {
        found.sounding.station: [found.sounding] for found in read(ves(S1=50, S2=80)).soundings
    }
    known = Known(dict.fromkeys(earlier, Position(10.0, 7.0)), soundings_at=earlier.get)
    files = {"south.csv": VILLAGES["south.csv"], "gps.csv": PLACES.format("S1", "S2")}
    positions = read(files, known).positions
    assert {name: place.latitude for name, place in positions.items()} == {
        "south S1": 50.1,
        "south S2": 50.2,
    }


def test_data_that_were_stored_under_a_numbered_name_are_not_added_again():
    far = {"latitude": "50:31:00", "top": 50}
    stored = read({"a.edi": samples.edi(), "b.edi": samples.edi(**far)})
    known = Known(stored.positions, {digest(f.sounding): f.file for f in stored.soundings})
    batch = read({"b.edi": samples.edi(**far)}, known)
    assert not batch.soundings and not batch.files


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("south.csv: S1 = north s1", ["north S1", "north S2", "north S1", "south S2"]),
        ("S2 = Well; NORTH.csv:s2=Spring", ["north S1", "Spring", "south S1", "Well"]),
        ("south.csv = A\nnorth.csv = B", ["B", "B", "A", "A"]),
    ],
)
def test_the_option_overrules_the_evidence(option, expected):
    assert stations(VILLAGES, stations=option) == expected


def test_an_entry_that_is_idle_or_malformed_is_named():
    warnings = read(VILLAGES, stations="east.csv: S1 = A").warnings
    assert 'No sounding answers to "east.csv: S1" (option stations).' in warnings
    with pytest.raises(InputError, match=r'"S1" should read like .*option stations'):
        read(VILLAGES, stations="S1")


def test_the_villages_of_cote_divoire():
    batch = read_shared("awkward/cote-divoire/*")
    assert len(batch.positions) == len(batch.soundings) == 8  # The workbook repeats Gbalo.


def test_a_repeat_at_the_soda_lakes_is_one_station_unless_it_is_split_off():
    pattern = "tem/temfast-sodalakes/2022052_txt.tem"
    assert len(read_shared(pattern).positions) == 43
    split = read_shared(pattern, stations="2022052_txt.tem: TEM_P2_21 #2 = Again")
    assert len(split.positions) == 44 and "Again" in split.positions


def test_the_double_files_of_baohuashan_stay_apart_and_are_pointed_out():
    batch = read_shared("mt/profile-baohuashan-amt-L18/18-02[01]*.edi")
    assert len(batch.positions) == 3
    assert any("021B / 23-18-021U: each pair lies at one spot" in note for note in batch.assumed)


def test_two_loops_that_disagree_join_only_under_a_distinctive_name():
    def second(name):
        earlier = only(read(gates(name, 1e-5, 1e-3), loop_side=40))
        known = Known({name: Position()}, soundings_at=lambda station: [earlier])
        return stations({"b.csv": gates(name, 1e-5, 1e-3, level=90)}, known, loop_side=50)

    assert (second("S1"), second("Church field")) == (["b S1"], ["Church field"])
