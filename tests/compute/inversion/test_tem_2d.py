from copy import deepcopy

import numpy as np
import pytest

import compute
from compute.data.drawings import Feature
from compute.errors import Misdrawn
from compute.formats.tables.polygons import read_polygons
from compute.forward.mesh.discretisation import section_conductivity
from compute.geology import earths
from compute.geology.dips import DEFAULT_CORRECTION
from compute.inversion.two_d.joint_simulation import JointSimulation
from compute.inversion.two_d.mt_simulation import MtSimulation
from compute.inversion.two_d.tem_simulation import TemSimulation
from compute.kinds.fit_section import SectionFitSettings, _DrawnSection
from compute.methods.documents import from_document
from compute.parts import ignore_progress
from compute.settings.invert_2d import SectionSettings
from compute.settings.section_model import SectionModel
from compute.workflows.line import prepare
from tests import lines, loops
from tests.jacobians import check_jacobian

STATIONS, TIME = np.array([-120.0, -40, 40, 120]), np.geomspace(2e-4, 4e-3, 8)
ROCKS = earths.Rocks({1: "Sand", 2: "Clay", 3: "Granite"}, {1: 100.0, 2: 5.0})
GROUND = np.array([[0, 100.0], [100, 120], [200, 100]])


@pytest.fixture(scope="module")
def soundings():
    return loops.datasets(loops.FAULT, STATIONS, TIME, noise=0.02)


@pytest.fixture(scope="module")
def tensors():
    found = lines.line(loops.FAULT, STATIONS, (3000, 300), noise=0.02)
    return [
        dataset
        | {"station": f"T{n:02}", "position": dataset["position"] | {"distance": STATIONS[n]}}
        for n, dataset in enumerate(found)
    ]


def run(kind, datasets, **settings):
    return compute.run({"kind": kind, "datasets": datasets, "settings": settings})


def test_the_true_section_fits_both_methods_and_a_changed_depth_does_not(soundings, tensors):
    asked = {"model": loops.FAULT, "error_floor": 0.02, "fineness": 0.7, "treat_troubles": False}
    true = run("test-section", soundings + tensors, **asked)
    assert set(true["misfits"]) == {"tem", "te", "tm", "tipper"} and true["rms"] < 1.2
    alike = true["stations"][-1]["tem_in_1d"]
    assert alike["calculated"]["resistivity"] == pytest.approx(
        alike["measured"]["resistivity"], rel=0.15
    )
    seen, unseen = (
        run("test-section", soundings, trial_depth=z, **asked)["rms"] for z in (70, 1500)
    )
    assert seen > 5 and unseen == pytest.approx(true["misfits"]["tem"], abs=0.2)


def test_an_offset_is_not_taken_for_ground_nor_the_edge_of_a_body_for_an_offset(soundings):
    biased = deepcopy(soundings)
    voltage = np.array(biased[0]["columns"]["voltage"])
    biased[0]["columns"]["voltage"] = (voltage - 0.6 * voltage[-1]).tolist()
    result = run("test-section", biased, model=loops.FAULT, fineness=0.6)
    assert "offset" in [finding["code"] for finding in result["stations"][0]["findings"]]
    assert max(station["rms"] for station in result["stations"]) < 1.3


def test_a_fit_finds_the_resistivities_again(soundings):
    drawn = {"resistivity": [30], "bodies": [loops.FAULT["bodies"][0] | {"resistivity": 9}]}
    result = run("fit-section", soundings, model=drawn, error_floor=0.02, fineness=0.6)
    found = [feature["drawn"] * feature["factor"] for feature in result["resistivities"]]
    assert (
        found == pytest.approx([4, 60], rel=0.08)
        and result["history"][0] > 10 > 1.3 > result["rms"]
    )


def check_derivatives(simulation, point, **options):
    residual, transposed = simulation.linearise(point)
    assert residual == pytest.approx(simulation.residual(point))
    check_jacobian(lambda at: -simulation.residual(at), transposed.T, point, **options)


def drawn_section(datasets, **settings):
    settings = SectionFitSettings(model=loops.FAULT, **settings)
    screened = settings.screened(list(map(from_document, datasets)), examine=False)
    return _DrawnSection(settings, screened.soundings, ignore_progress)


