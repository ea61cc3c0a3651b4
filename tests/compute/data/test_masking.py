import numpy as np
import pytest

from compute.data import masking
from compute.methods.documents import from_document
from compute.methods.masking import default_masks
from tests.support import mt_dataset, tem_dataset


def reasons(dataset, channel="voltage"):
    masks = default_masks(from_document(dataset))[channel]
    return {index: reason for index, reason in enumerate(masks) if reason}


def altered(changes, **options):
    dataset = tem_dataset(noise=0.01, **options)
    voltage = dataset["columns"]["voltage"]
    for gate, change in changes.items():
        voltage[gate] = change(voltage)
    return dataset


@pytest.mark.parametrize(
    "options",
    [
        {"resistivity": [1], "thickness": [], "loop_side": 200, "ramp": 0},  # An early plateau.
        {"resistivity": [5, 2000], "thickness": [15]},  # The steepest decay.
        {"resistivity": [3000, 1], "thickness": [60]},  # A plateau in mid-curve.
        {"resistivity": [10], "thickness": [], "receiver": [100, 0]},  # A change of sign.
    ],
)
@pytest.mark.parametrize("noise", [0, 0.03])
def test_sound_transients_are_left_whole(options, noise):
    assert reasons(tem_dataset(noise=noise, **options)) == {}


def test_blank_gates():
    dataset = altered({0: lambda _: 0.0, 1: lambda _: None})
    assert reasons(dataset) == {0: masking.BLANK, 1: masking.BLANK}


def test_saturated_gates():
    dataset = altered({gate: lambda voltage: 1.1 * voltage[4] for gate in range(4)})
    assert reasons(dataset) == dict.fromkeys(range(4), masking.SATURATED)


def test_ringing_and_the_gate_that_still_feels_it():
    dataset = altered({1: lambda voltage: -voltage[1], 2: lambda voltage: 0.8 * voltage[2]})
    assert reasons(dataset) == dict.fromkeys(range(3), masking.DISTORTED)


def test_a_lone_spike_costs_one_gate():
    assert reasons(altered({12: lambda voltage: -voltage[12]})) == {12: masking.SPIKE}


def test_the_tail_ends_where_the_errors_reach_the_signal():
    dataset = tem_dataset(noise=0)
    dataset["columns"]["error"] = [dataset["columns"]["voltage"][22] * 0.24] * 28
    assert reasons(dataset) == dict.fromkeys(range(23, 28), masking.NOISE)


def test_the_tail_ends_where_it_stops_decaying_if_no_errors_are_stated():
    noise = np.array([3, -1, 2, 2.5]) * tem_dataset()["columns"]["voltage"][23]
    dataset = altered({24 + step: lambda _, value=value: value for step, value in enumerate(noise)})
    assert reasons(dataset) == dict.fromkeys(range(24, 28), masking.NOISE)


def test_phases_that_no_layered_earth_gives():
    dataset = mt_dataset()
    dataset["columns"]["phase_yx"][4] = -60.0
    assert reasons(dataset, "yx") == {4: masking.OUT_OF_QUADRANT}
    assert reasons(dataset, "xy") == {}
