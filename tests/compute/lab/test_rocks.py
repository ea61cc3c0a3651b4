import numpy as np
import pytest

import compute
from compute.formats.tables.rocks import read_rocks
from compute.lab.permeability import at_pressure
from tests.support import shared


def run(kind, **settings):
    return compute.run({"kind": kind, "settings": settings})


@pytest.mark.parametrize(
    ("analysis", "fields"),
    [
        (
            {"Al2O3": 12.4, "Rb": 169, "Y": 75, "Nb": 37, "Zr": 528, "Ga": 24.6},
            ["Within plate", "Within plate or ridge", "A type"],
        ),
        (
            {"Al2O3": 14.33, "Rb": 151, "Y": 28, "Nb": 11, "Zr": 151, "Ga": 16},
            ["Volcanic arc", "Arc or collision", "I, S or M type"],
        ),
        ({"Rb": 400, "Y": 12, "Nb": 10}, ["Syn-collision", "Arc or collision", None]),
        ({"Rb": 4, "Y": 90, "Nb": 6}, ["Ocean ridge", "Ocean ridge", None]),
        ({"SiO2": 49, "Rb": 4, "Y": 30, "Nb": 6}, [None] * 3),
    ],
)
def test_granites_fall_in_their_fields(analysis, fields):
    assert list(run("geochemistry", analysis=analysis)["fields"].values()) == fields


def test_oxides_are_normalised_as_elements():
    found = run(
        "geochemistry", analysis={"K2O": 0.0301, "TiO2": 0.2169, "P2O5": 0.0218, "La": 0.687}
    )
    assert found["mantle"] == pytest.approx(dict.fromkeys(("K", "La", "P", "Ti"), 1), rel=2e-3)
    assert found["chondrite"] == pytest.approx({"La": 2.9}, rel=1e-3)


def test_the_standard_biotite_ga1550_has_its_published_age():
    measured = {"k": 7.645, "k_error": 0.05, "argon": 1.342, "argon_error": 0.007}
    found = run("k-ar-age", **measured)
    assert found["age"] == pytest.approx(98.5, abs=0.1)
    draws = np.random.default_rng(0).normal([7.645, 1.342], [0.05, 0.007], (400, 2))
    assert found["error"] == pytest.approx(
        np.std([run("k-ar-age", k=k, argon=a)["age"] for k, a in draws]), rel=0.1
    )
    assert run("k-ar-age", age=270.2, age_error=4.6) == {"age": 270.2, "error": 4.6}
    with pytest.raises(compute.InputError, match="older than the earth"):
        run("k-ar-age", k=1, argon=900)


def test_tables_of_rocks_are_read_in_their_own_units():
    table = (
        "Analyses\nSample;SiO2 (wt%);Fe2O3t;Rb_ppm;U (ppb);Nb;Colour\nA "
        "1;71,5;2,1;150;2500;<5;red\n"
    )
    (rock,), assumed = read_rocks("a.csv", table.encode("utf-16"), ages=False)
    assert rock.analysis == {"SiO2": 71.5, "Fe2O3": 2.1, "Rb": 150, "U": 2.5}
    assert all(words in " ".join(assumed) for words in ("in %: Fe2O3t", "detection", "Colour"))
    (dated,), _ = read_rocks(
        "b", b"Sample,K2O (%),40Ar* (nl/g),Error\nA,10.034,43.26,0.3", ages=True
    )
    assert dated.dating.dated == pytest.approx((128.9, 0.86), abs=0.05)
    for content, message in (
        (b"Sample,SiO2\nA,71\nB,710", "line 3.*add up"),
        (b"Sample,Rb (oz)\nA,1", "unit of"),
    ):
        with pytest.raises(compute.InputError, match=f"c: .*{message}"):
            read_rocks("c", content, ages=False)


def test_pulses_give_the_permeability_and_its_pressure_fit():
    """The pulses are stepped from Darcy's law between the two volumes."""
    readings, area = [], np.pi * 0.015**2
    for pressure in (5, 20, 50, 100):
        flow = at_pressure(pressure, 3e-19, 38) * area / (1e-3 * 0.04)
        ends, step = np.array([1.0, 0.0]), 1e-17 / flow / 2
        for count in range(2000):
            readings += [
                {"pressure": pressure, "time": count * step, "difference": ends[0] - ends[1]}
            ] * (count % 200 == 0)
            ends += flow * step * (ends[0] - ends[1]) / 0.46e-9 * np.array([-1 / 10e-6, 1 / 40e-6])
    apparatus = {"diameter": 0.03, "length": 0.04, "upstream": 10, "downstream": 40}
    fit = run("pulse-decay", readings=readings, in_situ=37, **apparatus)["fit"]
    assert (fit["k0"] * 1e20, fit["p0"], fit["in_situ"] * 1e20) == pytest.approx(
        (30, 38, 3.9), rel=5e-3
    )
    with pytest.raises(compute.InputError, match=r"at 5 MPa.*less than 5 %"):
        run(
            "pulse-decay",
            readings=[reading | {"difference": 1} for reading in readings],
            **apparatus,
        )


def test_the_pressure_law_gives_the_urach_table():
    _, pressure, closing, unloaded, published = np.loadtxt(
        shared("lerbach-1986/urach*")[0], delimiter=",", skiprows=1
    ).T
    assert at_pressure(pressure, unloaded, closing) == pytest.approx(published, rel=0.06)
