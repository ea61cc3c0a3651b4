from dataclasses import replace

import numpy as np
import pytest

from compute.data.masking import NOISE, OUT_OF_QUADRANT
from compute.data.mt import COMPONENTS, POOR_VALUE, MtSounding
from compute.formats.mt.impedance import impedance_columns

FREQUENCY = np.geomspace(1e3, 1e-2, 16)
HALF_SPACE = np.sqrt(5 * FREQUENCY * 100) * np.exp(1j * np.pi / 4)  # 100 ohm m, in (mV/km)/nT.
LAYERED = HALF_SPACE[:, None, None] * np.array([[0, 1], [-1, 0]])
SINGULAR = np.array([[1, 1], [1, 1]]) / np.sqrt(2)  # A shear of 45°, with the gain 1.
CENTRED = np.sqrt(100 * 50)  # Between the levels for a mean square and a trace of 1.


def sounding_of(tensor, relative=0.02):
    error = relative * abs(HALF_SPACE)[:, None] * np.ones(4)
    columns = {"frequency": FREQUENCY}
    for index, name in enumerate(COMPONENTS):
        values = tensor.reshape(-1, 4)[:, index]
        columns |= impedance_columns(name, FREQUENCY, values, error[:, index])
    return MtSounding(station="M", columns=columns)


def test_a_singular_tensor_keeps_the_curve_of_its_earth():
    curve = sounding_of(SINGULAR @ LAYERED).curve("ssq")
    np.testing.assert_allclose(curve.resistivity, CENTRED)
    np.testing.assert_allclose(curve.phase, 45)


@pytest.mark.parametrize("angle", [10, 35, 70])
def test_the_average_does_not_depend_on_the_frame(angle):
    tensor = HALF_SPACE[:, None, None] * np.array([[0.1j, 1.2], [-0.7 - 0.2j, -0.2]])
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    rotation = np.array([[cosine, sine], [-sine, cosine]])
    curve = sounding_of(rotation @ tensor @ rotation.T).curve("ssq")
    expected = np.sqrt((tensor**2).sum(axis=(1, 2)) / 2)
    gain = np.sqrt((1 + abs(np.linalg.det(tensor) / expected**2)) / 2)
    np.testing.assert_allclose(curve.resistivity, gain * abs(expected) ** 2 / (5 * FREQUENCY))
    np.testing.assert_allclose(curve.phase, np.angle(expected, deg=True))


def test_its_errors_are_the_scatter_of_noisy_tensors():
    generator = np.random.default_rng(1)
    clean = np.array([[1.1, 0.5], [0.3, 0.7]]) @ LAYERED
    noise = generator.standard_normal((60, 16, 2, 2, 2)) @ [1, 1j]
    curves = [
        sounding_of(clean + 0.02 * abs(HALF_SPACE)[:, None, None] * draw).curve("ssq")
        for draw in noise
    ]
    stated = sounding_of(clean).curve("ssq")
    scatter = np.std([np.log(curve.resistivity) for curve in curves])
    assert scatter == pytest.approx(stated.relative_error.mean(), rel=0.1)
    scatter = np.std([curve.phase for curve in curves])
    assert scatter == pytest.approx(stated.phase_error.mean(), rel=0.1)


def test_missing_and_noisy_diagonals_put_no_step_into_the_curve():
    sounding = sounding_of(SINGULAR @ LAYERED)
    sounding.columns["rho_xx"][3:6] = np.nan
    sounding.columns["rho_yy"][9] *= 30
    sounding.columns["rho_yy_error"][9] = 2 * sounding.columns["rho_yy"][9]
    np.testing.assert_allclose(sounding.curve("ssq").resistivity, CENTRED)


def test_a_poor_weak_component_leaves_the_average_in_use():
    sounding = sounding_of(np.diag([1.4, 0.1]) @ LAYERED)
    reasons = [NOISE, OUT_OF_QUADRANT, "by hand"] + [""] * 13
    masked = replace(sounding, masks={"xy": [""] * 16, "yx": reasons})
    assert masked.curve("ssq").usable[:4].tolist() == [True, True, False, True]
    assert set(POOR_VALUE) == {NOISE, OUT_OF_QUADRANT}


def test_a_component_that_is_mostly_masked_leaves_the_other():
    sounding = sounding_of(SINGULAR @ LAYERED)
    masked = replace(sounding, masks={"xy": [""] * 16, "yx": ["by hand"] * 12 + [""] * 4})
    assert (sounding.main_component, masked.main_component) == ("ssq", "xy")


def test_one_component_does_not_decide_the_time_convention():
    tensor = LAYERED.copy()
    tensor[:, 1, 0] *= np.exp(1j * np.radians(-51))
    curve = sounding_of(tensor + 1e-3).curve("yx")
    np.testing.assert_allclose(curve.phase, -6, atol=0.1)
    assert not curve.note


def test_mirrored_phases_are_seen_even_where_they_reach_the_edge_of_their_quadrant():
    turn = np.exp(1j * np.radians(np.minimum(np.arange(16) * 8, 42)))
    sounding = sounding_of((LAYERED * turn[:, None, None]).conj())
    assert sounding.curve("xy").phase[[0, -1]] == pytest.approx([45, 87])
