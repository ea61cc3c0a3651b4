import numpy as np
import pytest

from compute import InputError
from compute.formats.raw.response_tables import read_response
from tests.signals import process, series, timed_series

FREQUENCY = np.logspace(-1, 2, 13)


def coil(frequency):
    """In mV/nT, with a corner at 4 Hz."""
    return 800 * (1j * frequency / 4) / (1 + 1j * frequency / 4)


SIZE, LEAD = abs(coil(FREQUENCY)), np.angle(coil(FREQUENCY), deg=True)


def rows(*columns, separator="  "):
    return "".join(separator.join(f"{v:+.6E}" for v in row) + "\n" for row in np.transpose(columns))


HEAD = "FREQUENCY    MAGNITUDE    PHASE\nHz           V/(nT*Hz)    deg\n"
METRONIX = (
    f"Calibration measurement with Solartron\nMagnetometer: MFS06e#1  Date: 01/02/20\n\n{HEAD}"
    f"Chopper On\n{rows(FREQUENCY, SIZE / FREQUENCY / 1e3, LEAD)}\n{HEAD}"
    f"Chopper Off\n{rows(FREQUENCY, SIZE / FREQUENCY / 2e3, LEAD)}"
)
PLAIN = rows(FREQUENCY, SIZE, LEAD)


def read(text, unit=None, columns=None, chopper=None):
    return read_response(text, unit=unit, columns=columns, chopper=chopper)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (METRONIX, {"chopper": "on"}),
        (f"B\nHz\n{PLAIN}", {"unit": "mV/nT"}),
        (PLAIN, {"unit": "mV/nT", "columns": "degrees"}),
        (
            rows(FREQUENCY, coil(FREQUENCY).real / 1e3, coil(FREQUENCY).imag / 1e3),
            {"unit": "V/nT", "columns": "complex"},
        ),
        (
            "Phase lag [rad];Period (s);Amplitude (µV/nT)\n"
            + rows(-np.radians(LEAD), 1 / FREQUENCY, 1e3 * SIZE, separator=";").replace(".", ","),
            {},
        ),
        (
            "freq_kHz,mag_mV/nT,phase_deg\n" + rows(FREQUENCY / 1e3, SIZE, LEAD, separator=","),
            {"unit": "relative", "columns": "radians"},
        ),
    ],
)
def test_every_layout_gives_the_same_coil(text, settings):
    found = read(text, **settings)
    assert found.frequency == pytest.approx(FREQUENCY, rel=1e-5) and not found.is_relative
    assert found.response == pytest.approx(coil(FREQUENCY), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN, "response_unit.*response_columns"),
        (METRONIX, "chopper was on or off"),
        (f"f (Hz), gain (dB), phase (°)\n{PLAIN}", '"db" is not known'),
        (f"{HEAD}{PLAIN}200 x 3\n", 'line 16: "x"'),
        (f"{HEAD}0.01? 2 3\n{PLAIN}", "line 3.*not a number"),
        (f"{HEAD}{PLAIN}200 0 3\n", "line 16.*above zero"),
        (f"{HEAD}{PLAIN}100 1 3\n", "line 16.*listed before"),
    ],
)
def test_what_a_table_leaves_open_is_asked(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_table_replaces_the_nominal_sensitivity_also_below_its_frequencies():
    values = series(12_000).astype(float)
    spectra = np.fft.rfft(values[:, :2], axis=0) * coil(np.fft.rfftfreq(12_000))[:, None]
    values[:, :2] = np.fft.irfft(spectra, axis=0)
    tables = [{"channel": name, "table": METRONIX} for name in ("hx", "hy")]
    record = timed_series(values, magnetic_unit="mV", magnetic_sensitivity=500)
    columns = process(record, response_tables=tables, chopper="on")["columns"]
    assert min(columns["frequency"]) < 0.01
    assert columns["rho_xy"] == pytest.approx([100] * len(columns["rho_xy"]), rel=0.06)
    assert columns["phase_xy"] == pytest.approx([45] * len(columns["rho_xy"]), abs=1.5)
    with pytest.raises(InputError, match=r"Hx, Hy: .* was imported in nT"):
        process(timed_series(values, magnetic_sensitivity=5), response_tables=tables, chopper="on")
