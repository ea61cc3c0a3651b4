"""The classical measures of a rock sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from compute.constants import Floats
from compute.data.spectra import Spectrum
from compute.schema import Schema, setting


class Reading(Schema):
    """One four-electrode DC reading on a cylindrical plug."""

    spacing: float = setting(
        ..., "Probe spacing", "Between the potential probes.", unit="m", ge=1e-5, le=10
    )
    voltage: float = setting(..., "Voltage", "Between the probes.", unit="V", gt=0, le=1e5)
    current: float = setting(..., "Current", "Through the plug.", unit="A", ge=1e-15, le=1e3)
    direction: Literal["along", "across"] | None = setting(
        None, "Bedding", "How the current crosses it."
    )

    def resistivity(self, diameter: float) -> float:
        """Return k V / I in ohm m, where k is the cross-section over the probe spacing."""
        return np.pi * diameter**2 / 4 / self.spacing * self.voltage / self.current


@dataclass(frozen=True)
class DirectCurrent:
    """Mean and standard deviation over the probe pairs, in ohm m."""

    mean: float
    spread: float | None
    anisotropy: float | None = None


def direct_current(readings: Sequence[Reading], diameter: float) -> DirectCurrent:
    """Return the mean resistivity, and the anisotropy coefficient √(ρ across / ρ along bedding).

    Parameters
    ----------
    readings : sequence of Reading
    diameter : float
        Of the plug, in m.
    """
    values = np.array([reading.resistivity(diameter) for reading in readings])
    along, across = (
        values[[reading.direction == way for reading in readings]] for way in ("along", "across")
    )
    return DirectCurrent(
        float(values.mean()),
        float(values.std(ddof=1)) if len(values) > 1 else None,
        float(np.sqrt(across.mean() / along.mean())) if len(along) and len(across) else None,
    )


@dataclass(frozen=True)
class FrequencyEffect:
    """Values for half-decade steps through the usable band, at each step's geometric mean.

    `effect` is in percent, `phase` in mrad, `metal_factor` in S/m, and `slope` (k′) in mrad
    per percent: that of the line through the origin and the centroid.
    """

    frequency: Floats
    effect: Floats
    phase: Floats
    metal_factor: Floats
    slope: float | None


def frequency_effect(spectrum: Spectrum) -> FrequencyEffect | None:
    """Return the percent frequency effect, or None if the band is under half a decade wide."""
    usable = spectrum.usable
    decades, repeat = np.unique(np.log10(spectrum.frequency[usable]), return_inverse=True)
    if len(decades) < 2 or np.ptp(decades) < 0.499:
        return None
    logarithm = np.log(spectrum.values[usable])
    level, angle = (
        np.bincount(repeat, part) / np.bincount(repeat) for part in (logarithm.real, logarithm.imag)
    )
    steps = np.arange(decades[0], decades[-1] + 0.002, 0.5)
    size, middles = np.exp(np.interp(steps, decades, level)), steps[:-1] + 0.25
    effect = 100 * (size[:-1] - size[1:]) / size[:-1]
    phase = 1e3 * np.interp(middles, decades, angle)
    slope = float(phase.mean() / effect.mean()) if abs(effect.mean()) > 1e-6 else None
    return FrequencyEffect(10**middles, effect, phase, 2e3 * np.pi * effect / size[:-1], slope)
