"""Errors, transmitters, repeats and polarity in tables of TEM gates."""

import numpy as np
import pytest

import compute
from compute import InputError
from compute.formats.options import ImportOptions
from compute.methods.documents import to_document
from tests.compute.formats.reading import only, read, read_shared

TIME = np.geomspace(10, 700, 12).round(2)  # µs
VOLTAGE = 1e5 * (TIME / 10) ** -2.5  # nV/(A m²)
ERROR = np.hypot(0.01 * VOLTAGE, 0.5)
GATES = "Time (us),V (nV/Am2)"


def rows(*columns):
    cells = np.broadcast_arrays(*(np.array(column, object) for column in columns))
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*cells, strict=True))


def table(headings, *columns):
    return f"Loop side: 40 m\n{headings}\n{rows(*columns)}"


def soundings(batch):
    return [found.sounding for found in batch.soundings]


def said(remarks, words):
    return any(words in remark for remark in remarks)


@pytest.mark.parametrize(
    ("heading", "listed"),
    [
        ("N (nV/Am2)", ERROR),
        ("Noise level [uV/Am2]", ERROR / 1e3),
        ("σ (V/Am2)", ERROR / 1e9),
        ("Standard deviation", ERROR),
        ("Error (absolute)", ERROR),
        ("N (%)", 100 * ERROR / VOLTAGE),
        ("Rel. std", ERROR / VOLTAGE),
        ("Relative error", 100 * ERROR / VOLTAGE),
        ("Error (fraction)", ERROR / VOLTAGE),
        ("Noise (nV/m2)", 2 * ERROR),
    ],
)
def test_errors_under_any_heading(heading, listed):
    batch = read(table(f"{GATES},{heading}", TIME, VOLTAGE, listed), current=2, ramp=0)
    np.testing.assert_allclose(only(batch).columns["error"], ERROR / 1e9)
    assert not said(batch.warnings, "error_unit")


def test_absolute_noise_goes_before_its_percentage_and_the_larger_error_counts():
    headings = "N (%),Time (us),V (mV),V (nV/Am2),Std (%),N (nV/Am2)"
    batch = read(table(headings, 50, TIME, 7, VOLTAGE, 2, 3))
    np.testing.assert_allclose(only(batch).columns["error"], np.fmax(0.02 * VOLTAGE, 3) / 1e9)
    assert said(batch.assumed, 'not used: "N (%)", "V (mV)"')


def test_errors_that_could_be_either_are_asked_about():
    text = table(f"{GATES},Std", TIME, VOLTAGE, 3)
    assert said(read(text).warnings, "option error_unit")
    batch = read(text, error_unit="percent")
    np.testing.assert_allclose(only(batch).columns["error"], 0.03 * VOLTAGE / 1e9)
    assert not said(batch.warnings, "option error_unit")


def test_a_bare_n_is_no_noise():
    assert np.isnan(only(read(table(f"{GATES},N", TIME, VOLTAGE, 64))).columns["error"]).all()


def two_transmitters(headings="TEM,f (Hz)"):
    series = [(47, 285), (47, 30), (57, 30.0)]
    return table(f"{headings},{GATES}", *series[0], TIME, VOLTAGE) + "".join(
        rows(*setting, TIME, VOLTAGE / count) for count, setting in enumerate(series[1:], 2)
    )


@pytest.mark.parametrize("headings", ["TEM,f (Hz)", "Transmitter,Rep. rate", "Tx,BaseFreq_Hz"])
@pytest.mark.parametrize("by_time", [False, True])
def test_each_transmitter_and_frequency_has_its_system(headings, by_time):
    lines = two_transmitters(headings).splitlines()
    if by_time:
        lines[2:] = sorted(lines[2:], key=lambda line: float(line.split(",")[2]))
    batch = read("\n".join(lines), ramps="TEM-47: 2,5; 57 = 0.06 ms")
    systems = [sounding.system for sounding in soundings(batch)]
    assert [(system.transmitter, system.base_frequency, system.ramp) for system in systems] == [
        ("47", 285, 2.5e-6),
        ("47", 30, 2.5e-6),
        ("57", 30, 6e-5),
    ]
    assert not said(batch.warnings, "ramp")


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({}, "not stated for transmitters 47 and 57"),
        ({"ramps": "47: 5"}, "not stated for transmitter 57"),
        ({"ramps": "30 Hz: 5"}, "not stated for transmitter 47"),
        ({"ramp": 5e-6}, "One ramp is used for transmitters 47 and 57"),
        ({"ramps": "47: 5; 67: 60"}, 'is called "67"'),
    ],
)
def test_ramps_that_are_missing_shared_or_idle_are_named(options, warning):
    assert said(read(two_transmitters(), **options).warnings, warning)


