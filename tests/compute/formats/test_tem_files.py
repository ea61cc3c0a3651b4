from itertools import pairwise

import numpy as np
import pytest
from scipy.special import erf

from compute import InputError
from compute.constants import MU_0
from compute.formats.batch import read_paths
from tests import samples
from tests.compute.formats import instruments
from tests.compute.formats.reading import only, read, read_shared
from tests.support import forward, shared


def resistivity_at(sounding, time):
    columns = sounding.columns
    gate = np.argmin(abs(columns["time"] - time))
    raw = columns["voltage"] / sounding.system.calibration
    return sounding.apparent_resistivity(columns["time"], raw)[gate]


def test_temfast_is_converted_to_si_per_receiver_area():
    batch = read(samples.temfast())
    sounding = only(batch)
    np.testing.assert_allclose(sounding.columns["time"], samples.GATES * 1e-6)
    np.testing.assert_allclose(sounding.columns["voltage"], samples.transient(), rtol=1e-3)
    assert (sounding.system.loop_side, sounding.system.receiver) == (25, "coincident")
    assert "no turn-off ramp" in batch.assumed[0]


def test_a_given_ramp_replaces_the_assumption():
    batch = read(samples.temfast(), ramp=2e-6, time_zero="ramp-start")
    assert (only(batch).system.ramp, only(batch).system.delay) == (2e-6, -2e-6)
    unused = "Not used: header values AMPLIFER, Comments, I, Place and Stacks."
    assert batch.assumed == [f"sample.txt: {unused}"]


@pytest.mark.parametrize(
    ("settings", "pulse"), [((5, 50), 3.75e-3), ((7, 60), 18.75e-3), ((2, 50), None)]
)
def test_the_temfast_settings_fix_the_pulse_if_the_gates_suit_them(settings, pulse):
    text = samples.temfast().replace("Range\t 2", f"Range\t {settings[0]}")
    text = text.replace("50 Hz", f"{settings[1]} Hz")
    assert only(read(text)).system.on_time == pytest.approx(pulse)


def test_one_pulse_is_a_turn_off_less_an_earlier_turn_on():
    def voltage(time, **system):
        return forward([3], [], method="tem", time=time, loop_side=25, **system)["voltage"]

    time = samples.GATES / 1e6
    expected = voltage(time) - voltage(time + 1e-3)
    np.testing.assert_allclose(voltage(time, on_time=1e-3), expected, rtol=1e-5)


def test_a_header_that_contradicts_the_listed_resistivities_is_noticed():
    assert "Check the header" in read(samples.temfast().replace("25.000", "50.000")).warnings[0]


def test_a_gate_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="line 28: a gate has 5 values"):
        read(samples.temfast()[:-15])


def test_temfast_field_file_with_blank_gates():
    sounding = only(read_paths(shared("field/tem/temfast-tzibana/raw/tzi13*"), {}))
    assert resistivity_at(sounding, 21.46e-6) == pytest.approx(27.54, abs=0.01)
    assert np.isnan(sounding.columns["voltage"][:4]).all()


def test_temfast_field_file_with_many_soundings_and_turns():
    batch = read_paths(shared("field/tem/temfast-sodalakes/*_txt.tem"), {})
    assert len(batch.soundings) == 44
    assert not any("Check the header" in warning for warning in batch.warnings)


def test_the_binary_temfast_file_gets_advice():
    with pytest.raises(InputError, match="export the soundings as text"):
        read_paths(shared("field/tem/temfast-sodalakes/2022052.tem"), {})


@pytest.mark.parametrize(
    ("unit", "factor"), [("V/AM2", 1), ("V/AMP", 50), ("V/M2", 2), ("V", 100), ("nV/(A*m^2)", 1e9)]
)
def test_usf_units_are_converted_and_sweeps_stacked(unit, factor):
    columns = only(read(samples.usf(unit, (0.99 * factor, 1.01 * factor)))).columns
    expected = samples.transient(receiver="central")
    np.testing.assert_allclose(columns["voltage"], expected, rtol=1e-5)
    np.testing.assert_allclose(columns["error"], 0.01 * expected, rtol=1e-3)


