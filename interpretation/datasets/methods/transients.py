"""Parts for methods that record a transient in gates."""

from collections.abc import Callable

import numpy as np

from compute.constants import Document, Floats
from compute.data.soundings import Decay
from compute.data.tem_system import Timing
from compute.wording import with_prefix
from interpretation.datasets.methods.declaration import (
    ApparentCurve,
    MeasuredCurve,
    Sparkline,
)

SPARKLINE = Sparkline("Voltage", "voltage", "s")


def describe(system: Timing) -> list[str]:
    words = [f"transmitter {system.transmitter}"] if system.transmitter else []
    if system.waveform:
        words.append(f"waveform of {len(system.waveform)} corners")
    else:
        words.append(f"ramp {with_prefix(system.ramp, 's')}" if system.ramp else "no ramp")
    if system.base_frequency:
        words.append(with_prefix(system.base_frequency, "Hz"))
    elif system.on_time:
        words.append(f"pulse {with_prefix(system.on_time, 's')}")
    return words + [f"low-pass {with_prefix(stage.cutoff, 'Hz')}" for stage in system.low_pass]


def correctable(system: Timing) -> Document:
    corners = (f"{1e6 * time:g} {share:g}" for time, share in system.waveform or ())
    return {
        "ramp": system.ramp,
        "delay": system.delay,
        "waveform": "; ".join(corners),
        "polarity": "",
    }


def curve(
    sounding: Decay, floor: float, name: str, to_resistivity: Callable[[Floats, Floats], Floats]
) -> MeasuredCurve:
    """Return the voltages, and what `to_resistivity` makes of their times and values."""
    time = np.where(sounding.time > 0, sounding.time, np.nan)
    voltage = sounding.columns["voltage"]
    size = np.where(voltage == 0, np.nan, abs(voltage))
    relative = np.fmax(sounding.column("error") / size, floor)
    resistivity = to_resistivity(time, voltage)
    errors = (relative * size, 2 / 3 * relative * resistivity)  # At late times, ρa ∝ V^(-2/3).
    return MeasuredCurve(
        sounding, "voltage", name, time, (voltage, resistivity), errors, sounding.usable
    )


def apparent(sounding: Decay, component: str, azimuth: float | None) -> ApparentCurve:
    time, used = sounding.time, sounding.usable
    voltage = np.where(used, sounding.columns["voltage"], np.nan)
    return ApparentCurve(time, sounding.apparent_resistivity(time, voltage), used)