@pytest.mark.parametrize(
    "ramps", ["5", "47: fast", "47: 5e-6", "47: 5; 47: 6", "47: 5 kg", "47: -1"]
)
def test_unclear_ramps_are_refused(ramps):
    with pytest.raises(ValueError, match="ramps"):
        ImportOptions(ramps=ramps)


@pytest.mark.parametrize("missing", ["", "n/a", "-999"])
def test_a_missing_current_parts_no_series_and_no_transmitter_inherits_a_ramp(missing):
    current, once = [missing, *[3] * 5, missing, *[3.1] * 5], [""] * 11
    text = table(
        f"Tx,f (Hz),Ramp (us),I (A),{GATES}",
        ["A", *once],
        [30, *once],
        [5, *once],
        current,
        TIME,
        VOLTAGE,
    )
    batch = read(text + rows(["B", *once], "", "", 9, TIME, VOLTAGE / 2))
    systems = [sounding.system for sounding in soundings(batch)]
    assert [(system.transmitter, system.base_frequency, system.ramp) for system in systems] == [
        ("A", 30, pytest.approx(5e-6)),
        ("B", None, 0),
    ]


def test_a_frequency_whose_off_time_is_too_short_is_not_modelled():
    text = table(f"f (Hz),{GATES}", 570, TIME, VOLTAGE)
    batch = read(text)
    assert only(batch).system.base_frequency is None
    assert said(batch.warnings, "off for 0.439 ms, but the gates last until 0.7 ms")
    assert only(read(text, on_time=1e-4)).system.base_frequency == 570
    assert only(read(text, on_time=3e-4)).columns["quality"].tolist() == [1] * 11 + [0]


def test_the_mains_are_no_base_frequency():
    text = table(GATES, TIME, VOLTAGE)
    assert only(read("Mains frequency: 50 Hz\n" + text)).system.base_frequency is None
    assert only(read("Frequency: 25 Hz\nLine frequency: 50\n" + text)).system.base_frequency == 25


@pytest.mark.parametrize(("listed", "share"), [(0.1, 0.02 / np.sqrt(3)), (6, 0.06 / np.sqrt(3))])
@pytest.mark.parametrize("by_time", [False, True])
def test_repeats_are_stacked_with_the_larger_error(listed, share, by_time):
    lines = "".join(rows("A", TIME, factor * VOLTAGE, listed) for factor in (0.98, 1, 1.02))
    lines = sorted(lines.split(), key=lambda line: by_time and float(line.split(",")[1]))
    sounding = only(read(f"Station,{GATES},Error (%)\n" + "\n".join(lines), loop_side=40))
    np.testing.assert_allclose(sounding.columns["voltage"], VOLTAGE / 1e9)
    np.testing.assert_allclose(sounding.columns["error"], share * VOLTAGE / 1e9, rtol=1e-3)


def test_series_that_may_be_other_stations_or_moments_are_not_stacked():
    unnamed = table(GATES, TIME, VOLTAGE) + rows(TIME, 1.01 * VOLTAGE)
    moments = table(f"Station,I (A),{GATES}", "A", 1, TIME, VOLTAGE)
    assert len(read(unnamed).soundings) == 2
    assert len(read(moments + rows("A", 9, TIME, 1.01 * VOLTAGE)).soundings) == 2


POLARISED = VOLTAGE - 3e3 * (TIME / 10) ** -0.8  # Negative from the seventh gate on.
TAIL = -3e3 * TIME**-0.8  # The same at ten times the time.


def station_files(sign):
    return {
        "early.csv": table(f"Station,{GATES}", "A", TIME, sign * POLARISED),
        "late.csv": table(f"Station,{GATES}", "a", 10 * TIME, sign * TAIL),
    }