def test_usf_with_two_soundings():
    second = samples.usf(name="U2").split("//END\n")[1]
    batch = read(samples.usf() + second)
    assert list(batch.positions) == ["U1", "U2"]
    assert batch.positions["U2"].longitude == pytest.approx(9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda: samples.usf("FURLONGS"), 'line 8: the voltage unit "FURLONGS"'),
        (lambda: samples.usf().replace("/LOOP_SIZE: 25, 25\n", ""), "option loop_side"),
        (lambda: samples.usf().rsplit("\n", 6)[0], "may be cut short"),
    ],
)
def test_usf_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text())


def test_walktem_moments():
    batch = read_paths(shared("field/tem/usf-walktem/*"), {})
    low, high = (found.sounding for found in batch.soundings)
    assert (len(low), len(high)) == (29, 39)
    assert resistivity_at(low, 46.195e-6) == pytest.approx(18.99, rel=0.005)
    assert resistivity_at(high, 55.195e-6) == pytest.approx(18.65, rel=0.005)
    assert (low.system.base_frequency, low.system.delay, low.system.calibration) == (
        240,
        -2e-6,
        1.035,
    )
    assert "ramp is not stated" in batch.warnings[0]


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: text.replace(", ", ";").replace(".", ","),
        lambda text: (
            text.replace("25, 25", "25m x 25m")
            .replace("1E-6\n/P", "1 us\n/P")
            .replace(": 2.0", " = 2 A")
        ),
        lambda text: (
            text.replace("/END\n", "").replace("/CURRENT", "  / Current ") + "Checked by hand\n"
        ),
        lambda text: text.replace("\n", ",,\n"),
    ],
)
def test_loose_usf_reads_alike(change):
    clean, loose = (only(read(edit(samples.usf("V")))) for edit in (str, change))
    np.testing.assert_allclose(loose.columns["voltage"], clean.columns["voltage"])
    assert loose.system == clean.system


def test_usf_errors_in_percent_and_a_current_from_the_options():
    text = (
        "//USF\n/LOOP_SIZE: 10\n/VOLTAGE_UNITS: nV/m2\nTIME VOLTAGE ERROR_BAR\n1e-5 4 3\n2e-5 1 5\n"
    )
    with pytest.raises(InputError, match="option current"):
        read(text)
    np.testing.assert_allclose(only(read(text, current=2)).columns["error"], [6e-11, 2.5e-11])


@pytest.mark.parametrize(
    ("heading", "listed"),
    [("ST_DEV", "absolute"), ("ST_DEV", 0.02), ("ST_DEV", 2), ("ERROR_BAR", "absolute")],
)
def test_usf_deviations_are_absolute_or_relative(heading, listed):
    voltage = samples.transient(receiver="central")
    errors = 0.02 * voltage if listed == "absolute" else np.full(len(voltage), listed)
    rows = zip(samples.GATES / 1e6, voltage, errors, strict=True)
    text = f"//USF\n/LOOP_SIZE: 25\nTIME VOLTAGE {heading}\n"
    batch = read(text + "".join(f"{time} {value} {error}\n" for time, value, error in rows))
    np.testing.assert_allclose(only(batch).columns["error"], 0.02 * voltage)
    assert any(remark.startswith(f"sample.txt: {heading} is") for remark in batch.assumed)


CORNERS = np.array([[-200, 0], [-150, 0.6], [-2, 1], [0, 1], [1, 0.2], [4, 0], [9, 0]]) * [1e-6, 1]
BOUNDS = np.array([[9.6, 12.5], [14.3, 18.7], [26.0, 33.9]]) * 1e-6


def usf_with_waveform(corners):
    listed = ", ".join(f"{number:.4e}" for number in np.ravel(corners))
    rows = "".join(f"{np.sqrt(start * end)}, 1e-5, {start}, {end}\n" for start, end in BOUNDS)
    return (
        f"//USF\n/LOOP_RADIUS: 20\n/FREQUENCY: 2100\n/RAMP_TIME: 4e-6\n/TX_RAMP: {listed}\n"
        f"TIME, VOLTAGE, TIMEOPEN, TIMECLOSE\n{rows}"
    )


