"""What the models of a spectrum share: the data as fitted, and the search for starting values."""

from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.spectra import Spectrum
from compute.errors import InputError
from compute.lab.residuals import widening

EXPONENT_RANGE = (0.05, 1.0)
_BEYOND_BAND = np.log(1e3)  # How far a relaxation time may lie outside the measured band.
_TRIAL_EXPONENTS = (0.25, 0.5, 0.85)
# The accuracy of a good measurement. A tenth of a kelvin changes a resistivity by 0.2 %.
MAGNITUDE_ACCURACY, PHASE_ACCURACY, PHASE_SHARE = 2e-3, 1e-4, 0.01
_FINEST_MAGNITUDE = 1e-3  # No instrument is specified more closely.


@dataclass(frozen=True)
class Band:
    """The points of a spectrum that are fitted, as ln|ρ| and phase in rad.

    `error` has a row for each. Where the file states none, `estimated` is set and the row
    starts as a guess, for `with_noise_from` to replace, up to `ceiling`. `index` has each point's
    place in its spectrum.
    """

    frequency: Floats
    values: Complexes
    error: Floats
    estimated: np.ndarray
    index: np.ndarray
    ceiling: Floats | float = np.inf

    @classmethod
    def of(
        cls, spectrum: Spectrum, lowest: float | None, highest: float | None, floor: float | None
    ) -> "Band":
        """Return the unmasked points of a spectrum, with their errors.

        Parameters
        ----------
        spectrum : Spectrum
        lowest, highest : float or None
            The frequencies to keep, in Hz.
        floor : float or None
            The least error: relative for the magnitude, and in rad for the phase.
        """
        frequency = spectrum.frequency
        # Limits are typed with fewer digits than files hold.
        inside = (frequency >= 0.999 * (lowest or 0)) & (frequency <= 1.001 * (highest or np.inf))
        used = spectrum.usable & inside
        count = len(np.unique(frequency[used]))
        if count < 4:
            raise InputError(
                f"Only {count} frequencies are unmasked and in the band; a fit needs 4."
            )
        relative = spectrum.column("magnitude_error") / spectrum.columns["magnitude"]
        error = np.array([relative, spectrum.column("phase_error") / 1e3])[:, used]
        error[~(error > 0)] = np.nan
        estimated = np.isnan(error).all(axis=1) & (floor is None)
        usual = np.nan_to_num(np.fmax.reduce(error, axis=1), nan=floor or 1e-3)
        error = np.fmax(np.where(np.isnan(error), usual[:, None], error), floor or 0.0)
        error = np.clip(error, 1e-8, 1e3)
        return cls(frequency[used], spectrum.values[used], error, estimated, np.flatnonzero(used))

    def without(self, points: list[int]) -> "Band":
        """Return the band less the points at these places in it."""
        return replace(
            self,
            frequency=np.delete(self.frequency, points),
            values=np.delete(self.values, points),
            error=np.delete(self.error, points, axis=1),
            index=np.delete(self.index, points),
        )

    @property
    def accuracy(self) -> Floats:
        """The least errors that can be believed, in the shape of `error`."""
        phase = PHASE_ACCURACY + PHASE_SHARE * abs(np.angle(self.values))
        return np.array([np.full(len(phase), MAGNITUDE_ACCURACY), phase])

    @property
    def states_repeatability(self) -> bool:
        """Whether a quarter of the stated errors are finer than any instrument is accurate."""
        fine = np.quantile(self.error, 0.25, axis=1) / [_FINEST_MAGNITUDE, PHASE_ACCURACY] < 0.99
        return bool((fine & ~self.estimated).any())

    def at_least(self, floor: Floats) -> "Band":
        """Return the band with no error below a floor, and with that in place of a guess."""
        return replace(self, error=np.maximum(self.error * ~self.estimated[:, None], floor))

    def inflation(self, residual: Floats, parameters: int) -> float:
        """Return by how much the errors must grow, for residuals that are large or systematic."""
        freedom = max(len(residual) - parameters, 1)
        in_order = residual.reshape(2, -1)[:, np.argsort(self.frequency)]
        return max(float(np.sqrt(residual @ residual / freedom)) * widening(in_order), 1.0)

    @property
    def log_angular(self) -> Floats:
        return np.log(2 * np.pi * self.frequency)

    @property
    def time_range(self) -> tuple[float, float]:
        """The limits of ln τ."""
        return -self.log_angular.max() - _BEYOND_BAND, -self.log_angular.min() + _BEYOND_BAND

    def residual(self, response: Complexes) -> Floats:
        """Return the weighted residuals of magnitude, then of phase, along the last axis."""
        ratio = self.values / response
        parts = (
            np.log(abs(ratio)) / self.error[0],
            np.arctan2(ratio.imag, ratio.real) / self.error[1],
        )
        return np.concatenate(parts, axis=-1)

    def weighted(self, changes: Complexes) -> Floats:
        """Return relative changes of the spectrum, one column each, as weighted real rows."""
        return np.vstack(
            [changes.real / self.error[0, :, None], changes.imag / self.error[1, :, None]]
        )

    def with_noise_from(self, residual: Floats, parameters: int) -> "Band":
        """Return the band with its guessed errors scaled to what a fit leaves."""
        freedom = max(len(self.frequency) - parameters / 2, 1)
        scale = np.sqrt((residual.reshape(2, -1) ** 2).sum(axis=1) / freedom)
        scaled = np.clip(self.error * scale[:, None], 1e-6, self.ceiling)
        return replace(self, error=np.where(self.estimated[:, None], scaled, self.error))


