"""The noise prediction filter of Hölz (2007, §2.4.5).

Harmonics are fitted to the part of a record that no earth's signal can reach, and subtracted from
all of it. That part is taken whole, as a projection, which fixes the frequencies best.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.linalg import cho_factor, cho_solve

from compute.constants import Complexes, Floats
from compute.processing.wavelets import Bands

_MOST_LINES = 16
_STANDS_OUT = 5.0  # Times the median of the spectrum around it.
_LEAST_CYCLES, _LEAST_SEEN = 3.5, 0.08
_EARLY = 0.15  # Of what can be seen of a line.
_DRIFTS = 30.0  # The fall in χ² from which a frequency is taken to drift.


@dataclass(frozen=True)
class Prediction:
    """Frequencies are in cycles per record, at its middle."""

    noise: Floats
    cycles: Floats
    amplitudes: Floats


def spectrum(noise: Floats, padding: int = 1) -> Floats:
    """Return amplitudes at steps of 1 / `padding` cycles per record."""
    window = np.hanning(noise.shape[-1])
    return abs(fft.rfft(noise * window, padding * noise.shape[-1])) * 2 / window.sum()


class Predictor:
    def __init__(self, bands: Bands) -> None:
        self._signal = bands.subspace
        self._time = (np.arange(bands.length) + 0.5) / bands.length - 0.5

    def _seen(self, rows: Floats) -> Floats:
        return rows - (rows @ self._signal.T) @ self._signal

    def __call__(self, samples: Floats) -> Prediction:
        data = left = self._seen(samples)
        lines = np.zeros((2, 0))  # The frequency of each, and its drift.
        weights: Complexes = np.zeros(0, complex)
        for _ in range(4):
            if not len(new := self._peaks(left, lines[0])):
                break
            lines, weights, left = self._fitted(data, np.hstack([lines, [new, 0 * new]]))
        parts = (weights[:, None] * self._waves(lines)).real
        kept = self._harmless(parts, left)
        if not kept.all() and kept.any():
            lines, weights, left = self._fitted(data, lines[:, kept])
            parts = (weights[:, None] * self._waves(lines)).real
            kept = self._harmless(parts, left)
        return Prediction(parts[kept].sum(axis=0), lines[0, kept], abs(weights[kept]))

    def _peaks(self, left: Floats, known: Floats) -> Floats:
        """Return the strongest new ones. Weaker ones may be their side lobes, and must wait."""
        level = spectrum(left, 4)
        blocks = np.array_split(np.arange(len(level)), max(len(level) // 160, 1))
        size = len(blocks[-1])
        medians = np.median(level[[each[:size] for each in blocks]], axis=1)
        floor = np.interp(np.arange(len(level)), [each[size // 2] for each in blocks], medians)
        middle = level[1:-1]
        tops = 1 + np.flatnonzero(
            (middle > level[:-2]) & (middle >= level[2:]) & (middle > _STANDS_OUT * floor[1:-1])
        )
        tops = tops[(tops >= 4 * _LEAST_CYCLES) & (tops < len(level) - 8)]
        found: list[float] = []
        for top in tops[np.argsort(-level[tops])]:
            low, own, high = np.log(level[top - 1 : top + 2] + 1e-300)
            cycles = (top + (low - high) / (2 * (low - 2 * own + high))) / 4
            apart = abs(np.array([*known, *found]) - cycles).min(initial=np.inf)
            if (
                apart > 1.2
                and level[top] > 0.15 * level[tops].max()
                and len(known) + len(found) < _MOST_LINES
            ):
                found.append(cycles)
        return np.array(found)

    def _waves(self, lines: Floats) -> Complexes:
        angle = (
            2
            * np.pi
            * (lines[:, :, None] * np.array([self._time, self._time**2 / 2])[:, None]).sum(axis=0)
        )
        waves = np.empty(angle.shape, complex)
        waves.real, waves.imag = np.cos(angle), np.sin(angle)
        return waves

    def _fitted(self, data: Floats, lines: Floats) -> tuple[Floats, Complexes, Floats]:
        """Return the lines, their amplitudes and what is left, by Gauss-Newton."""
        count, weights, lines = lines.shape[1], np.zeros(0, complex), lines.copy()
        for step in range(12):
            waves = self._waves(lines)
            plain = self._seen(np.vstack([waves.real, -waves.imag]))
            found = _solved(plain @ plain.T, plain @ data)[0]
            weights, left = found[:count] + 1j * found[count:], data - found @ plain
            turning = -2 * np.pi * (weights[:, None] * waves).imag * self._time
            rows = np.vstack([plain, self._seen(np.vstack([turning, turning * self._time / 2]))])
            gram, pull, noise = rows @ rows.T, rows @ left, left @ left / len(left)
            change, variance = _solved(gram, pull)
            free = np.ones(len(gram), bool)
            free[3 * count :] = (change**2 > _DRIFTS * noise * variance)[3 * count :] | (
                lines[1] != 0
            )
            change = np.zeros(len(gram))
            change[free] = _solved(gram[np.ix_(free, free)], pull[free])[0]
            if change @ pull < 2 * noise or step == 11:
                break
            lines += np.clip(change[2 * count :].reshape(2, -1), [[-0.3], [-1.5]], [[0.3], [1.5]])
        return lines, weights, left

    def _harmless(self, parts: Floats, left: Floats) -> np.ndarray:
        """Keep a line only if enough of it is seen, and taking it out lowers the noise.

        That must hold for its earliest stretch too, since it is carried on from there.
        """
        seen = self._seen(parts)
        energy = np.cumsum(seen**2, axis=1)
        gain = seen * (seen + 2 * left)
        early = (gain * (energy <= _EARLY * energy[:, -1:])).sum(axis=1)
        share = energy[:, -1] / np.maximum((parts**2).sum(axis=1), 1e-300)
        return (
            (share > _LEAST_SEEN) & (early > 0) & (gain.sum(axis=1) * share > 25 * np.mean(left**2))
        )


def _solved(gram: Floats, pull: Floats) -> tuple[Floats, Floats]:
    """Return the solution of normal equations, and its variance for unit noise."""
    scale = 1 / np.sqrt(np.diag(gram) + 1e-300)
    factor = cho_factor(
        gram * np.outer(scale, scale) + 1e-9 * np.eye(len(gram)), check_finite=False
    )
    inverse = cho_solve(factor, np.eye(len(gram)), check_finite=False) * np.outer(scale, scale)
    return inverse @ pull, np.diag(inverse)
