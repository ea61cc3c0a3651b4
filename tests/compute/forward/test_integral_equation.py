"""The acceptance cases of Schmucker (1986), Fluche (1986) and Becken (2005, A5 and A6)."""

import numpy as np
import pytest
from scipy import special
from scipy.interpolate import RegularGridInterpolator

import compute
from compute.constants import MU_0
from compute.forward.integral_equation.compression import wavelet_matrix
from compute.forward.integral_equation.green import RayQuadrature
from compute.forward.integral_equation.responses import discretise
from compute.forward.integral_equation.volumes import IntegralEquation
from compute.forward.mesh.draped import Mesh
from compute.settings.section_model import SheetModel
from tests.grids import VLF
from tests.lines import box, forward_2d

BLOCK = {"resistivity": [10], "bodies": [box(-1e4, 1e4, 0, 2e4, 1)]}
SHEET = {
    "resistivity": [10],
    "sheet": 2000,
    "spans": [{"start": -1e4, "stop": 1e4, "conductance": 2e4}],
}
ROUGH = {"fineness": 0.5}


def value(columns, name):
    return (columns[f"{name}_real"] + 1j * columns[f"{name}_imaginary"])[:, 0]


def electric(model, stations, **more):
    """Return 1000 E/En in TE and in TM at 300 s. The last station is far away."""
    columns = forward_2d(model, [*stations, 6e5], [1 / 300], **more)[1]
    te, tm = (
        np.sqrt(columns[f"rho_{m}"]) * np.exp(1j * np.radians(columns[f"phase_{m}"]))
        for m in ("te", "tm")
    )
    te = te[:, 0] * (1 + value(columns, "perturbation"))
    return 1000 * te[:-1] / te[-1], 1000 * tm[:-1, 0] / tm[-1, 0]


def test_the_rays_give_the_greens_function_of_a_full_space():
    rays, distance = RayQuadrature.between(1e-3, 10), np.geomspace(1e-3, 8, 20)
    found = np.exp(-np.outer(distance, rays.decay)) @ (
        rays.weight / (2 * np.sqrt(rays.wavenumber**2 + 1j))
    )
    assert found == pytest.approx(special.kv(0, np.sqrt(1j) * distance) / (2 * np.pi), abs=1e-5)


def test_the_vlf_prism_and_its_wavelet_form():
    result, found = forward_2d(VLF, [0, 50, 100], [2e4], solver="integral-equation", **ROUGH)
    assert found["rho_te"].ravel() == pytest.approx([260.0, 440.2, 757.6], rel=2e-3)
    assert found["phase_te"].ravel() == pytest.approx([48.5, 50.4, 50.6], abs=0.1)
    assert value(found, "tipper") == pytest.approx(
        [0, 0.1907 - 0.0464j, 0.1268 - 0.0753j], abs=5e-4
    )
    assert result["difference"]["rho_tm"] < 0.01 and result["hilbert_error"] < 0.01
    result, whole = forward_2d(
        VLF, [0, 50, 100], [2e4], solver="wavelet", wavelet="haar", threshold=0, **ROUGH
    )
    assert whole["rho_tm"] == pytest.approx(found["rho_tm"], rel=1e-9)
    assert any(point["kept"] < 0.3 and 0 < point["error"] < 0.01 for point in result["sparsity"])
    assert max(point["error"] for point in result["sparsity"]) > 0.1


def test_the_wavelet_form_is_right_by_default_and_names_a_threshold_that_spoils_it():
    (result, found), (spoilt, rough) = (
        forward_2d(BLOCK, [0], [1 / 300], solver="wavelet", threshold=threshold, **ROUGH)
        for threshold in (None, 1e-4)
    )
    assert found["phase_tm"].item() == pytest.approx(53.6, abs=0.2) and result["notes"] == []
    assert abs(rough["phase_tm"].item() - 53.6) > 1
    (note,) = spoilt["notes"]
    assert "threshold of 0.0001" in note and "TM" in note
    assert spoilt["mesh_error"] == pytest.approx(result["mesh_error"], rel=1e-3)


def test_the_block_at_the_ground_and_within():
    te, tm = electric(BLOCK, [0, 1e4, 2e4], solver="integral-equation", **ROUGH)
    assert te == pytest.approx([485 - 122j, 578 - 55j, 725 + 48j], rel=0.01)
    currents = tm * [10, 5.5, 1]
    assert currents == pytest.approx([3132 + 476j, 1272 - 17j, 1051 - 70j], rel=0.015)

    edges = np.linspace(0, 2e4, 17)
    mesh = Mesh(np.pad(edges - 1e4, 1, constant_values=(-2e4, 2e4)), edges, edges, np.zeros(19))
    for tm, across, depths, published in (
        (False, -1250, [1250, 3750, 6250, 8750], [417 - 172j, 282 - 232j, 169 - 253j, 82 - 248j]),
        (True, 0, [5e3, 1e4, 15e3, 2e4], [557 - 384j, 254 - 448j, 97 - 390j, 68 - 285j]),
    ):
        cells = discretise(SheetModel(**BLOCK).section, mesh, tm)
        equation = IntegralEquation(cells, np.array([9]), 1 / 300, tm)
        field = RegularGridInterpolator((edges, edges - 1e4), equation.solve().reshape(17, 17))
        found = 1000 * field([(depth, across) for depth in depths]) / equation.normal[0]
        assert found == pytest.approx(published, abs=9)


