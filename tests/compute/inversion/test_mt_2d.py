from copy import deepcopy

import numpy as np
import pytest

import compute
from compute import InputError
from compute.kinds.invert_2d import corner
from compute.methods.documents import from_document
from compute.results.sections import SectionIteration
from compute.settings.invert_2d import SectionSettings
from compute.synthetic import garzweiler
from compute.workflows.line import prepare
from tests import lines
from tests.jacobians import check_jacobian
from tests.lines import resistivity_at


@pytest.fixture(scope="module")
def oblique():
    """The block under a line that runs against y, 20° off the normal of a strike of 30°."""
    return lines.line(strike=30, bearing=280)


@pytest.fixture(scope="module")
def plain(oblique):
    return invert(oblique)


def invert(datasets, **settings):
    job = {"kind": "invert-2d", "datasets": datasets, "settings": {"columns": 3} | settings}
    return compute.run(job)


def posed(datasets, **settings):
    return prepare(SectionSettings(**settings), [from_document(dataset) for dataset in datasets])


def without(datasets, *words):
    def kept(columns):
        return {name: inner for name, inner in columns.items() if not any(w in name for w in words)}

    return [dataset | {"columns": kept(dataset["columns"])} for dataset in datasets]


def test_the_jacobian_and_the_gradient_against_differences(oblique):
    datasets, generator = deepcopy(oblique), np.random.default_rng(0)
    for dataset in datasets:
        dataset["position"]["elevation"] = generator.uniform(0, 250)
    problem = posed([*datasets, datasets[2] | {"station": "Repeat"}], columns=2).problem
    model = generator.normal(4, 1, problem.size)
    residual, transposed = problem.linearise(model)
    check_jacobian(
        lambda at: -problem.residual(at), transposed.T, model, directions=3, tolerance=1e-5
    )
    weights = generator.random(len(residual))
    same_residual, gradient = problem.gradient(model, weights)
    assert same_residual == pytest.approx(residual)
    assert gradient == pytest.approx(-transposed @ (weights * residual))
    check_jacobian(
        lambda at: weights @ problem.residual(at) ** 2,
        2 * gradient[None],
        model,
        directions=2,
        tolerance=1e-5,
    )


def test_the_block_is_found_with_its_strike(plain):
    assert plain["strike"] == pytest.approx(30, abs=1)
    assert 0.9 < plain["rms"] <= 1 and plain["misfits"]["tipper"] < 1
    assert resistivity_at(plain, 0, 600) < 15 and resistivity_at(plain, 1700, 200) > 60
    assert 1000 < np.median(plain["section"]["depth_of_investigation"]) < 10_000


def test_the_tipper_has_the_sign_of_the_line():
    model = {"resistivity": [100], "bodies": [lines.box(300, 900, 100, 600, 3)]}
    for strike in (0, 180):
        result = invert(lines.line(model), strike=strike, modes="tipper")
        assert resistivity_at(result, 600, 300) < resistivity_at(result, -600, 300) / 4


def test_nlcg_reaches_the_minimum_of_gauss_newton(oblique):
    settings = {"trade_off": 30, "misfit": "squares", "columns": 2, "iterations": 8}
    first, second = (invert(oblique, algorithm=a, **settings) for a in ("gauss-newton", "nlcg"))
    assert second["algorithm"] == "nlcg"
    assert second["rms"] == pytest.approx(first["rms"], rel=0.05)
    assert second["roughness"] == pytest.approx(first["roughness"], rel=0.1)


def test_more_data_than_cells_are_solved_in_the_space_of_the_model():
    datasets = lines.line(stations=[-900, 0, 900], frequency=np.geomspace(30, 1, 12)) * 6
    problem = posed(datasets, columns=2).problem
    assert 2 * len(problem.readings) > problem.size
    assert invert(datasets, columns=2, target_rms=1.3)["target_reached"]


def test_a_static_shift_is_solved_for():
    datasets = lines.line(frequency=np.geomspace(300, 1, 6))
    datasets[1]["columns"]["rho_xy"] = [3 * value for value in datasets[1]["columns"]["rho_xy"]]
    result = invert(datasets, strike=0)
    assert result["target_reached"]
    assert result["stations"][1]["shift"]["te"] == pytest.approx(3, rel=0.15)


def test_locking_the_block_away_spoils_the_fit_above_it(oblique, plain):
    middle = plain["stations"][3]["distance"]
    region = {"left": middle - 900, "right": middle + 900, "top": 100, "resistivity": 100}
    result = invert(oblique, locked=[region])
    assert resistivity_at(result, 0, 600) == 100
    assert result["stations"][3]["rms"] > 2 * plain["stations"][3]["rms"]


def test_a_tear_sharpens_the_top_of_the_block(oblique, plain):
    torn = invert(oblique, tears=[[[0, -250], [4000, -250]]])
    steps = [
        resistivity_at(outcome, 0, 190) / resistivity_at(outcome, 0, 320)
        for outcome in (plain, torn)
    ]
    assert torn["target_reached"] and steps[1] > 2 * steps[0]


