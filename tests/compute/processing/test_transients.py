import numpy as np
import pytest
from scipy import signal

import compute
from compute.data.earth import LayeredEarth
from compute.data.lotem import LotemSystem
from compute.forward.layered.controlled_source import LotemForward
from compute.methods.documents import from_document
from compute.processing import segments
from tests.signals import RATE, THREE_LAYERS, process, record, relative_errors, times, transients
from tests.support import tem_dataset


def notes(station):
    return " ".join(
        station["notes"] + [note for own in station["records"] for note in own["notes"]]
    )


def worst(station, until=2e-3):
    time, errors = relative_errors(station)
    return abs(errors[time < until]).max()


@pytest.mark.parametrize(
    ("settings", "clean"),
    [({}, True), ({"harmonics": "lock-in"}, True), ({"harmonics": "none"}, False)],
)
def test_mains_offset_and_drift_are_taken_out(settings, clean):
    values = transients(32, 2000, 0.3, {50: 300, 150: 100})
    station = process(record(values + 40 + np.linspace(0, 30, 32)[:, None]), **settings)
    assert (worst(station, 1.5e-3) < 0.02) == clean
    assert ("Drift removed" in [step["name"] for step in station["records"][0]["steps"]]) == clean


def test_the_errors_of_the_gates_are_honest():
    scores = []
    for seed in range(4):
        values = transients(64, 500, 3, seed=seed)
        station = process(record(values), basic_filter=seed % 2, by_sample=seed > 1)
        columns, errors = station["datasets"][0]["columns"], relative_errors(station)[1]
        scores += list(errors / (1 + errors) * columns["voltage"] / columns["error"])
    assert 0.7 < np.sqrt(np.mean(np.square(scores))) < 1.3


def test_gaps_clipping_and_an_odd_count_are_named():
    values = np.clip(transients(33, 1000, 0.1), -3000, 3000)
    values[4, 300], values[9, 200:700], values[20, 500:503] = np.nan, np.nan, 3000
    station = process(record(-values))
    for words in (
        "saturated",
        "1 missing",
        "have gaps",
        "clipped later",
        "is odd",
        "sign is turned",
    ):
        assert words in notes(station)
    assert station["records"][0]["used"] == 28 and worst(station) < 0.02


def test_a_short_record_is_stacked_without_the_filters():
    short = record(transients(8, 100, 0.1))
    assert "too short for the wavelet filters" in notes(station := process(short))
    assert worst(station) < 0.02
    with pytest.raises(compute.InputError, match="too short for the lock-in"):
        process(short, harmonics="lock-in")
    with pytest.raises(compute.InputError, match="No pair of transients"):
        process(short, rejected=[{"first": 1, "last": 8}])


def test_rejecting_the_noisy_transients_gives_a_better_curve():
    values = transients(64, 500, 0.1)
    values[:56] += 30 * np.random.default_rng(0).standard_normal((56, 1))
    plain = process(record(values), drift=False)
    chosen = process(record(values), rejected=[{"first": 1, "last": 56}])
    assert worst(chosen) < 0.02 < worst(plain)


def test_gains_are_rescaled_spliced_and_cut_at_the_noise():
    low = record(1.1 * transients(16, 1000, 5), "low.npy")
    values = np.clip(100 * transients(16, 1000, 0.05, seed=1), -1e5, 1e5)
    noise = np.random.default_rng(2).normal(0, 500, (16, 1000))
    quiet = record(noise, "off.npy", gain=100, transmitter_off=True)
    station = process(low, high := record(values, "high.npy", gain=100))
    assert "low.npy is rescaled by 0.9" in notes(station) and worst(station, 4e-3) < 0.02
    time = relative_errors(station)[0]
    assert time[0] == pytest.approx(1e-4)
    assert relative_errors(process(low, high, quiet))[0][-1] < 0.5 * time[-1]


def test_gated_segments_of_two_ramps_merge_into_a_step_response():
    early = tem_dataset(noise=0, time=np.geomspace(1e-5, 5e-4, 20), ramp=3e-6)
    late = tem_dataset(noise=0, time=np.geomspace(5e-5, 5e-3, 22), ramp=5e-5)
    job = {"kind": "tem-merge", "datasets": [early, late], "settings": {"deconvolve": True}}
    (merged,) = compute.run(job)["stations"][0]["datasets"]
    step = tem_dataset(noise=0, time=np.array(merged["columns"]["time"]), ramp=0)
    assert merged["columns"]["voltage"] == pytest.approx(step["columns"]["voltage"], rel=0.03)
    assert len(compute.run(job | {"settings": {}})["stations"][0]["datasets"]) == 2


