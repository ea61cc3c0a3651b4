"""The findings that any method's 1D result may have."""

import json
from pathlib import Path

import numpy as np
import pytest

from compute.diagnostics.station_verdict import at_point
from compute.methods.declaration import LogCurve
from compute.methods.scatter import estimate_noise
from compute.results.one_d import InvertedStation
from tests.compute.diagnostics.scoring import outcome
from tests.support import invert, mt_dataset, shared, tem_dataset


def codes(station):
    return {finding["code"]: finding["trust"] for finding in station["findings"]}


def test_a_clean_sounding_is_good_and_says_its_misfit_in_per_cent():
    station = invert(tem_dataset(noise=0.02))
    ratio = np.divide(station["response"][0], station["data"][0]["observed"])
    assert station["trust"] == "good" and station["findings"] == []
    assert station["relative_misfit"] == pytest.approx(np.sqrt(np.mean((ratio - 1) ** 2)))


@pytest.mark.parametrize(
    ("dataset", "settings", "code", "trust"),
    [
        ({"time": np.geomspace(1e-5, 1e-3, 7)}, {}, "few_data", "caution"),
        ({"time": np.geomspace(1e-5, 1e-3, 4)}, {}, "few_data", "poor"),
        ({}, {"error_floor": 0.2}, "large_errors", "caution"),
        ({}, {"error_floor": 0.6}, "large_errors", "poor"),
        ({}, {"target_rms": 2}, "misfit", "caution"),
        ({}, {"target_rms": 6, "robust": False}, "misfit", "poor"),
        ({"resistivity": (1, 0.02, 1), "thickness": (3, 5)}, {}, "extreme_resistivity", "caution"),
    ],
)
def test_a_small_misfit_is_not_enough(dataset, settings, code, trust):
    station = invert(tem_dataset(noise=0.01, **dataset), **settings)
    assert codes(station)[code] == station["trust"] == trust


def test_a_model_that_follows_noise_is_not_good():
    dataset = mt_dataset((10, 300, 5, 300, 3, 300, 2), (100, 400, 600, 4000, 3000, 20000), 0.001)
    station = invert(dataset, error_floor=0.005)
    assert codes(station)["oscillation"] == "caution"


def test_each_model_of_an_l_curve_has_its_own_verdict():
    result = InvertedStation.load(invert(tem_dataset(noise=0.02)))
    assert at_point(result, 0).trust == "poor"
    assert at_point(at_point(result, 0), result.chosen).trust == "good"
    assert at_point(result.model_copy(update={"trust": None}), 0).trust is None


@pytest.mark.parametrize("level", [0.02, 0.05, 0.1])
def test_the_noise_of_a_curve_is_found_in_spite_of_wild_points(level):
    axis, floors, found = np.geomspace(1, 1e3, 30), np.geomspace(0.01, 0.2, 10), []
    for seed in range(8):
        values = np.sin(np.log(axis)) + level * np.random.default_rng(seed).standard_normal(30)
        values[[7, 20]] += [1.5, -2]
        noise = estimate_noise(LogCurve(axis, values[None], np.full((1, 30), np.nan)), floors)
        assert {7, 20} <= set(noise.wild)
        found.append(noise.floor)
    assert np.median(found) == pytest.approx(level, rel=0.3)


@pytest.mark.thorough
def test_the_troubled_soundings_are_mostly_right_and_hardly_ever_misleading():
    cases = json.loads(Path(shared("troubled/cases.json")[0]).read_text())
    stations = [invert(case["dataset"]) for case in cases]
    outcomes = [
        outcome(station, case["truth"]) for station, case in zip(stations, cases, strict=True)
    ]
    clean = [
        station["trust"]
        for station, case in zip(stations, cases, strict=True)
        if case["trouble"] == "none"
    ]
    assert outcomes.count("right") >= 0.8 * len(cases)
    assert outcomes.count("misleading") <= 0.03 * len(cases)
    assert clean.count("good") >= 0.9 * len(clean)
