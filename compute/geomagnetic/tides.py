"""The electric field of the lunar tide M2 (Junge 1986). Series are hourly, with NaN in gaps."""

from dataclasses import dataclass

import numpy as np
import scipy  # Its `signal` is slow to import, and so loads on first use.
from scipy import fft

from compute.constants import Complexes, Floats
from compute.processing.spikes import interpolate_gaps

M2 = 24 / 12.4206012  # Cycles per day.
_OTHER_LINES = (24 / 12.65834751, 24 / 25.81933871, 1, 2, 3, 4)  # N2, O1, and the sun's.
_BAND = (0.5, 8.0)  # Cycles per day over which the impedance is fitted.
_DEGREE = 3  # Of its polynomial in ln frequency.


@dataclass(frozen=True)
class Tide:
    """The M2 line of each electric channel, in the unit of the channels.

    Attributes
    ----------
    line : ndarray, shape (channels,)
        The amplitude of exp(iωt), with t from the first hour.
    error : ndarray, shape (channels,)
        The scatter of the amplitudes at frequencies beside M2.
    days : int
        How many were used.
    frequency : ndarray
        In cycles per day.
    before, after : ndarray, shape (channels, frequencies)
        Amplitude spectra with and without what B induces.
    """

    line: Complexes
    error: Floats
    days: int
    frequency: Floats
    before: Floats
    after: Floats


def m2_argument(seconds: float) -> float:
    """Return the argument of M2 at Greenwich in degrees, at a time since 1970."""
    centuries = (seconds / 86400 - 10957.5) / 36525
    sun, moon = 280.4661 + 36000.7698 * centuries, 218.3165 + 481267.8813 * centuries
    return 2 * (seconds % 86400 / 240 + sun - moon) % 360


def extract_m2(electric: Floats, magnetic: Floats, quiet: float) -> Tide:
    """Return the M2 line of the electric field, after taking out what B induces.

    Parameters
    ----------
    electric : ndarray, shape (channels, hours)
        Hourly means.
    magnetic : ndarray, shape (2, hours)
        Those of the two horizontal components.
    quiet : float
        The share of the days, the magnetically quietest, to which the line is fitted.
    """
    series = np.vstack([electric, magnetic])
    absent, count = np.isnan(series), series.shape[1]
    for values, gaps in zip(series, absent, strict=True):
        interpolate_gaps(values, gaps)
    complete = ~absent.any(axis=0)
    series = scipy.signal.sosfiltfilt(
        scipy.signal.butter(4, _BAND[0], "high", fs=24, output="sos"), series
    )
    frequency = fft.rfftfreq(2 * count, 1 / 24)
    place = 2 * np.log(frequency.clip(*_BAND) / _BAND[0]) / np.log(_BAND[1] / _BAND[0]) - 1
    shapes = np.polynomial.legendre.legvander(place, _DEGREE).T * np.sqrt(frequency)
    # Each term of the impedance, with a real and an imaginary weight, gives a series.
    terms = fft.rfft(series[-2:], 2 * count)[:, None, None] * np.array([shapes, 1j * shapes])
    terms = fft.irfft(terms)[..., :count].reshape(-1, count)
    hours = np.arange(count)

    def waves(frequencies: Floats) -> Floats:
        angle = 2 * np.pi / 24 * np.outer(frequencies, hours)
        return np.stack([np.cos(angle), -np.sin(angle)], axis=1).reshape(-1, count)

    lines, inner = (
        waves(np.array([M2, *_OTHER_LINES])),
        complete & (hours > 48) & (hours < count - 48),
    )
    weights = np.linalg.lstsq(np.vstack([terms, lines])[:, inner].T, series[:-2, inner].T)[0]
    residual = series[:-2] - weights[: len(terms)].T @ terms
    activity = np.bincount(hours // 24, (np.diff(series[-2:], prepend=0) ** 2).sum(axis=0))
    used = inner & (activity <= np.quantile(activity, quiet))[hours // 24]
    amplitudes = np.linalg.lstsq(lines[:, used].T, residual[:, used].T)[0]
    rest = (residual - amplitudes.T @ lines)[:, used]
    beside = rest @ waves(M2 + np.linspace(-0.4, 0.4, 40))[:, used].T * 2 / used.sum()
    taper = np.hanning(count) * complete
    before, after = (
        abs(fft.rfft(channels * taper)) * 2 / taper.sum() for channels in (series[:-2], residual)
    )
    days = len(np.unique(hours[used] // 24))
    return Tide(
        amplitudes[0] + 1j * amplitudes[1],
        beside.std(axis=1),
        days,
        fft.rfftfreq(count, 1 / 24),
        before,
        after,
    )


def channel_field(
    distance: Floats, half_width: float, depth: float, contrast: float, driving: float
) -> Floats:
    """Return the electric field across a channel of elliptical section, in the unit of `driving`.

    Parameters
    ----------
    distance : ndarray
        From the channel's axis, in m.
    half_width, depth : float
        Its semi-axes in m.
    contrast : float
        The land's conductivity over the water's.
    driving : float
        The water's speed times the vertical magnetic field.
    """
    inside = -driving / (1 + contrast * half_width / depth)
    away = np.maximum(abs(distance), half_width)
    shape = away / np.sqrt(away**2 - half_width**2 + depth**2) - 1
    return np.where(
        abs(distance) < half_width, inside, -inside * half_width / (half_width - depth) * shape
    )