def linearised_covariance(jacobian: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return the covariance from a weighted Jacobian, with the limits as a vague prior."""
    rows = np.vstack([jacobian, np.diag(np.sqrt(12) / (upper - lower))])
    root = np.linalg.pinv(rows, 0.0)  # Normal equations would be singular with tiny errors.
    return (root @ root.T).astype(float)


def relaxation(log_angular: Floats, log_time: Floats, exponent: Floats) -> Complexes:
    """Return 1 / (1 + (iωτ)^c), with the arguments broadcast together.

    Parameters
    ----------
    log_angular : ndarray
        ln ω, in rad/s.
    log_time : ndarray
        ln τ, in s.
    exponent : ndarray
        c, which is 1 for Debye's relaxation.

    Examples
    --------
    >>> relaxation(np.zeros(1), np.zeros(1), np.ones(1)).round(3)
    array([0.5-0.5j])
    """
    return 1 / (1 + np.exp(exponent * (log_angular + log_time)) * np.exp(0.5j * np.pi * exponent))


def best_relaxations(
    band: Band, known: Floats, free: int, constant: bool
) -> list[tuple[Floats, Floats]]:
    """Return promising sets of relaxations, as rows of (ln τ, c), each with its amplitudes.

    A spectrum is linear in the amplitudes, so every single relaxation or pair (`free`) on a grid
    can be tried at once, beside the `known` ones. With `constant`, the first amplitude is that
    of a term that does not relax.
    """
    low, high = -band.log_angular.max() - 2.5, -band.log_angular.min() + 2.5
    times = np.linspace(low, high, min(int((high - low) / 0.9) + 2, 30))
    grid = np.array([(time, exponent) for time in times for exponent in _TRIAL_EXPONENTS])

    def columns(shapes: Floats, with_constant: bool) -> Floats:
        values = relaxation(band.log_angular[:, None], shapes[:, 0], shapes[:, 1])
        values = np.column_stack([np.ones(len(values)), values]) if with_constant else values
        return band.weighted(values / band.values[:, None])

    target = band.weighted(np.ones((len(band.values), 1), complex))[:, 0]
    basis = np.linalg.qr(columns(known, constant))[0]
    atoms = columns(grid, False)
    atoms -= basis @ (basis.T @ atoms)
    atoms /= np.linalg.norm(atoms, axis=0) + 1e-300
    match = atoms.T @ target
    if free == 1:
        picks, gain = np.arange(len(grid))[:, None], match * abs(match)
    else:
        picks = np.column_stack(np.triu_indices(len(grid), 1))
        one, other = match[picks.T]
        overlap = (atoms.T @ atoms)[picks[:, 0], picks[:, 1]]
        first, second = (one - overlap * other, other - overlap * one) / (1 - overlap**2 + 1e-12)
        gain = np.where((first > 0) & (second > 0), first * one + second * other, -np.inf)

    found: list[Floats] = []
    for shapes in grid[picks[np.argsort(-gain)[:60]]]:
        if len(found) < (2 if free == 1 else 3) and all(
            abs(shapes - earlier)[:, 0].max() > 1.5 for earlier in found
        ):
            found.append(shapes)
    sets = [np.vstack([known, shapes]) for shapes in found]
    solved = [
        np.linalg.lstsq(columns(shapes, constant), target)[0].astype(float) for shapes in sets
    ]
    return list(zip(sets, solved, strict=True))


def information_criterion(band: Band, residual: Floats, parameters: int) -> float:
    """Return the Bayesian criterion. Stated errors may be too small by a common factor.

    They are never taken to be too large, so a fit within them gains little from a further term.

    Parameters
    ----------
    band : Band
    residual : ndarray, shape (2 × frequencies,)
        Over the errors.
    parameters : int
        How many were fitted.
    """
    count = len(residual)
    misfit = max(float(residual @ residual) / count, 1e-4)  # Beyond this, a closer fit is no gain.
    cost = misfit - 1 if misfit < 1 and not band.estimated.any() else np.log(misfit)
    few_data = count / max(count - parameters - 1, 1)
    return float(count * cost + parameters * np.log(count) * few_data)
