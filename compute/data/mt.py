"""MT and RMT transfer functions."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from compute.constants import MU_0, Complexes, Flags, Floats
from compute.data.measured import Axis, Measured
from compute.data.wires import Wire

COMPONENTS = ("xx", "xy", "yx", "yy")
INVARIANTS = ("ssq", "determinant")  # The curves that combine a tensor, whatever its frame.
_LOWEST_RADIO_FREQUENCY = 1e4  # Hz
CSAMT_REACH = 0.7  # The greatest depth that CSAMT is taken to see, in offsets from the wire.
_CLEARLY_MIRRORED = 0.3  # -sin 2φ of a phase 9° outside the first quadrant.

# The reasons of the default masks that are about one component's value alone.
POOR_VALUE = ("at the noise level", "phase that no layered earth gives")

# Our own limits for the ssq average.
_FEWEST_SHARED = 0.5  # Of the better component's frequencies. With fewer, that one is used alone.
_MINOR = 0.25  # The share of the sum of squares below which a component may be poor.
_NOISY_DIAGONAL = 0.1  # The error of the diagonal's share from which its neighbours are used.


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
    magnetic field over a base station's. `time_sign_known` is 1 where the data are known to be
    in exp(+iωt), whatever their phases suggest.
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
        *("tipper_rotation", "azimuth", "quality_xy", "quality_yx", "time_sign_known"),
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
        """The curve that stands for the sounding: the ssq average, or the only sound component.

        Beside a wire it is the determinant, which is what the wire's model gives.
        """
        channels = self.channels
        if len(channels) == 1:
            return channels[0]
        if self.system:
            return "determinant"
        counts = {name: self.curve(name).usable.sum() for name in channels}
        better = max(counts, key=counts.__getitem__, default="ssq")
        shared = self.curve("ssq").usable.sum()
        return better if shared < _FEWEST_SHARED * counts.get(better, 0) else "ssq"

    def resolved(self, component: str) -> str:
        """Return the curve that is used when this one is asked for."""
        if component == "ssq" or (component == "determinant" and len(self.channels) == 1):
            return self.main_component
        return component

    @property
    def time_sign(self) -> int:
        """-1 if the phases are those of exp(-iωt), and otherwise 1. It holds for all elements."""
        if (self.column("time_sign_known") == 1).any():
            return 1
        phases = [self.column(f"phase_{name}") for name in ("xy", "yx")]
        mirrored = [-np.sin(np.radians(2 * phase[np.isfinite(phase)])) for phase in phases]
        shares = [np.mean(values > 0) for values in mirrored if len(values)]
        # 3D ground and noise push phases over the edge of their quadrant, so a change of sign
        # needs nearly all of one curve and most of the other to ask for it, and clearly.
        if not shares or max(shares) <= 0.9 or min(shares) < 0.5:
            return 1
        return -1 if np.mean(np.concatenate(mirrored)) > _CLEARLY_MIRRORED else 1

    @property
    def frame(self) -> Floats:
        """The azimuth of x at each frequency, in degrees."""
        return np.nan_to_num(self.column("rotation" if "rotation" in self.columns else "azimuth"))

    @property
    def tipper_frame(self) -> Floats:
        own = self.column("tipper_rotation")
        return np.where(np.isnan(own), self.frame, own)

    def conjugated(self) -> "MtSounding":
        """Return the same data in the other time convention: Z, tipper and perturbation alike."""
        columns = {
            name: -values
            if name.endswith("_imaginary") or (name.startswith("phase") and "error" not in name)
            else values
            for name, values in self.columns.items()
        }
        return replace(self, columns=columns)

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

    def standard_tipper(self) -> tuple[Complexes, Floats]:
        """Return the tipper and its errors for exp(+iωt), as `tensor` returns the impedance."""
        values, errors = self.tipper()
        return values.conj() if self.time_sign < 0 else values, errors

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
        """Return the curve of "xy", "yx", "ssq" or "determinant"."""
        if component == "ssq":
            return self._ssq_average()
        if component == "determinant":
            return self._determinant()
        resistivity = self.column(f"rho_{component}")
        phase = self.column(f"phase_{component}")
        sign, turn = self._orientation(component)
        note = ""
        if sign < 0:
            note = "The phases are negative; read as exp(-iωt) and changed in sign."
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
        sign = self.time_sign
        phase = sign * self.column(f"phase_{component}")
        return sign, 0 if np.nansum(np.cos(np.radians(phase - 45))) >= 0 else 180

    def _ssq_average(self) -> Curve:
        """Return the curve of √((Zxx² + Zxy² + Zyx² + Zyy²) / 2) (Rung-Arunwan et al. 2016).

        Galvanic distortion of a layered earth only scales it, even where the tensor is singular.
        The scale is then centred, by `_centred_gain`.
        """
        pair = self.curve("xy"), self.curve("yx")
        size = np.array([curve.resistivity for curve in pair])
        phase = np.array([curve.phase for curve in pair])
        known = np.isfinite(phase).all(axis=0)
        squares = size * np.exp(2j * np.radians(np.where(known, phase, 45.0)))
        off_diagonal = squares.sum(axis=0)
        off_diagonal = np.where(off_diagonal == 0, np.nan, off_diagonal)
        unmasked = self._unmasked_together(size)
        share, share_error = self._diagonal_squares(off_diagonal, unmasked & known)
        total = off_diagonal * (1 + share)
        total = np.where(total == 0, np.nan, total)

        def error_of(errors: list[Floats]) -> Floats:
            off = np.hypot(*(size * errors))
            return np.hypot(off, share_error * abs(off_diagonal)) / abs(total)

        angle = np.angle(total * -1j, deg=True) / 2 + 45
        phase_error = np.degrees(
            error_of([2 * np.radians(curve.phase_error) for curve in pair]) / 2
        )
        return Curve(
            abs(total) / 2 * self._centred_gain(abs(total) / 2, unmasked),
            np.where(known, angle, np.nan),
            error_of([curve.relative_error for curve in pair]),
            phase_error,
            unmasked,
            _joined_notes(*pair),
        )

    def _centred_gain(self, resistivity: Floats, used: Flags) -> float:
        """Return the factor on the ssq average's ρa, from 1 without distortion down to 0.71.

        No MT data give the gain of a distortion matrix. The ssq average takes its mean square as
        1, and the other usual rule its mean singular value (its trace, without twist). They part
        by up to a factor of 2 in ρa, so the level is put midway, at the shortest periods.
        """
        ratio = self._determinant().resistivity / resistivity
        index = np.flatnonzero(used & np.isfinite(resistivity))
        shallow = index[np.argsort(-self.frequency[index])][: max(3, len(index) // 4)]
        if not len(shallow):
            return 1.0
        return float(np.sqrt((1 + min(np.median(np.nan_to_num(ratio[shallow])), 1)) / 2))

    def _unmasked_together(self, size: Floats) -> Flags:
        """Return where both components are in use, or one is poor but hardly counts."""
        unmasked = np.array([self.unmasked(name) for name in ("xy", "yx")])
        for row, name in enumerate(("xy", "yx")):
            if self.masks and name in self.masks:
                poor = np.isin(self.masks[name], POOR_VALUE)
                unmasked[row] |= poor & (size[row] < _MINOR * size.sum(axis=0))
        return unmasked.all(axis=0) & (self.unmasked("xy") | self.unmasked("yx"))

    def _diagonal_squares(self, off_diagonal: Complexes, used: Flags) -> tuple[Complexes, Floats]:
        """Return (Zxx² + Zyy²) / (Zxy² + Zyx²) and its error.

        Distortion keeps it constant, so where it is missing or noisy it is taken from the
        neighbouring frequencies: dropping it there would put a step into the curve.
        """
        share, variance = np.zeros(len(self), complex), np.zeros(len(self))
        for name in ("xx", "yy"):
            value, error = self.impedance(name)
            value = (value.conj() if self.time_sign < 0 else value) / np.sqrt(5 * self.frequency)
            error = np.nan_to_num(error) / np.sqrt(5 * self.frequency)
            with np.errstate(invalid="ignore"):
                own = value**2 / off_diagonal
            spread = 2 * error * np.hypot(abs(value), error) / abs(off_diagonal)
            sound = np.isfinite(own) & (spread < _NOISY_DIAGONAL * np.fmax(1, 3 * abs(own)))
            if not (basis := np.flatnonzero(sound & used)).size:
                continue
            basis = basis[np.argsort(self.frequency[basis])]
            axis = np.log(self.frequency)
            share += np.where(sound, own, np.interp(axis, axis[basis], own[basis]))
            variance += np.where(sound, spread, np.interp(axis, axis[basis], spread[basis])) ** 2
        return share, np.sqrt(variance)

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
            _joined_notes(first, second),
        )

    def _diagonal_share(self) -> Complexes:
        """Return Zxx Zyy / (Zxy Zyx)."""
        xx, xy, yx, yy = (self.impedance(name)[0] for name in COMPONENTS)
        with np.errstate(invalid="ignore"):
            return xx * yy / (xy * yx)


def _joined_notes(*curves: Curve) -> str:
    return " ".join(dict.fromkeys(curve.note for curve in curves if curve.note))
