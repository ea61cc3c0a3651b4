"""A station's transfer functions as arrays, in any frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from compute.constants import Complexes, Flags, Floats
from compute.data.distortion import mixed, rotation
from compute.data.mt import MtSounding

_MAX_TIPPER = 2.0  # Beyond this it is noise.


@dataclass(frozen=True)
class Transfer:
    """MT transfer functions with a row for each period. What is masked or missing is NaN.

    Attributes
    ----------
    period : ndarray, shape (periods,)
        In s.
    frame : ndarray, shape (periods,)
        The azimuth of the impedance's x, in degrees east of north.
    impedance : ndarray, shape (periods, 2, 2)
        Z/√(ωμ0), so that its squared modulus is the apparent resistivity in ohm m.
    error : ndarray, shape (periods, 2, 2)
        The standard deviation of its real and of its imaginary part.
    tipper, tipper_error : ndarray, shape (periods, 2)
        Always north and east.
    perturbation : ndarray, shape (periods, 2, 2)
        Of the horizontal magnetic field, always north and east.
    station : ndarray, shape (periods,)
        Its name, which tells the rows of joined stations apart.
    """

    period: Floats
    frame: Floats
    impedance: Complexes
    error: Floats
    tipper: Complexes
    tipper_error: Floats
    perturbation: Complexes
    station: np.ndarray

    @classmethod
    def of(cls, soundings: Sequence[MtSounding]) -> "Transfer":
        """Join a station's soundings, from short periods to long."""
        joined = cls.joined([_from_sounding(sounding) for sounding in soundings])
        return joined[np.argsort(joined.period, kind="stable")]

    @classmethod
    def joined(cls, several: Sequence["Transfer"]) -> "Transfer":
        return cls(
            *(np.concatenate([vars(part)[field.name] for part in several]) for field in fields(cls))
        )

    def __getitem__(self, rows: np.ndarray) -> "Transfer":
        return Transfer(*(vars(self)[field.name][rows] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.period)

    @property
    def complete(self) -> Flags:
        """Which periods have all four elements."""
        return np.asarray(np.isfinite(self.impedance).all(axis=(1, 2)))

    @property
    def decade(self) -> Floats:
        """Each period's power of ten."""
        return np.floor(np.log10(self.period) + 1e-3)

    def within(self, shortest: float | None, longest: float | None) -> "Transfer":
        """Return the rows between two periods in s, give or take 0.1 %. None is no limit."""
        limits = 0.999 * (shortest or 0), 1.001 * (longest or np.inf)
        return self[(self.period >= limits[0]) & (self.period <= limits[1])]

    def turned(self, azimuth: Floats | float, negligible: float = 1e-6) -> "Transfer":
        """Return the impedance rotated so that x points to `azimuth`, in degrees east of north."""
        turn = rotation(azimuth - self.frame)
        impedance, error = mixed(turn, self.impedance, self.error, turn, negligible)
        return replace(self, frame=azimuth + 0 * self.frame, impedance=impedance, error=error)

    def floored(self, floor: float) -> "Transfer":
        """Raise the errors to `floor` in apparent resistivity, of the tensor as a whole."""
        size = np.sqrt((np.nan_to_num(abs(self.impedance)) ** 2).sum(axis=(1, 2)) / 2)
        return replace(self, error=np.fmax(self.error, floor / 2 * size[:, None, None]))

    def propagated(self, function: Callable[[Complexes], Floats]) -> tuple[Floats, Floats]:
        """Return a function of the impedance, and its standard deviation to first order."""
        value = function(self.impedance)
        variance = np.zeros_like(value)
        for element in np.eye(4).reshape(4, 2, 2):
            for part in (1e-5, 1e-5j):
                changed = function(self.impedance + part * element * self.error)
                variance += ((changed - value) / 1e-5) ** 2
        return value, np.sqrt(variance)


def _from_sounding(sounding: MtSounding) -> Transfer:
    (impedance, error), scale = sounding.tensor(), np.sqrt(5 * sounding.frequency)[:, None, None]
    impedance, error = impedance / scale, error / scale
    for row, channel in enumerate(("xy", "yx")):
        plane = np.array(sounding.zones(channel)) == "far"
        impedance[~(sounding.unmasked(channel) & plane), row] = np.nan

    tipper, tipper_error = sounding.standard_tipper()
    size = np.sqrt((np.nan_to_num(abs(tipper)) ** 2).sum(axis=1))
    tipper[(size == 0) | (size > _MAX_TIPPER)] = np.nan
    north = rotation(-sounding.tipper_frame)
    tipper, tipper_error = mixed(np.eye(1), tipper[:, None], tipper_error[:, None], north)
    tipper[np.isnan(tipper)] = complex(np.nan, np.nan)
    back, perturbation = rotation(-sounding.frame), sounding.perturbation()
    perturbation = perturbation.conj() if sounding.time_sign < 0 else perturbation
    perturbation = back @ perturbation @ back.swapaxes(1, 2)
    return Transfer(
        period=1 / sounding.frequency,
        frame=sounding.frame,
        impedance=impedance,
        error=error,
        tipper=tipper[:, 0],
        tipper_error=tipper_error[:, 0],
        perturbation=perturbation,
        station=np.full(len(sounding), sounding.station, object),
    )


def by_station(soundings: Sequence[MtSounding]) -> dict[str, list[MtSounding]]:
    """Return the soundings grouped by their station's name, in their order."""
    groups: dict[str, list[MtSounding]] = {}
    for sounding in soundings:
        groups.setdefault(sounding.station, []).append(sounding)
    return groups
