"""Every DC array is read with its own geometry, or refused by name."""

import numpy as np
import pytest

from compute import InputError
from compute.data.dc_arrays import TITLES
from compute.data.earth import LayeredEarth
from compute.forward.layered.dc import dc_forward
from compute.methods.documents import from_document
from tests.compute.formats.reading import only, read, workbook

FAR = np.inf
LEVELS = [(10, level) for level in range(1, 6)]
SINGLE = [(spacing,) for spacing in (2, 5, 12, 30, 70)]
HALVES = [(3, 0.5), (6, 0.5), (15, 2), (40, 2), (90, 10)]
# The headings, the spacings, and where the textbooks put A, B, M and N.
LAYOUTS = {
    "schlumberger": ("AB/2,MN/2", HALVES, lambda s, b: (-s, s, -b, b)),
    "half-schlumberger": ("AO,MN/2", HALVES, lambda s, b: (-s, FAR, -b, b)),
    "wenner": ("a", SINGLE, lambda a: (0, 3 * a, a, 2 * a)),
    "wenner-beta": ("a", SINGLE, lambda a: (a, 0, 2 * a, 3 * a)),
    "wenner-gamma": ("a", SINGLE, lambda a: (0, 2 * a, a, 3 * a)),
    "pole-pole": ("a", SINGLE, lambda a: (0, FAR, a, FAR)),
    "wenner-schlumberger": ("a,n", LEVELS, lambda a, n: (0, (2 * n + 1) * a, n * a, n * a + a)),
    "dipole-dipole": ("a,n", LEVELS, lambda a, n: (0, -a, n * a, n * a + a)),
    "pole-dipole": ("a,n", LEVELS, lambda a, n: (0, FAR, n * a, n * a + a)),
}
EARTH = LayeredEarth(np.array([100.0, 10.0]), np.array([8.0]))


def resistance(a, b, m, n, lower=10.0):
    """V/I over 8 m of 100 Ωm, by the series of images."""
    reflection, images = (lower - 100) / (lower + 100), np.arange(1, 300)

    def potential(source, place):
        if FAR in (source, place):
            return 0.0
        distance = abs(source - place)
        series = np.sum(reflection**images / np.hypot(distance, 16 * images))
        return 100 / (2 * np.pi) * (1 / distance + 2 * series)

    return potential(a, m) - potential(a, n) - potential(b, m) + potential(b, n)


def rows_of(array, factor=False):
    headings, spacings, places = LAYOUTS[array]
    rows = [[*headings.split(","), "Resistance (ohm)", *["K"] * factor]]
    for spacing in spacings:
        own = [100 / resistance(*places(*spacing), lower=100)] * factor
        rows.append([*spacing, resistance(*places(*spacing)), *own])
    return rows


def text_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def assert_fits(sounding):
    modelled = dc_forward(sounding.distances()).linearise(EARTH)[0]
    np.testing.assert_allclose(sounding.columns["rho"], modelled, rtol=1e-4)


@pytest.mark.parametrize("array", LAYOUTS)
def test_a_name_is_obeyed_wherever_it_stands(array):
    rows = rows_of(array)
    listed = [[*rows[0], "Array"], *([*row, array] for row in rows[1:])]
    headed = [[*rows[0][:-1], f"Resistance {array} (ohm)"], *rows[1:]]
    for files, options in [
        (f"Array: {array.upper()}\n{text_of(rows)}", {}),
        (f"A {array} sounding\n{text_of(rows)}", {}),
        (f"{text_of(rows)}\nMeasured as {array}\n", {}),
        (text_of(listed), {}),
        (text_of(headed), {}),
        ({f"site_{array}.csv": text_of(rows)}, {}),
        (workbook(**{array: rows}), {}),
        (text_of(rows), {"array": array}),
    ]:
        batch = read(files, **options)
        assert_fits(only(batch))
        assert options or f"The array is {TITLES[array]}," in str(batch.assumed)


@pytest.mark.parametrize("array", sorted(LAYOUTS.keys() - {"pole-pole"}))
def test_without_a_name_k_shows_the_array(array):
    batch = read(text_of(rows_of(array, factor=True)))
    assert_fits(only(batch))
    assert any("No array is named" in said and "suits K" in said for said in batch.assumed)


@pytest.mark.parametrize(
    ("line", "array"),
    [
        ("Array: W-S", "wenner-schlumberger"),
        ("Array: Schlumberger", "wenner-schlumberger"),
        ("Установка: Веннер-Шлюмберже", "wenner-schlumberger"),
        ("Configuration,DD", "dipole-dipole"),
        ("Dispositif : pôle-dipôle", "pole-dipole"),
        ("Arreglo: Polo Dipolo", "pole-dipole"),
        ("Three-electrode array", "pole-dipole"),
        ("Anordnung: Pol-Pol", "pole-pole"),
        ("Array type: Wenner β", "wenner-beta"),
        ("Array = WG", "wenner-gamma"),
        ("Halb-Schlumberger", "half-schlumberger"),
        ("Cable for Wenner\nArray: PD", "pole-dipole"),
    ],
)
def test_abbreviations_and_translations(line, array):
    assert_fits(only(read(f"{line}\n{text_of(rows_of(array))}")))