@pytest.mark.parametrize("seed", range(3))
def test_the_two_solvers_agree_in_layered_hosts(seed):
    generator = np.random.default_rng(seed)
    left, top, width, height = generator.uniform([-400, 20, 200, 100], [0, 200, 600, 500])
    host, body = np.split(10 ** generator.uniform(0, 3, 4), [3])
    model = {"resistivity": host.tolist(), "thickness": [150, 300]}
    model["bodies"] = [box(left, left + width, top, top + height, body[0])]
    apart = forward_2d(model, [-500, 0, 300], [10.0**seed], solver="integral-equation", **ROUGH)[0][
        "difference"
    ]
    assert 0 < max(apart["rho_te"], apart["rho_tm"]) < 0.02 and apart["phase_tm"] < 0.3


@pytest.mark.parametrize("solver", ["thin-sheet", "finite-volume"])
def test_the_thin_sheet(solver):
    te, tm = electric(SHEET, [0, 2e4, 1e4], solver=solver)
    assert te == pytest.approx([183 - 186j, 738 + 105j, 417 - 117j], rel=0.015)
    count = 3 if solver == "thin-sheet" else 2
    assert tm[:count] == pytest.approx([149 - 15j, 1068 - 64j, 234 - 20j][:count], rel=0.03)
    assert abs(te[0] / (485 - 122j) - 1) > 0.3


def test_a_sheet_on_a_block_and_a_thin_body_as_a_sheet():
    model = {"resistivity": [10], "bodies": [box(-1e4, 1e4, 0, 1e4, 1)], "sheet": 1000}
    model["spans"] = [{"start": -1e4, "stop": 1e4, "conductance": 1e4}]
    assert electric(model, [0, 1e4, 25e3])[0] == pytest.approx(
        [207 - 196j, 410 - 113j, 759 + 100j], rel=0.015
    )
    thin = {"resistivity": [100], "bodies": [box(-1000, 1000, 0, 5, 0.5)]}
    apart = forward_2d(thin, [0, 2000], [1], solver="thin-sheet")[0]["difference"]
    assert apart["rho_te"] < 0.01 and apart["rho_tm"] < 0.03


def test_a_line_current():
    stations, line = [0, -1e4, -25e3, -5e4], {"line_current": {"height": 2e4}}
    normal = forward_2d({"resistivity": [10]}, stations, [1 / 300], **line)[1]
    assert value(normal, "by") == pytest.approx(
        [1336 + 173j, 1129 + 158j, 687 + 103j, 353 + 21j], rel=0.01
    )
    found = forward_2d(BLOCK, stations, [1 / 300], **line)[1]
    assert value(found, "ex") == pytest.approx(
        [166 + 190j, 149 + 200j, 114 + 179j, 85 + 95j], abs=2
    )
    assert value(found, "bz") == pytest.approx([0, -134 - 229j, 182 - 67j, 124 - 57j], abs=22)


@pytest.mark.parametrize(
    ("model", "more", "message"),
    [
        (BLOCK, {"solver": "thin-sheet"}, "Body 1 is too thick"),
        (SHEET, {"solver": "integral-equation"}, "in place of a sheet"),
        (BLOCK | {"right": {"resistivity": [1]}}, {"solver": "wavelet"}, "same host"),
        (
            BLOCK | {"topography": [[0, 0], [99, 9]]},
            {"line_current": {"height": 9}},
            "level ground",
        ),
    ],
)
def test_what_a_solver_cannot_model_is_named(model, more, message):
    with pytest.raises(compute.InputError, match=message):
        forward_2d(model, [0], [1 / 300], **more)


def test_smooth_wavelets_suit_a_curve_and_haar_a_jump():
    def error(curve, wavelet):
        basis = wavelet_matrix(64, wavelet)
        terms = basis @ curve
        return abs(basis.T @ (terms * (abs(terms) >= np.sort(abs(terms))[-8])) - curve).max()

    smooth, jump = np.sin(2 * np.pi * np.arange(64) / 64), 1.0 * (np.arange(64) > 22)
    assert error(smooth, "sym4") < 0.02 < 0.2 < error(smooth, "haar")
    assert error(jump, "haar") < 1e-12 < 0.1 < error(jump, "sym4")
    assert wavelet_matrix(37, "db2") @ wavelet_matrix(37, "db2").T == pytest.approx(
        np.eye(37), abs=1e-10
    )


def test_the_middle_of_a_wide_sheet_matches_the_closed_form():
    model = {"resistivity": [10], "sheet": 50}
    model["spans"] = [{"start": -2e5, "stop": 2e5, "conductance": 200}]
    columns = forward_2d(model, [0], [1], solver="thin-sheet")[1]
    omega_mu = 2 * np.pi * MU_0
    expected = 1 / (200 + 1 / np.sqrt(10j * omega_mu))
    for mode in ("te", "tm"):
        assert columns[f"rho_{mode}"].item() == pytest.approx(
            abs(expected) ** 2 / omega_mu, rel=0.005
        )
        assert columns[f"phase_{mode}"].item() == pytest.approx(
            np.angle(expected, deg=True), abs=0.1
        )