def test_the_derivatives_of_tem_by_the_bodies(soundings):
    """The 2.5D solver's own derivatives come from its reduced modes, so they are not exact."""
    section = drawn_section(soundings[2:3], fineness=0.6)
    check_derivatives(section, np.array([0.2, -0.1]), step=1e-3, tolerance=0.03)


@pytest.mark.parametrize("static_shift", ["none", "solve"])
def test_the_derivatives_of_mt_by_the_bodies(tensors, static_shift):
    """They are exact on fixed meshes, and near those of the response, which is extrapolated."""
    section, point = drawn_section(tensors, static_shift=static_shift), np.array([0.2, -0.1])
    waves, scaled = section._waves, section.scalable.scaled
    meshes = waves.predict(scaled(point), 1.0, ignore_progress)[1].meshes

    def on_those_meshes(at):
        real, imaginary = np.zeros((2, len(waves.readings)))
        for band, mesh in meshes:
            rows = np.isin(waves.readings.frequency, band)
            simulation = MtSimulation(mesh, mesh.nodes_at(waves.distance), waves.readings[rows])
            cells = -np.log(section_conductivity(scaled(at), mesh.distance, mesh.depth)).ravel()
            model = np.pad(cells, (0, 2 * len(tensors)))
            real[rows], imaginary[rows] = simulation.residual(model).reshape(2, -1)
        error = waves.readings.error.real
        return -np.append(real - waves.level(real * error) / error, imaginary)

    residual, transposed = section.linearise(point)
    check_jacobian(on_those_meshes, transposed.T, point, step=1e-4)
    step = np.array([0.002, -0.001])
    change = residual - section.residual(point + step)
    assert np.linalg.norm(change - step @ transposed) < 0.04 * np.linalg.norm(change)


def test_the_derivatives_of_tem_and_mt_by_the_cells(soundings, tensors):
    datasets = list(map(from_document, soundings[1:2] + tensors[1:3]))
    prepared = prepare(SectionSettings(strike=0, columns=2), datasets)
    mt = prepared.problem
    tem = TemSimulation(mt.mesh, prepared.loops, np.full(mt.mesh.shape, 30.0))
    joint, point = JointSimulation(mt, tem), np.random.default_rng(1).normal(0, 0.2, mt.size)
    point[: mt.cells] += np.log(30)
    check_derivatives(joint, point, directions=2, step=1e-3, tolerance=0.03)
    transposed = joint.linearise(point)[1][: mt.cells]
    for rows, _, derivatives in joint.blocks(point):
        assert derivatives == pytest.approx(transposed[:, rows])


def test_tem_and_mt_are_inverted_together(soundings, tensors):
    result = run(
        "invert-2d", soundings + tensors, error_floor=0.04, strike=0, columns=2, iterations=5
    )
    assert result["rms"] < 1.2 and result["mesh_error"] < 0.01 and "tem" in result["misfits"]
    assert lines.resistivity_at(result, 100, 70) < 8 < 25 < lines.resistivity_at(result, -110, 70)
    with pytest.raises(compute.InputError, match="by Gauss-Newton"):
        run("invert-2d", soundings, algorithm="nlcg")


def test_a_3d_model_is_compared_in_the_frame_of_north():
    tensors = lines.line(stations=np.array([-900.0, 300]), frequency=(3,), strike=30, noise=0)
    placed = {"model": lines.BLOCK, "origin": [0, 0], "fineness": 0.7}
    right, wrong = (run("test-volume", tensors, azimuth=value, **placed) for value in (120, 170))
    assert right["rms"] < 0.5 and wrong["rms"] > 2 and len(right["misfits"]) == 4


def test_the_usual_dip_correction_is_what_a_study_finds():
    pair = [{"upper": 56.2, "lower": 10}]
    (case,) = run("dipping-layer", [], dips=[{"dip": 45}], contrasts=pair)["cases"]
    low, likely, high = DEFAULT_CORRECTION.true(case["apparent"])
    assert case["apparent"] < 30 and likely == pytest.approx(45, abs=3) and low < likely < high
    assert (
        max(entry["misfit"] for entry in case["stations"]) < 0.02
        and DEFAULT_CORRECTION.true(34)[1] == np.inf
    )


