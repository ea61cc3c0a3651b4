"""MT and RMT transfer functions."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from compute.constants import MU_0, Complexes, Flags, Floats
from compute.data.measured import Axis, Measured
from compute.data.wires import Wire

COMPONENTS = ("xx", "xy", "yx", "yy")
_LOWEST_RADIO_FREQUENCY = 1e4  # Hz
CSAMT_REACH = 0.7  # The greatest depth that CSAMT is taken to see, in offsets from the wire.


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
    degrees, each with an `_error`. `rotation` is the azimuth of x in degrees, and
    `tipper_rotation` the tipper's where that differs. Scalar readings towards a transmitter
    have its `azimuth`. `quality_*` is 0 where the file rejects a value. CSAMT has its
    source as `system`, and x along that wire. `perturbation_*` is the anomalous horizontal
    magnetic field over a base station's.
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
        *("tipper_rotation", "azimuth", "quality_xy", "quality_yx"),
        *(
            f"perturbation_{component}_{part}"
            for component in COMPONENTS
            for part in ("real", "imaginary")
        ),
    )

    system: Wire | None = None

    @property
    def frequency(self) -> Floats:
        return self.columns["frequency"]

    @property
    def axis(self) -> Axis:
        return Axis("Frequency", "Hz", "frequency", self.frequency)

    @property
    def label(self) -> str:
        if not self.channels:
            return "Tipper"
        if self.system:
            return "CSAMT"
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

    @property
    def frame(self) -> Floats:
        """The azimuth of x at each frequency, in degrees."""
        return np.nan_to_num(self.column("rotation" if "rotation" in self.columns else "azimuth"))

    @property
    def tipper_frame(self) -> Floats:
        own = self.column("tipper_rotation")
        return np.where(np.isnan(own), self.frame, own)

    def impedance(self, component: str) -> tuple[Complexes, Floats]:
        """Return an element of Z in (mV/km)/nT, with its phase as listed, and its error."""
        resistivity = self.column(f"rho_{component}")
        size = np.sqrt(5 * self.frequency * resistivity)
        relative = self.column(f"rho_{component}_error") / (2 * resistivity)
        of_phase = np.radians(self.column(f"phase_{component}_error"))
        angle = np.radians(self.column(f"phase_{component}"))
        error = size * np.where(np.isnan(relative), of_phase, relative)
        return size * (np.cos(angle) + 1j * np.sin(angle)), error

    def tensor(self) -> tuple[Complexes, Floats]:
        """Return Z in (mV/km)/nT and its errors, shape (frequencies, 2, 2), by our conventions.

        A reversed dipole turns a whole row by 180°, so the row is turned back as one.
        """
        values, errors = (
            np.array(arrays) for arrays in zip(*map(self.impedance, COMPONENTS), strict=True)
        )
        for row, (component, usual) in enumerate((("xy", 0), ("yx", 180))):
            sign, turn = self._orientation(component)
            pair = values[2 * row : 2 * row + 2]
            pair[:] = (pair.conj() if sign < 0 else pair) * (1 if turn == usual else -1)
        return values.T.reshape(-1, 2, 2), errors.T.reshape(-1, 2, 2)

    def tipper(self) -> tuple[Complexes, Floats]:
        """Return the tipper as listed and its errors, shape (frequencies, 2)."""
        real, imaginary, errors = (
            np.column_stack([self.column(f"tipper_{axis}_{part}") for axis in "xy"])
            for part in ("real", "imaginary", "error")
        )
        return real + 1j * imaginary, errors

    def perturbation(self) -> Complexes:
        """Return the perturbation matrix, shape (frequencies, 2, 2)."""
        real, imaginary = (
            np.column_stack(
                [self.column(f"perturbation_{component}_{part}") for component in COMPONENTS]
            )
            for part in ("real", "imaginary")
        )
        return (real + 1j * imaginary).reshape(-1, 2, 2)

    def curve(self, component: str) -> Curve:
        """Return the curve of "xy", "yx" or "determinant"."""
        if component == "determinant":
            return self._determinant()
        resistivity = self.column(f"rho_{component}")
        phase = self.column(f"phase_{component}")
        sign, turn = self._orientation(component)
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
        resistivity, frequency = curve.resistivity[curve.usable], self.frequency[curve.usable]
        if self.system:  # Near the source ρa rises with the period, but says nothing deeper.
            resistivity = np.minimum(
                resistivity, np.sqrt(resistivity * np.pi * MU_0 * frequency) * self.system.offset
            )
        depth = np.sqrt(resistivity / (np.pi * MU_0 * frequency))
        return np.minimum(
            depth, CSAMT_REACH * self.system.offset
        ) if self.system else depth, resistivity

    def zones(self, component: str) -> list[str]:
        """Return "far", "transition" or "near" for each frequency (Maurer 1986)."""
        if self.system is None:
            return ["far"] * len(self)
        # Re C of the ground is under R/12 in the far field, and over 2R in the near field.
        curve = self.curve(component)
        apparent = np.sqrt(curve.resistivity / (2 * np.pi * MU_0 * self.frequency))
        limits = self.system.offset * np.array([np.sqrt(2) / 12, 16])
        # Over a resistive basement the transition begins earlier, and the phase collapses.
        levels = np.maximum(np.sum(apparent[:, None] > limits, axis=1), curve.phase < 10)
        return [("far", "transition", "near")[level] for level in levels.tolist()]

    def towards(self, azimuth: float) -> Flags:
        """Return which readings have a transmitter within 5° of a line. Others have no say."""
        return ~(abs((self.column("azimuth") - azimuth + 90) % 180 - 90) > 5)

    def _orientation(self, component: str) -> tuple[int, int]:
        """Return the sign and the turn in degrees that bring most phases to the first quadrant."""
        shares = {name: _mirrored_share(self.column(f"phase_{name}")) for name in ("xy", "yx")}
        # Strong 3D effects push phases over the edge of their quadrant, so a change of sign
        # needs nearly all of one curve to ask for it.
        sign = -1 if max(shares.values()) > 0.9 and shares[component] >= 0.5 else 1
        phase = sign * self.column(f"phase_{component}")
        return sign, 0 if np.nansum(np.cos(np.radians(phase - 45))) >= 0 else 180

    def _determinant(self) -> Curve:
        """Return the curve of √(Zxx Zyy - Zxy Zyx). Missing diagonal elements count as zero."""
        first, second = self.curve("xy"), self.curve("yx")
        factor = 1 - np.nan_to_num(self._diagonal_share())
        factor = np.where(factor == 0, np.nan, factor)  # A singular tensor has no such curve.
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
        sign, _ = self._orientation("xy")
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
        xx, xy, yx, yy = (self.impedance(name)[0] for name in COMPONENTS)
        with np.errstate(invalid="ignore"):
            return xx * yy / (xy * yx)


def _mirrored_share(phase: Floats) -> float:
    """Return the larger share of phases in the second or the fourth quadrant."""
    quadrant = phase[np.isfinite(phase)] // 90 % 4
    return max(np.sum(quadrant == 1), np.sum(quadrant == 3)) / max(len(quadrant), 1)
