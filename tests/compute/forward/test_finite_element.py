from dataclasses import replace

import numpy as np
import pytest

import compute
from compute.constants import MU_0
from compute.data.bodies import Prism, VolumeEarth
from compute.forward.mesh.discretisation import volume_conductivity
from compute.settings.section_model import SectionModel
from tests import lines, loops
from tests.closed_forms import central_loop
from tests.support import forward

TIME = np.geomspace(1e-4, 3e-3, 6)


@pytest.mark.parametrize("layers", loops.LAYERED[::3] + loops.LAYERED[4:5])
def test_layered_ground_is_within_a_percent_of_1d(layers):
    error, result = loops.layered_error("forward-2d", *layers)
    assert error < 0.01 and result["mesh_error"] == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize(
    "system",
    [
        {"loop_side": 40, "ramp": 5e-6},
        {"loop_side": [60, 30], "receiver": [10, -8], "ramp": 5e-5},
        {"loop_side": 100, "receiver": "coincident", "base_frequency": 40, "ramp": 1e-4},
        {"loop_side": 50, "low_pass": [{"cutoff": 1e5, "order": 2}], "ramp": 1e-5},
    ],
)
def test_ramps_filters_and_earlier_pulses_act_as_in_1d(system):
    system = system | {"method": "tem"}
    assert loops.layered_error("forward-2d", [60, 8], [35], 5e-3, system)[0] < 0.01


def test_a_fixed_loop_beside_a_prism_meets_the_reference():
    apart, over_tolerance = loops.prism_errors([25, 150])
    assert over_tolerance.max() < 1 and np.median(apart) < 0.005


def test_a_uniform_slope_is_a_half_space_under_a_longer_loop():
    slope = np.tan(np.radians(25))
    model = {"resistivity": [20], "topography": [[-2e4, -2e4 * slope], [2e4, 2e4 * slope]]}
    stretch, system = np.hypot(1, slope), {"method": "tem", "loop_side": 100}
    normal = forward([20], [], time=TIME, method="tem", loop_side=[100 * stretch, 100])["voltage"]
    _, (found,) = loops.modelled("forward-2d", model, [0], TIME, system)
    assert found == pytest.approx(normal / stretch, rel=0.01)
    tilted = {
        "resistivity": [20],
        "relief": [[x, y, slope * y] for x in (-3e3, 0, 3e3) for y in (-3e3, 0, 3e3)],
    }
    _, (found,) = loops.modelled("forward-3d", tilted, [[0, 0]], TIME[1:4], system, fineness=0.7)
    assert found == pytest.approx(normal[1:4] / stretch, rel=0.03)


def test_3d_with_a_long_strike_is_2_5d_and_a_short_one_is_not():
    body, time = lines.box(60, 140, 30, 90, 3), np.geomspace(2e-4, 2e-3, 5)
    _, (section,) = loops.modelled("forward-2d", {"resistivity": [80], "bodies": [body]}, [0], time)
    apart = []
    for half in (1e5, 40):
        model = {"resistivity": [80], "bodies": [body | {"strike": [-half, half]}]}
        _, (volume,) = loops.modelled("forward-3d", model, [[0, 0]], time, fineness=0.75)
        apart.append(abs(volume / section - 1).max())
    assert apart[0] < 0.02 and apart[1] > 0.3


def test_3d_mt_along_a_long_strike_is_2d():
    stations = np.array([-1500.0, -300, 0, 700])
    section = lines.forward_2d(lines.BLOCK, stations, [3])[1]
    volume = loops.plane_waves(lines.BLOCK, np.outer(stations, [1, 0]), [3])
    for three, two, turn in (("xy", "tm", 0), ("yx", "te", 180)):
        assert volume[f"rho_{three}"] == pytest.approx(section[f"rho_{two}"], rel=0.02)
        assert volume[f"phase_{three}"] + turn == pytest.approx(section[f"phase_{two}"], abs=0.5)
    assert volume["tipper_x_real"] == pytest.approx(section["tipper_real"], abs=0.005)
    assert abs(volume["tipper_y_real"]).max() < 1e-4 > volume["rho_xx"].max()