@pytest.mark.parametrize(("sign", "remark"), [(1, "stay so"), (-1, "are negated")])
def test_the_early_gates_decide_for_all_files_of_a_station(sign, remark):
    batch = read(station_files(sign), ramp=0)
    early, late = soundings(batch)
    np.testing.assert_allclose(early.columns["voltage"], POLARISED / 1e9)
    np.testing.assert_allclose(late.columns["voltage"], TAIL / 1e9)
    assert said(batch.assumed, f"{remark} (option polarity)")
    assert not said(batch.warnings, "sign")


@pytest.mark.parametrize(("polarity", "sign"), [("as-listed", -1), ("reversed", 1)])
def test_the_option_overrules_the_polarity(polarity, sign):
    early, _ = soundings(read(station_files(-1), polarity=polarity))
    np.testing.assert_allclose(early.columns["voltage"], sign * POLARISED / 1e9)


def test_ringing_and_offsets_do_not_reverse_a_station():
    ringing = np.r_[-3 * VOLTAGE[:1], VOLTAGE[1:]]
    assert only(read(table(GATES, TIME, ringing))).columns["voltage"][1] > 0
    batch = read(table(GATES, TIME, -(TIME**-0.2)))
    assert (only(batch).columns["voltage"] < 0).all()
    assert said(batch.warnings, "no clear decay")


@pytest.mark.parametrize(("offset", "sign"), [(10, 1), (60, -1)])
def test_only_a_receiver_inside_the_loop_has_a_known_sign(offset, sign):
    batch = read(table(GATES, TIME, -VOLTAGE), receiver_offset=offset)
    np.testing.assert_allclose(only(batch).columns["voltage"], sign * VOLTAGE / 1e9)
    assert said(batch.assumed, "option polarity")


def test_a_swapped_lead_in_one_segment_is_pointed_out():
    text = table(f"Moment,{GATES}", "LM", TIME, VOLTAGE) + rows("HM", TIME[4:], -VOLTAGE[4:])
    batch = read(text)
    assert (soundings(batch)[1].columns["voltage"] < 0).all()
    assert said(batch.warnings, "opposite signs at the same times")


@pytest.mark.parametrize(
    ("names", "options", "placed"),
    [
        (["2301", "2302"], {}, True),
        (["2301", "2302"], {"match": "name"}, False),
        (["2301", "2402"], {}, False),
        (["2301", "2309"], {}, False),
    ],
)
def test_rows_match_the_last_digits_only_of_a_whole_family_of_names(names, options, placed):
    files = {f"{name}.csv": table(GATES, TIME, VOLTAGE) for name in names}
    batch = read(files | {"sites.csv": "Site,X,Y\n1,10,5\n2,20,5\n3,30,5\n"}, **options)
    assert batch.positions["2301"].easting == (10 if placed else None)
    assert said(batch.warnings, "last digits") == placed


def test_rankin_inlet_is_read_after_one_question():
    with pytest.raises(InputError, match=r"2301.csv: it does not state the loop side \(option l"):
        read_shared("tem/protem-rankin-inlet/*")
    batch = read_shared("tem/protem-rankin-inlet/*", loop_side=100)
    assert len(batch.soundings) == 66
    assert batch.positions["2307"].easting == 538392
    segments = [sounding for sounding in soundings(batch) if sounding.station == "2307"]
    assert [segment.system.base_frequency for segment in segments] == [285, 75, 30, 30, 7.5, 3]
    assert [segment.system.transmitter for segment in segments] == ["47"] * 3 + ["57"] * 3
    last = {name: values[-1] for name, values in segments[-1].columns.items()}
    assert last == pytest.approx(
        {"time": 6.978e-2, "voltage": -8.601e-11, "error": 7e-11}, abs=0, rel=1e-9
    )


@pytest.mark.parametrize("station", ["2307", "2308"])
def test_rankin_inlet_fits_with_its_own_noise_and_frequencies(station):
    batch = read_shared(f"tem/protem-rankin-inlet/{station}.csv", loop_side=100)
    datasets = [to_document(sounding) for sounding in soundings(batch)[1:3]]
    result = compute.run({"kind": "invert-1d", "settings": {}, "datasets": datasets})
    assert result["stations"][0]["rms"] < 1.5
