"""The acceptance cases of Hölz (2007, §2.4), Hanstein et al. (1986) and Farag (2005, §4.1.4)."""

import numpy as np
import pytest
import pywt
from scipy import signal, special

from compute.constants import MU_0
from compute.data.tem import TemSounding
from compute.data.tem_system import TemSystem
from compute.processing import filters, segments, wavelets
from compute.processing.downsampling import min_max_indices
from compute.processing.prediction import NoisePredictor, amplitude_spectrum
from compute.processing.stacking import Gates, stack_transients
from compute.synthetic.records import harmonics
from tests import signals
from tests.signals import RATE, bands, response, times


@pytest.mark.parametrize(("eta", "width"), [(1.02, 6.24), (1.08, 23.5)])
def test_the_notch_has_unit_gain_and_the_published_width(eta, width):
    numerator, denominator = filters.notch_coefficients(50 / 3, width, 1000)
    assert numerator[0] == pytest.approx(eta, abs=2e-4)
    gains = abs(signal.freqz(numerator, denominator, [0, 50 / 3, 500], fs=1000)[1])
    assert gains == pytest.approx([1, 0, 1], abs=1e-9)
    frequency, gain = signal.freqz(numerator, denominator, 50_000, fs=1000)
    assert np.ptp(frequency[abs(gain) < 0.5**0.5]) == pytest.approx(width, rel=0.01)


def test_a_sudden_sine_is_recovered_from_hum_without_a_shift():
    time = np.arange(3000) / 1000
    sine = np.sin(2 * np.pi * 90 * (time - 1)) * (time > 1)
    found = filters.notched((sine + np.sin(2 * np.pi * 50 / 3 * time))[None], [50 / 3], 6, 1000)
    assert abs(found[0] - sine)[400:2600].max() < 0.05


def test_the_lock_in_filter_finds_the_true_frequency():
    time = times(4000)
    noise = harmonics(time, 4, {50.2: 100, 150.6: 30}, np.random.default_rng(1))
    found, frequency = filters.locked_in(response(time) + noise, 50, [1, 3], RATE)
    assert frequency == pytest.approx(50.2, abs=1e-3)
    assert abs(found - response(time)).max() < 0.1


def test_the_low_pass_is_open_at_first_and_closes():
    noise = np.random.default_rng(0).standard_normal((400, 2000))
    spread = filters.smoothed(noise, 0.02, 0).std(axis=0)
    assert spread[0] > 0.9 and spread[1500] < 0.12


def test_the_instantaneous_frequency_follows_a_chirp():
    time = times(4000)
    found = filters.instantaneous_frequency(signal.chirp(time, 500, 0.2, 1500), RATE)
    assert found[500:3500] == pytest.approx(500 + 5000 * time[500:3500], rel=0.02)


@pytest.mark.parametrize(
    ("frequency", "slopes"), [(None, (-0.6, -0.4)), (12321, (-1.2, -0.8)), (127, (-0.33, 0.1))]
)
def test_gated_noise_falls_as_published(frequency, slopes):
    generator, time = np.random.default_rng(0), np.arange(1, 4000) / 200_000
    noise = (
        harmonics(time, 128, {frequency: 1}, generator)
        if frequency
        else generator.standard_normal((128, len(time)))
    )
    gates = Gates.over(time, 10)
    level, late = gates.means(noise).std(axis=0), slice(12, -1)
    assert slopes[0] < np.polyfit(np.log(gates.time[late]), np.log(level[late]), 1)[0] < slopes[1]


@pytest.mark.parametrize(
    "method", ["mean", "trimmed", "two-sigma", "median", "flattest", "histogram"]
)
def test_a_stack_has_an_honest_error_and_a_selective_one_ignores_outliers(method):
    values = np.random.default_rng(3).standard_normal((100, 400))
    found, error = stack_transients(values, method, 0.7)
    assert found.std() == pytest.approx(np.sqrt((error**2).mean()), rel=0.2)
    values[:8] += 100
    assert (abs(stack_transients(values, method, 0.7)[0].mean()) < 0.2) == (method != "mean")


def test_thinning_hides_no_spike():
    values = np.random.default_rng(0).standard_normal(1_000_003)
    values[[17, 500_001, -1]], values[9:12] = [50, -50, 40], np.nan
    shown = min_max_indices(values)
    assert len(shown) < 5000 and {17, 500_001, 1_000_002} <= set(shown.tolist())


