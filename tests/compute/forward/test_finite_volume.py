import numpy as np
import pytest

from compute import InputError
from compute.data.bodies import Body, SectionEarth
from compute.data.earth import LayeredEarth
from compute.forward.mesh.discretisation import section_conductivity
from tests.lines import box, forward_2d
from tests.support import forward, shared

HOST = LayeredEarth(np.array([100.0]), np.zeros(0))


def commemi_errors(**settings):
    """Return the largest errors in resistivity (relative), phase (°) and tipper."""
    table = np.genfromtxt(shared("reference/mt2d_commemi_2d1.csv")[0], delimiter=",", names=True)
    table = table.reshape(4, -1).T
    model = {"resistivity": [100], "bodies": [box(-500, 500, 250, 2250, 0.5)]}
    found = forward_2d(model, table["y_m"][:, 0], 1 / table["period_s"][0], **settings)[1]
    tipper = (
        found["tipper_real"] - table["tipper_re"],
        found["tipper_imaginary"] - table["tipper_im"],
    )
    return (
        max(abs(found[f"rho_{m}"] / table[f"rho_{m}_ohmm"] - 1).max() for m in ("te", "tm")),
        max(abs(found[f"phase_{m}"] - table[f"phase_{m}_deg"]).max() for m in ("te", "tm")),
        np.hypot(*tipper).max(),
    )


def test_commemi_2d1():
    assert np.all(np.array(commemi_errors()) < [0.015, 0.5, 0.01])


def test_schmuckers_block():
    model = {"resistivity": [10], "bodies": [box(-1e4, 1e4, 0, 2e4, 1)]}
    found = {
        name: column[:, 0]
        for name, column in forward_2d(model, [0, 1e4, 2e4], [1 / 300])[1].items()
    }
    te, tm = (
        np.sqrt(found[f"rho_{mode}"] / 10) * np.exp(1j * np.radians(found[f"phase_{mode}"] - 45))
        for mode in ("te", "tm")
    )
    magnetic = 1 + found["perturbation_real"] + 1j * found["perturbation_imaginary"]
    assert 1000 * te * magnetic == pytest.approx([485 - 122j, 578 - 55j, 725 + 48j], rel=0.01)
    # At the contact, E is the mean of its two sides.
    current = 1000 * tm * 10 / np.array([1, 5.5, 10])
    assert current == pytest.approx([3132 + 476j, 1272 - 17j, 1051 - 70j], rel=0.01)


def test_beckens_prism_at_radio_frequency():
    model = {"resistivity": [1000], "bodies": [box(-40, 40, 20, 60, 100)]}
    found = forward_2d(model, [0, 50, 100], [2e4])[1]
    assert found["rho_te"][:, 0] == pytest.approx([260.0, 440.2, 757.6], rel=0.01)
    assert found["phase_te"][:, 0] == pytest.approx([48.5, 50.4, 50.6], abs=0.2)
    assert found["tipper_real"][:, 0] == pytest.approx([0, 0.1907, 0.1268], abs=0.003)