def test_a_run_continues_where_it_was_and_a_prior_shows_at_depth(oblique, plain):
    start = {name: plain["section"][name] for name in ("distance", "depth", "resistivity")}
    again = invert(oblique, start=start)
    assert len(again["iterations"]) == 1 and again["rms"] == pytest.approx(plain["rms"], rel=1e-3)
    prior = {"distance": [0, 1], "depth": [0, 9000, 9001], "resistivity": [[100, 1e4]]}
    assert resistivity_at(invert(oblique, start=prior, stay_near=True), 0, 10_500) > 1000


def test_an_l_curve_trades_misfit_for_roughness(oblique):
    result = invert(oblique, l_curve=4, columns=2)
    points = result["l_curve"]
    assert np.all(np.diff([point["rms"] for point in points]) < 0)
    assert np.all(np.diff([point["roughness"] for point in points]) > 0)
    assert result["section"] == points[result["chosen"]]["section"]


def test_the_corner_is_where_the_curve_bends():
    curve = [(1, 30), (1.3, 8), (1.6, 2.5), (2, 1.1), (9, 1), (60, 0.95)]
    points = [SectionIteration(trade_off=1, rms=y, robust_rms=y, roughness=x) for x, y in curve]
    assert corner(points) == 3


def test_sparse_data_work():
    datasets = lines.line(frequency=[10])
    assert set(invert(datasets, modes="tm", tipper="ignore")["misfits"]) == {"tm"}
    assert set(invert(without(datasets, "yx", "tipper"))["misfits"]) == {"te"}
    doubled = invert([*datasets, datasets[3] | {"station": "Again"}])
    assert doubled["target_reached"] and "same place" in " ".join(doubled["notes"])


def test_stations_with_frequencies_of_their_own_share_a_few():
    frequency = np.geomspace(100, 1, 30)
    datasets = lines.line({"resistivity": [100, 10], "thickness": [800]}, [0], frequency, noise=0)
    for step in (1.04, 1.09):
        more = lines.line(
            {"resistivity": [100, 10], "thickness": [800]}, [step * 900], frequency * step, noise=0
        )
        datasets.append(more[0] | {"station": str(step)})
    readings = posed(datasets, tipper="ignore").problem.readings
    assert len(np.unique(readings.frequency)) <= 14 and len(readings) >= 6 * 11
    for hertz in np.unique(readings.frequency):
        assert np.ptp(readings.value[readings.frequency == hertz].real) < 0.003


def test_scalar_readings_take_the_nearer_mode_unless_told():
    sites = [site for site in garzweiler.sites() if site.profile == "Sand area I"][:3]
    soundings = [lines.placed(site) for site in sites]
    counts = []
    for azimuths in ((), [{"azimuth": 120, "mode": "te"}, {"azimuth": 0, "mode": "none"}]):
        counts.append(
            np.bincount(posed(soundings, azimuths=azimuths).problem.readings.mode).tolist()
        )
    assert counts == [[3 * 9, 3 * 10], [3 * (9 + 6 - 5), 3 * 4]]


def test_the_demos_narrow_clay_lenses_come_out_in_2d_where_1d_fails():
    found = lines.lens_figures(left_out=(30, 60, 120, 150))
    assert found["rms_2d"] < 1.2 < 2 < found["rms_1d"]
    assert found["lens"] < found["between"] / 3


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"strike": 95}, "within 30° of the strike"),
        ({"min_period": 50}, "no unmasked TE or TM data"),
        ({"leave_out": ["L9"]}, 'no station "L9"'),
        ({"leave_out": [f"L0{n}" for n in range(6)]}, "needs 2 to"),
        ({"locked": [{"left": -1e8, "right": 1e8}]}, "nothing to invert"),
        ({"locked": [{"left": 0, "right": 0.001}]}, "holds the centre of no cell"),
        ({"l_curve": 2}, "three points"),
    ],
)
def test_what_cannot_work_is_refused(oblique, settings, words):
    with pytest.raises(InputError, match=words):
        invert(oblique, **settings)


def test_stations_need_places(oblique):
    with pytest.raises(InputError, match="L00 has no position"):
        invert([oblique[0] | {"position": None}, *oblique[1:]])
    with pytest.raises(InputError, match="two places"):
        invert([dataset | {"position": {"distance": 5}} for dataset in oblique])


def test_a_line_too_long_for_a_jacobian_goes_to_nlcg():
    first = lines.line(stations=[0], frequency=np.geomspace(1e3, 1, 16))[0]
    many = [first | {"station": str(n), "position": {"distance": 100 * n}} for n in range(160)]
    assert posed(many).estimate.algorithm == "nlcg"
    with pytest.raises(InputError, match=r"MB; the limits are .* Use NLCG"):
        posed(many, algorithm="gauss-newton")