def field_after_turn_off(time):
    """Bz in the centre of that loop on 50 Ωm (Ward and Hohmann 1988, eq. 4.97)."""
    x = 20 * np.sqrt(MU_0 / (4 * 50 * time))
    return MU_0 / 40 * (3 * np.exp(-(x**2)) / (np.sqrt(np.pi) * x) + (1 - 1.5 / x**2) * erf(x))


@pytest.mark.parametrize(
    "corners",
    [CORNERS, CORNERS * [1, 8], np.vstack([CORNERS * [1, -1] - [0.5 / 2100, 0], CORNERS])],
    ids=["shares", "amperes", "both pulses"],
)
def test_usf_waveform_and_gate_bounds_give_the_closed_form(corners):
    edges = np.unique([np.linspace(*pair, 200) for pair in pairwise(CORNERS[:-1, 0])])
    moments, falls = (edges[1:] + edges[:-1]) / 2, -np.diff(np.interp(edges, *CORNERS.T))
    field = sum(
        (-1) ** pulse * field_after_turn_off(BOUNDS[..., None] + pulse / 4200 - moments) @ falls
        for pulse in range(10)
    )
    sounding = only(read(usf_with_waveform(corners)))
    system = sounding.system.model_dump(exclude_none=True)
    modelled = forward([50], [], method="tem", time=sounding.columns["time"], **system)["voltage"]
    np.testing.assert_allclose(modelled, -np.diff(field)[:, 0] / np.diff(BOUNDS)[:, 0], rtol=1e-3)


@pytest.mark.parametrize("corners", [CORNERS[:4], CORNERS[::-1], CORNERS.ravel()[:-1]])
def test_a_usf_waveform_that_is_no_pulse_is_refused(corners):
    with pytest.raises(InputError, match=r"line 5: .*TX_RAMP"):
        read(usf_with_waveform(corners))


def test_walktem_ramps_by_base_frequency():
    batch = read_shared("tem/usf-walktem/*", ramps="240 Hz: 3, 30 Hz: 5.5")
    systems = [found.sounding.system for found in batch.soundings]
    assert [system.ramp for system in systems] == [3e-6, 5.5e-6]
    assert [system.delay for system in systems] == pytest.approx([-5e-6, -7.3e-6])
    assert not batch.warnings


def test_usf_of_a_dc_sounding():
    text = "//USF\n/ARRAY: SCHLUMBERGER\nINDEX, SPACING, RESISTIVITY, MN\n1, 3.0, 50.0, 1.0\n"
    assert {name: inner[0] for name, inner in only(read(text)).columns.items()} == {
        "ab2": 3,
        "mn2": 0.5,
        "rho": 50,
    }


@pytest.mark.parametrize("sample", [instruments.tem_avg, instruments.new_tem_avg])
def test_temavg_old_and_new(sample):
    sounding = read(sample()).soundings[0].sounding
    expected = samples.transient(receiver="central")
    np.testing.assert_allclose(sounding.columns["time"], samples.GATES / 1e6)
    np.testing.assert_allclose(sounding.columns["voltage"], expected, rtol=1e-4)
    np.testing.assert_allclose(sounding.columns["error"], 0.01 * expected, rtol=1e-4)
    system = sounding.system
    assert (sounding.station, system.loop_side, system.ramp, system.base_frequency) == (
        "100",
        25,
        2e-6,
        16,
    )


def test_temavg_lines_that_share_their_station_numbers():
    batch = read_shared("tem/zonge-temavg-jiangsu/*")
    assert [len(entry.sounding) for entry in batch.soundings] == [25] * 102
    first = batch.soundings[0].sounding
    assert (first.station, first.system.ramp) == ("TEM100 100", pytest.approx(450e-6))
    assert resistivity_at(first, 3.9104e-3) == pytest.approx(100.2, abs=0.1)
    assert batch.positions["TEM1020 1100"].known() == {"distance": 1100, "line": "TEM1020"}
    assert not batch.warnings
