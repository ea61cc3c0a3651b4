"""Measurements as tables, under headings that an import recognises."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.data.documents import Measurement
from compute.data.lotem import FIELDS
from compute.data.mt import COMPONENTS
from compute.data.soundings import DcSounding, FdemSounding, LotemSounding, MtSounding, TemSounding
from compute.data.spectra import Spectrum
from compute.data.wires import Wire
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
    **{
        f"perturbation_{component}_{part}": f"W{component} {part}"
        for component in ("xx", "xy", "yx", "yy")
        for part in ("real", "imaginary")
    },
}


def by_method(measurements: Sequence[Measurement]) -> dict[str, Rows]:
    """Return a table for each method, by its title."""
    groups: dict[str, list[Measurement]] = {}
    for each in measurements:
        bare = isinstance(each, Spectrum) and each.unit == "Ω"
        title = "SIP impedances" if bare else each.method.upper()
        electric = isinstance(each, LotemSounding) and each.system.field[0] == "e"
        groups.setdefault("LOTEM E" if electric else title, []).append(each)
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
        values = {heading: each.column(name) for name, heading in _MT_HEADINGS.items()}
        return values | used | (_wire(each.system) if each.system else {})
    if isinstance(each, TemSounding | LotemSounding):
        return _transient(each, used)
    if isinstance(each, FdemSounding):
        names = {"frequency": "Frequency (Hz)", "ratio": "Ratio", "error": "Error"}
        values = {heading: each.column(name) for name, heading in names.items()}
        return values | used | {"Coil separation (m)": each.system.offset}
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


def _wire(wire: Wire) -> Columns:
    along, across = wire.receiver
    return {
        "Wire length (m)": wire.wire_length,
        "Along the wire (m)": along,
        "Across the wire (m)": across,
    }


def _transient(sounding: TemSounding | LotemSounding, used: Columns) -> Columns:
    """Times count from the end of the ramp, and voltages are calibrated."""
    system, unit = sounding.system, "V/Am2" if "²" in sounding.unit else "V/Am"
    if isinstance(sounding, LotemSounding):
        layout = _wire(sounding.system) | {"Field": FIELDS[sounding.system.field]}
    else:
        sides = sounding.system.sides or (np.sqrt(sounding.system.loop_area),) * 2
        receiver = system.receiver
        layout = {"Loop side x (m)": sides[0], "Loop side y (m)": sides[1]}
        layout["Receiver"] = (
            receiver if isinstance(receiver, str) else "at {:.3f} {:.3f}".format(*receiver)
        )
    return {
        "Time (s)": sounding.time,
        "Gate width (s)": np.array(system.gate_width or np.nan),
        f"Voltage ({unit})": system.calibration * sounding.columns["voltage"],
        f"Error ({unit})": system.calibration * sounding.column("error"),
        **used,
        **layout,
        "Ramp (s)": system.turn_off,
        "Base frequency (Hz)": system.base_frequency or np.nan,
    }
