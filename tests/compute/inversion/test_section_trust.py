"""The errors, the depth, the anomalies and the verdict of sections, on synthetic lines."""

from copy import deepcopy

import numpy as np
import pytest

import compute
from compute.data.earth import LayeredEarth
from compute.diagnostics.sections import gathering, line_layout, section_model
from compute.forward.layered import mt
from compute.inversion.two_d.mesh_error import halving_error
from compute.inversion.two_d.residuals import scatter
from compute.methods.documents import from_document
from compute.mt_analysis.transfer import Transfer
from compute.results.sections import FittedResistivity, SectionInversionResult
from compute.results.trust import Finding
from compute.settings.invert_2d import SectionSettings
from compute.workflows.line import prepare
from tests import lines
from tests.noisy_lines import EARTHS, FREQUENCY, noisy_line


def run(kind, datasets, **settings):
    return compute.run({"kind": kind, "datasets": datasets, "settings": settings})


def invert(datasets, **settings):
    return run("invert-2d", datasets, columns=2, **settings)


def posed(datasets, **settings):
    return prepare(SectionSettings(**settings), list(map(from_document, datasets)), examine=True)


def by_code(result):
    return {finding["code"]: finding for finding in result["findings"]}


def under_stations(result, name):
    section = result["section"]
    columns = np.searchsorted(section["distance"], [own["distance"] for own in result["stations"]])
    return np.array(section[name])[columns]


def depth_of(result):
    return np.median(under_stations(result, "depth_of_investigation"))


@pytest.fixture(scope="module")
def clean():
    return invert(noisy_line("block", 0.03, shifts=0.3))


def test_a_clean_line_is_good_and_its_block_is_needed(clean):
    assert clean["trust"] == "good" and clean["relative_misfit"] == pytest.approx(0.05, rel=0.15)
    (block,) = (anomaly for anomaly in clean["anomalies"] if anomaly["kind"] == "conductor")
    assert block["needed"] and abs(block["distance"]) < 120 and 40 < block["depth"] < 160


def test_each_station_has_the_floor_of_1d_unless_one_is_stated():
    datasets = noisy_line("layers", [0.02] * 5 + [0.2] * 5)
    readings = posed(datasets).problem.readings
    floors = [readings.error.real[readings.station == number].min() for number in (0, 6)]
    for floor, station in zip(floors, run("invert-1d", datasets[::6])["stations"], strict=True):
        curve = station["data"][0]
        assert floor == pytest.approx(min(np.divide(curve["error"], curve["observed"])), rel=1e-3)
    assert floors[1] > 2 * floors[0]
    assert posed(datasets, error_floor=0.07).problem.readings.error == pytest.approx(0.07 + 0.07j)


def test_the_scatter_of_a_line_is_its_noise_over_its_errors():
    datasets, raw = noisy_line("block", 0.15), {"treat_troubles": False}
    readings = posed(datasets, error_floor=0.03, **raw).problem.readings
    assert scatter(readings) == pytest.approx(5, rel=0.15)


def test_errors_far_too_small_give_no_false_conductor_and_no_false_depth():
    datasets = noisy_line("layers", 0.4, seed=1, shifts=0.3, tails=3)
    result = invert(datasets, error_floor=0.05, treat_troubles=False)
    assert result["rms"] > 10 and result["trust"] == "poor"
    depth = np.array(result["section"]["depth"][:-1])
    assert under_stations(result, "resistivity")[:, (depth > 100) & (depth < 600)].min() > 250
    in_1d = [own["depth_of_investigation"] for own in run("invert-1d", datasets)["stations"]]
    assert depth_of(result) < 1.5 * np.median(in_1d)


def test_the_depth_is_near_that_of_1d_and_shrinks_with_the_misfit():
    datasets = noisy_line("uniform", 0.03)
    fitted, in_1d = depth_of(invert(datasets)), run("invert-1d", datasets[:1])["stations"][0]
    assert fitted == pytest.approx(in_1d["depth_of_investigation"], rel=0.4)
    assert fitted <= 1.05 * 1.5 * 503 * np.sqrt(300 / FREQUENCY.min())
    missed = invert(noisy_line("uniform", 0.25), error_floor=0.05, iterations=1)
    assert depth_of(missed) < 0.75 * fitted


def test_a_conductor_that_the_data_do_not_need_is_named_and_can_be_locked_away():
    cells = np.full((3, 3), 300.0)
    cells[1, 1] = 80
    start = {"distance": [-1e4, 100, 300, 1e4], "depth": [0, 500, 800, 1e5]}
    datasets = noisy_line("uniform", 0.03)
    asked = {"start": start | {"resistivity": cells.tolist()}, "target_rms": 1.2}
    result = invert(datasets, **asked)
    finding = by_code(result)["unneeded_conductor"]
    assert result["trust"] == "caution" and "80 Ωm" in finding["message"]
    loaded = SectionInversionResult.load(result)
    grounds = [
        section_model.ground_verdict(loaded, loaded.stations[0], column).trust
        for column in np.searchsorted(loaded.section.distance, [-200, 200]) - 1
    ]
    assert grounds == ["good", "caution"]
    assert invert(datasets, **asked, **finding["remedies"][0]["settings"])["trust"] == "good"


def test_a_search_that_is_cut_off_says_so():
    finding = by_code(invert(noisy_line("block", 0.03), iterations=1))["early_stop"]
    assert finding["remedies"][0]["settings"] == {"iterations": 20}


