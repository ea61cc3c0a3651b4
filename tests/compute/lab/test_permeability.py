from functools import partial

import numpy as np
import pytest
from scipy.optimize import curve_fit

from compute.lab import permeability
from tests.jacobians import check_jacobian
from tests.support import unit_noise

AXIS = np.linspace(0, 200, 12)
TIGHT = {"xtol": 1e-14, "ftol": 1e-14}


@pytest.mark.parametrize(
    ("evaluate", "point"),
    [
        (permeability.evaluate_decay, [0.3, 0.01]),
        (permeability.evaluate_offset_decay, [0.3, 0.01, 0.1]),
        (permeability.evaluate_closure, [0.3, 4.0]),
    ],
)
def test_jacobians_match_finite_differences(evaluate, point):
    evaluate = partial(evaluate, AXIS, np.ones(12))
    jacobian = evaluate(np.array(point)).jacobian
    check_jacobian(lambda at: -evaluate(at).residual, jacobian, point, step=1e-6, tolerance=1e-6)


def test_a_pulse_is_fitted_as_scipy_fits_it():
    pulse = 3 * np.exp(-0.02 * AXIS) + 0.03 * unit_noise(12, 1)
    best, covariance = curve_fit(
        lambda time, start, rate: start * np.exp(-rate * time), AXIS, pulse, [3, 0.02], **TIGHT
    )
    expected = [*best, np.sqrt(covariance[1, 1])]
    assert permeability.decay_rate(AXIS, pulse)[:3] == pytest.approx(expected, rel=1e-5)


def test_the_closure_is_fitted_as_scipy_fits_it():
    level = np.log(permeability.at_pressure(AXIS, 3e-17, 90)) + 0.1 * unit_noise(12, 2)
    best, covariance = curve_fit(
        lambda pressure, *logarithms: np.log(
            permeability.at_pressure(pressure, *np.exp(logarithms))
        ),
        AXIS,
        level,
        [-38, 4],
        **TIGHT,
    )
    found, errors = permeability.pressure_fit(AXIS, np.exp(level))
    assert np.log(found) == pytest.approx(best, abs=1e-5)
    assert errors == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-4)
