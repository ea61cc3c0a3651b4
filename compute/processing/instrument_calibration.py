"""Measurements of an instrument itself: its clock and its low-pass filter (Hölz 2007, App. A)."""

import numpy as np
import scipy  # Its `signal` is slow to import, and so loads on first use.
from scipy import optimize

from compute.constants import Floats
from compute.errors import InputError
from compute.processing.prediction import amplitude_spectrum


def cycles_per_sample(samples: Floats) -> float:
    """Return the frequency of the strongest sine, in cycles per sample.

    Parameters
    ----------
    samples : ndarray, shape (records, samples)
        Only the first 16 records and 2¹⁷ samples are used.

    Raises
    ------
    InputError
        If no sine stands out.
    """
    rows = np.nan_to_num(
        samples[:16, : 2**17] - np.nanmean(samples[:16, : 2**17], axis=1, keepdims=True)
    )
    level, count = (amplitude_spectrum(rows, 2) ** 2).sum(axis=0), rows.shape[1]
    peak = 6 + int(level[6:].argmax()) if len(level) > 12 else 0
    if not peak or level[peak] <= 100 * np.median(level):
        raise InputError("It holds no clear sine.")
    windowed = rows * np.hanning(count)

    def negative_power(cycles: float) -> float:
        return -float(
            (abs(windowed @ np.exp(2j * np.pi * cycles * np.arange(count) / count)) ** 2).sum()
        )

    return (
        optimize.minimize_scalar(
            negative_power, bounds=(peak / 2 - 0.5, peak / 2 + 0.5), options={"xatol": 1e-6}
        ).x
        / count
    )


def bessel_gain(frequency: Floats, cutoff: float, order: int) -> Floats:
    """Return the gain of a Bessel low-pass at frequencies in Hz. It is -3 dB at `cutoff` Hz."""
    poles = scipy.signal.besselap(order, norm="mag")[1]
    return abs(np.prod(poles / (poles - 1j * frequency[:, None] / cutoff), axis=1))


def bessel_delay(cutoff: float, order: int) -> float:
    """Return the group delay in s at low frequencies, of a Bessel low-pass at `cutoff` Hz.

    Examples
    --------
    >>> round(1e6 * bessel_delay(13e3, 6), 1)
    33.1
    """
    return float(
        -(1 / scipy.signal.besselap(order, norm="mag")[1]).sum().real / (2 * np.pi * cutoff)
    )


def fit_bessel(frequency: Floats, amplitude: Floats, orders: range) -> tuple[float, int, float]:
    """Return the cut-off in Hz, the order and the gain of the Bessel filter that fits a sweep.

    Parameters
    ----------
    frequency : ndarray, shape (frequencies,)
        In Hz.
    amplitude : ndarray, shape (frequencies,)
        Of the output, in any unit.
    orders : range
        The orders to try.
    """
    if len(np.unique(frequency)) < 3 or amplitude.min() > 0.9 * amplitude.max():
        raise InputError("A sweep needs three frequencies, and an amplitude that falls by a tenth.")

    def log_residual(log_cutoff: float, order: int) -> Floats:
        return np.log(amplitude / bessel_gain(frequency, np.exp(log_cutoff), order))

    bounds = np.log([frequency.min() / 3, frequency.max() * 5])
    fits = [
        (optimize.minimize_scalar(lambda x, n=n: log_residual(x, n).var(), bounds=bounds), n)
        for n in orders
    ]
    best, order = min(fits, key=lambda fit: fit[0].fun)
    return float(np.exp(best.x)), order, float(np.exp(log_residual(best.x, order).mean()))
