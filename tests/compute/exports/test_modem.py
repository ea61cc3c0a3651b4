from dataclasses import replace

import numpy as np
import pytest

from compute import InputError
from compute.data.mt import MtSounding
from compute.data.positions import Position, gridded
from compute.exports import modem
from tests.compute.formats import instruments
from tests.compute.formats.reading import only, read

PLACES = [gridded(500_000, northing, "EPSG:32632") for northing in (5_600_000, 5_601_000)]


def rows(text, code):
    listed = [line.split() for line in text.splitlines() if line[0] not in "#>"]
    return {
        (float(row[0]), row[7]): np.array(row[4:7] + row[8:], float)
        for row in listed
        if row[1] == code
    }


def curve(name, rotation=0.0, **more):
    listed = {"frequency": 5.0, "rho_xy": 100.0, "phase_xy": 45.0, "rotation": rotation, **more}
    return MtSounding(
        station=name,
        columns={key: np.array([value]) for key, value in listed.items()},
        error_floor=0.1,
    )


def test_a_tensor_in_a_turned_frame_is_written_for_north():
    east = replace(
        only(read(instruments.emtf_xml().replace('north="12"', 'north="90"'))), error_floor=0.1
    )
    text = modem.write([(east, PLACES[0]), (replace(east, station="M 2"), PLACES[1])])
    assert [line for line in text.splitlines() if line[0] == ">"][:4] == [
        "> Full_Impedance",
        "> exp(+i\\omega t)",
        "> [mV/km]/[nT]",
        "> 0.00",
    ]
    assert text.count("> 4 2\n") == 2
    first = rows(text, "M1")
    # With x to the east, y points south: Zxy for north is -Zyx, and Tx is -Ty.
    assert first[1, "ZXY"] == pytest.approx([-500.2, 0, 0, 9, 11, 0.05 * abs(9 + 11j)], abs=0.01)
    assert first[1, "ZXX"][3:5] == pytest.approx([-2, 1])
    assert first[1, "TX"][3:] == pytest.approx([0.05, -0.2, 0.02])
    assert rows(text, "M_2")[1, "ZXY"][0] == pytest.approx(500.2, abs=0.01)


def test_folded_phases_go_back_to_their_quadrant_and_masks_hold():
    folded = curve("A", rho_yx=100.0, phase_yx=45.0)
    text = modem.write(
        [(folded, PLACES[0]), (replace(folded, station="B", masks={"xy": ["no"]}), PLACES[1])]
    )
    assert "> Off_Diagonal_Impedance" in text
    assert rows(text, "A")[0.2, "ZYX"][3:] == pytest.approx([-35.355, -35.355, 2.5], abs=1e-3)
    assert list(rows(text, "B")) == [(0.2, "ZYX")]


def test_scalar_data_keep_a_common_frame_or_are_refused():
    text = modem.write([(curve(name, 90), place) for name, place in zip("AB", PLACES, strict=True)])
    assert "> 90.00" in text and rows(text, "A")[0.2, "ZXY"][:2] == pytest.approx(
        [0, 500.2], abs=0.01
    )
    with pytest.raises(InputError, match="A is rotated"):
        modem.write([(curve("A", 90), PLACES[0]), (curve("B"), PLACES[1])])
    with pytest.raises(InputError, match="A has none"):
        modem.write([(curve("A"), Position())])


def half_space(name, frequency):
    """Return 100 ohm m, with a tipper."""
    listed = {"rho_xy": 100.0, "phase_xy": 45.0, "tipper_x_real": 0.2, "tipper_x_imaginary": 0.1}
    columns = {key: np.full(len(frequency), value) for key, value in listed.items()}
    columns["frequency"] = np.array(frequency, float)
    return MtSounding(station=name, columns=columns, error_floor=0.1)


def resistivities(text, code):
    listed = {key[0]: row for key, row in rows(text, code).items() if key[1] == "ZXY"}
    return {period: 0.2 * period * (row[3] ** 2 + row[4] ** 2) for period, row in listed.items()}


def test_the_tipper_is_conjugated_with_the_impedance():
    sounding = half_space("A", [5])
    plus, minus = (modem.write([(own, PLACES[0])]) for own in (sounding, sounding.conjugated()))
    assert plus == minus and rows(minus, "A")[0.2, "TX"][3:5] == pytest.approx([0.2, 0.1])


def test_a_radio_survey_is_scaled_until_modem_keeps_every_period():
    frequency = [75e3, 77.5e3, 153e3, 162e3, 549e3, 756e3]
    text = modem.write([(half_space("AB"[n], frequency), PLACES[n]) for n in (0, 1)])
    found = resistivities(text, "A")
    assert sorted(found) == pytest.approx([100 / hertz for hertz in frequency[::-1]], rel=1e-4)
    assert np.diff(sorted(found)).min() > 1e-6
    assert list(found.values()) == pytest.approx([100] * 6, rel=1e-4)
    assert rows(text, "B")[min(found), "TX"][:5] == pytest.approx([5002, 0, 0, 0.2, 0.1], abs=0.1)
    assert "periods x100, lengths x10" in text.splitlines()[0][:200]


def test_impedances_that_cannot_be_written_are_counted():
    text = modem.write([(curve("A", rho_yx=50.0), PLACES[0])])
    assert "Left out: 1 impedance without a phase" in text


def test_near_periods_of_two_stations_are_shared_and_repeats_are_counted():
    stations = half_space("A", [10_400, 10, 10]), half_space("B", [10_300, 10])
    text = modem.write(list(zip(stations, PLACES, strict=True)))
    assert resistivities(text, "B") == pytest.approx({9.6154e-5: 100, 0.1: 100}, rel=1e-4)
    first = text.splitlines()[0]
    assert "SCALED" not in first and "0.96 %" in first and "2 repeats" in first
