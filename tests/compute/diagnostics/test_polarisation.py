"""Polarisable ground in TEM: found where it is, offered where it may be, and absent elsewhere."""

from dataclasses import replace

import numpy as np
import pytest

import compute
from compute.data.earth import LayeredEarth, Polarisation
from compute.data.masking import NOISE
from compute.diagnostics.tem.polarisation import parting_depth
from compute.diagnostics.tem.polarisation_nearby import doubts_beside_polarisation
from compute.diagnostics.tem.reversed_gates import reversed_gates
from compute.formats.batch import read_paths
from compute.forward.layered import cole_cole
from compute.forward.layered.tem import TemForward
from compute.inversion.engine.appraisal import depth_of_investigation
from compute.inversion.one_d.polarised import depth_of_level, resistivity_state
from compute.methods.documents import from_document
from compute.methods.masking import default_masks
from compute.settings.invert_1d import InversionSettings
from compute.workflows.alternatives import with_alternative
from compute.workflows.invert_station import invert_station
from compute.workflows.station import Station
from tests.compute.diagnostics.scoring import outcome
from tests.compute.diagnostics.troubled_polarisation import measured, random_case
from tests.jacobians import check_jacobian
from tests.support import forward, invert, shared

CENTRAL = {"loop_side": 50, "receiver": "central", "ramp": 5e-6}
TIME = np.geomspace(1.5e-5, 6e-3, 26)
CLAY = {
    **{"resistivity": [120, 25, 200], "thickness": [15, 25]},
    **{"chargeability": [0, 0.45, 0], "tau": [1, 6e-4, 1], "c": [1, 0.6, 1]},
}
HENGSTBERG = "field/tem/temfast-hengstberg-ip"


def sounding_over(earth, seed=0, **options):
    return measured(earth, CENTRAL, TIME, np.random.default_rng(seed), **options)


def findings(station):
    return {finding["code"]: finding for finding in station["findings"]}


def test_the_maximum_phase_is_the_peak_of_the_spectrum():
    layers = Polarisation(*np.array([[0.1, 0.5, 0.9], [1e-4, 1e-2, 1e-3], [0.9, 0.3, 0.6]]))
    frequency = np.geomspace(1, 1e7, 20_001)[:, None]
    relaxed = 1 - 1 / (1 + (1j * frequency * layers.tau) ** layers.exponent)
    spectrum = -np.angle(1 - layers.chargeability * relaxed)
    phase, tau = cole_cole.maximum_phase(layers)
    assert phase == pytest.approx(spectrum.max(axis=0), rel=1e-6)
    assert 1 / tau == pytest.approx(frequency[spectrum.argmax(axis=0), 0], rel=1e-3)
    again, _ = cole_cole.from_maximum_phase(phase, tau, layers.exponent)
    assert again.chargeability == pytest.approx(layers.chargeability)
    assert again.tau == pytest.approx(layers.tau)


def test_a_published_maximum_phase_model_gives_its_authors_response():
    (path,) = shared(f"{HENGSTBERG}/models/invrun000_L01.csv")
    thickness, resistivity, *by_phase = np.loadtxt(path, delimiter=",", skiprows=1).T[3:]
    time, theirs = np.loadtxt(path.replace(".csv", "_fit.csv"), delimiter=",", skiprows=1).T[:2]
    polarisation, _ = cole_cole.from_maximum_phase(*by_phase)
    system = read_paths(shared(f"{HENGSTBERG}/*.tem"), {}).soundings[0].sounding.system
    late = time > 2e-5  # They model a ramp that the file does not state.
    earth = LayeredEarth(resistivity, thickness[:-1], None, polarisation)
    ours = TemForward([(system, time[late])]).response(earth)
    # Their phases are published to one digit. They state voltages for 4 A.
    assert 4 * ours == pytest.approx(theirs[late], rel=0.15)


@pytest.mark.parametrize("generous", [False, True])
def test_the_jacobian_of_thin_polarisable_layers(generous):
    prior = {"top": 10, "base": 30, "resistivity": 30}
    settings = InversionSettings(polarisation="on", priors=[prior])
    rival = Station(settings, [from_document(sounding_over(CLAY))])._unexamined
    grid = replace(rival, generous=generous).grid(6, deepest=80)
    point = grid.vector(np.geomspace(100, 30, 6), np.geomspace(0.3, 0.05, 6), 2e-4, 0.6)
    jacobian = grid.evaluate(point).jacobian
    check_jacobian(lambda parameters: -grid.evaluate(parameters).residual, jacobian, point)


def test_reversed_gates_give_a_polarised_model_with_the_plain_one_beside_it():
    dataset = sounding_over(CLAY)
    station = invert(dataset)
    assert outcome(station, CLAY) == "right" and station["depth_of_investigation"] > 20
    assert min(station["response"][0]) < 0 < min(station["alternative"]["response"][0])
    assert "chargeability" not in station["alternative"]["model"]
    strongest = int(np.argmax(station["maximum_phase"]["phase"]))
    assert 5 < sum(station["model"]["thickness"][:strongest]) < 45
    assert (
        station["maximum_phase"]["phase"][-1] < 0.3 * station["maximum_phase"]["phase"][strongest]
    )

    model = dict(station["model"])
    layers, time = (model.pop("resistivity"), model.pop("thickness")), station["data"][0]["axis"]
    again = forward(*layers, model, method="tem", time=time, **CENTRAL)["voltage"]
    assert again == pytest.approx(station["response"][0], rel=1e-3, abs=1e-13)

    plain = invert(dataset, **findings(station)["polarisation"]["remedies"][0]["settings"])
    assert plain["model"] == station["alternative"]["model"]
    assert findings(plain)["polarisation"]["trust"] == "caution"


