"""Troubles planted in synthetic transients are named, and do not turn into geology."""

from collections import Counter

import numpy as np
import pytest

from compute.data.tem_system import Timing
from compute.forward.layered.magnetic_soil import viscous_decay
from compute.methods.documents import from_document
from compute.settings.invert_1d import InversionSettings
from compute.workflows.station import Station
from tests.compute.diagnostics.scoring import is_right, outcome
from tests.compute.diagnostics.troubled_soundings import decay, recorded, tem_case
from tests.support import invert, tem_dataset
from tests.tzibana import earth_of

SYSTEM = {"loop_side": 40, "ramp": 4e-6}
TIME = np.geomspace(8e-6, 5e-3, 30)
SALT_WATER = {"resistivity": [80, 25, 1.5], "thickness": [15, 35]}
BEDROCK = {"resistivity": [60, 12, 300], "thickness": [15, 25]}


def measured(voltage, time=TIME, system=SYSTEM, background=1e-11):
    return recorded(np.random.default_rng(0), time, voltage, system, background)


def found(station, code):
    (finding,) = [finding for finding in station["findings"] if finding["code"] == code]
    return finding


def adjustment(station, name):
    return next(own["value"] for own in station["adjustments"] if own["name"] == name)


NAMES = {
    "spikes": {"spikes", "early_gates", "late_noise"},
    "offset": {"offset", "magnetic_soil"},
    "magnetic soil": {"magnetic_soil", "slow_decay"},
    "ringing": {"ringing", "spikes", "early_gates"},
    "coupling": {"coupling", "spikes", "late_noise", "large_errors"},
    "shifted moment": {"segments_disagree"},
    "unstated second ramp": {"unstated_ramp"},
}


def test_planted_troubles_are_named_and_hardly_ever_mislead():
    outcomes = Counter()
    for trouble, codes in NAMES.items():
        named = 0
        for seed in range(1000, 1005):
            truth, datasets = tem_case(trouble, seed)
            station = invert(*datasets, polarisation="off")
            outcomes[outcome(station, truth)] += 1
            named += bool(codes & {finding["code"] for finding in station["findings"]})
        assert named >= 3, trouble
    assert outcomes["misleading"] <= 1 and outcomes["right"] >= 25


@pytest.mark.parametrize("trouble", ["none", "gate bias", "two moments"])
def test_clean_transients_are_good_and_untreated(trouble):
    for seed in range(1000, 1008):
        truth, datasets = tem_case(trouble, seed)
        station = invert(*datasets)
        assert outcome(station, truth) == "right"
        assert not any("action" in finding for finding in station["findings"])


def test_a_negative_offset_keeps_the_salt_water():
    clean = decay(SALT_WATER, SYSTEM, TIME)
    station = invert(measured(clean - clean[-6]))
    assert adjustment(station, "offset") == pytest.approx(-clean[-6], rel=0.1)
    assert station["trust"] == "good" and "chargeability" not in station["model"]
    assert earth_of(station).resistivity_at(np.array([70.0]))[0] < 3
    assert found(station, "offset")["points"][0]["index"][-1] == len(TIME) - 1


def test_a_magnetic_tail_is_measured_and_its_treatment_can_be_undone():
    clean = decay(BEDROCK, SYSTEM, TIME)
    size = clean[17] * TIME[17] / 1e-3
    dataset = measured(clean + size * 1e-3 / TIME)
    station = invert(dataset)
    assert adjustment(station, "magnetic_soil") == pytest.approx(size, rel=0.05)
    assert outcome(station, BEDROCK) == "right"

    undone = invert(dataset, **found(station, "magnetic_soil")["remedies"][-1]["settings"])
    assert undone["trust"] != "good" and not is_right(undone, BEDROCK)
    assert "action" not in found(undone, "magnetic_soil")


def test_a_viscous_tail_follows_its_closed_form_through_a_ramp():
    ramp = 5e-5
    exact = 1e-3 * np.log1p(ramp / TIME) / ramp
    assert viscous_decay([(Timing(ramp=ramp), TIME)]) == pytest.approx(exact, rel=1e-6)


def test_corrected_soundings_are_those_of_the_ground_alone():
    clean = decay(BEDROCK, SYSTEM, TIME)
    station = Station(InversionSettings(), [from_document(measured(clean + clean[22]))])
    (corrected,) = station.examined.corrected()
    usable = corrected.usable
    assert 20 <= usable.sum() <= 24
    assert corrected.columns["voltage"][usable] == pytest.approx(clean[usable], rel=0.05)


def test_an_earlier_segment_fixes_the_ramp_of_a_later_one():
    early, late = TIME[:18], TIME[11:]
    strong = measured(decay(BEDROCK, SYSTEM | {"ramp": 5e-5}, late), late, {"loop_side": 40})
    station = invert(measured(decay(BEDROCK, SYSTEM, early), early), strong)
    (edit,) = found(station, "unstated_ramp")["remedies"][0]["edits"]
    assert edit["edit"]["system"] == {"ramp": pytest.approx(5e-5, rel=0.1)}
    assert station["trust"] == "good"


def test_a_lone_curve_with_a_long_unstated_ramp_is_not_good():
    voltage = decay(BEDROCK, SYSTEM | {"ramp": 3e-5}, TIME)
    station = invert(measured(voltage, system={"loop_side": 40}))
    assert found(station, "unstated_ramp")["trust"] == station["trust"] == "caution"


def test_early_gates_that_no_earth_follows_are_left_out():
    voltage = decay(BEDROCK, SYSTEM, TIME)
    voltage[:3] *= [2.6, 1.7, 1.25]
    station = invert(measured(voltage))
    assert found(station, "early_gates")["points"][0]["index"] in ([0, 1], [0, 1, 2])
    assert outcome(station, BEDROCK) == "right"


def test_a_segment_that_contradicts_two_others_is_left_out():
    times = [TIME[:20], TIME[4:24], TIME[8:]]
    voltages = [decay(BEDROCK, SYSTEM, time) for time in times]
    voltages[1] *= (times[1] / times[1][0]) ** 0.5
    station = invert(*map(measured, voltages, times))
    assert found(station, "stray_segment")["points"][0]["axis"] == pytest.approx(times[1])
    assert outcome(station, BEDROCK) == "right"


def test_late_noise_that_the_errors_hide_is_allowed_for():
    dataset = measured(decay(BEDROCK, SYSTEM, TIME), background=2e-10)
    del dataset["columns"]["error"]
    station = invert(dataset)
    (curve,) = station["data"]
    relative = np.divide(curve["error"], curve["observed"])
    assert relative[0] == pytest.approx(0.03) and relative[-1] > 0.1
    assert found(station, "late_noise") and outcome(station, BEDROCK) == "right"


def test_a_clean_noisy_sounding_pays_for_no_polarised_fit():
    for seed in range(8):
        station = Station(InversionSettings(), [from_document(tem_dataset(noise=0.03, seed=seed))])
        assert not station.polarised and "weighed" not in vars(station)
