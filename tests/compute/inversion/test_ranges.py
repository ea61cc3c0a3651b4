"""The ranges of a layered model, and the findings that come from them."""

from dataclasses import replace

import numpy as np
import pytest

import compute
from compute.diagnostics.layered import bound_findings
from compute.formats.batch import read_paths
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.suppression import Suppressed
from compute.methods.documents import from_document, to_document
from compute.settings.invert_1d import InversionSettings
from compute.workflows.station import Station
from tests.support import forward, invert, shared, synthetic
from tests.systems import EARTH, POLARISABLE, SYSTEMS

THIN_CONDUCTOR = ([100, 5, 300], [20, 5])


def layered(*datasets, **settings):
    return invert(*datasets, style="layered", **settings)


def range_of(station, layer, *quantities):
    (found,) = (
        own for own in station["ranges"] if own["layer"] == layer and own["quantity"] in quantities
    )
    return found


def ends(found):
    return [found["low"]["value"], found["high"]["value"]]


def holds(found, value):
    low, high = found["low"], found["high"]
    return (low["open"] or low["value"] <= value) and (high["open"] or value <= high["value"])


def value_in(model, quantity, layer):
    thickness, resistivity = model["thickness"][layer - 1], model["resistivity"][layer - 1]
    return {
        "depth": sum(model["thickness"][:layer]),
        "conductance": thickness / resistivity,
        "transverse_resistance": thickness * resistivity,
    }[quantity]


def findings(station, code):
    return [finding for finding in station["findings"] if finding["code"] == code]


def test_the_ranges_are_those_of_a_grid_over_all_earths():
    """The grid has Wait's closed form for two layers. Noisy data make the ranges lopsided."""
    system = {"method": "mt", "frequency": np.geomspace(2000, 1, 8)}
    dataset = synthetic(([20, 200], [60]), system, 0.1, seed=3)
    # With bounds on them, the layers count as known, and no further one is tried.
    wide = [{"layer": layer, "parameter": "resistivity", "maximum": 1e5} for layer in (1, 2)]
    station = layered(dataset, layers=2, robust=False, error_floor=0.15, constraints=wide)
    assert station["rms"] < 1

    conductance, depth, base = np.ix_(
        np.geomspace(1.5, 6, 90), np.geomspace(2, 300, 90), np.geomspace(120, 330, 30)
    )
    top, misfit = depth / conductance, 0.0
    rho, phase = station["data"]
    for index, frequency in enumerate(rho["axis"]):
        damping = np.tanh(np.sqrt(8e-7j * np.pi**2 * frequency / top) * depth)
        ratio = (base**0.5 + top**0.5 * damping) / (top**0.5 + base**0.5 * damping)
        observed, error = rho["observed"][index], rho["error"][index]
        misfit += (np.log(top * abs(ratio) ** 2 / observed) * observed / error) ** 2
        off = 45 + np.angle(ratio, deg=True) - phase["observed"][index]
        misfit += (off / phase["error"][index]) ** 2
    fits = misfit <= misfit.min() + 4
    for quantity, grid in (("conductance", conductance), ("depth", depth)):
        allowed = np.broadcast_to(grid, fits.shape)[fits]
        assert grid.min() < allowed.min() < allowed.max() / 1.3 < allowed.max() < grid.max()
        found = ends(range_of(station, 1, quantity))
        assert found == pytest.approx([allowed.min(), allowed.max()], rel=0.07)


def test_the_ranges_hold_planted_earths_about_as_often_as_they_claim():
    generator, held, widths = np.random.default_rng(2), [], []
    for seed in range(12):
        steps = generator.choice([-1, 1], 3) * generator.uniform(1, 2, 3)
        truth = {
            "resistivity": 60 * np.exp(steps.cumsum() - steps[0]),
            "thickness": np.array([10, 25]) * generator.uniform(0.7, 1.5, 2),
        }
        system = SYSTEMS[("dc", "tem", "mt")[seed % 3]]
        station = layered(synthetic(list(truth.values()), system, 0.05, seed), layers=3)
        for found in station["ranges"]:
            held.append(holds(found, value_in(truth, found["quantity"], found["layer"])))
            widths.append(found["high"]["value"] / found["low"]["value"])
    assert len(held) == 48 and np.mean(held) >= 0.9
    assert np.sum(np.array(widths) < 2) >= 10