def test_a_known_top_stays_as_given_and_is_not_polarisable():
    model = invert(sounding_over(CLAY), top_resistivity=120, top_thickness=15, layers=12)["model"]
    assert (model["resistivity"][0], model["thickness"][0]) == pytest.approx((120, 15))
    assert model["chargeability"][0] == 0 and max(model["chargeability"]) > 0.3


def test_a_negative_offset_is_not_taken_for_polarisation():
    earth = {"resistivity": [60, 2, 80], "thickness": [25, 12]}
    station = invert(sounding_over(earth, offset=-4e-9))
    assert min(station["data"][0]["observed"]) < 0
    assert "offset" in findings(station) and "alternative" not in station
    assert min(station["model"]["resistivity"]) < 4


def test_clean_soundings_stay_plain():
    for seed in range(12):
        station = invert(random_case(seed, "clean")[1])
        assert "alternative" not in station and "chargeability" not in station["model"]


def test_polarised_results_do_not_mislead():
    cases = [random_case(seed, "fair") for seed in (4, 12, 15, 16)]
    outcomes = [outcome(invert(dataset), earth) for earth, dataset in cases]
    assert "misleading" not in outcomes and outcomes.count("right") >= 3


def test_a_phase_that_few_rocks_have_is_not_signed():
    station = invert(sounding_over(CLAY | {"chargeability": [0, 0.9, 0], "c": [1, 0.85, 1]}))
    assert findings(station)["extreme_polarisation"]["trust"] == "caution"


def test_gates_that_a_user_masked_stay_out():
    sounding = from_document(sounding_over(CLAY))
    reasons = [reason and NOISE for reason in default_masks(sounding)["voltage"]]
    taken = np.flatnonzero(reversed_gates(replace(sounding, masks={"voltage": reasons})))
    reasons[taken[-3]] = "masked by hand"
    left = np.flatnonzero(reversed_gates(replace(sounding, masks={"voltage": reasons})))
    assert len(taken) > 5 and set(taken) - set(left) == {taken[-3]}


def test_two_models_part_where_a_layer_differs():
    uniform = LayeredEarth(np.array([50.0]), np.zeros(0))
    conductor = LayeredEarth(np.array([50.0, 2.0]), np.array([40.0]))
    assert 40 <= parting_depth(uniform, conductor, 100) < 55
    assert parting_depth(uniform, conductor, 30) == np.inf


@pytest.mark.parametrize("options", [{"layers": 12}, {"style": "layered", "layers": 3}])
def test_a_tied_line_is_polarised_as_a_whole_and_in_one_layer(options):
    datasets = [
        sounding_over(CLAY | {"chargeability": [0, strength, 0]}, seed, station=f"S{seed}")
        for seed, strength in enumerate([0.45, 0.35, 0.2])
    ]
    settings = {"along": "constrained", "lateral_change": 0.3} | options
    job = {"kind": "invert-1d", "settings": settings, "datasets": datasets}
    stations = compute.run(job)["stations"]
    phases = np.array([station["maximum_phase"]["phase"] for station in stations])
    assert max(station["rms"] for station in stations) < 1.3
    assert np.ptp(phases.argmax(axis=1)) <= (0 if "style" in options else 1)
    assert phases[0].max() > phases[2].max()


@pytest.fixture(scope="module")
def graphite():
    batch = read_paths(shared(f"{HENGSTBERG}/*.tem"), {})
    return {found.sounding.station: found.sounding for found in batch.soundings}


@pytest.fixture(scope="module")
def over_graphite(graphite):
    names = ("L04", "L07", "L10", "L11")
    return {name: invert_station(InversionSettings(), [graphite[name]]) for name in names}


def least_in_sight(result, depth):
    earth = result.model.isotropic_earth()
    return earth.resistivity[earth.tops < depth].min()


def test_a_broad_spectrum_leaves_the_level_open_but_not_the_depth(graphite):
    rival = Station(InversionSettings(polarisation="on"), [graphite["L04"]])._unexamined
    grid = replace(rival, generous=True).grid(30)
    earth = grid.earth(grid.vector(np.geomspace(50, 3, 30), np.full(30, 0.17), 1.5e-4, 0.2))
    jacobian = resistivity_state(rival.observations, earth).jacobian
    assert depth_of_level(rival.observations, earth) < 5
    assert depth_of_investigation(earth.tops, jacobian) > 30


def test_a_plain_model_that_misses_the_data_is_no_equal_choice(graphite, over_graphite):
    station = Station(InversionSettings(), [graphite["L04"]])
    plain = over_graphite["L04"].model_copy(update={"rms": 2.1, "findings": []})
    polarised = plain.model_copy(update=dict(plain.alternative))
    found = findings(with_alternative(station.taken_as(True), polarised, plain).dump())
    assert "polarisation_undecided" not in found
    assert "only to RMS 2.10" in found["polarisation"]["message"]


def test_polarisation_nearby_puts_conductors_and_slow_decays_in_doubt(over_graphite):
    results = list(over_graphite.values())
    doubts = doubts_beside_polarisation(results)
    assert set(doubts) == {1, 3} and "slow late decay" in doubts[1].finding.message
    assert doubts[3].depth > 10 and least_in_sight(results[3], doubts[3].depth) > 2.5
    assert not doubts_beside_polarisation(results[1:])


def test_the_conductors_over_graphite_are_not_signed(over_graphite):
    for name in ("L04", "L10"):
        station = over_graphite[name].dump()
        depth = station["depth_of_investigation"]
        assert depth > 10 and least_in_sight(over_graphite[name], depth) > 2.5
        assert findings(station)["polarisation_undecided"]["trust"] == "caution"
        plain, polarised = (
            min(fit["model"]["resistivity"]) for fit in (station, station["alternative"])
        )
        assert polarised > 3 * plain
