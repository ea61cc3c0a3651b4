"""Every method and every unknown of the measurement, through the one engine."""

from dataclasses import replace

import numpy as np
import pytest

from compute import InputError
from compute.methods.documents import from_document
from compute.settings.invert_1d import InversionSettings
from compute.settings.layered_model import LayeredModel
from compute.workflows.station import Station
from tests.support import invert, synthetic
from tests.systems import EARTH, POLARISABLE, SYSTEMS

PRIORS = [{"top": 10, "base": 45, "resistivity": 30, "factor": 1.3}]


def scaled(dataset, factor, *names):
    columns = dataset["columns"]
    return dataset | {
        "columns": columns | {name: (factor * np.array(columns[name])).tolist() for name in names}
    }


def shifted(dataset, factor):
    return scaled(dataset, factor, "rho_xy", "rho_yx", "rho_xy_error", "rho_yx_error")


def solved(station, name):
    return [
        adjustment["value"] for adjustment in station["adjustments"] if adjustment["name"] == name
    ]


def earth_of(station):
    return LayeredModel(**station["model"]).earth


@pytest.mark.parametrize(
    ("names", "settings", "extra"),
    [
        *(([name], {}, {}) for name in SYSTEMS if name != "fdem"),
        (["tem"], {"polarisation": "on"}, {"polarisable": (1,)}),
        (
            ["mt", "dc", "tem"],
            {"weight_dc": 3, "priors": PRIORS},
            {"anisotropic": True, "polarisable": (0,)},
        ),
        (["dc", "tem"], {"robust": True, "error_floor": 0.01}, {"anisotropic": True}),
    ],
)
def test_jacobians_match_differences(names, settings, extra):
    soundings = [from_document(synthetic(EARTH, SYSTEMS[name])) for name in names]
    station = Station(InversionSettings(style="layered", **settings), soundings)
    family = replace(station.family(3), **extra)
    cole_cole = {"chargeability": [0.3] * 3, "tau": [1e-3] * 3, "c": [0.6] * 3}
    earth = LayeredModel(resistivity=[80, 14, 200], thickness=[17, 24], **cole_cole).earth
    start = family.start(earth)
    jacobian = family.evaluate(start).jacobian
    for column, step in zip(jacobian.T, 1e-3 * np.eye(len(start)), strict=True):
        change = family.evaluate(start - step).residual - family.evaluate(start + step).residual
        np.testing.assert_allclose(column, change / 2e-3, atol=2e-3 * abs(jacobian).max())


def test_the_gradient_holds_with_a_tilt_projected_out():
    sounding = from_document(synthetic(EARTH, SYSTEMS["fdem"]))
    family = Station(InversionSettings(style="layered", robust=False), [sounding]).family(3)
    start = np.log([90, 11, 250, 19, 28])
    state = family.evaluate(start)
    slopes = [
        (family.cost(start - step) - family.cost(start + step)) / 4e-4 for step in 1e-4 * np.eye(5)
    ]
    np.testing.assert_allclose(
        state.residual @ state.jacobian, slopes, atol=2e-3 * max(np.abs(slopes))
    )


@pytest.mark.parametrize("name", SYSTEMS)
def test_each_method_finds_the_conductor(name):
    dataset = synthetic(EARTH, SYSTEMS[name], 0.02)
    smooth, layered = invert(dataset), invert(dataset, style="layered", layers=3)
    assert smooth["rms"] < 1.2 and layered["rms"] < 1.2
    for station in (smooth, layered):
        assert earth_of(station).conductance(np.array([80.0]))[0] == pytest.approx(3.3, rel=0.2)
    if name == "fdem":
        assert solved(layered, "tilt") == pytest.approx([2], abs=0.1)


@pytest.mark.parametrize("style", ["smooth", "layered"])
@pytest.mark.parametrize(("partner", "shift"), [("tem", 0.4), ("tem", 1.38), ("dc", 2.5)])
def test_a_planted_static_shift_is_recovered(partner, shift, style):
    datasets = (
        shifted(synthetic(EARTH, SYSTEMS["mt"]), shift),
        synthetic(EARTH, SYSTEMS[partner], seed=2),
    )
    station = invert(*datasets, style=style)
    # Against DC alone, smoothing can trade a shift for a blurred boundary.
    tolerance = 0.1 if (partner, style) == ("dc", "smooth") else 0.05
    assert solved(station, "static_shift") == pytest.approx([shift], rel=tolerance)
    assert set(station["misfits"]) == {"mt", partner} and max(station["misfits"].values()) < 1.3
    assert invert(*datasets, style=style, static_shift="none")["rms"] > 1.2 * station["rms"]


def test_weights_move_the_misfit_between_methods():
    datasets = (
        synthetic(EARTH, SYSTEMS["tem"]),
        synthetic(([100, 30, 300], [20, 30]), SYSTEMS["dc"]),
    )
    light, heavy = (
        invert(*datasets, style="layered", layers=3, weight_dc=value)["misfits"]
        for value in (0.2, 5)
    )
    assert light["tem"] < heavy["tem"] and light["dc"] > heavy["dc"]
    assert list(invert(*datasets, weight_dc=0)["misfits"]) == ["tem"]


