"""Stations that stand out from their neighbours, on synthetic lines and a real one."""

from functools import cache

import numpy as np
import pytest

import compute
from compute.data.positions import Position
from compute.diagnostics.neighbours import needed_around, neighbour_findings
from compute.results.one_d import InvertedStation
from tests.support import invert, shared, synthetic
from tests.systems import EARTH, SYSTEMS


def measured(method, factor=1.0, earth=EARTH, **fields):
    dataset = synthetic(earth, SYSTEMS[method], **fields)
    for name, values in dataset["columns"].items():
        if name.startswith(("rho", "voltage", "error")):
            dataset["columns"][name] = (factor * np.array(values, float)).tolist()
    return dataset


@cache
def inverted(method, factor=1.0, conductor=10):
    return InvertedStation.load(invert(measured(method, factor, ([100, conductor, 300], [20, 30]))))


def along(results, spacing=30):
    places = [Position(distance=spacing * index) for index in range(len(results))]
    return neighbour_findings(results, places)


def at_levels(*factors, method="mt"):
    return [inverted(method, factor) for factor in factors]


@pytest.mark.parametrize(
    ("method", "cause"), [("mt", "static shift"), ("dc", "static shift"), ("tem", "the loop")]
)
def test_a_parallel_curve_is_named_with_its_factor(method, cause):
    found = along(at_levels(1, 1, 3, 1, 1, method=method))
    assert list(found) == [2] and found[2].trust == "caution"
    assert all(words in found[2].message for words in ("parallel", "3 times higher", cause))


@pytest.mark.parametrize("method", ["mt", "dc", "tem"])
def test_a_narrow_body_stands_out_but_a_step_or_a_slope_does_not(method):
    def line(*conductors):
        return along([inverted(method, conductor=value) for value in conductors])

    found = line(10, 10, 2, 10, 10)
    assert list(found) == [2] and "narrow" in found[2].message
    assert not line(10, 10, 10, 2, 2, 2) and not line(2, 4, 10, 25, 60)


def test_a_large_step_in_level_is_geology():
    assert not along(at_levels(*[1] * 9, *[100] * 3))
    assert not along(at_levels(1, 1, 1, 1, 1, 10, 100, 100, 100))


def test_the_end_of_a_line_must_differ_more():
    assert list(along(at_levels(3, 1, 1, 1))) == [0]
    assert not along(at_levels(1.8, 1, 1, 1)) and along(at_levels(1, 1.8, 1, 1))


def test_a_level_far_from_all_others_is_named_where_no_two_agree():
    assert list(along(at_levels(1, 3, 1, 5, 100, 1, 3, 1.8, 1, 3))) == [4]


def test_stations_are_compared_only_if_they_are_known_to_lie_close():
    results = at_levels(1, 1, 3, 1, 1, method="dc")
    assert not along(results, spacing=5000) and not along(results, spacing=0)
    assert not neighbour_findings(results, [Position()] * 5)
    lines = [Position(distance=30 * index, line=line) for index, line in enumerate("AABAA")]
    assert not neighbour_findings(results, lines)


def test_an_area_is_reviewed_in_all_directions():
    places = [
        Position(latitude=50 + 3e-4 * north, longitude=5e-4 * east)
        for north in range(4)
        for east in range(4)
    ]
    dyke = [3 if index % 4 == 1 else 1 for index in range(16)]
    assert not neighbour_findings(at_levels(*dyke), places)
    lone = [3 if index == 5 else 1 for index in range(16)]
    assert list(neighbour_findings(at_levels(*lone), places)) == [5]


def test_only_the_nearest_of_other_stations_are_needed():
    others = [Position(), *(Position(distance=x) for x in range(100))]
    assert needed_around([Position(distance=-1), Position()], others) == list(range(1, 25))


@pytest.mark.parametrize("along_line", ["alone", "constrained"])
def test_a_job_gives_the_finding_and_its_verdict(along_line):
    datasets = [
        measured("dc", 2.5 if x == 2 else 1, station=f"S{x}", seed=x, position={"distance": 30 * x})
        for x in range(5)
    ]
    settings = {"along": along_line}
    result = compute.run({"kind": "invert-1d", "settings": settings, "datasets": datasets})
    named = [
        (station["station"], station["trust"])
        for station in result["stations"]
        if "neighbours" in [finding["code"] for finding in station["findings"]]
    ]
    assert named == [("S2", "caution")]


def test_no_station_of_kap03_with_a_wild_level_is_good():
    files = [str(path) for path in shared("field/mt/profile-kap03/*.edi")]
    stations = compute.run({"kind": "invert-1d", "files": files})["stations"]
    levels = np.array([np.log10(station["data"][0]["observed"]).mean() for station in stations])
    wild = abs(levels - np.median(levels)) > 1.5
    assert wild.sum() >= 5
    assert "good" not in [stations[index]["trust"] for index in np.flatnonzero(wild)]
