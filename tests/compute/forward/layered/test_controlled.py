"""LOTEM, CSAMT and Hz/Hr, against reference responses and the closed forms of 1986."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gammainc, iv, kv

from compute import InputError
from compute.constants import MU_0
from compute.data.fdem import half_space_fields
from compute.methods.documents import from_document
from tests.support import forward, reference_cases, synthetic

DIPOLE = {"wire_length": 1, "receiver": [1200, 1600]}  # 2 km away, at a sine of 0.8.


@pytest.mark.parametrize(
    ("name", "field", "column", "sign"),
    [("dbzdt", "bz", "dbzdt_T_per_s", -1), ("ex", "ex", "ex_V_per_m", 1)],
)
def test_lotem_matches_the_reference_responses(name, field, column, sign):
    for model, case in reference_cases(f"lotem_{name}"):
        ours = forward(
            model["rho_ohmm"],
            model["thickness_m"][:-1],
            method="lotem",
            time=case["time_s"],
            wire_length=1000,
            receiver=[case["rx_x_m"][0], case["rx_y_m"][0]],
            field=field,
        )["voltage"]
        away = case["near_sign_change"] == 0
        np.testing.assert_allclose(ours[away], sign * case[column][away], rtol=2e-3)


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("bx", [-3.28988e-9, -2.82227e-10, -1.95788e-11]),
        ("by", [-2.37481e-9, -1.59689e-10, 2.01619e-11]),
        ("ey", [-8.58056e-7, 7.73760e-8, 2.03916e-8]),
    ],
)
def test_the_other_fields_match_values_from_empymod(field, expected):
    system = DIPOLE | {"wire_length": 1000, "time": [1e-3, 1e-2, 1e-1], "field": field}
    ours = forward([50, 5, 500], [300, 400], method="lotem", **system)["voltage"]
    np.testing.assert_allclose(ours, expected, rtol=1e-4)


def test_horizontal_fields_have_the_limits_of_petry_and_strack():
    time, rho = np.array([1e-6, 1e3]), 50
    bx, by = (
        forward([rho], [], method="lotem", time=time[:1], field=field, **DIPOLE)["voltage"][0]
        for field in ("bx", "by")
    )
    early = MU_0 * np.sqrt(rho / (np.pi**3 * MU_0 * time[0])) / 2000**3
    radial, tangential = 0.6 * bx + 0.8 * by, 0.6 * by - 0.8 * bx
    assert [abs(radial), abs(tangential)] == pytest.approx([0.8 * early, 0.3 * early], rel=2e-3)
    late = forward([rho], [], method="lotem", time=time[1:], field="by", **DIPOLE)["voltage"][0]
    assert late == pytest.approx(MU_0**2 / (64 * np.pi * rho * time[1] ** 2), rel=5e-3)


@given(st.floats(0, 3), st.sampled_from(["bz", "ex"]))
def test_apparent_resistivities_of_a_half_space(level, field):
    time = np.geomspace(1e-3, 999, 31) / 10**level
    system = {"method": "lotem", "wire_length": 800, "receiver": [500, 2000], "field": field}
    voltage = forward([10**level], [], time=time, **system)["voltage"]
    columns = {"time": time.tolist(), "voltage": voltage.tolist()}
    sounding = from_document({"method": "lotem", "columns": columns, "system": system})
    found = sounding.apparent_resistivities(time, voltage)
    np.testing.assert_allclose(found["All-time"], 10**level, rtol=0.02)
    assert [found["Early-time"][0], found["Late-time"][-1]] == pytest.approx([10**level] * 2, 0.01)


def test_the_peak_of_the_voltage_over_resistivity():
    rho = MU_0 * 2000**2 / (4 * 0.01 * 1.6136**2)
    peak, lower, higher = (
        forward([rho * factor], [], method="lotem", time=[0.01], **DIPOLE)["voltage"][0]
        for factor in (1, 0.98, 1.02)
    )
    assert peak == pytest.approx(0.70158 * 1600 * MU_0 / (8 * np.pi * 2000**3 * 0.01), rel=1e-4)
    assert peak > max(lower, higher)


def test_csamt_runs_from_the_plane_wave_to_the_near_field():
    rho, frequency = 100, [1e5, 1e-3, 1e-4]
    inline = forward(
        [rho], [], method="csamt", frequency=frequency, wire_length=1, receiver=[2000, 0]
    )
    beside = forward(
        [rho], [], method="csamt", frequency=frequency, wire_length=1, receiver=[0, 2000]
    )
    near = 2 * rho**2 / (np.pi * MU_0 * 2000**2 * np.array(frequency[1:]))
    np.testing.assert_allclose(beside["rho_xy"], [rho, *near], rtol=5e-3)
    np.testing.assert_allclose(inline["rho_xy"], [rho, *(4 * near)], rtol=5e-3)
    np.testing.assert_allclose(beside["phase_xy"], [45, 0, 0], atol=0.1)
    system = {"method": "csamt", "frequency": [1e4, 10, 1e-2], **DIPOLE}
    assert from_document(synthetic(([rho], []), system)).zones("xy") == [
        "far",
        "transition",
        "near",
    ]


def test_far_from_its_source_csamt_is_mt():
    earth, frequency = ([100, 5, 300], [50, 80]), np.geomspace(300, 1e5, 6)
    plane = forward(*earth, method="mt", frequency=frequency)
    sourced = forward(
        *earth, method="csamt", frequency=frequency, wire_length=1000, receiver=[9e3, 2e4]
    )
    for name, values in plane.items():
        np.testing.assert_allclose(sourced[name], values, rtol=2e-3)


@pytest.mark.parametrize("tilt", [0, 0.5, -4])
def test_the_ratio_of_a_tilted_receiver(tilt):
    frequency = np.geomspace(1e-2, 1e4, 13)
    ours = forward([10], [], method="fdem", frequency=frequency, offset=500, tilt=tilt)["ratio"]
    vertical, radial = half_space_fields(500 * np.sqrt(np.pi * MU_0 * frequency / 10))
    cosine, sine = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    expected = abs((vertical * cosine - radial * sine) / (radial * cosine + vertical * sine))
    np.testing.assert_allclose(ours, expected, rtol=2e-3)


def test_an_anisotropic_half_space_shows_its_mean_resistivity():
    rho = forward([40], [], {"anisotropy": [1.5]}, method="dc", ab2=[3, 300])["rho"]
    np.testing.assert_allclose(rho, np.sqrt(40 * 90), rtol=1e-6)


@pytest.mark.parametrize(
    ("receiver", "cause"), [([100, 0], "lies on the wire"), ([900, 0], "zero there")]
)
def test_a_useless_place_for_a_receiver_is_refused(receiver, cause):
    with pytest.raises(InputError, match=cause):
        forward([10], [], method="lotem", time=[1], wire_length=1000, receiver=receiver)


@pytest.mark.parametrize("field", ["bz", "ex"])
def test_lotem_over_a_half_space_matches_the_closed_form(field):
    rho, time = 50, np.geomspace(1e-4, 1, 9)
    argument = MU_0 * 2000**2 / (4 * rho * time)
    expected = {
        "bz": 3 * rho * 0.8 / (2 * np.pi * 2000**4) * gammainc(2.5, argument),
        "ex": rho / (2 * np.pi * 2000**3) * gammainc(1.5, argument),
    }
    ours = forward([rho], [], method="lotem", time=time, field=field, **DIPOLE)["voltage"]
    np.testing.assert_allclose(ours, expected[field], rtol=1e-3)


@pytest.mark.parametrize("inline", [True, False])
def test_csamt_over_a_half_space_matches_the_closed_form(inline):
    rho, frequency = 100, np.geomspace(0.1, 1e3, 9)
    x = 2000 * np.sqrt(2j * np.pi * frequency * MU_0 / rho)
    (i0, i1), (k0, k1) = iv([[0], [1]], x / 2), kv([[0], [1]], x / 2)
    # Ex and Hy of a dipole, without their common factor of 1 / 2πr².
    electric = rho / 2000 * ((1 if inline else -2) + (1 + x) * np.exp(-x))
    magnetic = i1 * k1 if inline else -3 * i1 * k1 - x / 2 * (i1 * k0 - i0 * k1)
    impedance, receiver = electric / magnetic, [2000, 0] if inline else [0, 2000]
    ours = forward([rho], [], method="csamt", frequency=frequency, wire_length=1, receiver=receiver)
    np.testing.assert_allclose(
        ours["rho_xy"], abs(impedance) ** 2 / (2 * np.pi * frequency * MU_0), rtol=1e-4
    )
    np.testing.assert_allclose(ours["phase_xy"], np.angle(impedance, deg=True), atol=0.01)