def test_lotem_in_volts_keeps_its_sign_and_size():
    system = LotemSystem(wire_length=500, receiver=(0, -2000))
    earth = LayeredEarth(*map(np.array, THREE_LAYERS))
    true = LotemForward([(system, times(600))]).linearise(earth, False)[0]
    options = {"wire_length": 500, "wire_across": -2000, "polarity": "same", "voltage_unit": "mV"}
    values = np.tile(true * 20 * 1e4 * 1e3, (4, 1))
    station = process(record(values, current=20, receiver_area=1e4, **options))
    (dataset,) = station["datasets"]
    assert dataset["method"] == "lotem"
    assert dataset["columns"]["voltage"][0] == pytest.approx(true[0], rel=1e-6)


def calibration(*datasets, **settings):
    return compute.run({"kind": "calibrate", "datasets": list(datasets), "settings": settings})


def test_each_part_of_an_instrument_is_calibrated():
    frequency = np.geomspace(500, 3e4, 12)
    bessel = signal.bessel(6, 2 * np.pi * 13e3, analog=True, norm="mag")
    gains = 2 * abs(signal.freqs(*bessel, 2 * np.pi * frequency)[1])
    site = tem_dataset((100, 10), (20,), noise=0.01)
    site["columns"]["voltage"] = [1.1 * voltage for voltage in site["columns"]["voltage"]]
    result = calibration(
        record(np.sin(2 * np.pi * 1000 / 20_530 * np.arange(4000))[None], "sine.npy"),
        record(1.035 * transients(16, 500, 0.5), "1.npy"),
        record(10 * transients(16, 500, 0.1), "10.npy", gain=10),
        site,
        sine=1000,
        sine_record="sine.npy",
        sweep=[{"frequency": f, "amplitude": a} for f, a in zip(frequency, gains, strict=True)],
        currents=[{"logged": 10.6, "battery": 25.4, "resistance": 3.0}],
        ramps=[{"current": factor, "ramp": 1e-6 * (19 + 20.4 * factor)} for factor in (0.3, 3, 10)],
        site=[{"resistivity": 100, "thickness": 20}, {"resistivity": 10}],
    )
    found = result["calibration"]
    assert found["clock"] * RATE == pytest.approx(20_530, rel=1e-5)
    assert (found["filter_order"], round(found["filter_cutoff"], -1)) == (6, 13_000)
    assert float(found["gain_factors"][3:9]) == pytest.approx(1 / 1.035, abs=2e-3)
    assert found["current_factor"] * 10.6 == pytest.approx(8.5, abs=0.05)
    assert (found["ramp_at_zero"], found["ramp_per_ampere"]) == pytest.approx((19e-6, 20.4e-6))
    assert found["voltage_factor"] == pytest.approx(1 / 1.1, rel=0.01)


def test_a_calibration_corrects_a_record():
    values = 1e-9 * 1e4 * 2.4 * 1.035 * transients(8, 300, 0.01)
    found = {"current_factor": 0.8, "gain_factors": "1: 0.9662"}
    assert worst(process(record(values, voltage_unit="V", current=3, **found))) < 0.01
    with pytest.raises(compute.InputError, match="no clear sine"):
        calibration(record(np.random.default_rng(0).normal(size=(2, 900))), sine=1000)


def test_overlapping_gates_are_spliced_by_their_inverse_variances():
    dataset = tem_dataset(noise=0)
    voltage = np.array(dataset["columns"]["voltage"])

    def segment(gain, error):
        columns = {"voltage": (gain * voltage).tolist(), "error": (error * voltage).tolist()}
        return from_document(dataset | {"columns": dataset["columns"] | columns})

    columns = segments.splice([segment(1, 0.03), segment(1.1, 0.04)]).columns
    np.testing.assert_allclose(columns["voltage"], (0.64 + 0.36 * 1.1) * voltage, rtol=1e-9)
    np.testing.assert_allclose(columns["error"], 0.024 * voltage, rtol=1e-9)
