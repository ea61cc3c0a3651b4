"""Parts for methods that record a transient in gates."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.column_units import voltage_unit
from compute.data.measured import check_range, require_columns
from compute.data.tem import Transient
from compute.data.tem_system import TIME_RANGE
from compute.errors import InputError
from compute.methods.declaration import LogCurve, TableColumns

_BACKGROUND_TIME = 1e-3  # s. The background noise is stated at this time.


def check(sounding: Transient) -> None:
    require_columns(sounding, "voltage")
    # Gates within the ramp are kept, and masked.
    check_range(sounding.columns["time"], "time", (-1.0, TIME_RANGE[1]), "s")
    widths = sounding.system.gate_width
    if widths is not None and len(widths) != len(sounding):
        raise InputError(f"there are {len(widths)} gate widths for {len(sounding)} gates.")


def column_units(system: Mapping[str, Any]) -> dict[str, str]:
    voltage = voltage_unit(system)
    return {"time": "s", "voltage": voltage, "error": voltage, "quality": "1"}


def log_curve(sounding: Transient) -> LogCurve:
    usable = sounding.usable
    size = abs(sounding.columns["voltage"][usable])
    errors = sounding.column("error")[None, usable] / size
    background = background_noise(sounding.time[usable]) / size
    return LogCurve(sounding.time[usable], np.log([size]), errors, background=background)


def background_noise(time: Floats) -> Floats:
    """Return a noise that is 1 at 1 ms. It falls with the root of time, as the gates widen."""
    return np.sqrt(_BACKGROUND_TIME / time)


def add_noise(
    clean: Transient, relative: float, generator: np.random.Generator | None, background: float
) -> Transient:
    voltage = clean.columns["voltage"]
    error = np.hypot(relative * voltage, background * background_noise(clean.time))
    if generator:
        voltage = voltage + error * generator.standard_normal(len(clean))
    return replace(clean, columns={**clean.columns, "voltage": voltage, "error": error})


def table_columns(sounding: Transient, layout: TableColumns) -> TableColumns:
    """Times count from the end of the ramp, and voltages are calibrated."""
    system, unit = sounding.system, "V/Am2" if "²" in sounding.unit else "V/Am"
    return {
        "Time (s)": sounding.time,
        "Gate width (s)": np.array(system.gate_width or np.nan),
        f"Voltage ({unit})": system.calibration * sounding.columns["voltage"],
        f"Error ({unit})": system.calibration * sounding.column("error"),
        "In use": sounding.unmasked("voltage").astype(int),
        **layout,
        "Ramp (s)": system.turn_off,
        "Base frequency (Hz)": system.base_frequency or np.nan,
        "On-time (s)": system.on_time or np.nan,
        "Transmitter": system.transmitter or "",
        "Waveform corners (s, share)": _pairs(system.waveform or ()),
        "Bessel filters (Hz, order)": _pairs((own.cutoff, own.order) for own in system.low_pass),
        "Receiver dead time (s)": system.dead_time or np.nan,
    }


def _pairs(pairs: Iterable[tuple[float, float]]) -> str | float:
    return "; ".join(f"{first:.10g} {second:.10g}" for first, second in pairs) or np.nan
