"""Measurements as tables, under headings that an import recognises."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.data.documents import Measurement
from compute.data.mt import COMPONENTS
from compute.data.soundings import DcSounding, MtSounding, TemSounding
from compute.data.spectra import Spectrum
from compute.exports.spreadsheets import Rows

Columns = dict[str, Any]

_MT_HEADINGS = {
    "frequency": "Frequency (Hz)",
    "azimuth": "Azimuth (deg)",
    "rotation": "Rotation (deg)",
    **{
        f"{quantity}_{name}{suffix}": f"{quantity.capitalize()} "
        f"{name}{suffix.replace('_', ' ')} ({unit})"
        for name in sorted(COMPONENTS, key=lambda each: each[0] == each[1])
        for quantity, unit in (("rho", "ohm m"), ("phase", "deg"))
        for suffix in ("", "_error")
    },
    **{
        f"tipper_{axis}_{part}": f"T{axis} {part}"
        for axis in "xy"
        for part in ("real", "imaginary", "error")
    },
    "tipper_rotation": "Tipper rotation (deg)",
}


def by_method(measurements: Sequence[Measurement]) -> dict[str, Rows]:
    """Return a table for each method, by its title."""
    groups: dict[str, list[Measurement]] = {}
    for each in measurements:
        bare = isinstance(each, Spectrum) and each.unit == "Ω"
        groups.setdefault("SIP impedances" if bare else each.method.upper(), []).append(each)
    return {title: _rows(group) for title, group in groups.items()}


def _rows(group: Sequence[Measurement]) -> Iterator[Sequence[Any]]:
    filled: dict[str, bool] = {}
    for each in group:
        for heading, values in _columns(each).items():
            filled[heading] = (
                filled.get(heading) or isinstance(values, str) or np.isfinite(values).any()
            )
    headings = [heading for heading in filled if filled[heading]]
    yield ["Sample" if isinstance(group[0], Spectrum) else "Station", "Dataset", *headings]
    counts: Counter[str] = Counter()
    for each in group:
        counts[each.station] += 1
        own = _columns(each)
        columns = (
            np.broadcast_to(own.get(heading, np.nan), len(each)).tolist() for heading in headings
        )
        yield from (
            [each.station, counts[each.station], *row] for row in zip(*columns, strict=True)
        )


def _columns(each: Measurement) -> Columns:
    used = {
        "In use" + (f" {channel}" if isinstance(each, MtSounding) else ""): 1
        * each.unmasked(channel)
        for channel in each.channels
    }
    if isinstance(each, MtSounding):
        return {heading: each.column(name) for name, heading in _MT_HEADINGS.items()} | used
    if isinstance(each, TemSounding):
        return _transient(each, used)
    if isinstance(each, DcSounding):
        names = {"ab2": "AB/2 (m)", "mn2": "MN/2 (m)", "separation": "Separation (m)"}
        names |= {"rho": "Apparent resistivity (ohm m)", "error": "Error (ohm m)"}
        return {heading: each.column(name) for name, heading in names.items()} | used
    unit, factor = "ohm" if each.unit == "Ω" else "ohm m", each.system.geometric_factor or 1.0
    return {
        "Frequency (Hz)": each.frequency,
        f"Magnitude ({unit})": factor * each.columns["magnitude"],
        f"Magnitude error ({unit})": factor * each.column("magnitude_error"),
        "Phase (mrad)": each.columns["phase"],
        "Phase error (mrad)": each.column("phase_error"),
    } | used


def _transient(sounding: TemSounding, used: Columns) -> Columns:
    """Times count from the end of the ramp, and voltages are calibrated."""
    system = sounding.system
    sides = system.sides or (np.sqrt(system.loop_area),) * 2
    receiver = system.receiver
    return {
        "Time (s)": sounding.time,
        "Gate width (s)": np.array(system.gate_width or np.nan),
        "Voltage (V/Am2)": system.calibration * sounding.columns["voltage"],
        "Error (V/Am2)": system.calibration * sounding.column("error"),
        **used,
        "Loop side x (m)": sides[0],
        "Loop side y (m)": sides[1],
        "Receiver": receiver if isinstance(receiver, str) else "at {:.3f} {:.3f}".format(*receiver),
        "Ramp (s)": system.ramp,
        "Base frequency (Hz)": system.base_frequency or np.nan,
    }
