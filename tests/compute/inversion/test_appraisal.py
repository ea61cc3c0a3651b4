import numpy as np
import pytest

import compute
from compute.inversion.engine import appraisal, sampling
from compute.inversion.engine.gauss_newton import minimise
from compute.inversion.engine.linear_solvers import dense
from compute.inversion.engine.problem import Problem, State
from compute.inversion.engine.regularisation import NO_REGULARISATION
from compute.inversion.one_d.priors import with_prior
from tests.support import synthetic
from tests.systems import EARTH, SYSTEMS


def sheet_over_conductor(parameters):
    """Weidelt's example, in units of 100 km: 100 - 100i km is measured, to within 20 km."""
    factor = 1 / (1 + 1j * parameters[0] / 2.28)
    residual, slope = (1 - 1j - parameters[0] * factor) / 0.2, factor**2 / 0.2
    rows = np.array([residual.real, residual.imag])
    return State(parameters, rows, np.array([[slope.real], [slope.imag]]), rows)


def best(evaluate, start):
    problem = Problem(evaluate, np.full(len(start), -99.0), np.full(len(start), 99.0))
    return minimise(problem, evaluate(start), NO_REGULARISATION, dense.solve, tolerance=1e-12).state


def appraised(*datasets, **settings):
    job = {"kind": "appraise-1d", "settings": settings, "datasets": list(datasets)}
    return compute.run(job)["stations"][0]


def test_the_bayesian_example_of_weidelt():
    informed = with_prior(sheet_over_conductor, np.array([2.5]), np.array([[0.25]]))
    state = best(informed, np.array([2.5]))
    assert 100 * state.parameters[0] == pytest.approx(218.4, abs=0.1)
    assert 100 * appraisal.eigenparameters(state.jacobian)[1][0] == pytest.approx(30.4, abs=0.1)
    assert 100 * best(sheet_over_conductor, np.array([2.5])).parameters[0] == pytest.approx(
        198.3, abs=0.1
    )

    generator = np.random.default_rng(1)
    walk = sampling.sample(
        lambda rows: np.array([-np.sum(informed(row).residual ** 2) / 2 for row in rows]),
        generator.normal(2.5, 0.5, (40, 1)),
        3000,
        generator,
    )
    assert (100 * walk.mean(), 100 * walk.std()) == pytest.approx((222.8, 33.0), abs=1)
    assert (
        sampling.r_hat(walk)[0] < 1.02
        and sampling.r_hat(walk + np.arange(40)[:, None] / 20)[0] > 1.5
    )


def test_updates_one_by_one_agree_with_all_at_once():
    generator = np.random.default_rng(3)
    matrix, data = 30 * generator.standard_normal((6, 3)), 30 * generator.standard_normal(6)

    def update(rows, mean, covariance):
        def evaluate(parameters):
            residual = data[rows] - matrix[rows] @ parameters
            return State(parameters, residual, matrix[rows], residual)

        state = best(with_prior(evaluate, mean, covariance), mean)
        return state.parameters, np.linalg.inv(state.jacobian.T @ state.jacobian)

    prior = np.zeros(3), 1e-3 * np.eye(3)
    batch, stepwise = update(slice(6), *prior), update(slice(2, 6), *update(slice(2), *prior))
    for ours, expected in zip(stepwise, batch, strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-4)
    assert sum(
        map(np.sum, appraisal.resolution_shares(matrix.T @ matrix, 1e3 * np.eye(3)))
    ) == pytest.approx(3, abs=0.01)


def test_a_thin_conductor_is_known_by_its_conductance_alone():
    station = appraised(
        synthetic(([100, 5, 300], [20, 5]), SYSTEMS["dc"], 0.02), layers=3, samples=8000
    )
    weakest = np.array(station["eigenparameters"][-1]["weights"])
    assert weakest[[1, 4]] == pytest.approx([0.707, 0.707], abs=0.05)
    thin, thick = (candidate["model"] for candidate in station["limit_models"])
    assert thick["thickness"][1] > 2 * thin["thickness"][1]
    for model in (thin, thick, *station["equivalent_models"]):
        assert model["thickness"][1] / model["resistivity"][1] == pytest.approx(1, rel=0.25)
    resistivity = station["parameters"][1]
    assert resistivity["high"] > 3 * resistivity["low"] and len(station["equivalent_models"]) > 20
    assert station["conductance"]["high"][-1] < 1.4 * station["conductance"]["low"][-1]


def test_the_bands_hold_the_truth_and_the_interfaces_stand_out():
    station = appraised(synthetic(EARTH, SYSTEMS["tem"]), layers=3, starts=10)
    depth, band = np.array(station["depth"]), station["resistivity"]
    truth = np.array(EARTH[0])[np.searchsorted([20, 50], depth)]
    assert np.mean((np.array(band["low"]) <= truth) & (truth <= band["high"])) > 0.7
    probability = np.array(station["interface_probability"])
    assert [probability[abs(depth - value) < 5].sum() for value in (20, 50)] == pytest.approx(
        [1, 1], abs=0.1
    )
    assert station["converged"] and len(station["minima"]) == 1
    assert station["trust"] == "good" and not station["findings"]


def test_separate_minima_are_found():
    """Three layers cannot hold two conductors, and may settle on either."""
    earth = ([100, 40, 100, 40, 100], [2, 2, 60, 60])
    station = appraised(synthetic(earth, SYSTEMS["dc"], 0.06), layers=3, samples=2000, target_rms=5)
    tops = sorted(candidate["model"]["thickness"][0] for candidate in station["minima"])
    assert tops[-1] > 5 * tops[0]
    assert "several_minima" in [finding["code"] for finding in station["findings"]]


def test_a_study_tells_which_layout_sees_a_thin_resistor():
    ground = [
        {"thickness": 500, "resistivity": 100},
        {"thickness": 200, "resistivity": 300},
        {"resistivity": 100},
    ]
    layouts = [{"instrument": "lotem-bz"}, {"instrument": "lotem-inline"}]
    settings = {
        "ground": ground,
        "layouts": layouts,
        "vary": "resistivity",
        "lowest": 5,
        "highest": 2000,
        "current": 100,
    }
    result = compute.run({"kind": "feasibility", "settings": settings})
    magnetic, electric = result["layouts"]
    assert len(magnetic["detected"]) == len(electric["detected"]) == 2
    assert (
        magnetic["detected"][0][0] == 5
        and 100 < electric["detected"][1][0] < magnetic["detected"][1][0]
    )
    assert electric["anomaly"][-1] > 3 * magnetic["anomaly"][-1]
    assert min(magnetic["inversions"][0]["model"]["resistivity"]) < 30
