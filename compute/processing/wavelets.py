"""The wavelet coefficients that any earth's transient needs, and the rest, which is noise.

The method is that of Hölz (2007, §2.4). Levels are listed from the finest detail to the
approximation.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pywt
from scipy.interpolate import CubicSpline

from compute.constants import Floats
from compute.data.earth import LayeredEarth

FAMILIES = (
    *(f"db{n}" for n in (1, 2, 3, 4, 6, 8, 10)),
    *(f"sym{n}" for n in (4, 6, 8, 10)),
    *(f"coif{n}" for n in (1, 2, 3, 5)),
    *(
        f"{name}{n}"
        for name in ("bior", "rbio")
        for n in ("2.2", "2.6", "3.1", "3.5", "4.4", "6.8")
    ),
)
_TOLERANCE = 0.01
_MARGIN = 6  # Coefficients after a band that may still hold a trace of the signal.
_SPARE = 1  # Of those, that the basic filter keeps.
_ENERGY_COEFFICIENTS = 15


def random_transients(
    respond: Callable[[Floats, LayeredEarth], Floats], time: Floats, count: int = 60
) -> Floats:
    """Return the transients of random earths of one to six layers, 1 to 1000 Ωm and 5 to 200 m.

    Parameters
    ----------
    respond : callable
        Gives the voltages from times in s and an earth.
    time : ndarray, shape (samples,)
        Ascending, in s.
    count : int
        The number of earths, which are the same at every call.

    Returns
    -------
    ndarray, shape (count, samples)
    """
    generator, knots = np.random.default_rng(2007), np.geomspace(time[0], time[-1], 48)
    earths = [
        LayeredEarth(
            10 ** generator.uniform(0, 3, layers), 5 * 40 ** generator.uniform(0, 1, layers - 1)
        )
        for layers in 1 + np.arange(count) % 6
    ]
    transients = np.array([respond(knots, earth) for earth in earths])
    linear_below = np.where(
        (transients > 0).all(axis=1),
        transients.min(axis=1) / 100,
        abs(transients).max(axis=1) * 1e-4,
    )[:, None]
    curves = CubicSpline(np.log(knots), np.arcsinh(transients / linear_below), axis=1)
    return np.sinh(curves(np.log(time))) * linear_below


def decompose(samples: Floats, wavelet: str) -> list[Floats]:
    """Return the wavelet coefficients along the last axis, from the finest level on.

    The last level is the approximation, which is about one filter long.
    """
    return pywt.wavedec(samples, wavelet, "symmetric")[::-1]


def reconstruct(levels: Sequence[Floats], wavelet: str, length: int) -> Floats:
    return pywt.waverec(list(levels[::-1]), wavelet, "symmetric")[..., :length]


@dataclass(frozen=True)
class SignalBands:
    """`counts` says for each level how many earths need each coefficient.

    `significant` is the mean number of their samples that lie above the resolution.
    """

    wavelet: str
    length: int
    counts: list[np.ndarray]
    significant: float
    needed: float

    @classmethod
    def of(cls, transients: Floats, wavelet: str, resolution: float) -> "SignalBands":
        """Return the bands, by dropping each coefficient that puts no resolved sample 1 % off.

        Parameters
        ----------
        transients : ndarray, shape (earths, samples)
            Free of noise.
        wavelet : str
            Its name in PyWavelets.
        resolution : float
            The level below which the signal is lost, in the unit of the transients.
        """
        length, levels = transients.shape[1], decompose(transients, wavelet)
        resolved = np.maximum.accumulate(abs(transients[:, ::-1]), axis=1)[:, ::-1] >= resolution
        allowed = np.where(
            resolved, _TOLERANCE * np.maximum(abs(transients), resolution), resolution
        )
        error, counts, taps = np.zeros_like(transients), [], pywt.Wavelet(wavelet).rec_len
        for index, level in enumerate(levels):
            depth, count = min(index + 1, len(levels) - 1), np.zeros(level.shape[1], int)
            shape = pywt.upcoef("d" if index < depth else "a", [1.0], wavelet, depth)
            starts = np.arange(level.shape[1]) * 2**depth - (taps - 2) * (2**depth - 1)
            least = allowed[:, np.clip(starts + len(shape), 0, length - 1)]
            for place in np.flatnonzero((abs(level) * abs(shape).max() > 1e-3 * least).any(axis=0))[
                ::-1
            ]:
                inside = slice(max(starts[place], 0), min(starts[place] + len(shape), length))
                trial = error[:, inside] + np.outer(
                    level[:, place],
                    shape[inside.start - starts[place] : inside.stop - starts[place]],
                )
                kept = (abs(trial) >= allowed[:, inside]).any(axis=1)
                error[~kept, inside], count[place] = trial[~kept], kept.sum()
            counts.append(count)
        needed = sum(count.sum() for count in counts) / len(transients)
        return cls(wavelet, length, counts, float(resolved.sum(axis=1).mean()), float(needed))

    @cached_property
    def limits(self) -> list[tuple[int, int]]:
        """The start and the stop of each level's band. Those at the far end are the mirror's."""
        found = []
        for count in self.counts:
            used = np.flatnonzero(count)
            gaps = np.flatnonzero(np.diff(used) > _MARGIN)
            used = used[: gaps[0] + 1] if len(gaps) else used
            found.append(
                (int(used[0]), int(used[-1]) + 1) if len(used) and used[0] < 40 else (0, 0)
            )
        return found

    @property
    def compression(self) -> float:
        """Resolved samples for each coefficient that an earth needs."""
        return self.significant / max(self.needed, 1)

    def filtered(self, samples: Floats) -> Floats:
        """Return the part within the bands, and at the far end where a strong signal is cut off."""
        levels = [
            level * ((np.arange(len(count)) < stop + _SPARE) | (count > 0))
            for level, count, (_, stop) in zip(
                decompose(samples, self.wavelet), self.counts, self.limits, strict=True
            )
        ]
        return reconstruct(levels, self.wavelet, self.length)

    def noise(self, samples: Floats) -> Floats:
        """Return the part after the bands. Coefficients before them hold mirrored signal."""
        return samples - self.filtered(samples)

    def energy(self, samples: Floats) -> Floats:
        """Return the energy of the first coefficients after each band, as (levels, transients)."""
        levels = zip(decompose(samples, self.wavelet), self.limits, strict=True)
        return np.array(
            [
                (level[:, min(stop, level.shape[1] - 2) :][:, :_ENERGY_COEFFICIENTS] ** 2).sum(
                    axis=1
                )
                for level, (_, stop) in levels
            ]
        )

    @cached_property
    def subspace(self) -> Floats:
        """Orthonormal rows that span all that a transient can be.

        At the fine levels those are the bands, with a margin. At the coarse ones the bands leave
        nothing over, so there it is the sums of decays, which a late transient is.
        """
        sizes, spans = [len(count) for count in self.counts], []
        for size, (_, stop) in zip(sizes, self.limits, strict=True):
            is_fine = stop + _MARGIN < size / 5
            spans.append(np.arange(size) < (stop + _MARGIN if is_fine else 0))
        chosen = np.flatnonzero(np.concatenate(spans))
        units = np.zeros((len(chosen), sum(sizes)))
        units[np.arange(len(chosen)), chosen] = 1
        shapes = reconstruct(
            np.split(units, np.cumsum(sizes)[:-1], axis=1), self.wavelet, self.length
        )
        rates = np.append(0, np.geomspace(0.3 / self.length, 2, 60))
        decays = np.exp(-np.outer(rates, np.arange(self.length)))
        decays /= np.linalg.norm(decays, axis=1, keepdims=True)
        _, strength, rows = np.linalg.svd(np.vstack([shapes, decays]), full_matrices=False)
        return rows[strength > 1e-7 * strength[0]]