def resistivity_at(features, distance, elevation):
    bodies = [
        earths.feature_to_body(feature, ROCKS, GROUND)
        for feature in earths.stacking_order(features, ROCKS)
    ]
    earth = SectionModel(
        resistivity=[1000], bodies=[feature for feature in bodies if feature]
    ).section
    depth = np.interp(distance, *GROUND.T) - elevation
    return (
        1
        / section_conductivity(
            earth, distance + np.array([0, 0.01]), depth + np.array([0, 0.01])
        ).item()
    )


def test_a_drawing_hangs_from_the_ground_and_goes_on_beyond_the_line():
    features = [
        Feature(id="a", kind="horizon", points=[(200, 80), (0, 80)], unit=1, side="base"),
        Feature(id="b", kind="horizon", points=[(50, 40), (150, 40)], unit=3, resistivity=300),
        Feature(
            id="c", kind="body", points=[(150, 70), (205, 70), (205, 60), (150, 60)], resistivity=1
        ),
        Feature(id="air", kind="body", points=[(0, 200), (9, 200), (9, 210)], resistivity=1),
        Feature(id="d", kind="body", points=[(20, 70), (60, 70), (20, 30)], resistivity=[2, 2, 32]),
    ]
    expected = {
        (100, 82): 1000,
        (100, 78): 5,
        (-5000, 78): 5,
        (100, 30): 300,
        (180, 30): 5,
        (9000, 65): 1,
        (30, 50): 8,
    }
    assert {at: round(resistivity_at(features, *at), 1) for at in expected} == expected
    assert earths.cover_unit(features, ROCKS) == 1


@pytest.mark.parametrize(
    ("feature", "message", "place"),
    [
        (
            {"kind": "body", "points": [(0, 0), (8, 6), (8, 0), (0, 6)], "unit": 2},
            "Clay crosses",
            (4, 3),
        ),
        ({"kind": "body", "points": [(0, 0), (8, 6), (8, 0)], "unit": 3}, "Granite has no", (8, 6)),
        ({"kind": "horizon", "points": [(0, 0), (8, 6)]}, "beneath a horizon has no", (8, 6)),
    ],
)
def test_a_flawed_feature_is_refused_with_its_place(feature, message, place):
    with pytest.raises(Misdrawn, match=message) as refusal:
        earths.feature_to_body(Feature(id="x", **feature), ROCKS, GROUND)
    assert (refusal.value.feature, refusal.value.place) == ("x", place)


def test_a_sketch_paints_back_what_it_was_made_from():
    distance, depth = np.linspace(0, 400, 41), np.linspace(0, 100, 31)
    cells = np.full((40, 30), 100.0)
    cells[5:30, 5:25], cells[12:20, 10:18] = 4, 100
    bodies = [
        {"polygon": p.tolist(), "resistivity": r}
        for p, r in earths.contour_bodies(cells, distance, depth)
    ]
    earth = SectionModel(resistivity=[1], bodies=bodies[::-1]).section
    assert 1 / section_conductivity(earth, distance, depth) == pytest.approx(cells)


@pytest.mark.parametrize(
    "text",
    [
        "Name,Distance (m),Elevation (m),Rho\nA,0,90,5\nA,10,90,5\nA,10,80,5\n"
        "B,1,70,1\nB,9,70,2\nB,9,60,3\n",
        "x [km];depth;resistivity\n0;10;5\n0,01;10;\n0,01;20;\n0;10;\n\n"
        "0,001;30;1\n0,009;30;2\n0,009;40;3\n",
    ],
)
def test_polygons_are_read_from_a_table(text):
    first, second = read_polygons("a.csv", text.encode(), lambda x: 100 + 0 * x).features
    assert (first.points, first.resistivity) == ([(0, 90), (10, 90), (10, 80)], 5)
    assert (second.points[2], second.resistivity) == ((9, 60), [1, 2, 3])
    with pytest.raises(compute.InputError, match=r"a.csv: line 2: .* too few"):
        read_polygons("a.csv", b"x,depth\n1,2\n3,4\n", np.zeros_like)
