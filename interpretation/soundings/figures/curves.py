"""The measured curves of soundings, in the form in which they are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compute.constants import Flags, Floats
from compute.data.error_floors import floor_in_force
from compute.data.lotem import FIELDS
from compute.data.soundings import (
    DcSounding,
    FdemSounding,
    LotemSounding,
    MtSounding,
    Sounding,
    TemSounding,
)


@dataclass(frozen=True)
class MeasuredCurve:
    """One channel of a dataset, with its values in each panel. Errors include the floor.

    The panels are those of `panels_of`.
    """

    sounding: Sounding
    channel: str
    name: str
    axis: Floats
    values: tuple[Floats, ...]
    errors: tuple[Floats, ...]
    used: Flags

    @property
    def maskable(self) -> bool:
        return self.channel in self.sounding.channels

    def groups(self) -> dict[str, Flags]:
        """Return the points of each transmitter azimuth by name, or else all under the curve's."""
        azimuth = self.sounding.column("azimuth") % 180
        angles = np.unique(azimuth[np.isfinite(azimuth)]).tolist()
        if not 1 < len(angles) <= 8 or np.isnan(azimuth).any():
            return {self.name: np.ones(len(azimuth), bool)}
        return {f"{angle:g}°": azimuth == angle for angle in angles}

    def reason(self, point: int) -> str:
        """Say why a point is left out, or nothing if it is used."""
        if self.used[point]:
            return ""
        masks = (self.sounding.masks or {}).get(self.channel)
        return masks[point] if masks and masks[point] else "cannot be used"


def panels_of(sounding: Sounding) -> tuple[tuple[str, str], ...]:
    """Return the quantity and the unit of each panel."""
    apparent = ("Apparent resistivity", "Ωm")
    if isinstance(sounding, LotemSounding):
        name = "All-time ρa" if sounding.system.field in ("bz", "ex") else "Early-time ρa"
        return ("Field" if sounding.system.field[0] == "e" else "Voltage", sounding.unit), (
            name,
            "Ωm",
        )
    return {
        "tem": (("Voltage", "V/(A·m²)"), ("Late-time ρa", "Ωm")),
        "mt": (apparent, ("Phase", "°")),
        "dc": (apparent,),
        "fdem": (("|Hz/Hr|", ""), apparent),
    }[sounding.method]


def measured_curves(
    soundings: Sequence[Sounding], determinant: bool = False
) -> list[MeasuredCurve]:
    """Return the curves of a station's soundings, with the MT determinant if asked."""
    curves = []
    for sounding in soundings:
        floor = floor_in_force(sounding, soundings)
        alike = [each.key for each in soundings if _kind_of(each) == _kind_of(sounding)]
        number = f" {alike.index(sounding.key) + 1}" if len(alike) > 1 else ""
        if isinstance(sounding, LotemSounding):
            curves.append(_transient(sounding, floor, FIELDS[sounding.system.field] + number))
        elif isinstance(sounding, FdemSounding):
            curves.append(
                _ratios(
                    sounding, floor, f"{sounding.system.offset:g} m offset{number and ','}{number}"
                )
            )
        elif isinstance(sounding, TemSounding):
            curves.append(_transient(sounding, floor, f"Segment{number}" if number else "Measured"))
        elif isinstance(sounding, DcSounding):
            curves.append(_readings(sounding, floor, sounding.array + number))
        else:
            components = list(sounding.channels)
            components += ["determinant"] if determinant and len(components) > 1 else []
            curves += [_impedance(sounding, each, floor, number) for each in components]
    return curves


def apparent_resistivity(
    sounding: TemSounding | LotemSounding | FdemSounding, axis: Floats, values: Floats
) -> Floats:
    """Return it, except for negative voltages inside a loop: no half-space gives those."""
    inside = isinstance(sounding, TemSounding) and not sounding.changes_sign
    return np.where(inside & (values < 0), np.nan, sounding.apparent_resistivity(axis, values))


def _kind_of(sounding: Sounding) -> str:
    return sounding.system.field if isinstance(sounding, LotemSounding) else sounding.method


def _transient(sounding: TemSounding | LotemSounding, floor: float, name: str) -> MeasuredCurve:
    time = np.where(sounding.time > 0, sounding.time, np.nan)
    voltage = sounding.columns["voltage"]
    size = np.where(voltage == 0, np.nan, abs(voltage))
    relative = np.fmax(sounding.column("error") / size, floor)
    resistivity = apparent_resistivity(sounding, time, voltage)
    errors = (relative * size, 2 / 3 * relative * resistivity)
    return MeasuredCurve(
        sounding, "voltage", name, time, (voltage, resistivity), errors, sounding.usable
    )


def _readings(sounding: DcSounding, floor: float, name: str) -> MeasuredCurve:
    resistivity = sounding.columns["rho"]
    error = np.fmax(sounding.column("error"), floor * abs(resistivity))
    return MeasuredCurve(
        sounding, "rho", name, sounding.axis.values, (resistivity,), (error,), sounding.usable
    )


def _ratios(sounding: FdemSounding, floor: float, name: str) -> MeasuredCurve:
    ratio, frequency = sounding.columns["ratio"], sounding.axis.values
    error = np.fmax(sounding.column("error"), floor * ratio)
    resistivity, higher = (
        sounding.apparent_resistivity(frequency, each) for each in (ratio, ratio + error)
    )
    return MeasuredCurve(
        sounding,
        "ratio",
        name,
        frequency,
        (ratio, resistivity),
        (error, higher - resistivity),
        sounding.usable,
    )


def _impedance(sounding: MtSounding, component: str, floor: float, number: str) -> MeasuredCurve:
    curve = sounding.curve(component)
    errors = (
        np.fmax(curve.relative_error, floor) * curve.resistivity,
        np.fmax(curve.phase_error, np.degrees(floor / 2)),
    )
    name = ("Determinant" if component == "determinant" else f"Z{component}") + number
    values = (curve.resistivity, curve.phase)
    return MeasuredCurve(
        sounding, component, name, sounding.frequency, values, errors, curve.usable
    )