def test_prisms_and_finite_bodies_are_painted_by_volume():
    section = SectionModel(resistivity=[100], bodies=[lines.box(0, 1, 0, 1, 10)]).section
    wedge = Prism(np.array([[0.0, 0], [1, 0], [0, 1]]), 0.5, 2, 1)
    edges = np.array([0.0, 1.0])
    half = VolumeEarth(section, np.array([[0.5, 9]]))
    assert volume_conductivity(half, edges, edges, edges).item() == pytest.approx(0.055)
    under = VolumeEarth(section, np.array([[-9, 9.0]]), (wedge, replace(wedge, resistivity=1e-3)))
    assert volume_conductivity(under, edges, edges, edges).item() == pytest.approx(0.25 + 0.075)


def test_stations_come_back_in_their_order_from_several_parts():
    stations = [300, -300, 0, 100, 200, -100, -200, 400, 100]
    result, found = loops.modelled("forward-2d", loops.PRISM, stations, [1e-3], fineness=0.5)
    assert [station["distance"] for station in result["stations"]] == stations and len(
        result["meshes"]
    ) == 2
    assert found[4] > 2 * found[3] and found[3] == pytest.approx(found[8], rel=0.03)


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        (
            "forward-2d",
            {"bodies": [{"polygon": [[0, 0], [8, 6], [8, 0], [0, 6]], "resistivity": 1}]},
            "distance 4 m and depth 3 m",
        ),
        ("forward-3d", {"prisms": [loops.prism((0, 9), (0, 9), 5, 5, 1)]}, "deeper than the top"),
        ("forward-3d", {"relief": [[0, 0, 0], [3, 4, 50]]}, "x = 0 m, y = 0 m is steeper"),
        (
            "forward-3d",
            {"resistivity": [0.001, 1e6], "thickness": [0.01]},
            "around x = 0 m, y = 0 m would need",
        ),
    ],
)
def test_a_model_that_cannot_be_solved_is_refused_with_the_place(kind, change, message):
    stations = [0] if kind == "forward-2d" else [[0, 0]]
    with pytest.raises(compute.InputError, match=message):
        loops.modelled(kind, {"resistivity": [10]} | change, stations, [1e-7, 10])


@pytest.mark.parametrize(
    ("kind", "station", "tolerance"), [("forward-2d", 0, 0.01), ("forward-3d", [0, 0], 0.02)]
)
def test_tem_over_a_half_space_matches_the_closed_form(kind, station, tolerance):
    # At these times a square acts as the circle of its area.
    system, time = {"method": "tem", "loop_side": 50}, np.geomspace(2e-4, 2e-3, 4)
    _, (voltage,) = loops.modelled(kind, {"resistivity": [30]}, [station], time, system)
    np.testing.assert_allclose(voltage, central_loop(30, 50 / np.sqrt(np.pi), time), rtol=tolerance)


def test_3d_mt_over_two_layers_matches_the_closed_form():
    i_omega_mu = 2j * np.pi * 10 * MU_0
    upper, lower = np.sqrt(i_omega_mu * np.array([100, 5]))
    tangent = np.tanh(upper / 100 * 600)
    impedance = upper * (lower + upper * tangent) / (upper + lower * tangent)
    columns = loops.plane_waves({"resistivity": [100, 5], "thickness": [600]}, [[0, 0]], [10])
    for name, sign in (("xy", 1), ("yx", -1)):
        assert columns[f"rho_{name}"].item() == pytest.approx(
            abs(impedance**2 / i_omega_mu), rel=0.01
        )
        assert columns[f"phase_{name}"].item() == pytest.approx(
            np.angle(sign * impedance, deg=True), abs=0.3
        )