def test_dc_segments_are_shifted_to_the_longest_dipole():
    spacing = np.concatenate(
        [np.geomspace(1.5, 20, 8), np.geomspace(14, 100, 7), np.geomspace(70, 600, 8)]
    )
    system = {"method": "dc", "ab2": spacing, "mn2": np.repeat([0.5, 5, 20], [8, 7, 8])}
    dataset = scaled(synthetic(EARTH, system, 0.01), np.repeat([1.2, 0.9, 1], [8, 7, 8]), "rho")
    station = invert(dataset, style="layered", layers=3)
    assert solved(station, "segment_shift") == pytest.approx([1.2, 0.9], rel=0.03)
    assert (
        invert(dataset, style="layered", layers=3, segment_shifts="none")["rms"]
        > 2 * station["rms"]
    )


def test_a_segment_is_calibrated_against_the_longest():
    early = synthetic(EARTH, SYSTEMS["tem"] | {"time": np.geomspace(8e-6, 4e-4, 18)}, 0.01)
    station = invert(
        scaled(early, 1.15, "voltage"), synthetic(EARTH, SYSTEMS["tem"], 0.01, 2), calibration=True
    )
    assert solved(station, "calibration") == pytest.approx([1.15], rel=0.015)


def test_anisotropy_is_kept_only_where_the_data_need_it():
    def model(anisotropy):
        more = {"anisotropy": [anisotropy, 1, 1]}
        datasets = [synthetic(EARTH, SYSTEMS[name], 0.01, more=more) for name in ("tem", "dc")]
        return invert(*datasets, style="layered", layers=3, anisotropy=True)["model"]

    assert model(1.8)["anisotropy"][0] == pytest.approx(1.8, rel=0.1)
    assert "anisotropy" not in model(1.0)


def test_negative_gates_are_fitted_by_a_cole_cole_layer():
    dataset = synthetic(
        ([200, 30, 1000], [15, 25]),
        SYSTEMS["tem"] | {"time": np.geomspace(1e-5, 2e-2, 34)},
        0.02,
        more=POLARISABLE,
    )
    negative = np.sum(np.array(dataset["columns"]["voltage"]) < 0)
    station = invert(dataset, style="layered", layers=3)
    assert negative > 5 and np.sum(np.array(station["response"][0]) < 0) == negative
    assert station["rms"] < 1.1 and len(station["response"][0]) == 34
    assert max(station["model"]["chargeability"]) == pytest.approx(0.5, abs=0.15)


def test_azimuths_are_pooled_or_taken_apart():
    frequency = np.geomspace(1.5e4, 2.5e5, 8)
    north, east = (
        synthetic(([rho], []), {"method": "mt", "frequency": frequency}) for rho in (50, 200)
    )
    columns = {
        name: north["columns"][name] + east["columns"][name]
        for name in ("frequency", "rho_xy", "phase_xy")
    }
    dataset = {"method": "mt", "columns": columns | {"azimuth": [0] * 8 + [90] * 8}}
    found = [
        invert(dataset, style="layered", layers=1, azimuth=value)["model"]["resistivity"][0]
        for value in (182, 90, None)
    ]
    assert found == pytest.approx([50, 200, 100], rel=0.04)
    with pytest.raises(InputError, match="Only 0 of its values"):
        invert(dataset, azimuth=45)


def test_a_robust_misfit_ignores_wild_readings():
    spikes = np.where(np.isin(np.arange(22), [4, 11, 17]), 2.2, 1.0)
    dataset = scaled(synthetic(EARTH, SYSTEMS["dc"], 0.02), spikes, "rho", "error")
    settings = {"style": "layered", "layers": 3, "error_floor": 0.02, "treat_troubles": False}
    robust, plain = (invert(dataset, robust=switch, **settings) for switch in (True, False))
    assert robust["model"]["resistivity"][0] == pytest.approx(100, rel=0.03) and robust["rms"] < 1.2
    (set_aside,) = [finding for finding in robust["findings"] if finding["code"] == "outliers"]
    assert plain["model"]["resistivity"][0] > 105 and set_aside["points"][0]["index"] == [4, 11, 17]


def test_sharp_regularisation_gathers_the_change_in_few_steps():
    def share(roughness):
        station = invert(synthetic(EARTH, SYSTEMS["tem"], 0.02), roughness=roughness)
        steps = np.sort(abs(np.diff(np.log(station["model"]["resistivity"]))))
        assert station["rms"] <= 1
        return steps[-3:].sum() / steps.sum()

    assert share("sharp") > 0.8 > 0.5 > share("first")


@pytest.mark.parametrize("style", ["smooth", "layered"])
def test_a_prior_decides_what_the_data_leave_open(style):
    dataset = synthetic(([20, 2000, 10], [20, 30]), SYSTEMS["tem"])
    priors = [
        {"top": 22, "base": 48, "resistivity": 2000, "factor": 1.2},
        PRIORS[0] | {"station": "Other"},
    ]
    station = invert(dataset, style=style, priors=priors)
    layer = np.searchsorted(earth_of(station).tops, 35) - 1
    assert (
        station["model"]["resistivity"][layer] == pytest.approx(2000, rel=0.3)
        and station["rms"] < 1.2
    )
    data, prior = (station[name]["resistivity"] for name in ("importance", "prior_share"))
    assert prior[layer] > 0.5 > 0.1 > data[layer] and data[0] > prior[0]


def test_an_inversion_descends_from_a_given_start():
    start = {"resistivity": [70, 5, 300], "thickness": [25, 12]}
    constraints = [{"layer": 2, "parameter": "resistivity", "value": 10}]
    station = invert(
        synthetic(EARTH, SYSTEMS["dc"], 0.01), style="layered", start=start, constraints=constraints
    )
    assert station["model"]["thickness"] == pytest.approx(EARTH[1], rel=0.05)
    assert (
        station["lower"]["thickness"][1]
        < station["model"]["thickness"][1]
        < station["upper"]["thickness"][1]
    )
