"""Measured soundings: columns as the file gave them, with masks and an error floor on top."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from compute.constants import MU_0, Complexes, Flags, Floats
from compute.data.tem_system import TemSystem

# For each channel, why each point is left out. An empty reason means that it is used.
Masks = Mapping[str, Sequence[str]]

COMPONENTS = ("xx", "xy", "yx", "yy")
FREQUENCY_RANGE = (1e-9, 1e9)  # Hz
_LOWEST_RADIO_FREQUENCY = 1e4  # Hz


@dataclass(frozen=True, kw_only=True)
class Measured:
    """Columns of equal length, with NaN for missing values.

    `masks` and `error_floor` are None where the defaults are to apply.
    """

    station: str
    columns: Mapping[str, Floats]
    masks: Masks | None = None
    error_floor: float | None = None
    key: int | None = field(default=None, compare=False)  # The caller's id, echoed in results.

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def column(self, name: str) -> Floats:
        """Return a column, or NaNs if it is absent."""
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def unmasked(self, channel: str) -> Flags:
        """Return which points of a channel are not masked."""
        if self.masks is None or channel not in self.masks:
            return np.ones(len(self), bool)
        return np.array([not reason for reason in self.masks[channel]])


@dataclass(frozen=True, kw_only=True)
class TemSounding(Measured):
    """One transient: a single segment or moment of a station.

    `time` is in s; `voltage` and `error` are -dBz/dt in V/(A m²) of receiver area; `quality`
    is 0 where the instrument rejected a gate.
    """

    method: ClassVar[str] = "tem"
    column_names: ClassVar[tuple[str, ...]] = ("time", "voltage", "error", "quality")
    channels: ClassVar[tuple[str, ...]] = ("voltage",)
    label: ClassVar[str] = "TEM"

    system: TemSystem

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

    def apparent_resistivity(self, time: Floats, voltage: Floats) -> Floats:
        """Return the late-time apparent resistivity of |voltage|, in ohm m.

        It is too high at early times, so it serves for display and for starting values only.
        """
        size = abs(voltage) * self.system.calibration
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = MU_0 * self.system.loop_area / (20 * size * time**2.5)
        return np.where(np.isfinite(ratio), MU_0 / np.pi * ratio ** (2 / 3), np.nan)

    def pseudo_depths(self) -> tuple[Floats, Floats]:
        """Return the usable gates' diffusion depths in m, and their apparent resistivities."""
        usable = self.usable
        time = self.time[usable]
        resistivity = self.apparent_resistivity(time, self.columns["voltage"][usable])
        return np.sqrt(2 * time * resistivity / MU_0), resistivity


@dataclass(frozen=True)
class Curve:
    """Apparent resistivity in ohm m and phase in degrees, turned into the first quadrant.

    Errors are NaN where the file gave none. `note` says how the phase had to be turned,
    if not as the conventions expect.
    """

    resistivity: Floats
    phase: Floats
    relative_error: Floats
    phase_error: Floats
    unmasked: Flags
    note: str = ""

    @property
    def usable(self) -> Flags:
        """Which frequencies are unmasked and have a resistivity."""
        return self.unmasked & np.isfinite(self.resistivity)


