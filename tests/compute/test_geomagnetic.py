"""The acceptance cases of Schmucker (1986) and Junge (1986)."""

from pathlib import Path

import numpy as np
import pytest
from scipy import special

import compute
from compute.constants import EARTH_RADIUS, MU_0
from compute.data.earth import LayeredEarth
from compute.formats.tables.declared import read_declared
from compute.forward.layered import mt
from compute.geomagnetic import gradient, tides
from compute.kinds.sq_sounding import Harmonic
from compute.kinds.vertical_gradient import Gradient
from tests.signals import tidal_record
from tests.support import invert, shared


def run(kind, *datasets, **settings):
    return compute.run({"kind": kind, "settings": settings, "datasets": list(datasets)})


def parts(**values):
    return {
        f"{name}_{part}": number
        for name, value in values.items()
        for part, number in (("real", value.real), ("imaginary", value.imag))
    }


def daily(m, response, latitude, beta):
    """Return the fields of P(m+1, m) + β P(m+3, m), from SciPy's Legendre functions."""

    def shape(n, colatitude):
        norm = np.sqrt(2 * special.factorial(n - m) / special.factorial(n + m))
        return norm * special.lpmv(m, n, np.cos(colatitude))

    at, terms = np.radians(90 - latitude), ((m + 1, 10), (m + 3, 10 * beta))
    up = sum(size * n * (n + 1) * shape(n, at) for n, size in terms) * response / EARTH_RADIUS
    south = sum(size * (shape(n, at + 1e-6) - shape(n, at - 1e-6)) / 2e-6 for n, size in terms)
    east = sum(size * 1j * m * shape(n, at) / np.sin(at) for n, size in terms)
    return {"harmonic": m, "error": 0.1} | parts(up=complex(up), south=complex(south), east=east)


@pytest.mark.parametrize("source", ["parkinson", "balanced"])
def test_sq_responses_come_back_only_with_the_second_term(source):
    true = [750e3 - 155e3j, 560e3 - 250e3j, 430e3 - 280e3j]
    betas = [-0.24 + 0.01j, -0.07 + 0.11j, -0.09 + 0.08j]
    rows = [daily(m + 1, true[m], 51, betas[m]) for m in range(3)]
    found, plain = (
        run("sq-sounding", harmonics=rows, latitude=51, source=model)["responses"][::-1]
        for model in (source, "classical")
    )
    assert [1e3 * complex(*outcome["c"]) for outcome in found] == pytest.approx(true, rel=1e-6)
    assert abs(1e3 * complex(*plain[0]["c"]) / true[0] - 1) > 0.1
    with pytest.raises(compute.InputError, match="latitude"):
        run("sq-sounding", harmonics=rows, latitude=75)


def table(name, schema):
    (path,) = shared(f"lerbach-1986/{name}.csv")
    return [row.model_dump() for row in read_declared(name, Path(path).read_bytes(), schema)[0]]


def test_the_european_sq_responses_invert_to_a_conductive_mantle():
    result = run("sq-sounding", harmonics=table("sq_c_responses", Harmonic)[-4:])
    assert result["responses"][-1] | {"beta": 0} == {
        "harmonic": 1,
        "c": [750, -155],
        "error": 35,
        "beta": 0,
    }
    station = invert(*result["datasets"], style="layered", layers=2)
    (upper, lower), (depth,) = station["model"]["resistivity"], station["model"]["thickness"]
    assert upper > 10 * lower and 4e5 < depth < 9e5


def test_the_vertical_gradient_of_the_published_model():
    frequency = np.arange(1, 5) / 60
    level, phase = mt.response(
        LayeredEarth(np.array([2.0, 200, 2]), np.array([900.0, 2000])), frequency
    )
    response = np.sqrt(level / (2 * np.pi * frequency * MU_0)) * np.exp(1j * np.radians(phase - 90))
    magnetic, electric = gradient.ratios(0.5, 600, response, frequency)
    assert 1e3 * magnetic == pytest.approx(
        [869 - 148j, 792 - 206j, 727 - 239j, 672 - 258j], abs=1.5
    )
    assert 1e3 * electric == pytest.approx([912 - 62j, 888 - 81j, 872 - 97j, 860 - 112j], abs=1.5)
    rows = [
        {"frequency": f} | parts(cxy=c / 1e3, by_ratio=b)
        for f, c, b in zip(frequency, response, magnetic, strict=True)
    ]
    columns = run("vertical-gradient", readings=rows, depth=600)["columns"]
    assert columns["tau_xy_real"] == pytest.approx([287, 283, 281, 279], abs=1)
    assert columns["tau_xy_imaginary"] == pytest.approx([-10, -14, -16, -19], abs=1)
    assert columns["uniform_xy_real"] == pytest.approx([300] * 4)


def test_two_sensors_over_a_conductor_and_over_an_insulator():
    frequency = np.array([0.01])
    wavenumber = np.sqrt(2j * np.pi * frequency * MU_0 * 1e-3)
    perfect, insulating = (
        gradient.ratios(1e-3, 1e3, np.tanh(1e4 * wavenumber) ** n / wavenumber, frequency)[0][0]
        for n in (1, -1)
    )
    assert np.angle(perfect, deg=True) / 0.01 == pytest.approx(-4.5, abs=0.25)
    assert insulating == pytest.approx(0.9, abs=1e-3)


def test_the_salzgitter_mine_is_read_in_its_own_units():
    result = run("vertical-gradient", readings=table("salzgitter_mine_responses", Gradient))
    first = {name: column[0] for name, column in result["columns"].items()}
    assert (first["tau_xy_real"], first["tau_xy_imaginary"], first["tau_yx_real"]) == pytest.approx(
        (115, -76, 174), abs=1
    )
    assert "xy conductance is not real" in result["notes"][0]


def test_the_tidal_channel():
    result = run("tidal-channel")
    assert result["inside"] == pytest.approx(-10) and result["on_land"] == pytest.approx(
        0.10, abs=0.005
    )


def test_the_tide_is_told_from_what_the_lunar_magnetic_field_induces():
    (found,) = run("tidal-field", tidal_record(90))["stations"]
    assert found["amplitude"] == pytest.approx([0.5, 0.25], abs=0.02) and max(found["error"]) < 0.02
    assert found["lag"] == pytest.approx([40, 130], abs=4) and abs(
        found["ellipticity"]
    ) == pytest.approx(0.5, abs=0.05)
    (halved,) = run(
        "tidal-field", tidal_record(90), distortion=[{"x": 2, "y": 0}, {"x": 0, "y": 1}]
    )["stations"]
    assert halved["amplitude"][0] == pytest.approx(0.25, abs=0.01)
    with pytest.raises(compute.InputError, match="takes 35"):
        run("tidal-field", tidal_record(20))


def test_the_tide_is_in_step_with_the_sun_at_an_eclipse():
    """On 2017-08-21 at 18:30 UTC. The mean moon is up to 7° from the true one."""
    assert (tides.m2_argument(1503340200) - 30 * 18.5 + 180) % 360 - 180 == pytest.approx(0, abs=16)
