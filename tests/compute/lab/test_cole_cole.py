import numpy as np
import pytest

from compute import InputError
from compute.lab import cole_cole, series
from compute.lab.relaxations import Band
from compute.methods.documents import from_document, to_document
from tests.compute.formats.reading import only, read_shared
from tests.jacobians import check_jacobian
from tests.spectra import FREQUENCY, fit, pelton, random_case, spectrum, true_rms
from tests.support import shared

TWO_TERMS = [(0.2, 1.0, 0.6), (0.15, 1e-3, 0.7)]


def rock():
    return to_document(only(read_shared("sip/bisip-rocks/SIP-K389172.dat")))


def test_a_rock_falls_inside_its_published_intervals():
    table = shared("field/sip/bisip-rocks/quickstart_results.csv")[0]
    low, _, high = np.loadtxt(table, delimiter=",", skiprows=1)
    result = fit(rock(), terms=1, max_frequency=23.44, sampling=True)
    (term,) = result["terms"]
    ours = np.array([result["rho0"] / 254936.4, term["m"], np.log(term["tau"]), term["c"]])
    assert len(result["residual"]["frequency"]) == 12
    assert np.all((low < ours) & (ours < high))
    assert result["parameters"][1]["interval"] == pytest.approx([low[1], high[1]], abs=0.03)


def test_a_rock_with_coupling_stays_physical():
    result = fit(rock(), terms=3, sampling=True)
    assert sum(term["m"] for term in result["terms"]) < 1 and result["rms"] < 0.3
    assert any("as coupling does" in note for note in result["notes"])
    assert len(fit(rock())["terms"]) == 2


@pytest.mark.parametrize(
    "name", ["one term", "three terms and coupling", "saturated", "series", "series by errors"]
)
def test_jacobians_match_finite_differences(name):
    band = Band.of(from_document(spectrum(pelton(100, TWO_TERMS)), "test"), None, None, None)
    evaluate, point = {
        "one term": (cole_cole.Model(band, 1, False).evaluate, [4.5, 0.3, -2, 0.5]),
        "three terms and coupling": (
            cole_cole.Model(band, 3, True).evaluate,
            [4.5, 0.2, 1, 0.5, 0.1, -3, 0.8, 0.2, -8, 0.3, 0.05],
        ),
        "saturated": (
            lambda at: cole_cole._saturated(cole_cole.Model(band, 2, False), 1, at),
            [4.5, 0.7, 1, 0.5, 0.2, -5, 0.8],
        ),
        "series": (lambda at: series.evaluate(band, at), [3, 0, 0.6, 4, -9, 0.8]),
        "series by errors": (
            lambda at: series.evaluate_by_errors(band, at),
            [3, 0, 0.6, 4, -9, 0.8],
        ),
    }[name]
    jacobian = evaluate(np.array(point, float)).jacobian
    check_jacobian(lambda at: -evaluate(at).residual, jacobian, point, tolerance=1e-6)


@pytest.mark.parametrize("seed", range(1000, 1020))
def test_random_spectra_are_fitted_to_their_noise(seed):
    rho0, terms, dataset = random_case(seed)
    assert fit(dataset, terms=len(terms))["rms"] <= 1.01 * true_rms(rho0, terms, dataset)


@pytest.mark.parametrize("errors", [True, False])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_criterion_finds_the_number_of_terms(count, errors):
    terms = [(0.15, 3.0, 0.8), (0.15, 1e-2, 0.8), (0.15, 5e-5, 0.8)][:count]
    result = fit(spectrum(pelton(100, terms), errors=errors))
    found = [list(term.values()) for term in result["terms"]]
    np.testing.assert_allclose(found, terms, rtol=0.1)
    assert result["errors_estimated"] is not errors


def test_sampling_agrees_with_the_linearisation_where_that_holds():
    dataset = spectrum(pelton(100, TWO_TERMS))
    linear, sampled = (fit(dataset, terms=2, sampling=switch) for switch in (False, True))
    widths = [
        [np.ptp(parameter["interval"]) for parameter in one["parameters"]]
        for one in (linear, sampled)
    ]
    np.testing.assert_allclose(*widths, rtol=0.15)
    np.testing.assert_allclose(linear["correlation"], sampled["correlation"], atol=0.15)
    assert all(parameter["resolved"] for parameter in sampled["parameters"])


@pytest.mark.parametrize("sampling", [False, True])
def test_a_relaxation_outside_the_band_is_flagged(sampling):
    result = fit(spectrum(pelton(100, [(0.3, 2e-8, 0.5)])), terms=1, sampling=sampling)
    resolved = {parameter["name"]: parameter["resolved"] for parameter in result["parameters"]}
    assert resolved["rho0"] and not resolved["m1"] and not resolved["tau1"]


@pytest.mark.parametrize("time", [2e-6, -2e-6])
def test_coupling_is_told_from_polarisation(time):
    values = pelton(100, [(0.1, 0.1, 0.5)]) / (1 + 2j * np.pi * FREQUENCY * time)
    result = fit(spectrum(values), terms=1, coupling=True)
    assert result["coupling"] == pytest.approx(time, rel=0.02)
    assert result["terms"][0]["m"] == pytest.approx(0.1, rel=0.03)


def test_a_plain_resistor_gives_nothing_resolved_but_its_resistance():
    result = fit(spectrum(pelton(100, []) + 0 * FREQUENCY), sampling=True)
    assert result["rho0"] == pytest.approx(100, rel=0.005)
    assert not next(parameter for parameter in result["parameters"] if parameter["name"] == "m1")[
        "resolved"
    ]


def test_too_narrow_a_band_is_refused():
    with pytest.raises(InputError, match="a fit needs 4"):
        fit(spectrum(pelton(100, TWO_TERMS)), max_frequency=0.02)
