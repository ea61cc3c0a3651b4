import numpy as np
import pytest

from compute.data.earth import LayeredEarth
from tests.support import forward, invert, mt_dataset, tem_dataset


def at_depths(station, *depths):
    earth = LayeredEarth(
        *(np.array(station["model"][name]) for name in ("resistivity", "thickness"))
    )
    return earth.resistivity_at(np.array(depths))


def variation(model):
    return abs(np.diff(np.log10(model["resistivity"]))).sum()


@pytest.mark.parametrize("roughness", ["first", "second"])
def test_recovers_a_buried_conductor_from_tem(roughness):
    station = invert(tem_dataset(), error_floor=0.03, roughness=roughness)
    assert 0.95 < station["rms"] <= 1
    top, conductor, base = at_depths(station, 10, 35, 120)
    assert 60 < top < 200 and 5 < conductor < 14 and base > 80


@pytest.mark.parametrize("component", ["determinant", "xy", "yx"])
def test_recovers_a_buried_conductor_from_mt(component):
    station = invert(mt_dataset(), error_floor=0.03, component=component)
    assert 0.95 < station["rms"] <= 1
    np.testing.assert_allclose(np.log10(at_depths(station, 100, 1400, 15000)), [2, 1, 3], atol=0.3)


@pytest.mark.parametrize("seed", range(24))
def test_fits_random_earths_to_their_noise(seed):
    generator = np.random.default_rng(seed)
    count = generator.integers(2, 5)
    resistivity, thickness = (
        10 ** generator.uniform(0, 3.3, count),
        10 ** generator.uniform(0.8, 1.9, count - 1),
    )
    receiver = ["central", "coincident", [150, 0], None][seed % 4]
    if receiver:
        dataset = tem_dataset(resistivity, thickness, seed=seed, loop_side=100, receiver=receiver)
    else:
        dataset = mt_dataset(resistivity, 30 * thickness, seed=seed)
    station = invert(dataset, error_floor=0.032)
    assert station["target_reached"]
    assert len(station["data"][0]["axis"]) >= 28


def test_the_reported_fit_is_that_of_the_reported_model():
    dataset = tem_dataset()
    station = invert(dataset, error_floor=0.03)
    (data,) = station["data"]
    response = forward(**station["model"], method="tem", time=data["axis"], **dataset["system"])
    np.testing.assert_allclose(station["response"][0], response["voltage"], rtol=1e-8)
    residual = (data["observed"] - response["voltage"]) / data["error"]
    assert station["rms"] == pytest.approx(np.sqrt(np.mean(residual**2)))


@pytest.mark.parametrize("dataset", [tem_dataset, mt_dataset])
def test_an_unreachable_target_gives_a_calm_model_and_says_so(dataset):
    station = invert(dataset(noise=0.06), error_floor=0.01)
    assert not station["target_reached"]
    assert "above the target" in station["notes"][0]
    assert station["rms"] < 7
    assert variation(station["model"]) < 4  # The true models vary by 2.5 and 3 decades.


def test_the_l_curve_trades_misfit_for_roughness():
    station = invert(mt_dataset(), error_floor=0.03)
    curve = station["l_curve"]
    assert np.all(np.diff([point["rms"] for point in curve]) < 1e-3)
    assert np.all(np.diff([point["roughness"] for point in curve]) > -1e-3)
    assert curve[station["chosen"]]["model"] == station["model"]
    assert curve[station["chosen"] - 1]["rms"] > 1


def test_the_corner_finds_the_noise_level_without_being_told():
    station = invert(mt_dataset(noise=0.05), error_floor=0.01, trade_off="corner", robust=False)
    assert 4 < station["rms"] < 6.5


def test_the_error_floor_follows_the_scatter():
    floors = [invert(tem_dataset(noise=value))["data"][0]["error_floor"] for value in (0.005, 0.07)]
    assert floors[0] == 0.03 and 0.05 <= floors[1] <= 0.1


def test_a_known_top_layer_is_kept():
    station = invert(tem_dataset(), error_floor=0.03, top_resistivity=100, top_thickness=20)
    model = station["model"]
    assert (model["resistivity"][0], model["thickness"][0]) == pytest.approx((100, 20))
    assert model["resistivity"][1] < 15 and station["target_reached"]


def test_segments_of_a_station_share_one_model():
    early = tem_dataset(time=np.geomspace(5e-6, 1e-4, 12), ramp=2e-6)
    late = tem_dataset(time=np.geomspace(8e-5, 5e-3, 16), ramp=6e-5, base_frequency=25, seed=2)
    station = invert(early, late, error_floor=0.03)
    assert [len(curve["axis"]) for curve in station["data"]] == [12, 16]
    assert station["target_reached"]
    alone = invert(early, error_floor=0.03)
    assert station["depth_of_investigation"] > 2 * alone["depth_of_investigation"]


def test_masked_points_leave_the_fit():
    dataset = mt_dataset()
    dataset["columns"]["rho_xy"][10] *= 5
    as_measured = {"error_floor": 0.03, "component": "xy", "robust": False, "treat_troubles": False}
    assert invert(dataset, **as_measured)["rms"] > 3
    dataset["masks"] = {"xy": ["outlier" if index == 10 else "" for index in range(30)]}
    assert invert(dataset, **as_measured)["target_reached"]


def test_depth_of_investigation_is_near_one_and_a_half_skin_depths():
    station = invert(mt_dataset([100], [], noise=0), error_floor=0.04)
    assert 1 < station["depth_of_investigation"] / (503 * np.sqrt(100 / 1e-2)) < 2
