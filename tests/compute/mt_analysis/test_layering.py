"""The acceptance cases of Weidelt (1986), and the transforms to depth."""

import numpy as np
import pytest

from compute.data.earth import LayeredEarth
from compute.forward.layered import mt
from compute.mt_analysis import c_response


def layered(period, seed):
    generator = np.random.default_rng(seed)
    earth = LayeredEarth(10 ** generator.uniform(0, 3, 5), 10 ** generator.uniform(2, 4, 4))
    resistivity, phase = mt.response(earth, 1 / period)
    return c_response.response(period, np.sqrt(resistivity) * np.exp(1j * np.radians(phase)))


def test_the_circles_of_the_pair_test():
    centres, radii = c_response.allowed_circles(np.array([2, 0.5]), np.full(2, 450 - 405j))
    assert centres == pytest.approx(np.array([[450 - 506.25j] * 2, [281.25 - 202.5j, 1125 - 810j]]))
    assert radii == pytest.approx(np.array([[303.75, 303.75], [168.75, 675]]))


@pytest.mark.parametrize("seed", range(8))
def test_any_layered_earth_passes_every_test(seed):
    period = np.geomspace(1e-3, 1e3, 25)
    exact = layered(period, seed)
    assert c_response.fit_d_plus(period, exact, 0.01 * abs(exact)).rms < 0.1
    assert c_response.passing_pairs(period, exact).all()
    assert c_response.passes_determinants(period[::4], exact[::4])


def test_the_three_criteria_agree_on_disturbed_data():
    generator, period, passed = np.random.default_rng(0), np.array([1.0, 4, 16]), 0
    for seed in range(200):
        data = layered(period, seed) * np.exp(generator.normal(0, 0.1, (3, 2)) @ np.array([1, 1j]))
        misfit = c_response.fit_d_plus(period, data, abs(data)).rms
        if c_response.passes_determinants(period, data):
            passed += 1
            assert misfit < 1e-3 and c_response.passing_pairs(period, data).all()
        else:
            assert misfit > 1e-7
        assert (
            c_response.passes_determinants(period[:2], data[:2])
            == c_response.passing_pairs(period[:2], data[:2]).all()
        )
    assert 20 < passed < 180


def test_no_layered_earth_fits_a_phase_that_contradicts_the_curve():
    period = np.geomspace(1e-2, 1e2, 20)
    data = c_response.response(period, np.full(20, 10 * np.exp(1j * np.radians(70))))
    assert c_response.fit_d_plus(period, data, 0.02 * abs(data)).rms > 3


def test_the_transforms():
    minute = np.array([60.0, 60.0])
    depth, resistivity = c_response.rho_star_transform(
        minute, np.array([4130 - 3540j, 1160 - 690j])
    )
    assert depth.tolist() == [4130, 1160] and resistivity == pytest.approx([3.3, 0.125], rel=0.005)
    for phase, star, bostick in ((45, 100, 100), (30, 200, 200), (60, 50, 50), (15, 746.4, 500)):
        data = c_response.response(minute, np.full(2, 10 * np.exp(1j * np.radians(phase))))
        assert c_response.rho_star_transform(minute, data)[1] == pytest.approx(star, rel=1e-3)
        assert c_response.bostick_transform(minute, data)[1] == pytest.approx(bostick)
