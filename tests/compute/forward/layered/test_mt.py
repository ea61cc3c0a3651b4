import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from compute.constants import MU_0
from compute.data.earth import LayeredEarth
from compute.forward.layered import mt
from tests.support import forward

FREQUENCY = np.geomspace(1e-4, 1e6, 21)
layers = st.lists(st.tuples(st.floats(-1, 5), st.floats(-1, 4)), min_size=1, max_size=8)


def as_earth(logarithms):
    resistivity, thickness = 10 ** np.array(logarithms).T
    return LayeredEarth(resistivity.copy(), thickness[:-1].copy())


def test_half_space_follows_the_conventions():
    columns = forward([100], [], method="mt", frequency=[19600])
    found = [columns[name][0] for name in ("rho_xy", "phase_xy", "rho_yx", "phase_yx")]
    np.testing.assert_allclose(found, [100, 45, 100, -135])


def test_two_layers_at_radio_frequencies():
    columns = forward([31, 263], [8], method="mt", frequency=[19.6e3, 75e3, 252e3])
    np.testing.assert_allclose(columns["rho_xy"], [56.61, 31.09, 27.85], atol=0.006)
    np.testing.assert_allclose(columns["phase_xy"], [26.68, 33.31, 44.13], atol=0.006)


@given(layers)
def test_any_earth_matches_waits_recursion(logarithms):
    earth, induction = as_earth(logarithms), 2j * np.pi * FREQUENCY * MU_0
    impedance = np.sqrt(induction * earth.resistivity[-1])
    for resistivity, thickness in zip(
        earth.resistivity[-2::-1], earth.thickness[::-1], strict=True
    ):
        own = np.sqrt(induction * resistivity)
        tangent = np.tanh(own / resistivity * thickness)
        impedance = own * (impedance + own * tangent) / (own + impedance * tangent)
    resistivity, phase = mt.response(earth, FREQUENCY)
    np.testing.assert_allclose(resistivity, abs(impedance**2 / induction), rtol=1e-7)
    np.testing.assert_allclose(phase, np.angle(impedance, deg=True), atol=1e-6)