def test_arrays_that_share_a_table_are_parted():
    first, second = rows_of("pole-dipole"), rows_of("dipole-dipole")
    listed = [["Array", *first[0]]]
    listed += [["PD", *row] for row in first[1:]] + [["DD", *row] for row in second[1:]]
    stacked = f"Array: PD\n{text_of(first)}\nArray: DD\n{text_of(second)}"
    named = [["Station", *listed[0]], *([row[0].lower(), *row] for row in listed[1:])]
    for text in (text_of(listed), stacked, text_of(named).replace("DD", "dipole-dipole")):
        soundings = [found.sounding for found in read(text).soundings]
        assert [sounding.array for sounding in soundings] == ["Pole-dipole", "Dipole-dipole"]
        for sounding in soundings:
            assert_fits(sounding)


SCHLUMBERGER = text_of(rows_of("schlumberger", factor=True))
DIPOLES = text_of(rows_of("dipole-dipole"))


@pytest.mark.parametrize(
    ("content", "question", "answer"),
    [
        (f"Array: gradient\n{DIPOLES}", "the gradient array, named in line 1", "DD"),
        (f"Equatorial dipole-dipole\n{DIPOLES}", "the equatorial dipole array", "DD"),
        (f"Array: Xyz\n{DIPOLES}", '"Xyz" in line 1 is not known', "DD"),
        (
            f"Pole-dipole or dipole-dipole\n{DIPOLES}",
            "line 1 names both dipole-dipole and pole-d",
            "DD",
        ),
        (
            f"Array: dipole-dipole\n{SCHLUMBERGER}",
            "a dipole-dipole array, as in line 1, needs",
            "S",
        ),
        (
            f"Array: pole-dipole\n{text_of(rows_of('dipole-dipole', factor=True))}",
            "pole-dipole in line 1, but K is that of dipole-dipole",
            "DD",
        ),
        (
            text_of([[number or "N", *row] for number, row in enumerate(rows_of("wenner"))]),
            "may count Wenner readings",
            "wenner",
        ),
    ],
)
def test_one_answer_settles_a_question(content, question, answer):
    with pytest.raises(InputError, match=rf"{question}.*\(option array\)"):
        read(content)
    assert_fits(only(read(content, array=answer)))


def test_k_tells_ab_from_half_of_it():
    content = SCHLUMBERGER.replace("AB/2,MN/2", "AB,MN")
    with pytest.raises(InputError, match=r"does if they hold AB/2 and MN/2.*option columns"):
        read(content)
    assert_fits(only(read(content, columns="AB/2, MN/2,,")))
    assert "as AB/2, not as AB" in str(read("L,MN,Rho\n3,1,9\n6,1,8\n").assumed)
    assert "whole distance from A to B" in str(read("AB,MN/2,Rho\n3,1,9\n6,1,8\n").warnings)
    assert only(read("L/2,l/2,Rho\n3,1,9\n6,1,8\n")).columns["mn2"].tolist() == [1, 1]


def test_a_listed_k_is_used_and_checked():
    batch = read("AB/2,MN/2,K,V (mV),I (mA)\n5,1,37.7,20,10\n10,1,170,5,10\n20,1,626.7,1,10\n")
    assert only(batch).columns["rho"] == pytest.approx([75.4, 85, 62.67])
    assert "K in line 3 is 170, where 155.51 follows from the spacings." in batch.warnings[0]
    for factor in (20 * np.pi, 20 * np.pi * 0.3048):
        feet = only(read(f"a (ft),K,R (ohm)\n10,{factor},1\n20,{2 * factor},1\n"))
        assert feet.columns["rho"][0] == pytest.approx(20 * np.pi * 0.3048)


def test_the_jacobian_of_remote_electrodes():
    forward = dc_forward(only(read(text_of(rows_of("pole-pole")), array="PP")).distances())
    values, jacobian = forward.linearise(EARTH)
    for column, step in enumerate(np.exp(1e-6 * np.eye(3))):
        moved = LayeredEarth(EARTH.resistivity * step[:2], EARTH.thickness * step[2:])
        change = (forward.linearise(moved)[0] - values) / 1e-6
        np.testing.assert_allclose(jacobian[:, column], change, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize(
    "more", [{"remote": [1, 2]}, {"remote": [3, 3]}, {"remote": [2, 2], "mn2": [1, 1]}]
)
def test_impossible_remote_electrodes_are_refused(more):
    with pytest.raises(InputError, match="remote"):
        from_document({"method": "dc", "columns": {"ab2": [3, 9], "rho": [5, 6], **more}})
