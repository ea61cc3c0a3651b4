import numpy as np
import pytest

import compute
from compute.processing.regression import fisher, regress
from tests.signals import against_emtf, process, series, timed_series, with_spikes

LENGTH = 40_000


def level(result, estimate=None, component="xy"):
    """Return the median resistivity, which should be 100 Ωm."""
    curves = result["estimates"][estimate] if estimate else result["columns"]
    return np.nanmedian(np.array(curves[f"rho_{component}"], float)[:12])


@pytest.mark.parametrize(
    ("names", "theirs"), [(["test1"], "test1.zss"), (["test2", "test1"], "test2r1.zrr")]
)
def test_it_agrees_with_emtf_and_notices_the_polarity(names, theirs):
    resistivity, phase, result = against_emtf(names, theirs)
    assert resistivity < 0.03 and phase < 1
    assert sum("is reversed" in warning for warning in result["warnings"]) == 2


def test_a_half_space_is_recovered_within_honest_errors():
    result = process(timed_series(series(LENGTH, electric=0.3)))
    columns = {name: np.array(column, float) for name, column in result["columns"].items()}
    scores = [
        (columns[f"phase_{n}"] % 180 - 45) / columns[f"phase_{n}_error"] for n in ("xy", "yx")
    ]
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.5
    assert level(result) == pytest.approx(100, rel=0.015)
    assert np.median(columns["tipper_x_real"]) == pytest.approx(0.3, abs=0.002)
    assert not any("reversed" in note for note in result["notes"])


@pytest.mark.parametrize("columns", [(0, 1), (0, 1, 3, 4)])
def test_the_robust_estimate_holds_against_spikes(columns):
    spoilt = timed_series(with_spikes(series(LENGTH, electric=0.02), columns))
    assert level(process(spoilt)) == pytest.approx(100, rel=0.06)
    assert level(process(spoilt, regression="least-squares")) < 50


def test_noise_in_h_biases_a_single_site_and_not_a_remote_reference():
    local = timed_series(series(LENGTH, magnetic=0.5, electric=0.3))
    remote = timed_series(series(LENGTH, magnetic=0.5, seed=1), "r.npy", "R")
    single, both = process(local), process(local, remote)
    assert level(single) == pytest.approx(100 / 1.25**2, rel=0.05)
    assert level(single, "down") < level(single, "mean") < 100 < level(single, "up")
    down, up = (np.median(single["estimates"][bias]["phase_xy"]) for bias in ("down", "up"))
    assert down == pytest.approx(up, abs=1)
    assert level(both) == pytest.approx(100, rel=0.04)
    assert np.median(both["columns"]["perturbation_xx_real"]) == pytest.approx(-0.2, abs=0.02)


@pytest.mark.parametrize(
    "selection", [{"selection": "segments", "threshold": 0.9}, {"selection": "events"}]
)
def test_selection_narrows_the_split(selection):
    values = series(LENGTH, magnetic=0.05, electric=0.05)
    values[:5000] = series(LENGTH, magnetic=1, electric=1)[:5000]
    plain, chosen = (
        process(timed_series(values), regression="least-squares", **options)
        for options in ({}, selection)
    )
    splits = [level(outcome, "up") - level(outcome, "down") for outcome in (plain, chosen)]
    assert splits[1] < 0.3 * splits[0]
    assert level(chosen, "mean") == pytest.approx(100, rel=0.03)


def test_correlated_noise_passes_the_selection_and_not_the_remote():
    values, own = series(LENGTH), np.random.default_rng(1).standard_normal(LENGTH)
    values[:, 1] += own
    values[:, 3] += 30 * own
    remote = timed_series(series(LENGTH, seed=1), "r.npy", "R")
    assert level(process(timed_series(values), selection="segments")) > 115
    assert level(process(timed_series(values), remote)) == pytest.approx(100, rel=0.04)


def test_fishers_test_passes_noise_as_often_as_it_says():
    power = np.random.default_rng(0).exponential(size=(2, 20_000, 18)).sum(axis=0)
    passed = fisher(power / power.sum(axis=1, keepdims=True), 18) < 0.05
    assert passed.mean() == pytest.approx(0.05, abs=0.003)
    chosen = process(timed_series(series(LENGTH, electric=0.1)), significance="5")
    assert level(chosen) == pytest.approx(100, rel=0.03)


def test_monitoring_shows_a_change():
    values = np.vstack([series(18_000, 100), series(18_000, 50)])
    history = process(timed_series(values, start="2024-05-01"), monitoring=2.5)["monitoring"][2]
    assert history["rho_xy"] == pytest.approx([100, 100, 50, 50], rel=0.03)


def test_a_sensor_response_is_taken_out():
    values = series(LENGTH).astype(float)
    frequency = np.fft.rfftfreq(LENGTH)
    values[:, 1] = np.fft.irfft(np.fft.rfft(values[:, 1]) * 7j * frequency)
    coil = [{"channel": "hy", "frequency": f, "amplitude": 7 * f, "phase": 90} for f in (1e-4, 1)]
    result = process(timed_series(values), responses=coil)
    assert level(result) == pytest.approx(100, rel=0.03)
    assert np.median(result["columns"]["phase_xy"]) == pytest.approx(45, abs=0.5)


def test_gaps_clipping_and_a_dead_channel_are_named():
    values = series(LENGTH, electric=0.02)
    values[:, 3] = np.minimum(values[:, 3], np.percentile(values[:, 3], 99.8))
    values[9000:12_000, 0], values[20_000, 4], values[:, 2] = np.nan, np.nan, 0
    result = process(timed_series(values))
    for words in ("3,001 samples are missing", "are clipped", "Hz holds no signal"):
        assert words in " ".join(result["notes"])
    assert level(result) == pytest.approx(100, rel=0.02)


def test_a_remote_is_aligned_by_its_start_or_refused():
    values = series(LENGTH, magnetic=0.1)
    local = timed_series(values, start="2024-05-01 00:00")
    late = timed_series(series(LENGTH)[7200:], "r.npy", "R", start="2024-05-01 02:00")
    result = process(local, late)
    assert level(result) == pytest.approx(100, rel=0.02) and "82%" in " ".join(result["notes"])
    for other, message in (
        ({"start": "2024-06-01"}, "does not overlap"),
        ({"sample_rate": 2}, "sampled at 2 Hz"),
    ):
        with pytest.raises(compute.InputError, match=message):
            process(local, timed_series(values, "r.npy", "R", **other))
    with pytest.raises(compute.InputError, match="No period gives an estimate"):
        process(timed_series(values[:200]))


@pytest.mark.parametrize("robust", [False, True])
def test_the_error_of_a_regression_is_that_of_least_squares_theory(robust):
    parts = np.random.default_rng(0).standard_normal((3, 4000, 3, 2))
    hx, hy, noise = parts @ np.array([1, 1j])
    inputs = np.array([hx, hy])
    fit = regress(2 * hx - 1j * hy + 0.5 * noise, inputs, inputs, robust)
    assert fit.error == pytest.approx(0.5 / np.linalg.norm(inputs, axis=(1, 2)), rel=0.05)
