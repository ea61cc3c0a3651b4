from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from compute.diagnostics.mt.tensor import NOT_LAYERED
from compute.diagnostics.screening import screen
from compute.methods.documents import from_document
from compute.mt_analysis.dispersion import LayeredCurves
from compute.settings.troubles import TroubleSettings
from tests.compute.diagnostics import troubled_mt
from tests.compute.diagnostics.troubled_mt import ANTIDIAGONAL, dataset_of, impedance_of, troubled

FREQUENCY = np.geomspace(1e4, 0.1, 36)
EARTH = {"resistivity": [100, 10, 300], "thickness": [150, 400]}


def screened(dataset, **settings):
    return screen([from_document(dataset)], TroubleSettings(**settings))


def by_code(dataset):
    return {finding.code: finding for finding in screened(dataset).findings}


def planted(factor=1, earth=EARTH, noise=0.01):
    curve = impedance_of(earth, FREQUENCY) * factor
    tensor = curve[:, None, None] * ANTIDIAGONAL
    return dataset_of(FREQUENCY, tensor, np.random.default_rng(0), noise)


def test_phases_predict_the_resistivities_that_are_left_out():
    squared = np.log(impedance_of(EARTH, FREQUENCY) ** 2)
    values, weights = np.array([squared.real, squared.imag]), np.full((2, 36), 50.0)
    values[0, 12:22] -= 0.3
    weights[0, 12:22] = 0
    residuals = LayeredCurves(FREQUENCY, values).robust_residuals(weights)
    np.testing.assert_allclose(residuals[0], np.where(weights[0], 0, -0.3), atol=0.02)


def test_clean_soundings_have_no_findings():
    assert not [finding for seed in range(12) for finding in by_code(troubled("none", seed)[0])]


@pytest.mark.parametrize(
    ("trouble", "code", "trust"),
    [
        ("shear", "distortion", "good"),
        ("dead band, scatter", "dead_band", "good"),
        ("dead band, bias", "dead_band", "good"),
        ("power line", "power_line", "good"),
        ("near source", "near_source", "good"),
        ("static shift", "static_shift", "caution"),
        ("wrong phase", "inconsistent_curve", "poor"),
        ("2D", "split_phases", "caution"),
        ("3D", "three_dimensional", "caution"),
    ],
)
def test_each_trouble_is_named(trouble, code, trust):
    found = by_code(troubled(trouble, 1, strength=0.6, band="wide")[0])[code]
    assert found.trust == trust
    assert (found.action is None) == (code in NOT_LAYERED or trust == "poor")


def test_only_the_wild_point_is_masked_and_that_can_be_undone():
    dataset = planted(np.where(np.arange(36) == 9, 1.5, 1))
    result = screened(dataset)
    assert [finding.code for finding in result.findings] == ["outlier"]
    assert np.flatnonzero(~result.soundings[0].curve("ssq").usable).tolist() == [9]
    undone = screened(dataset, **result.findings[0].remedies[0].settings)
    assert undone.soundings[0].curve("ssq").usable.all()


def test_a_wild_diagonal_does_not_reach_the_average():
    dataset = planted()
    dataset["columns"]["rho_xx"][9] = 3 * dataset["columns"]["rho_xy"][9]
    dataset["columns"]["phase_xx"][9] = 50.0
    assert np.flatnonzero(~screened(dataset).soundings[0].curve("ssq").usable).tolist() == [9]


def test_a_resistive_basement_is_no_near_source():
    assert not by_code(planted(earth={"resistivity": [10, 2000], "thickness": [60]}))


def test_a_basement_that_looks_like_a_source_is_kept_with_a_caution():
    (found,) = by_code(planted(earth={"resistivity": [3, 10000], "thickness": [150]})).values()
    assert (found.code, found.trust, found.action) == ("possible_near_source", "caution", None)
    assert "cannot tell" in found.message
    assert 35 in found.remedies[0].edits[0].edit["mask"]["xy"]


def test_a_stated_wire_is_not_taken_for_a_trouble():
    dataset, _ = troubled("transmitter", 2)
    assert "near_source" in by_code(dataset)
    dataset["system"] = {"wire_length": 100, "receiver": [0, 2000]}
    assert "near_source" not in by_code(dataset)


def test_three_dimensions_are_marked_only_where_they_are():
    found = by_code(troubled("3D", 1, strength=0.3, band="wide")[0])["three_dimensional"]
    assert min(found.points[0].axis) == pytest.approx(0.1)
    assert max(found.points[0].axis) < 30
    assert found.remedies[0].label == "Fit only the layered part"


def test_a_level_that_no_ground_has_is_poor():
    assert by_code(planted(factor=1000))["implausible_level"].trust == "poor"


def test_noise_that_the_errors_do_not_state_raises_the_floor_and_is_not_masked():
    dataset = planted(noise=0.1)
    columns = {name: values for name, values in dataset["columns"].items() if "error" not in name}
    (sounding,) = screened(dataset | {"columns": columns}).soundings
    assert 0.1 <= sounding.error_floor <= 0.2  # The average of ρa scatters by 14 %.
    assert sounding.curve("ssq").usable.mean() > 0.85


@pytest.mark.parametrize("kept", [("frequency", "rho_xy"), ("frequency", "rho_xy", "rho_yx")])
def test_curves_without_phases_pass(kept):
    sounding = from_document(planted())
    bare = replace(sounding, columns={name: sounding.columns[name] for name in kept})
    assert not screen([bare], TroubleSettings()).findings


def test_treated_troubles_leave_models_that_are_green_and_right():
    names = ("shear", "twist, shear and anisotropy", "dead band, bias", "outliers", "near source")
    counts = sum((troubled_mt.score(name, range(100, 104)) for name in names), Counter())
    assert counts["right"] >= 18 and not counts["misleading"]