@pytest.mark.parametrize(
    ("earth", "quantity", "value"),
    [(THIN_CONDUCTOR, "conductance", 1), (([20, 800, 10], [10, 5]), "transverse_resistance", 4000)],
)
def test_a_thin_layer_is_known_by_one_product_and_each_extreme_fits(earth, quantity, value):
    station = layered(synthetic(earth, SYSTEMS["dc"], 0.02), layers=3, error_floor=0.02)
    assert ends(range_of(station, 2, quantity)) == pytest.approx([value, value], rel=0.3)
    (curve,) = station["data"]
    for found in station["ranges"]:
        for end in (found["low"], found["high"]):
            model = end["model"]
            predicted = forward(model["resistivity"], model["thickness"], **SYSTEMS["dc"])["rho"]
            rms = np.sqrt(np.mean((np.log(predicted / curve["observed"]) / 0.02) ** 2))
            assert rms == pytest.approx(end["rms"], abs=0.03) and rms < station["rms"] + 0.2
            if len(model["resistivity"]) == 3:
                own = value_in(model, found["quantity"], found["layer"])
                assert own == pytest.approx(end["value"])
            else:
                assert abs(np.cumsum(model["thickness"]) - end["value"]).min() < 1e-6


def test_a_suppressed_layer_lies_within_the_range():
    """Weathered rock between clay and bedrock leaves no mark on the curve."""
    station = layered(synthetic(([300, 15, 45, 3000], [4, 8, 25]), SYSTEMS["dc"], 0.03))
    bedrock = range_of(station, 2, "depth")
    assert len(station["model"]["resistivity"]) == 3 and bedrock["value"] < 30
    assert holds(bedrock, 37) and not bedrock["high"]["open"]
    assert len(bedrock["high"]["model"]["resistivity"]) == 4


@pytest.mark.parametrize(("host", "neighbour"), [(0, 1), (1, 0), (1, 2), (2, 1)])
def test_the_jacobian_with_a_suppressed_layer(host, neighbour):
    settings = InversionSettings(style="layered", layers=3)
    fit = Station(settings, [from_document(synthetic(EARTH, SYSTEMS["dc"]))]).layered()
    family = replace(fit.family, anisotropic=True)
    start = family.start(fit.earth)
    earths, parameters = Suppressed(family, host, neighbour, start), np.append(start, 0.3)
    free = earths.limits[0] < earths.limits[1]
    numerical = [
        (earths.evaluate(parameters - step).residual - earths.evaluate(parameters + step).residual)
        / 2e-5
        for step in 1e-5 * np.eye(len(parameters))[free]
    ]
    assert len(numerical) == 6
    np.testing.assert_allclose(earths.evaluate(parameters).jacobian.T[free], numerical, atol=1e-4)


def test_a_resistor_has_no_least_conductance_for_tem():
    station = layered(synthetic(([500, 10], [15]), SYSTEMS["tem"]), layers=2)
    conductance = range_of(station, 1, "conductance")
    assert conductance["low"]["open"] and not conductance["high"]["open"]
    assert station["trust"] == "good" and holds(range_of(station, 1, "depth"), 15)


def test_a_misfit_widens_the_ranges_as_larger_errors_would():
    dataset = synthetic(EARTH, SYSTEMS["dc"], 0.1)
    dataset["columns"].pop("error")
    settings = {"layers": 3, "robust": False, "treat_troubles": False}
    tight = layered(dataset, error_floor=0.02, **settings)
    fair = layered(dataset, error_floor=0.02 * tight["rms"], **settings)
    assert tight["rms"] > 2
    found, expected = (np.log(ends(range_of(own, 2, "conductance"))) for own in (tight, fair))
    assert np.ptp(found) == pytest.approx(np.ptp(expected), rel=0.1)


def test_what_is_known_closes_an_open_boundary():
    dataset = synthetic(([100, 5, 300], [5, 4]), SYSTEMS["dc"])
    alone = layered(dataset, layers=3)
    (finding,) = findings(alone, "equivalence")
    assert alone["trust"] == "caution" and "base of layer 2" in finding["message"]

    known = [{"layer": 2, "parameter": "resistivity", "value": 5}]
    fixed = layered(dataset, layers=3, constraints=known, top_thickness=5)
    assert fixed["trust"] == "good" and not fixed["findings"]
    assert ends(range_of(fixed, 1, "depth")) == pytest.approx([5, 5])
    assert not range_of(fixed, 1, "depth")["low"]["open"]
    assert ends(range_of(fixed, 2, "depth")) == pytest.approx([9, 9], rel=0.25)

    logged = [{"top": 10, "base": 14, "resistivity": 300, "factor": 1.2}]
    drilled = layered(dataset, layers=3, priors=logged)
    assert ends(range_of(drilled, 2, "depth"))[1] < 12 < 15 < ends(range_of(alone, 2, "depth"))[1]


