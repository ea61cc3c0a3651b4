import re
from pathlib import Path

import numpy as np
import pytest

import compute
from compute import InputError
from compute.formats.batch import read_paths
from compute.formats.raw.loggers import is_time_series
from compute.formats.raw.reading import read_record
from compute.synthetic.records import as_npy
from tests.signals import COUNTS, LOGGER, logger_files, process, series, timed_series, zipped
from tests.support import shared

VALUES = series(90).astype(float)
CUTS = [(0, 3), (10, 50), (50, 90)]
FILES = logger_files(VALUES, CUTS)
SURVEY = b"""[S0]
E_Xaxis_length = 1
[s1]
latitude = -34:54.927
longitude = 138:34.819
sampling_interval = 1
E_logger_gain = 2
E_instrument_amplification = 5
E_Xaxis_length = 50
E_Yaxis_length = 80
E_Yaxis_azimuth = 270
B_logger_gain = 2.
B_instrument_amplification = 40000
operator = nobody
"""


def read(files, **options):
    return read_record("site.zip", zipped(files), options)


def asked(files, **options):
    with pytest.raises(InputError) as refusal:
        read(files, **options)
    return re.findall(r"\(options? (\w+)", str(refusal.value))


def run(folder, files, **job):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return compute.run({"kind": "mt-process", "files": [str(folder)], "options": LOGGER} | job)


def lemi(seconds, place="3404.83963 S 00712.84474 E"):
    return "".join(
        f"2020 12 31 23 59 {second:02} {second}.5 2.0 3.0 33.8 25.8 4.0 5.0 6.0 7.0 12.7 99.0 "
        f"{place} 12 2 0 \r\n"
        for second in seconds
    ).encode()


@pytest.mark.parametrize(
    "name",
    [
        "{time:%j}/{station}_{time:%y%m%d%H%M%S}.{channel}",
        "{station}{time:%y%m%d%H%M%S}.{channel}",
        "{station}_{time:%Y-%m-%dT%H-%M-%S}Z_{channel}.txt",
        "{channel}_{station}_{time:%Y%m%d_%H%M%S}.dat",
    ],
)
def test_files_are_aligned_by_their_names(name):
    files = logger_files(VALUES, CUTS, name)
    del files[list(files)[-1]]
    record, expected = read(dict(reversed(files.items())), **LOGGER), VALUES.copy()
    expected[3:10], expected[50:, 4] = np.nan, np.nan
    assert pytest.approx(expected, nan_ok=True) == record.samples.T
    assert (record.station, record.acquisition.start) == ("S1", "2024-05-01T23:43:20+00:00")
    assert "43 of its 90 samples, in 2 stretches" in " ".join(record.assumed)


def test_cut_into_files_a_series_gives_the_same_impedances(tmp_path):
    values = series(6000, electric=0.05).astype(float)
    cuts = [(first, first + 600) for first in range(0, 6000, 600)]
    cut, whole = run(tmp_path, logger_files(values, cuts)), process(timed_series(values))
    for name, column in whole["columns"].items():
        assert cut["columns"][name] == pytest.approx(column, rel=1e-4, abs=1e-5)


def test_nothing_reaches_across_a_restart(tmp_path):
    values, cuts, results = series(9000, electric=0.02).astype(float), [(0, 4490), (4500, 9000)], []
    for step in (0, 1e4):
        values[4500:, 3] += step
        settings = {"regression": "least-squares"}
        results.append(run(tmp_path, logger_files(values, cuts), settings=settings)["columns"])
    assert results[1]["rho_xy"] == pytest.approx(results[0]["rho_xy"], rel=1e-3)
    assert np.median(results[1]["rho_xy"]) == pytest.approx(100, rel=0.03)


def test_a_remote_in_files_is_aligned_by_time(tmp_path):
    local, remote = (series(5000, magnetic=0.4, seed=seed) for seed in (1, 2))
    files = logger_files(local, [(0, 4500)])
    files |= logger_files(remote, [(300, 2000), (2100, 5000)], station="S2")
    assert np.median(run(tmp_path, files)["columns"]["rho_xy"]) == pytest.approx(100, rel=0.08)


def test_one_question_asks_for_all_that_counts_need():
    assert sorted(asked(FILES)) == sorted([*LOGGER, "electric_unit"])
    assert asked(FILES, electric_unit="mV/km", magnetic_unit="nT") == ["sample_rate"]
    assert asked(FILES | {"survey.cfg": SURVEY}) == ["count_voltage", "electric_unit"]


def test_a_configuration_is_used_and_what_is_left_is_named():
    record = read(FILES | {"survey.cfg": SURVEY, "notes.txt": b"Rain."}, count_voltage=0.5)
    assert record.samples[:, 20] == pytest.approx(VALUES[20] * [1, 1, 1, 1, -1])
    assert record.position.latitude == pytest.approx(-34.91545)
    assert all(word in " ".join(record.assumed) for word in ("operator", "notes.txt", "turned"))


def test_configurations_that_disagree_are_a_question():
    files = FILES | {"survey.cfg": SURVEY, "recorder.ini": b"[recorder]\nchannel_0_samplerate=10"}
    assert asked(files, count_voltage=0.5) == ["sample_rate"]
    assert read(files, count_voltage=0.5, sample_rate=1).samples.shape == (5, 90)