@dataclass(frozen=True, kw_only=True)
class MtSounding(Measured):
    """MT or RMT transfer functions in the frame of the file.

    `frequency` is in Hz. Each impedance component has `rho_*` in ohm m and `phase_*` in
    degrees, each with an `_error`. `rotation` is the azimuth of x in degrees.
    """

    method: ClassVar[str] = "mt"
    column_names: ClassVar[tuple[str, ...]] = (
        "frequency",
        *(
            f"{quantity}_{component}{suffix}"
            for component in ("xy", "yx", "xx", "yy")
            for suffix in ("", "_error")
            for quantity in ("rho", "phase")
        ),
        "rotation",
        *(f"tipper_{axis}_{part}" for axis in "xy" for part in ("real", "imaginary", "error")),
    )

    @property
    def frequency(self) -> Floats:
        return self.columns["frequency"]

    @property
    def label(self) -> str:
        return "RMT" if self.frequency.min() >= _LOWEST_RADIO_FREQUENCY else "MT"

    @property
    def channels(self) -> tuple[str, ...]:
        """The off-diagonal components that hold any value."""
        return tuple(name for name in ("xy", "yx") if np.isfinite(self.column(f"rho_{name}")).any())

    @property
    def main_component(self) -> str:
        """The determinant, or the only component that there is."""
        channels = self.channels
        return channels[0] if len(channels) == 1 else "determinant"

    def curve(self, component: str) -> Curve:
        """Return the curve of "xy", "yx" or "determinant"."""
        if component == "determinant":
            return self._determinant()
        resistivity = self.column(f"rho_{component}")
        phase = self.column(f"phase_{component}")
        sign, turn = _orientation(phase)
        note = ""
        if sign < 0:
            note = f"The {component} phases are negative; read as exp(-iωt) and changed in sign."
        elif turn != (180 if component == "yx" else 0) and np.isfinite(phase).any():
            note = f"The {component} phases are 180° from the usual quadrant; turned by 180°."
        return Curve(
            resistivity,
            (sign * phase + turn + 135) % 360 - 135,
            self.column(f"rho_{component}_error") / resistivity,
            self.column(f"phase_{component}_error"),
            self.unmasked(component),
            note,
        )

    def pseudo_depths(self, component: str | None = None) -> tuple[Floats, Floats]:
        """Return the usable frequencies' skin depths in m, and their apparent resistivities."""
        curve = self.curve(component or self.main_component)
        resistivity = curve.resistivity[curve.usable]
        return np.sqrt(resistivity / (np.pi * MU_0 * self.frequency[curve.usable])), resistivity

    def _determinant(self) -> Curve:
        """Return the curve of √(Zxx Zyy - Zxy Zyx). Missing diagonal elements count as zero."""
        first, second = self.curve("xy"), self.curve("yx")
        factor = 1 - np.nan_to_num(self._diagonal_share())
        off_diagonal = np.hypot(first.relative_error, second.relative_error)
        diagonal = np.nan_to_num(
            np.hypot(
                *(self.column(f"rho_{c}_error") / self.column(f"rho_{c}") for c in ("xx", "yy"))
            )
        )
        spread = np.hypot(off_diagonal, abs(1 - factor) * diagonal) / (2 * abs(factor))
        phase_spread = np.hypot(
            np.hypot(first.phase_error, second.phase_error),
            abs(1 - factor) * np.degrees(diagonal / 2),
        ) / (2 * abs(factor))
        sign, _ = _orientation(self.column("phase_xy"))
        return Curve(
            np.sqrt(first.resistivity * second.resistivity) * abs(factor),
            (first.phase + second.phase + sign * np.angle(factor, deg=True)) / 2,
            spread,
            phase_spread,
            first.unmasked & second.unmasked,
            " ".join(note for note in (first.note, second.note) if note),
        )

    def _diagonal_share(self) -> Complexes:
        """Return Zxx Zyy / (Zxy Zyx)."""
        xx, xy, yx, yy = (
            np.sqrt(self.column(f"rho_{name}"))
            * np.exp(1j * np.radians(self.column(f"phase_{name}")))
            for name in COMPONENTS
        )
        with np.errstate(invalid="ignore"):
            return xx * yy / (xy * yx)


Sounding = TemSounding | MtSounding


def _orientation(phase: Floats) -> tuple[int, int]:
    """Return the sign and the turn in degrees that bring most phases into the first quadrant."""
    quadrant = (phase[np.isfinite(phase)] // 90 % 4).astype(int)
    counts = np.bincount(quadrant, minlength=4)
    # Strong 3D effects push phases over the edge of their quadrant, so a change of sign
    # needs nearly all of them to ask for it.
    if max(counts[1], counts[3]) > 0.9 * len(quadrant):
        return -1, 180 if counts[1] > counts[3] else 0
    near_first = np.cos(np.radians(phase[np.isfinite(phase)] - 45)).sum() >= 0
    return 1, 0 if near_first else 180
