import numpy as np
import pytest

import compute
from compute.lab.measures import Reading, direct_current, frequency_effect
from compute.methods.documents import from_document
from tests.spectra import FREQUENCY, fit, pelton, spectrum


def archie(**settings):
    return compute.run({"kind": "archie", "settings": settings})


def test_debye_decomposition_recovers_a_cole_cole_term():
    result = fit(spectrum(pelton(250, [(0.2, 0.02, 0.7)])), "fit-debye")
    assert result["rms"] < 1.2 and min(result["distribution"]["m"]) >= 0
    assert result["rho0"] == pytest.approx(250, rel=0.005)
    assert result["m"] == pytest.approx(0.2, rel=0.03)
    assert [result["mean_tau"], result["median_tau"]] == pytest.approx([0.02] * 2, rel=0.15)


@pytest.mark.parametrize("weights", ["errors", "values"])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_series_model_is_that_of_its_paper(count, weights):
    elements = [(400, 0.8, 0.7), (1500, 8e-3, 0.8), (900, 1e-4, 0.95)][:count]
    angular = 2 * np.pi * FREQUENCY
    values = sum(
        rho / (1 + tau * angular**n * (1 / np.tan(n * np.pi / 2) + 1j)) for rho, tau, n in elements
    )
    result = fit(spectrum(values, noise=0.2), "fit-series", weights=weights)
    found = [(element["rho"], element["tau"], element["n"]) for element in result["elements"]]
    np.testing.assert_allclose(found, elements, rtol=0.05)


def test_a_constant_phase_gives_the_causal_slope():
    values = 100 * (1j * FREQUENCY) ** -0.002
    effect = frequency_effect(from_document(spectrum(values, noise=0), "test"))
    assert effect.slope == pytest.approx(-13.7, abs=0.06)
    np.testing.assert_allclose(effect.effect, 100 * (1 - 10**-0.001))
    first = 2e3 * np.pi * effect.effect[0] / abs(values[0])
    assert len(effect.effect) == 12 and effect.metal_factor[0] == pytest.approx(first)


def test_readings_give_mean_spread_and_anisotropy():
    # The cross-section is 10 cm², so 5 cm of 100 Ωm have 5 kΩ.
    readings = [
        Reading(spacing=0.05, voltage=voltage, current=1e-4, direction=direction)
        for voltage, direction in ((0.5, "along"), (2.0, "across"))
    ]
    found = direct_current(readings, np.sqrt(4e-3 / np.pi))
    assert [found.mean, found.spread, found.anisotropy] == pytest.approx([250, 212.132, 2])


def test_archies_law_both_ways():
    sand = {"resistivity": 125, "cementation": 2}
    assert archie(**sand, water_resistivity=5)["porosity"] == pytest.approx(0.2)
    assert archie(**sand, porosity=0.2)["formation_factor"] == pytest.approx(25)
    assert archie(**sand, porosity=0.2, saturation=0.5)["water_resistivity"] == pytest.approx(1.25)
    with pytest.raises(compute.InputError, match="above 100 %"):
        archie(resistivity=5, water_resistivity=20)


# NaCl at 20 °C, from the CRC Handbook's table of aqueous solutions: mg/kg and mS/cm.
@pytest.mark.parametrize(("salinity", "conductivity"), [(5e3, 8.2), (2e4, 30.2), (1e5, 126)])
def test_salinity_matches_the_handbook(salinity, conductivity):
    found = archie(resistivity=10 / conductivity, porosity=1, temperature=20)
    assert found["salinity"] == pytest.approx(salinity, rel=0.05)