@pytest.mark.parametrize("height", [150, -150])
def test_a_hill_and_a_valley_against_their_conformal_map(height):
    plane = 300 * np.sinh(np.linspace(-5, 5, 201))
    ground = plane + 500 * height / (plane + 500j)
    stretch = (1 - 500 * height / (plane + 500j) ** 2)[100:150:8]
    model = {"resistivity": [100], "topography": np.c_[ground.real, -ground.imag].tolist()}
    found = forward_2d(model, ground.real[100:150:8], [1e-3, 1e6])[1]
    # A direct current crowds under the valley, and the field of a thin skin follows the slope.
    assert found["rho_tm"][:, 0] == pytest.approx(100 / abs(stretch) ** 2, rel=0.01)
    slope = stretch.imag / stretch.real
    assert found["tipper_real"][:, 1] == pytest.approx(slope, abs=0.005)
    assert found["rho_te"][:, 1] == pytest.approx(100 * (1 + slope**2), rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_far_from_a_contact_each_host_is_layered(seed):
    generator = np.random.default_rng(seed)
    frequency = 10 ** generator.uniform(-3, 5) * np.array([1, 3, 1])
    hosts = [
        {
            "resistivity": (10 ** generator.uniform(0, 3, 3)).tolist(),
            "thickness": (generator.uniform(300, 3000, 2) / np.sqrt(frequency[0])).tolist(),
        }
        for _ in range(2)
    ]
    far = 3e6 / np.sqrt(frequency[0])
    found = forward_2d(hosts[0] | {"right": hosts[1]}, [-far, far], frequency)[1]
    for index, host in enumerate(hosts):
        layered = forward(**host, method="mt", frequency=frequency)
        for mode in ("te", "tm"):
            assert found[f"rho_{mode}"][index] == pytest.approx(layered["rho_xy"], rel=0.01)
            assert found[f"phase_{mode}"][index] == pytest.approx(layered["phase_xy"], abs=0.3)


def test_the_self_check_covers_the_gain_of_a_finer_mesh():
    dyke = {"polygon": [[-200, 30], [0, 30], [900, 800], [600, 800]], "resistivity": 3}
    job = {"resistivity": [300], "bodies": [dyke]}, [-600, -100, 400], [100, 1]
    (result, usual), (_, fine) = forward_2d(*job), forward_2d(*job, fineness=2)
    gain = max(abs(usual[name] / fine[name] - 1).max() for name in ("rho_te", "rho_tm"))
    assert 0 < gain < min(0.03, 2 * result["mesh_error"])


def test_a_wedge_that_crops_out_is_resolved_under_a_station():
    wedge = {"polygon": [[-400, -20], [2000, 100], [2000, -20]], "resistivity": 10}
    job = {"resistivity": [1000], "bodies": [wedge]}, [60, 400], [10]
    (result, usual), (_, fine) = forward_2d(*job), forward_2d(*job, fineness=2)
    assert usual["rho_tm"] == pytest.approx(fine["rho_tm"], rel=0.04) and not result["notes"]


def test_a_round_conductor_under_a_direct_current():
    turn = np.linspace(0, 2 * np.pi, 80, endpoint=False)
    pipe = {
        "polygon": np.c_[100 * np.cos(turn), 500 + 100 * np.sin(turn)].tolist(),
        "resistivity": 1,
    }
    distance = np.array([0, 300, 900])
    found = forward_2d({"resistivity": [100], "bodies": [pipe]}, distance, [1e-3])[1]
    # A line dipole and its image in the surface, which leaves out a share of (100 / 1000)².
    anomaly = 2 * (99 / 101 * 100**2 / (distance + 500j) ** 2).real
    assert np.sqrt(found["rho_tm"][:, 0] / 100) - 1 == pytest.approx(anomaly, abs=0.002)


def test_the_first_body_lies_on_top_and_conductance_is_kept():
    bodies = (
        Body(np.array([[1.0, 1], [3, 1], [1, 3]]), np.array([1.0])),
        Body(np.array([[0.5, 0.5], [3.5, 0.5], [3.5, 3.5], [0.5, 3.5]]), np.array([10.0])),
    )
    edges = np.array([0, 0.7, 1.9, 2.2, 4])
    painted = section_conductivity(SectionEarth(HOST, bodies), edges, edges)
    assert np.diff(edges) @ painted @ np.diff(edges) == pytest.approx(2 / 1 + 7 / 10 + 7 / 100)


def test_a_triangle_is_graded_barycentrically():
    body = Body(np.array([[0.0, 0], [9, 0], [0, 9]]), np.array([1.0, 10, 100]))
    edges = np.array([2.9, 3.1])
    assert 1 / section_conductivity(
        SectionEarth(HOST, (body,)), edges, edges
    ).item() == pytest.approx(10)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"bodies": [{"polygon": [[0, 0], [1, 1], [1, 0], [0, 1]], "resistivity": 1}]}, "crosses"),
        ({"bodies": [box(0, 1, 0, 1, [1, 2])]}, "one for each vertex"),
        ({"bodies": [box(0, 1, -9, -1, 1)]}, "above the ground"),
        ({"topography": [[0, 0], [1, 50]]}, "after 0 m is steeper"),
        ({"topography": [[5, 0], [1, 0]]}, "must increase"),
        ({"anisotropy": [2]}, "not modelled in 2D"),
    ],
)
def test_a_bad_model_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        forward_2d({"resistivity": [100]} | change, [0], [1])
