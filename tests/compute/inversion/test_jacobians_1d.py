"""Every derivative that a 1D inversion builds from the forward solvers' own."""

from dataclasses import replace

import numpy as np
import pytest

from compute.data.earth import LayeredEarth, Polarisation
from compute.data.positions import Position
from compute.inversion.one_d.family import ByPhase, Family, Fit
from compute.inversion.one_d.lateral import invert_layered_together
from compute.inversion.one_d.neighbours import network
from compute.inversion.one_d.observations import Observations, Treatment
from compute.inversion.one_d.priors import with_prior
from compute.inversion.one_d.ties import layered_ties, smooth_ties
from compute.methods.documents import from_document
from compute.settings.invert_1d import InversionSettings
from compute.workflows.station import Station
from tests.jacobians import check_jacobian
from tests.support import synthetic
from tests.systems import EARTH, SYSTEMS

TRUE = LayeredEarth(*(np.array(values, float) for values in EARTH))
NEARBY = LayeredEarth(np.array([80.0, 14, 200]), np.array([17.0, 24]))
PRIORS = [{"top": 10, "base": 45, "resistivity": 30, "factor": 1.3}]
SEGMENTED = SYSTEMS["dc"] | {"mn2": np.repeat([0.5, 5], 11)}
NO_SHIFTS = {"static_shift": "none", "segment_shifts": "none"}


def family_of(*systems, noise=0.03, **settings):
    soundings = [from_document(synthetic(EARTH, system, noise)) for system in systems]
    settings = InversionSettings(style="layered", error_floor=0.03, **{"robust": False} | settings)
    return Station(settings, soundings).family(3)


def check(evaluate, point, step=1e-4):
    check_jacobian(lambda at: -evaluate(at).residual, evaluate(point).jacobian, point, step=step)


@pytest.mark.parametrize(
    ("methods", "settings", "properties"),
    [
        ("mt", {"priors": PRIORS}, {}),
        ("mt dc", {"robust": True}, {}),
        ("mt dc", {"weight_dc": 3}, {}),
        ("mt dc", {"priors": PRIORS}, {"anisotropic": True}),
        ("tem", {"polarisation": "on"}, {"polarisable": (1,)}),
        (
            "mt dc tem",
            {"robust": True, "weight_dc": 3},
            {"anisotropic": True, "polarisable": (0, 2)},
        ),
    ],
)
def test_priors_weights_anisotropy_and_polarisation(methods, settings, properties):
    systems = [SYSTEMS[method] for method in methods.split()]
    family = replace(family_of(*systems, **settings, **NO_SHIFTS), **properties)
    polarisation = Polarisation(*np.outer([0.3, 1e-3, 0.6], [1.0, 0.9, 0.8]))
    start = family.start(replace(NEARBY, polarisation=polarisation))
    check(family.evaluate, start)
    by_phase = ByPhase(family, family.evaluate)
    check(by_phase.evaluate, by_phase.of(start))


def test_a_gaussian_prior():
    family = family_of(SYSTEMS["mt"])
    informed = with_prior(family.evaluate, family.start(TRUE), 0.01 * (np.eye(5) + 0.5))
    check(informed, family.start(NEARBY))


def test_shifts_are_projected_out_exactly():
    family = family_of(SYSTEMS["mt"], SEGMENTED, SYSTEMS["tem"], static_shift="mt-and-dc")
    names = [adjustment.name for adjustment in family.observations.adjustments]
    assert names == ["static_shift", "segment_shift", "static_shift"]
    check(family.evaluate, family.start(NEARBY))


@pytest.mark.parametrize(
    ("systems", "name"),
    [
        ([SYSTEMS["fdem"] | {"tilt": 0}], "tilt"),
        ([SYSTEMS["tem"], SYSTEMS["lotem-bz"]], "calibration"),
    ],
)
def test_tilts_and_calibrations_are_projected_out_exactly_where_the_data_fit(systems, name):
    """Kaufman's approximation leaves out a term that grows with the residual."""
    family = family_of(*systems, noise=0, calibration=True)
    assert [adjustment.name for adjustment in family.observations.adjustments] == [name]
    check(family.evaluate, family.start(TRUE), step=1e-5)


