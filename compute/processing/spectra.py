"""Fourier coefficients of short windows in bands of period, by cascade decimation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy  # Its `signal` is slow to import, and so loads on first use.
from scipy import fft, ndimage

from compute.constants import Complexes, Flags, Floats

WINDOW, _STEP = 128, 80  # Samples in a window, and from one to the next.
_DECIMATION = 4  # From one level to the next.
# The harmonics that start each band: five to a level, and the first level has more.
_EDGES: tuple[int, ...] = (6, 8, 11, 14, 18, 24)
_TOP_EDGES = (31, 40)
MIN_WINDOWS = 4
_BATCH_SIZE = 20_000
_TAPS = 33


@dataclass(frozen=True)
class Band:
    """`values` is (channels, windows, harmonics). Times are in s from the start.

    `share` is each coefficient's part of its window's horizontal magnetic power.
    """

    frequency: float
    frequencies: Floats
    values: Complexes
    times: Floats
    share: Floats


def harmonics_in_a_window() -> int:
    return _EDGES[-1] - _EDGES[0]


def fourier_bands(
    series: Floats, unusable: Flags, rate: float, breaks: Flags | None = None
) -> Iterator[Band]:
    """Yield the Fourier coefficients of each band, from short periods to long.

    Windows with unusable samples are left out, unless those are few of the many that went in.

    Parameters
    ----------
    series : ndarray, shape (channels, samples)
        The first two rows are Hx and Hy.
    unusable : ndarray of bool, shape (samples,)
    rate : float
        The sample rate in Hz.
    breaks : ndarray of bool, shape (samples,), optional
        Samples that nothing may reach: no window at any rate, and no filter on the way to it.
    """
    spoilt, edges, delay = unusable.astype(np.float32), _EDGES + _TOP_EDGES, 0.0
    breaks = np.zeros(len(unusable), bool) if breaks is None else breaks
    low_pass = scipy.signal.firwin(_TAPS, 0.2, window=("kaiser", 7.0))
    while series.shape[1] > WINDOW + (MIN_WINDOWS - 1) * _STEP:
        starts = np.arange(0, series.shape[1] - WINDOW, _STEP)
        windows = np.lib.stride_tricks.sliding_window_view(spoilt + breaks, WINDOW + 1)[::_STEP]
        starts = starts[windows.sum(axis=1) < 0.9]
        if len(starts) >= MIN_WINDOWS:
            values = _fourier_coefficients(series, starts, edges)
            power = np.square(abs(values[:2]), dtype=float).sum(axis=0)
            share = power / (
                power[:, : harmonics_in_a_window()].sum(axis=1, keepdims=True) + 1e-300
            )
            for low, high in zip(edges[-2::-1], edges[:0:-1], strict=True):
                harmonics, frequencies = (
                    slice(low - edges[0], high - edges[0]),
                    np.arange(low, high) * rate / WINDOW,
                )
                centre = float(np.exp(np.log(frequencies).mean()))
                yield Band(
                    centre,
                    frequencies,
                    values[:, :, harmonics],
                    delay + (starts + WINDOW / 2) / rate,
                    share[:, harmonics],
                )
        count = (series.shape[1] - _TAPS) // _DECIMATION
        skip = (_TAPS - 1) // _DECIMATION
        series = np.array(
            [
                scipy.signal.upfirdn(low_pass, channel, 1, _DECIMATION)[skip : skip + count]
                for channel in series
            ]
        )
        spoilt = spoilt[_TAPS // 2 :][: count * _DECIMATION].reshape(-1, _DECIMATION).mean(axis=1)
        breaks = ndimage.maximum_filter1d(breaks, _TAPS)[_TAPS // 2 :: _DECIMATION][:count]
        delay, rate, edges = delay + _TAPS // 2 / rate, rate / _DECIMATION, _EDGES


def _fourier_coefficients(series: Floats, starts: np.ndarray, edges: tuple[int, ...]) -> np.ndarray:
    """First differences whiten the spectrum, so that little leaks from long periods."""
    values, taper = (
        np.empty((len(series), len(starts), edges[-1] - edges[0]), np.complex64),
        scipy.signal.windows.hann(WINDOW, False),
    )
    for channel, coefficients in zip(series, values, strict=True):
        windows = np.lib.stride_tricks.sliding_window_view(channel, WINDOW + 1)
        for first in range(0, len(starts), _BATCH_SIZE):
            steps = np.diff(windows[starts[first : first + _BATCH_SIZE]])
            coefficients[first : first + _BATCH_SIZE] = fft.rfft(steps * taper)[
                :, edges[0] : edges[-1]
            ]
    return values
