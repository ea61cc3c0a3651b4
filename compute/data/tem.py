"""TEM soundings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from compute.constants import MU_0, Flags, Floats
from compute.data.measured import Axis, Measured
from compute.data.tem_system import TemSystem, Timing


def diffusion_depth(time: Floats, resistivity: Floats) -> Floats:
    """Return the depth in m that a transient has reached at a time in s, in ground of ohm m."""
    return np.sqrt(2 * time * resistivity / MU_0)


@dataclass(frozen=True, kw_only=True)
class Transient(Measured, ABC):
    """A single segment or moment of a station.

    `time` is in s; `quality` is 0 where the instrument rejected a gate. The sign of a negative
    calibration moves into the voltages, so that masks, plots and misfits all see the true one.
    """

    column_names: ClassVar[tuple[str, ...]] = ("time", "voltage", "error", "quality")
    channels: ClassVar[tuple[str, ...]] = ("voltage",)

    system: Timing

    def __post_init__(self) -> None:
        if self.system.calibration < 0 and "voltage" in self.columns:
            positive = self.system.model_copy(update={"calibration": -self.system.calibration})
            object.__setattr__(self, "system", positive)
            object.__setattr__(self, "columns", self.negated().columns)

    def negated(self) -> Self:
        """Return it with the opposite polarity."""
        return replace(self, columns={**self.columns, "voltage": -self.columns["voltage"]})

    @property
    def axis(self) -> Axis:
        return Axis("Time", "s", "gate", self.columns["time"])

    @property
    def time(self) -> Floats:
        """Gate times from the end of the ramp, in s."""
        return self.columns["time"] + self.system.delay

    @property
    def usable(self) -> Flags:
        """Which gates are unmasked, measured, and open after the ramp has ended."""
        voltage = self.columns["voltage"]
        opening, _ = self.system.gate_windows(self.columns["time"])
        return self.unmasked("voltage") & np.isfinite(voltage) & (voltage != 0) & (opening > 1e-9)

    @property
    def changes_sign(self) -> bool:
        """Whether plain layers can reverse it, as they can away from the centre of a loop."""
        return True

    @property
    def early_sign(self) -> int:
        """The sign of the early gates over any layers, or 0 if it depends on them."""
        return 0

    @property
    def unit(self) -> str:
        return "V/(A·m²)"

    @abstractmethod
    def apparent_resistivity(self, time: Floats, voltage: Floats) -> Floats:
        """Return values in ohm m that serve for display and for starting models."""

    def pseudo_depths(self) -> tuple[Floats, Floats]:
        """Return the usable gates' diffusion depths in m, and their apparent resistivities."""
        usable = self.usable
        time = self.time[usable]
        resistivity = self.apparent_resistivity(time, self.columns["voltage"][usable])
        return diffusion_depth(time, resistivity), resistivity


@dataclass(frozen=True, kw_only=True)
class TemSounding(Transient):
    """`voltage` and `error` are -dBz/dt in V/(A m²) of receiver area."""

    method: ClassVar[str] = "tem"
    label: ClassVar[str] = "TEM"

    system: TemSystem

    @property
    def changes_sign(self) -> bool:
        return isinstance(self.system.receiver, tuple)

    @property
    def early_sign(self) -> int:
        system = self.system
        if not isinstance(system.receiver, tuple):
            return 1
        if system.sides:
            return int((2 * np.abs(system.receiver) < system.sides).all())
        return int(np.hypot(*system.receiver) < (system.loop_radius or 0.0))

    def apparent_resistivity(self, time: Floats, voltage: Floats) -> Floats:
        """Return the late-time apparent resistivity of |voltage|, too high at early times."""
        size = abs(voltage) * self.system.calibration
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = MU_0 * self.system.loop_area / (20 * size * time**2.5)
        return np.where(np.isfinite(ratio), MU_0 / np.pi * ratio ** (2 / 3), np.nan)