@pytest.mark.parametrize("methods", ["fdem", "tem lotem-bz"])
def test_the_gradient_with_tilts_and_calibrations_is_exact_elsewhere_too(methods):
    family = family_of(*(SYSTEMS[method] for method in methods.split()), calibration=True)
    state = family.evaluate(family.start(NEARBY))
    gradient = -2 * state.residual @ state.jacobian
    check_jacobian(family.cost, gradient[None], state.parameters, step=1e-4)


@pytest.mark.parametrize("terms", ["offset", "magnetic_soil", "offset magnetic_soil"])
def test_added_terms_are_projected_out(terms):
    dataset = synthetic(EARTH, SYSTEMS["tem"], noise=0)
    time, voltage = (np.array(dataset["columns"][name]) for name in ("time", "voltage"))
    added = {"offset": -2.0, "magnetic_soil": time[-1] / time}
    voltage += voltage[-1] * sum(added[name] for name in terms.split())
    dataset["columns"]["voltage"] = voltage.tolist()
    sounding = replace(from_document(dataset), error_floor=0.03)
    observations = Observations([sounding], Treatment(adjusted=terms.split()))
    family = Family(observations, 3, (1.0, 100.0))
    state = family.evaluate(family.start(NEARBY))
    gradient = -2 * state.residual @ state.jacobian
    check_jacobian(family.cost, gradient[None], state.parameters, step=1e-4, tolerance=0.01)
    assert family.evaluate(family.start(TRUE)).rms < 0.1


@pytest.fixture(scope="module")
def hillside():
    """Three different models at uneven gaps and heights, and their network."""
    family = replace(family_of(SYSTEMS["mt"], SYSTEMS["dc"], **NO_SHIFTS), anisotropic=True)
    rows = family.start(TRUE) + 0.03 * np.random.default_rng(0).standard_normal((3, 8))
    places = [Position(distance=x, elevation=z) for x, z in ((0, 0), (20, 3), (70, 1))]
    return [Fit(family, family.evaluate(row)) for row in rows], network(places)


def test_the_ties_of_layered_models(hillside):
    ties, point = layered_ties(*hillside, 0.1), [fit.state.parameters for fit in hillside[0]]
    check_jacobian(ties.residual, ties.jacobian(np.array(point)), point, tolerance=1e-6)


def test_a_tie_is_one_standard_deviation_at_the_expected_change(hillside):
    fits, pair = hillside[0][:1] * 2, network([Position(distance=0), Position(distance=9)])
    ties, parameters = layered_ties(fits, pair, 0.1), np.array([fits[0].state.parameters] * 2)
    parameters[0, :5] += [0.1, -0.2, 0, np.log(1.1), np.log(1.1)]
    assert ties.residual(parameters)[:8] == pytest.approx([1, -2, 0, 1, 1, 0, 0, 0])


def test_the_ties_of_smooth_models_compare_ground_at_one_elevation():
    pair = network([Position(distance=0, elevation=0), Position(distance=9, elevation=2.5)])
    ties, depth = smooth_ties(np.full(9, 2.0), pair), np.arange(1, 20, 2)
    level = np.concatenate([-depth, 2.5 - depth])
    inside = np.r_[0:8, 12:20]  # Where the other station has layers above and below.
    assert (ties @ level)[inside] == pytest.approx(0, abs=1e-12)
    assert np.sum((ties @ np.repeat([1.0, 0], 10))[inside] ** 2) == pytest.approx(8)


def test_the_curvature_from_neighbours_is_the_exact_marginal_on_a_line(hillside):
    fits, gained = invert_layered_together(*hillside, 0.1, lambda _: None)
    parameters = np.array([fit.state.parameters for fit in fits])
    tying = layered_ties(*hillside, 0.1).jacobian(parameters).toarray()
    whole, own = tying.T @ tying, [slice(8 * station, 8 * station + 8) for station in range(3)]
    alone = [fit.state.jacobian.T @ fit.state.jacobian + 0.2 * np.eye(8) for fit in fits]
    for block, curvature in zip(own, alone, strict=True):
        whole[block, block] += curvature
    for block, curvature, lent in zip(own, alone, gained, strict=True):
        marginal = np.linalg.inv(whole)[block, block]
        assert np.linalg.inv(curvature + lent) == pytest.approx(marginal, abs=1e-9)