def test_fifty_hertz_lands_in_levels_three_and_four():
    levels = wavelets.decompose(np.sin(2 * np.pi * 50 * np.arange(1000) / 1000), "sym8")
    assert set(np.argsort([-(level**2).sum() for level in levels[:-1]])[:2] + 1) == {3, 4}


def test_the_bands_are_those_of_the_published_table():
    stops = [stop for _, stop in bands(4096).limits]
    assert stops[:7] == pytest.approx([9, 11, 12, 13, 13, 13, 13], abs=1)
    assert sum(stop for _, stop in bands(2000).limits) < 0.15 * 2000
    assert bands(2000, "bior3.1").compression > 1.5 * bands(2000).compression
    assert all(family in pywt.wavelist() for family in wavelets.FAMILIES)


@pytest.mark.parametrize("resistivity", [1, 15, 100])
def test_the_bands_rebuild_a_half_space(resistivity):
    transient = response(times(4096), ((resistivity,), ()))
    resolved = transient > 0.04
    assert bands(4096).filtered(transient)[resolved] == pytest.approx(transient[resolved], rel=2e-3)


def test_the_noise_spectrum_shows_a_line_under_a_transient():
    time = times(2000)
    samples = response(time, ((15,), ())) + 20 * np.sin(2 * np.pi * 432 * time)
    level = amplitude_spectrum(bands(2000).noise(samples), 8)
    assert level.argmax() / 8 * RATE / 2000 == pytest.approx(432, abs=2)
    assert -1.6 < 20 * np.log10(level.max() / 20) < 0.1
    assert abs(bands(2000).filtered(samples) - response(time, ((15,), ())))[1000:1800].max() < 4


def test_the_noise_energy_tells_noisy_transients_from_quiet_ones():
    values = signals.transients(20, 2000)
    values[:12] += harmonics(times(2000), 12, {230: 20}, np.random.default_rng(0))
    energy = bands(2000).energy(values).max(axis=0)
    assert energy[:12].min() > 30 * energy[12:].max()


def test_seven_lines_and_a_chirp_are_predicted():
    found = [signals.seven_lines(seed) for seed in (*range(12), 193)]
    assert min(found) > 40
    assert signals.chirp(0.001) > 40 and signals.chirp(0.1) > 40


@pytest.mark.parametrize("seed", range(8))
def test_prediction_makes_no_record_worse(seed):
    """Neither white noise, nor lines that are crowded, too slow or fading."""
    generator, time = np.random.default_rng(seed), times(2000)
    crowd = dict(zip(generator.uniform(200, 260, 12), generator.uniform(20, 200, 12), strict=True))
    predictor, transient = NoisePredictor(bands(2000)), response(time, ((3.0 ** (seed % 6),), ()))
    for lines in (
        0 * time,
        harmonics(time, 1, crowd, generator)[0],
        harmonics(time, 1, {generator.uniform(5, 45): 100}, generator)[0],
        harmonics(time, 1, {700: 100}, generator)[0] * (time > 0.04),
    ):
        noise = lines + generator.standard_normal(2000)
        left = noise - predictor(transient + noise).noise
        assert (left[:400] ** 2).sum() <= 1.001 * (noise[:400] ** 2).sum()


def half_space(time, radius=28.21, resistivity=100):
    x = radius * np.sqrt(MU_0 / (4 * resistivity * time))
    return 3 * resistivity / radius**3 * special.gammainc(2.5, x**2)


def test_a_ramp_is_deconvolved():
    time, ramp = np.geomspace(44e-6, 6.15e-3, 22), 55e-6
    ramped = half_space(time[:, None] + ramp * (np.arange(400) + 0.5) / 400).mean(axis=1)

    def errors(voltage, share):
        columns = {"time": time, "voltage": voltage, "error": share * ramped}
        segment = TemSounding(
            station="S", columns=columns, system=TemSystem(loop_side=50, ramp=ramp)
        )
        return abs(segments.deconvolve_ramp(segment).columns["voltage"] / half_space(time) - 1)

    clean = errors(ramped, 1e-4)
    assert clean[0] < 0.012 and clean[1:].max() < 0.003
    scatter = 1 + 0.01 * np.random.default_rng(0).standard_normal((60, 22))
    noisy = np.median([errors(ramped * deviation, 0.01) for deviation in scatter], axis=0)
    assert noisy[0] < 0.035 and noisy[1:].max() < 0.015
