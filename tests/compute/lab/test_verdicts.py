"""Verdicts on planted troubles, with clean controls."""

import numpy as np
import pytest

import compute
from compute.methods.documents import to_document
from tests.compute.formats.reading import only, read_shared
from tests.spectra import FREQUENCY, fit, pelton, spectrum, troubled_case

KINDS = ("fit-cole-cole", "fit-debye", "fit-series")
ONE_TERM = [(0.2, 0.01, 0.6)]
TIME = np.linspace(0, 100, 30)


def findings(result):
    return {finding["code"]: finding for finding in result["findings"]}


@pytest.mark.parametrize("errors", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_clean_spectra_are_good_and_keep_their_points(kind, errors):
    for seed in range(2):
        result = fit(troubled_case("", seed, errors)[2], kind)
        assert result["trust"] == "good" and len(result["residual"]["frequency"]) == 31


@pytest.mark.parametrize(
    ("trouble", "code", "trust"),
    [
        ("outliers", "outliers", "good"),
        ("capacitive coupling", "coupling", "good"),
        ("repeatability", "repeatability", "good"),
        ("outside the band", "outside_band", "caution"),
        ("inductive coupling", "coupling", "poor"),
        ("drift", "magnitude_and_phase", "poor"),
        ("range switch", "systematic_residuals", "poor"),
        ("wrong sign", "magnitude_and_phase", "poor"),
        ("large errors", "large_errors", "poor"),
    ],
)
def test_a_trouble_is_named_and_a_good_fit_is_right(trouble, code, trust):
    _, terms, dataset = troubled_case(trouble, 101, strength=2)
    result = fit(dataset)
    assert code in findings(result) and result["trust"] == trust
    if trust == "good":
        assert list(result["terms"][0].values()) == pytest.approx(terms[0], rel=0.1)


@pytest.mark.parametrize("kind", KINDS)
def test_estimated_errors_do_not_excuse_a_bad_fit(kind):
    result = fit(troubled_case("wrong sign", 0, errors=False)[2], kind)
    assert result["trust"] == "poor" and result["rms"] > 10


def test_an_outlier_is_marked_and_can_be_kept():
    values = pelton(100, ONE_TERM)
    values[12] *= 1.1
    found = findings(fit(spectrum(values), min_frequency=0.1))["outliers"]
    assert found["action"] == "masked" and found["points"][0]["index"] == [12]
    kept = fit(spectrum(values), **found["remedies"][0]["settings"])
    assert kept["trust"] == "poor" and len(kept["residual"]["frequency"]) == 31


@pytest.mark.parametrize(
    ("kind", "values", "settings", "code"),
    [
        ("fit-cole-cole", pelton(100, ONE_TERM), {"terms": 2}, "redundant_terms"),
        ("fit-series", pelton(100, ONE_TERM), {"elements": 3}, "redundant_terms"),
        ("fit-cole-cole", pelton(100, [*ONE_TERM, (0.1, 3, 0.8)]), {"terms": 1}, "misfit"),
        ("fit-cole-cole", pelton(100, ONE_TERM) * (1 + 1e-5j * FREQUENCY), {}, "coupling"),
        ("fit-debye", pelton(100, ONE_TERM) / (1 + 2e-5j * FREQUENCY), {}, "coupling"),
    ],
)
def test_the_remedy_gives_a_good_fit(kind, values, settings, code):
    before = fit(spectrum(values), kind, **settings)
    remedy = findings(before)[code]["remedies"][0]["settings"]
    assert before["trust"] != "good"
    assert fit(spectrum(values), kind, **settings | remedy)["trust"] == "good"


def test_few_frequencies_and_an_exponent_at_its_bound_are_named():
    assert "few_data" in findings(fit(spectrum(pelton(100, ONE_TERM)), min_frequency=800))
    flat = spectrum(pelton(100, [(0.9, 0.01, 0.03)]), noise=0)
    assert "c of term 1" in findings(fit(flat, terms=1))["at_bounds"]["message"]


def test_a_walk_that_is_cut_short_is_named(monkeypatch):
    monkeypatch.setattr("compute.lab.cole_cole.sample", drifting_walk)
    assert "not_converged" in findings(fit(spectrum(pelton(100, ONE_TERM)), sampling=True))


def drifting_walk(log_posterior, start, steps, generator):
    return start + np.linspace(0, 5, 10)[:, None, None] * start.std(axis=0)


def test_systematic_residuals_widen_the_intervals_beyond_the_rms():
    clean, bent = (
        fit(spectrum(pelton(100, ONE_TERM + more)), terms=1) for more in ([], [(0.03, 3, 0.8)])
    )
    narrow, wide = (np.ptp(result["parameters"][1]["interval"]) for result in (clean, bent))
    assert wide > 2 * bent["rms"] * narrow


def test_repeatability_gives_one_rms_and_intervals_that_hold_their_values():
    dataset = to_document(only(read_shared("awkward/zel-pygimli/sipexample.txt")))
    result = fit(dataset, sampling=True)
    assert result["rms"] < 1 and result["stated_rms"] > 100
    for parameter in result["parameters"]:
        assert parameter["interval"][0] <= parameter["value"] <= parameter["interval"][1]
    stated = fit(dataset, **findings(result)["repeatability"]["remedies"][0]["settings"])
    assert stated["trust"] == "poor" and stated["rms"] > 100


@pytest.mark.parametrize(
    ("settings", "codes"),
    [
        ({"resistivity": 125, "water_resistivity": 5}, set()),
        ({"resistivity": 8, "water_resistivity": 5}, {"high_porosity"}),
        ({"resistivity": 1e5, "water_resistivity": 50}, {"low_porosity", "fresh_water"}),
        ({"resistivity": 900, "porosity": 0.3, "saturation": 0.1}, {"low_saturation"}),
        ({"resistivity": 0.1, "porosity": 0.1}, {"saturated_brine"}),
    ],
)
def test_archies_law_names_what_it_does_not_hold_for(settings, codes):
    result = compute.run({"kind": "archie", "settings": settings})
    assert findings(result).keys() == codes and (result["trust"] == "good") == (not codes)


@pytest.mark.parametrize(
    ("change", "code"),
    [(0, None), (0.2, "not_exponential"), (0.2 * (np.arange(30) == 9), "outliers")],
)
def test_a_pulse_is_judged(change, code):
    for seed in range(5):
        pulse = np.exp(-0.03 * TIME) + change + np.random.default_rng(seed).normal(0, 0.005, 30)
        readings = [
            {"pressure": 5, "time": time, "difference": value}
            for time, value in zip(TIME.tolist(), pulse.tolist(), strict=True)
        ]
        settings = {"readings": readings, "diameter": 0.03, "length": 0.04, "upstream": 10}
        result = compute.run({"kind": "pulse-decay", "settings": settings})
        assert code in findings(result) if code else result["trust"] == "good"


@pytest.mark.parametrize(
    ("factors", "in_situ", "code"),
    [
        ([1, 1, 1, 1], 80, None),
        ([1, 1, 1, 1], 300, "extrapolated"),
        ([1, 2.5, 0.6, 1], None, "pressure_misfit"),
        ([1, 3, 9, 27], None, "no_closure"),
    ],
)
def test_the_pressure_law_is_judged(factors, in_situ, code):
    readings = [
        {"pressure": pressure, "permeability": 1e-18 * factor / (1 + pressure / 60) ** 3}
        for pressure, factor in zip((5, 20, 40, 80), factors, strict=True)
    ]
    settings = {"readings": readings, "in_situ": in_situ}
    result = compute.run({"kind": "pulse-decay", "settings": settings})
    assert code in findings(result) if code else result["trust"] == "good"