def test_skew_dipoles_are_turned_to_the_axes_of_h():
    angles, values = np.radians([20, 130]), VALUES.copy()
    values[:, 3:] = VALUES[:, 3:] @ [np.cos(angles), np.sin(angles)]
    azimuths = {"hx_azimuth": 10, "ex_azimuth": 30, "ey_azimuth": 140}
    record = read(logger_files(values, [(0, 90)]), **LOGGER | azimuths)
    assert pytest.approx(VALUES) == record.samples.T and record.acquisition.rotation == 10


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (FILES, {"sample_rate": 0.5}, "different values.*sample_rate"),
        (FILES | {"S1_240501234330.EX": b"1\n2\nx\n4\n"}, {}, "234330.EX: line 3"),
        (FILES | {"S1_240501234330.EX": bytes(range(256)) * 9}, {}, "234330.EX"),
        (FILES | {"S1_340501234330.EX": b"1\n"}, {}, "from S1_340501234330.EX on"),
        (FILES | {"S1.EX": b"1\n"}, {}, "S1.EX states no start"),
        (FILES | logger_files(VALUES, CUTS, station="S2"), {}, "several records"),
        ({name: FILES[name] for name in FILES if "BY" not in name}, {}, "no file of Hy"),
        (FILES, {"method": "transients"}, "looks like an MT time series"),
        ({"a.txt": lemi(range(9))}, {"sample_rate": 2}, "stamps give 1 Hz"),
        ({"a.txt": lemi(range(9)).replace(b"3.5", b"3.x")}, {}, "a.txt: line 4"),
        (
            {"a.txt": lemi(range(9)), "b.txt": lemi([20], "3405.83963 S 00712.84474 E")},
            {},
            "different places",
        ),
    ],
)
def test_what_cannot_be_joined_is_named(files, options, message):
    with pytest.raises(InputError, match=message):
        read(files, **LOGGER | options)


def test_lemi_files_are_joined_by_their_stamps():
    files = {"b.txt": lemi(range(30, 40)) + b"2020 12 31 23", "a.txt": lemi([*range(9), 10])}
    assert asked(files) == ["electric_unit"]
    record = read(files, ex_length=100, ey_length=50, channels="hx hy hz - - ex ey")
    assert np.flatnonzero(np.isnan(record.samples[0])).tolist() == [9, *range(11, 30)]
    assert record.samples[:, 35] == pytest.approx([35.5, 2, 3, 60, 140])
    place = record.position
    assert (place.latitude, place.longitude) == pytest.approx((-34.0806605, 7.214079))


def test_a_lemi_without_gps_has_no_position():
    rows = [b" ".join(row.split()[:16]) for row in lemi(range(9)).splitlines()]
    record = read({"a.txt": b"\n".join(rows)}, electric_unit="mV/km")
    assert record.samples[:, 8].tolist() == [8.5, 2, 3, 4, 5] and not record.position


def test_one_file_may_hold_counts_too():
    rows = "\n".join(",".join(map(str, row)) for row in VALUES * COUNTS)
    content = f"Bx (counts),By (counts),Bz (counts),Ex (counts),Ey (counts)\n{rows}".encode()
    assert sorted(asked({"a.csv": content})) == sorted(LOGGER)
    assert pytest.approx(VALUES) == read_record("a.csv", content, LOGGER).samples.T


def test_transients_are_asked_about_once_and_a_sine_only_for_its_rate(tmp_path):
    files = {"sine.txt": "\n".join(map(str, np.sin(0.1 * np.pi * np.arange(4000) / 1.02))).encode()}
    answers = {"sample_rate": 2e4, "polarity": "same", "first_time": 1e-4, "ramp": 0}
    answers |= {"loop_side": 50, "receiver": "central", "voltage_unit": "V"}
    answers |= {"current": 1, "receiver_area": 100}
    assert asked(files, method="transients") == list(answers)
    assert read(files, method="transients", **answers).samples.shape == (1, 4000)
    assert sorted(asked(files)) == sorted([*answers, "method", "channels"])
    assert asked(files, method="sine") == ["sample_rate"]
    job = {"kind": "calibrate", "settings": {"sine": 1000}, "options": {"sample_rate": 2e4}}
    assert run(tmp_path, files, **job)["calibration"]["clock"] == pytest.approx(1.02, rel=1e-5)


def test_time_series_are_told_from_soundings():
    assert all(is_time_series(*file) for file in [*FILES.items(), ("a.txt", lemi(range(3)))])
    assert not is_time_series("ex.csv", b"AB/2,rho\n" + b"1,20\n" * 20)
    assert not is_time_series("a.npy", as_npy(VALUES))


def test_the_real_lemi_file():
    (path,) = shared("field/mt/mt-timeseries-lemi424/example_lemi.txt")
    record = read_record("a.txt", Path(path).read_bytes(), {"electric_unit": "mV/km"})
    assert record.samples.shape == (5, 60) and record.acquisition.rate == 1
    assert record.samples[:, 0].tolist() == [23772.512, 238.148, 41845.187, 142.134, -45.06]
    assert record.position.longitude == pytest.approx(-107.21407, abs=2e-5)


def test_the_adelaide_folder_agrees_with_birrp():
    (folder,) = shared("field/mt/mt-timeseries-adelaide")
    table = Path(folder, "instrument_response.txt").read_text(encoding="ascii")
    settings = {"response_tables": [{"channel": name, "table": table} for name in ("hx", "hy")]}
    settings |= {"response_unit": "relative", "response_columns": "complex"}
    ours = compute.run({"kind": "mt-process", "files": [folder], "settings": settings})["columns"]
    theirs = read_paths([f"{folder}/birrp/BP05.edi"], {}).soundings[0].sounding.columns
    rho, phase = (
        np.interp(-np.log(theirs["frequency"]), -np.log(ours["frequency"]), ours[name])
        for name in ("rho_yx", "phase_yx")
    )
    assert np.median(abs(rho / theirs["rho_yx"] - 1)) < 0.12
    assert np.median(abs(phase - theirs["phase_yx"])) < 2
