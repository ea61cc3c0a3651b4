"""The noise prediction filter of Hölz (2007, §2.4.5).

Harmonics are fitted to the part of a record that no earth's signal can reach, and subtracted from
all of it. That part is taken whole, as a projection, which fixes the frequencies best.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.linalg import cho_factor, cho_solve

from compute.constants import Complexes, Floats
from compute.processing.wavelets import SignalBands

# Our own heuristics, which the tests hold to making no record worse.
_MAX_LINES = 16
_MIN_PEAK = 5.0  # Times the median of the spectrum around it.
_MIN_CYCLES, _MIN_VISIBLE = 3.5, 0.08
_EARLY = 0.15  # Of what can be seen of a line.
_MIN_CHI_SQUARE_FALL = 30.0  # The fall in χ² from which a frequency is taken to drift.


@dataclass(frozen=True)
class Prediction:
    """Frequencies are in cycles per record, at its middle."""

    noise: Floats
    cycles: Floats
    amplitudes: Floats


def amplitude_spectrum(noise: Floats, padding: int = 1) -> Floats:
    """Return the amplitude spectrum under a Hann window, in the unit of the samples.

    Parameters
    ----------
    noise : ndarray, shape (..., samples)
    padding : int
        The frequencies are 1 / `padding` cycles per record apart.
    """
    window = np.hanning(noise.shape[-1])
    return abs(fft.rfft(noise * window, padding * noise.shape[-1])) * 2 / window.sum()


class NoisePredictor:
    """Predicts the periodic noise of transients, given the wavelet bands of their signal."""

    def __init__(self, bands: SignalBands) -> None:
        self._signal = bands.subspace
        self._time = (np.arange(bands.length) + 0.5) / bands.length - 0.5

    def _project_out_signal(self, rows: Floats) -> Floats:
        return rows - (rows @ self._signal.T) @ self._signal

    def __call__(self, samples: Floats) -> Prediction:
        """Return the periodic noise in one transient of shape (samples,), in its unit."""
        data = residual = self._project_out_signal(samples)
        lines = np.zeros((2, 0))  # The frequency of each, and its drift.
        weights: Complexes = np.zeros(0, complex)
        for _ in range(4):
            if not len(new := self._peaks(residual, lines[0])):
                break
            lines, weights, residual = self._fit_lines(data, np.hstack([lines, [new, 0 * new]]))
        parts = (weights[:, None] * self._waves(lines)).real
        kept = self._worth_removing(parts, residual)
        if not kept.all() and kept.any():
            lines, weights, residual = self._fit_lines(data, lines[:, kept])
            parts = (weights[:, None] * self._waves(lines)).real
            kept = self._worth_removing(parts, residual)
        return Prediction(parts[kept].sum(axis=0), lines[0, kept], abs(weights[kept]))

    def _peaks(self, residual: Floats, known: Floats) -> Floats:
        """Return the strongest new ones. Weaker ones may be their side lobes, and must wait."""
        level = amplitude_spectrum(residual, 4)
        blocks = np.array_split(np.arange(len(level)), max(len(level) // 160, 1))
        size = len(blocks[-1])
        medians = np.median(level[[block[:size] for block in blocks]], axis=1)
        floor = np.interp(np.arange(len(level)), [block[size // 2] for block in blocks], medians)
        middle = level[1:-1]
        tops = 1 + np.flatnonzero(
            (middle > level[:-2]) & (middle >= level[2:]) & (middle > _MIN_PEAK * floor[1:-1])
        )
        tops = tops[(tops >= 4 * _MIN_CYCLES) & (tops < len(level) - 8)]
        found: list[float] = []
        for top in tops[np.argsort(-level[tops])]:
            low, centre, high = np.log(level[top - 1 : top + 2] + 1e-300)
            cycles = (top + (low - high) / (2 * (low - 2 * centre + high))) / 4
            apart = abs(np.array([*known, *found]) - cycles).min(initial=np.inf)
            if (
                apart > 1.2
                and level[top] > 0.15 * level[tops].max()
                and len(known) + len(found) < _MAX_LINES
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

    def _fit_lines(self, data: Floats, lines: Floats) -> tuple[Floats, Complexes, Floats]:
        """Return the lines, their amplitudes and what is left, by Gauss-Newton."""
        count, weights, lines = lines.shape[1], np.zeros(0, complex), lines.copy()
        for step in range(12):
            waves = self._waves(lines)
            plain = self._project_out_signal(np.vstack([waves.real, -waves.imag]))
            found = _solve_normal_equations(plain @ plain.T, plain @ data)[0]
            weights, residual = found[:count] + 1j * found[count:], data - found @ plain
            turning = -2 * np.pi * (weights[:, None] * waves).imag * self._time
            rows = np.vstack(
                [plain, self._project_out_signal(np.vstack([turning, turning * self._time / 2]))]
            )
            gram, gradient, noise = (
                rows @ rows.T,
                rows @ residual,
                residual @ residual / len(residual),
            )
            change, variance = _solve_normal_equations(gram, gradient)
            free = np.ones(len(gram), bool)
            free[3 * count :] = (change**2 > _MIN_CHI_SQUARE_FALL * noise * variance)[
                3 * count :
            ] | (lines[1] != 0)
            change = np.zeros(len(gram))
            change[free] = _solve_normal_equations(gram[np.ix_(free, free)], gradient[free])[0]
            if change @ gradient < 2 * noise or step == 11:
                break
            lines += np.clip(change[2 * count :].reshape(2, -1), [[-0.3], [-1.5]], [[0.3], [1.5]])
        return lines, weights, residual

    def _worth_removing(self, parts: Floats, residual: Floats) -> np.ndarray:
        """Keep a line only if enough of it is seen, and taking it out lowers the noise.

        That must hold for its earliest stretch too, since it is carried on from there.
        """
        seen = self._project_out_signal(parts)
        energy = np.cumsum(seen**2, axis=1)
        gain = seen * (seen + 2 * residual)
        early = (gain * (energy <= _EARLY * energy[:, -1:])).sum(axis=1)
        share = energy[:, -1] / np.maximum((parts**2).sum(axis=1), 1e-300)
        return (
            (share > _MIN_VISIBLE)
            & (early > 0)
            & (gain.sum(axis=1) * share > 25 * np.mean(residual**2))
        )


def _solve_normal_equations(gram: Floats, gradient: Floats) -> tuple[Floats, Floats]:
    """Return the solution of normal equations, and its variance for unit noise."""
    scale = 1 / np.sqrt(np.diag(gram) + 1e-300)
    factor = cho_factor(
        gram * np.outer(scale, scale) + 1e-9 * np.eye(len(gram)), check_finite=False
    )
    inverse = cho_solve(factor, np.eye(len(gram)), check_finite=False) * np.outer(scale, scale)
    return inverse @ gradient, np.diag(inverse)