def test_one_bad_station_is_marked_and_can_be_left_out():
    datasets = noisy_line("uniform", [0.03] * 4 + [0.2] + [0.03] * 5)
    result = invert(datasets, error_floor=0.05, iterations=3, treat_troubles=False)
    assert result["trust"] == "caution" and result["stations"][4]["trust"] == "poor"
    assert by_code(result)["station_misfit"]["remedies"][0]["settings"] == {"leave_out": ["N4"]}


def test_errors_so_large_that_anything_fits_are_poor():
    result = invert(noisy_line("block", 0.03), error_floor=1)
    assert result["target_reached"] and by_code(result)["large_errors"]["trust"] == "poor"


def test_static_shifts_cannot_hide_a_drawing_that_is_all_wrong():
    datasets = noisy_line("uniform", 0.03)[::3]
    true, wrong = (
        run("test-section", datasets, model={"resistivity": [level]}) for level in (300, 10)
    )
    assert true["trust"] == "good" and wrong["rms"] == pytest.approx(true["rms"], abs=0.05)
    assert wrong["trust"] == "poor" and "too low" in by_code(wrong)["common_shift"]["message"]
    assert wrong["stations"][0]["shift"]["te"] == pytest.approx(30, rel=0.05)
    assert "At 4 of 4 stations" in by_code(wrong)["static_shift"]["message"]


def test_a_drawing_that_misses_one_mode_says_which():
    datasets = deepcopy(noisy_line("uniform", 0.03)[::3])
    for dataset in datasets:
        dataset["columns"]["phase_yx"] = [phase + 2.5 for phase in dataset["columns"]["phase_yx"]]
    result = run("test-section", datasets, model=EARTHS["uniform"])
    assert "misfit" not in by_code(result) and "TM" in by_code(result)["mode_misfit"]["message"]


def test_the_mesh_is_too_coarse_for_sharp_contrasts_but_not_for_a_smooth_section(clean):
    simulation = posed(noisy_line("uniform", 0.03), columns=2).problem
    rough = np.random.default_rng(0).normal(4, 2, simulation.size)
    assert 0 < clean["mesh_error"] < 0.03 and halving_error(simulation, rough) > 0.05


def tensors(strikes, skew=0.0):
    """Return a station whose modes see different layers, with a strike for each two decades."""
    parts = []
    for band, strike in enumerate(strikes):
        frequency = np.geomspace(90, 1.1, 24) / 100**band
        modes = [
            mt.response(
                LayeredEarth(np.array([100.0, below]), np.array([500.0 * 10**band])), frequency
            )
            for below in (10.0, 1000.0)
        ]
        te, tm = (np.sqrt(rho) * np.exp(1j * np.radians(phase)) for rho, phase in modes)
        diagonal = 1j * skew * te[:, None, None] * np.eye(2)
        dataset = lines.tensor_dataset(frequency, (te, -tm), strike, noise=diagonal)
        parts.append(from_document(dataset))
    return {"M1": Transfer.of(parts).floored(0.05)}


@pytest.mark.parametrize(
    ("strikes", "skew", "used", "codes"),
    [
        ((20, 25), 0, 112, []),
        ((20, 25), 0, 55, ["other_strike"]),
        ((10, 50), 0, 30, ["no_common_strike"]),
        ((20, 20), 0.4, 20, ["three_d_data"]),
    ],
)
def test_the_tensors_must_suit_the_strike(strikes, skew, used, codes):
    found = line_layout.tensor_findings(tensors(strikes, skew), used, adjustable=True)
    assert [finding.code for finding in found][:1] == codes


def test_the_layout_of_a_line_is_judged():
    places = np.arange(6) * 100.0
    assert not [*line_layout.sparse_stations(places, np.full(6, 60.0))]
    assert "60 %" in next(line_layout.sparse_stations(places, np.full(6, 20.0))).message
    assert not [*line_layout.oblique_line(np.cos(np.radians(25)))]
    assert "40°" in next(line_layout.oblique_line(-np.cos(np.radians(40)))).message
    assert not [*line_layout.few_stations(places)] and [*line_layout.few_stations(places // 200)]


def test_data_that_are_mostly_masked_are_named():
    mask = [""] * 4 + ["by hand"] * 9
    datasets = [own | {"masks": {"xy": mask, "yx": mask}} for own in noisy_line("uniform", 0.03)]
    (finding,) = (own for own in posed(datasets).screened.findings if own.code == "few_data")
    assert finding.trust == "caution" and "31 %" in finding.message


def test_the_findings_of_many_stations_are_gathered():
    findings = [
        Finding(code=code, message="Seen.", trust=trust, station=f"S{number}")
        for code, trust, count in (("dead_band", "good", 28), ("outlier", "poor", 1))
        for number in range(count)
    ]
    lone, common = gathering.gathered(findings, 28)
    assert (lone.station, lone.trust) == ("S0", "caution")
    assert common.station is None and common.message.startswith("At 28 of 28 stations")


def test_fitted_resistivities_that_run_away_or_are_unseen_are_named():
    def codes(factor, uncertainty):
        fitted = FittedResistivity(
            name="A", id="", drawn=1.0, factor=factor, uncertainty=uncertainty
        )
        return [finding.code for finding in section_model.fitted_findings([fitted], 3.0)]

    assert codes(2.0, 1.1) == [] and codes(1.0, 2.9) == ["unseen_body"]
    assert codes(0.01, 1.1) == ["far_from_drawn", "extreme_resistivity"]
