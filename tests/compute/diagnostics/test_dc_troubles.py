"""Troubles planted in synthetic DC soundings."""

from collections import Counter

import numpy as np
import pytest

import compute
from tests.compute.diagnostics.scoring import outcome
from tests.compute.diagnostics.troubled_soundings import dc_case
from tests.support import invert, shared, synthetic
from tests.tzibana import earth_of

SPACING = np.geomspace(1.5, 300, 24)
SYSTEM = {"method": "dc", "ab2": SPACING, "mn2": SPACING / 10}


def sounding(earth, factors=1.0):
    dataset = synthetic(earth, SYSTEM, 0.02)
    rho = np.multiply(dataset["columns"]["rho"], factors)
    del dataset["columns"]["error"]
    dataset["columns"]["rho"] = rho.tolist()
    return dataset


def by_code(station):
    return {finding["code"]: finding for finding in station["findings"]}


@pytest.mark.parametrize("trouble", ["none", "segment shifts", "typing error"])
def test_most_soundings_are_good_and_right(trouble):
    cases = [dc_case(trouble, seed) for seed in range(1000, 1012)]
    outcomes = Counter(outcome(invert(*datasets), truth) for truth, datasets in cases)
    assert outcomes["right"] >= 10 and outcomes["misleading"] <= 1


@pytest.mark.parametrize("reading", [0, 9, 23])
def test_a_slipped_decimal_point_is_masked_and_raises_no_floor(reading):
    station = invert(sounding(([100, 10, 300], [5, 20]), np.where(np.arange(24) == reading, 10, 1)))
    finding = by_code(station)["typing_error"]
    assert finding["points"][0]["index"] == [reading] and "decimal point" in finding["message"]
    assert station["trust"] == "good" and station["data"][0]["error_floor"] <= 0.03


def test_a_curve_steeper_than_45_degrees_is_cut_but_an_insulator_is_not():
    earth = ([30, 1e5], [10])
    assert "impossible_slope" not in by_code(invert(sounding(earth)))
    station = invert(sounding(earth, 1 + (SPACING / 200) ** 2))
    assert by_code(station)["impossible_slope"]["points"][0]["index"][-1] == 23
    assert station["trust"] == "caution" and max(station["data"][0]["axis"]) < 200


def test_smoothing_does_not_push_a_resistor_s_base_down():
    dataset, depths = sounding(([5, 150, 5], [3, 8])), np.geomspace(8, 100, 200)
    bases = [
        depths[earth_of(invert(dataset, untreated=codes)).resistivity_at(depths) < 15][0]
        for codes in ([], ["smeared_resistor"])
    ]
    assert abs(np.log(bases[0] / 11)) < 0.6 * abs(np.log(bases[1] / 11))


def test_the_outlier_of_gbalo_is_masked():
    files = shared("field/awkward/cote-divoire/ves_gbalo.csv")
    station = compute.run({"kind": "invert-1d", "files": files})["stations"][0]
    assert "SE1" in station["station"] and by_code(station)["typing_error"]["action"] == "masked"
