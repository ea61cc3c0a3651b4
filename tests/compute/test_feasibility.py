import numpy as np
import pytest

import compute
from tests.support import forward

GROUND = [
    {"thickness": 200, "resistivity": 100},
    {"thickness": 50, "resistivity": 2},
    {"resistivity": 100},
]


def studied(instrument, **more):
    settings = {"ground": GROUND, "lowest": 30, "highest": 300, **more}
    settings["layouts"] = [{"instrument": instrument}]
    return compute.run({"kind": "feasibility", "settings": settings})["layouts"][0]


@pytest.mark.parametrize("instrument", ["lotem-bz", "lotem-by"])
def test_a_conductor_that_weakens_the_early_gates_is_detected_and_inverted(instrument):
    layout = studied(instrument)
    assert layout["detected"] == [[30, 300]] and layout["notes"] == []
    lowest = [min(trial["model"]["resistivity"]) for trial in layout["inversions"]]
    assert max(lowest) < 50 and lowest[-1] < 10  # The host has 100 Ωm.


def test_a_signal_that_the_target_pushes_into_the_noise_is_an_anomaly():
    layout = studied("lotem-bz", current=2)
    assert layout["detected"] == [[30, 300]]
    assert layout["inversions"][-1]["model"] is None
    assert "above the noise" in layout["inversions"][-1]["reason"]
    assert "no model at" in layout["notes"][0]


def test_a_layout_that_hears_nothing_says_so():
    layout = studied("lotem-bz", current=0.05)
    assert layout["detected"] == [] and "with the target and without it" in layout["notes"][0]


def test_a_small_anomaly_is_that_of_a_chi_squared_test():
    frequency = np.geomspace(1e-2, 1e4, 28).tolist()
    with_target, without = (
        forward([100, resistivity, 100], [200, 0.1], method="mt", frequency=frequency)
        for resistivity in (2, 100)
    )
    effect = np.concatenate(
        [
            np.log(with_target["rho_xy"] / without["rho_xy"]) / 0.04,
            np.radians(with_target["phase_xy"] - without["phase_xy"]) / 0.02,
        ]
    )
    # Tables give 74.47 as the 5 % point of χ² with 56 degrees of freedom.
    expected = np.sqrt(effect @ effect / (74.47 - 56))
    assert studied("mt", lowest=0.1)["anomaly"][0] == pytest.approx(expected, rel=0.03)
