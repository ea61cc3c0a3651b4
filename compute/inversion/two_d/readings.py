"""MT and RMT soundings as the TE, TM and tipper data of a 2D inversion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.distortion import rotation
from compute.mt_analysis.transfer import Transfer

MODES = ("te", "tm", "tipper")
TE, TM, TIPPER = range(3)
_NEARLY = 0.03  # A missing element may have this weight: the frame is then within 10°.
_SAME = 0.01  # Frequencies whose logarithms are this near count as one.
_BRIDGED = 1.2  # The widest gap in ln frequency that a station's curve is interpolated over.
_TWO_DECADES = 99  # As a ratio of frequencies, with room for their rounding.
_ASIDE = np.radians(2 * 5.0)  # How far twice a phase may leave the first quadrant.


@dataclass(frozen=True)
class Readings:
    """One entry for each complex datum. All attributes have the shape (readings,).

    Attributes
    ----------
    station, mode : ndarray of int
        The station's number, and `TE`, `TM` or `TIPPER`.
    frequency : ndarray
        In Hz.
    value : ndarray of complex
        ln ρa + 2iφ, in ohm m and rad, or a tipper.
    error : ndarray of complex
        Those of the real and of the imaginary part, as one complex number.
    """

    station: np.ndarray
    mode: np.ndarray
    frequency: Floats
    value: Complexes
    error: Complexes

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, rows: np.ndarray) -> "Readings":
        return Readings(*(vars(self)[field.name][rows] for field in fields(self)))

    @classmethod
    def none(cls) -> "Readings":
        return cls(*(np.zeros(0, dtype) for dtype in (int, int, float, complex, complex)))

    @classmethod
    def joined(cls, several: Sequence["Readings"]) -> "Readings":
        return cls(
            *(np.concatenate([vars(part)[field.name] for part in several]) for field in fields(cls))
        )

    def floored(self, floors: Sequence[complex]) -> "Readings":
        """Return the readings with errors of at least their mode's floor."""
        least = np.array(floors)[self.mode]
        error = np.fmax(self.error.real, least.real) + 1j * np.fmax(self.error.imag, least.imag)
        return Readings(self.station, self.mode, self.frequency, self.value, error)


def station_readings(
    number: int, transfer: Transfer, strike: float, sense: float, chosen: Mapping[float, str]
) -> tuple[Readings, float]:
    """Return a station's readings, and the largest angle in degrees by which one was not turned.

    A tensor with gaps cannot be turned, so each of its components counts for the nearer mode.

    Parameters
    ----------
    number : int
        Of the station.
    transfer : Transfer
    strike : float
        In degrees east of north.
    sense : float
        1, or -1 if the profile runs against y.
    chosen : mapping
        "te", "tm" or "none" by the electric field's azimuth in degrees, in place of the nearer.
    """
    turned, parts, skipped = transfer.turned(strike, _NEARLY), [], 0.0
    rough = np.isnan(transfer.impedance[:, [0, 1], [0, 1]]).all(axis=1)
    for row, sign in ((0, 1), (1, -1)):
        azimuth = transfer.frame + 90 * row  # Of the electric field.
        apart = abs((azimuth - strike + 90) % 180 - 90)
        mode = np.where(rough, apart > 45, row).astype(int)
        for wanted, name in chosen.items():
            named = rough & (abs((azimuth - wanted + 90) % 180 - 90) <= 5)
            mode[named] = MODES.index(name) if name in MODES else -1
        impedance = sign * np.where(
            rough, transfer.impedance[:, row, 1 - row], turned.impedance[:, row, 1 - row]
        )
        error = np.where(rough, transfer.error[:, row, 1 - row], turned.error[:, row, 1 - row])
        size = np.where(abs(impedance) > 0, abs(impedance), np.nan)
        value = 2 * np.log(size) + 2j * np.angle(impedance)
        usable = (abs(value.imag - np.pi / 2) < np.pi / 2 + _ASIDE) & (size > 0) & (mode >= 0)
        parts.append(_readings(number, mode, transfer, value, 2 * error / size)[usable])
        skipped = max(skipped, np.minimum(apart, 90 - apart)[usable & rough].max(initial=0))

    across = rotation(strike)[1]
    used = abs(across) > np.sqrt(_NEARLY)
    tipper = sense * np.where(used, transfer.tipper, np.nan_to_num(transfer.tipper)) @ across
    error = np.sqrt(np.nan_to_num(transfer.tipper_error) ** 2 @ across**2)
    mode = np.full(len(transfer), TIPPER)
    parts.append(_readings(number, mode, transfer, tipper, error)[abs(tipper) < 1.5])
    return Readings.joined(parts), float(skipped)


def _readings(
    number: int, mode: np.ndarray, transfer: Transfer, value: Complexes, error: Floats
) -> Readings:
    station = np.full(len(transfer), number)
    both = np.nan_to_num(error).astype(complex) * (1 + 1j)
    return Readings(station, mode, 1 / transfer.period, value, both)


def on_shared_frequencies(readings: Readings, per_decade: float) -> Readings:
    """Return the readings at fewer frequencies, since each costs a solution.

    The frequencies that most stations share are kept. Other stations are interpolated to them.

    Parameters
    ----------
    readings : Readings
    per_decade : float
        The most to keep, if there are over 20 in all.
    """
    level = np.log(readings.frequency)
    distinct = np.unique(level)
    starts = distinct[np.diff(distinct // _SAME, prepend=-np.inf) > 0]
    group = np.searchsorted(starts, level, side="right") - 1
    counts = np.bincount(group)
    centres = np.bincount(group, level) / counts
    if len(centres) <= max(1 + per_decade * np.ptp(centres) / np.log(10), 20):
        frequency = np.exp(centres[group])
        return Readings(readings.station, readings.mode, frequency, readings.value, readings.error)

    steps = np.linspace(centres[0], centres[-1], 2 + int(per_decade * np.ptp(centres) / np.log(10)))
    apart = abs(centres - steps[:, None]) / (steps[1] - steps[0])
    kept = centres[np.unique(np.where(apart <= 0.5, apart - counts, apart).argmin(axis=1))]
    parts = []
    for station, mode in np.unique(np.column_stack([readings.station, readings.mode]), axis=0):
        own = readings[(readings.station == station) & (readings.mode == mode)]
        own = own[np.argsort(own.frequency)]
        axis = np.log(own.frequency)
        above = np.searchsorted(axis, kept)
        bounded = np.concatenate([[-np.inf], axis, [np.inf]])
        gaps = np.array([kept - bounded[above], bounded[above + 1] - kept])
        at = kept[(gaps.min(axis=0) <= 2 * _SAME) | (gaps.sum(axis=0) <= _BRIDGED)]
        labels = np.full(len(at), station), np.full(len(at), mode)
        values = (np.interp(at, axis, column) for column in (own.value, own.error))
        parts.append(Readings(*labels, np.exp(at), *values))
    return Readings.joined(parts)


def solves_static_shift(choice: Literal["auto", "solve", "none"], frequency: Floats) -> bool:
    """Return whether static shifts are solved for. "auto" needs two decades of `frequency`, in Hz.

    Examples
    --------
    >>> solves_static_shift("auto", np.array([1.0, 10.0]))
    False
    >>> solves_static_shift("auto", np.array([1.0, 100.0]))
    True
    """
    if choice == "auto":
        return bool(frequency.max(initial=0) >= _TWO_DECADES * frequency.min(initial=np.inf))
    return choice == "solve"