@pytest.mark.parametrize("along", ["posterior", "constrained"])
def test_ties_narrow_the_ranges(along):
    datasets = [
        synthetic(EARTH, SYSTEMS["dc"], seed=x, station=f"S{x}", position={"distance": x})
        for x in range(5)
    ]
    settings = {"style": "layered", "layers": 3, "along": along, "lateral_change": 0.05}
    job = {"kind": "invert-1d", "settings": settings | {"control_station": "S0"}}
    tied = compute.run(job | {"datasets": datasets})["stations"][3]
    narrow, wide = (range_of(own, 2, "depth") for own in (tied, layered(datasets[3], layers=3)))
    assert 0.05 < np.ptp(np.log(ends(narrow))) < 0.8 * np.ptp(np.log(ends(wide)))
    assert holds(narrow, 50)


def test_the_extremes_of_a_polarisable_earth_are_polarisable():
    model = {"resistivity": EARTH[0], "thickness": EARTH[1], **POLARISABLE}
    station = layered(synthetic(EARTH, SYSTEMS["tem"], more=POLARISABLE), start=model)
    depth = range_of(station, 1, "depth")
    assert holds(depth, 20) and depth["low"]["value"] < depth["value"] < depth["high"]["value"]
    for end in (depth["low"], depth["high"]):
        assert max(end["model"]["chargeability"]) > 0.2 and end["rms"] < station["rms"] + 0.2


def test_a_parameter_at_a_bound_is_named():
    bound = [{"layer": 2, "parameter": "resistivity", "minimum": 11.5}]
    held = layered(synthetic(EARTH, SYSTEMS["mt"]), layers=3, constraints=bound)
    (finding,) = findings(held, "at_bounds")
    assert finding["trust"] == "good" and "resistivity of layer 2" in finding["message"]

    beyond = layered(synthetic(([1.2e6, 1e5], [20]), SYSTEMS["dc"]), layers=2)
    assert findings(beyond, "at_bounds")[0]["trust"] == "caution"


def test_a_relaxation_at_the_limit_of_its_search_is_named():
    settings = InversionSettings(style="layered", layers=3)
    fit = Station(settings, [from_document(synthetic(EARTH, SYSTEMS["tem"]))]).layered()
    family = replace(fit.family, polarisable=(1,))

    def messages(chargeability, exponent):
        parameters = np.append(fit.state.parameters, [chargeability, np.log(1e-3), exponent])
        found = bound_findings(Fit(family, family.evaluate(parameters)), 100.0)
        return [finding.message for finding in found]

    assert not messages(0.5, 0.5) and not messages(0.0, 0.2) and not messages(0.5, 0.95)
    assert "exponent of layer 2 is 0.2" in messages(0.5, 0.2)[0]
    assert "chargeability of layer 2 is 0.95" in messages(0.95, 0.5)[0]


def test_the_bedrock_of_gbalo_may_lie_twice_as_deep():
    files = [str(path) for path in shared("field/awkward/cote-divoire/ves_gbalo.csv")]
    job = {"kind": "invert-1d", "settings": {"style": "layered"}, "files": files}
    station = compute.run(job)["stations"][0]
    bedrock = range_of(station, len(station["model"]["thickness"]), "depth")
    assert holds(bedrock, 12) and holds(bedrock, 25) and bedrock["high"]["value"] < 60
    assert findings(station, "equivalence") and station["trust"] != "good"

    appraisal = {"kind": "appraise-1d", "settings": {"samples": 2000, "starts": 0}}
    datasets = [to_document(read_paths(files, {}).soundings[0].sounding)]
    appraised = compute.run(appraisal | {"datasets": datasets})["stations"][0]
    deepest = range_of(appraised["best"], len(appraised["best"]["model"]["thickness"]), "depth")
    assert appraised["depth"][-1] > deepest["high"]["value"] > 25
    assert findings(appraised, "equivalence") and appraised["trust"] != "good"
