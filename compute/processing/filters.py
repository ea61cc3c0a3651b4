"""Filters of sampled transients in the time domain. Arrays have a row for each transient."""

from collections.abc import Sequence

import numpy as np
import scipy  # Its `signal` is slow to import, and so loads on first use.
from scipy import optimize

from compute.constants import Floats
from compute.errors import InputError

_MIN_CHI_SQUARE_FALL = 30.0  # The fall in χ². A drift fitted to noise would add to the noise.


def paired(samples: Floats) -> Floats:
    """Halve the difference of each two, which takes out an offset and the even harmonics."""
    count = len(samples) // 2 * 2
    return (samples[:count:2] - samples[1:count:2]) / 2


def drift(samples: Floats, order: Floats, alternating: bool, duty: float) -> Floats | None:
    """Return what the tails show against their place in the `order`, if it is more than noise.

    `duty` is the share of a half-cycle that the samples span, or 0 if that is not known.
    """
    tails = np.median(samples[:, -max(samples.shape[1] // 10, 1) :], axis=1)
    degree = min(3, len(samples) // 16 + 1)
    place = 2 * (order - order[0]) / max(np.ptp(order), 1) - 1
    columns = np.polynomial.legendre.legvander(place, degree)
    signs = (-1.0) ** order[:, None] if alternating else np.zeros((len(order), 0))
    design = np.hstack([columns, signs])
    terms = np.linalg.lstsq(design, tails)[0]
    scatter, terms = (tails - design @ terms).var(), terms[: degree + 1]
    if len(order) * (columns @ terms).var() <= _MIN_CHI_SQUARE_FALL * scatter:
        return None
    # Without alternation a constant cannot be told from the signal.
    terms[0] *= alternating
    slope = np.polynomial.legendre.legval(place, np.polynomial.legendre.legder(terms))
    within = duty * (np.linspace(0, 1, samples.shape[1]) - 0.95) * 2 / max(np.ptp(order), 1)
    return (columns @ terms)[:, None] + np.outer(slope, within)


def notch_coefficients(frequency: float, width: float, rate: float) -> tuple[Floats, Floats]:
    """Return the numerator and denominator of a recursive notch. All arguments are in Hz.

    Its gain is 1 at zero and at half the sample rate.
    """
    if not 0 < frequency < rate / 2 or width >= rate / 8:
        raise InputError(
            f"A notch at {frequency:g} Hz, {width:g} Hz wide, does not suit a rate of {rate:g} Hz."
        )
    eta, alpha = 1 / (1 - np.tan(np.pi * width / rate)), np.cos(2 * np.pi * frequency / rate)
    return eta * np.array([1, -2 * alpha, 1]), np.array([2 * eta - 1, -2 * eta * alpha, 1])


def notched(samples: Floats, frequencies: Sequence[float], width: float, rate: float) -> Floats:
    """Run each notch forwards and backwards, which shifts no phase."""
    for frequency in frequencies:
        numerator, denominator = notch_coefficients(frequency, width, rate)
        samples = scipy.signal.filtfilt(numerator, denominator, samples, padlen=0)
    return samples


def locked_in(
    samples: Floats, mains: float, harmonics: Sequence[int], rate: float
) -> tuple[Floats, float]:
    """Fit the harmonics to the late three quarters, beside a cubic, and subtract them from all.

    Also return the frequency, which is refined since a small error dephases the early part.
    """
    time = np.arange(samples.shape[1]) / rate
    late, cycles = slice(len(time) // 4, None), 0.75 * time[-1] * mains
    if cycles < 2:
        raise InputError(
            f"The record is too short for the lock-in filter: it needs {2.7 / mains:.3g} s."
        )
    trend = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(time[late])), 3)

    def waves(frequency: float) -> Floats:
        angle = 2 * np.pi * frequency * np.outer(time, harmonics)
        return np.hstack([np.cos(angle), np.sin(angle)])

    def unexplained(frequency: float) -> float:
        basis = np.linalg.qr(np.hstack([waves(frequency)[late], trend]))[0]
        return -float(((samples[:, late] @ basis) ** 2).sum())

    reach = mains * min(0.02, 0.4 / cycles / np.sqrt(max(harmonics)))
    best = optimize.minimize_scalar(
        unexplained, bounds=(mains - reach, mains + reach), options={"xatol": 1e-6 * mains}
    ).x
    fitted = np.linalg.lstsq(np.hstack([waves(best)[late], trend]), samples[:, late].T)[0]
    return samples - (waves(best) @ fitted[:-4]).T, float(best)


def smoothed(samples: Floats, share: float, first: float) -> Floats:
    """Apply a one-pole low-pass both ways, whose time constant is a `share` of the time.

    `first` is the time of the first sample, in samples.
    """
    delay = share * (first + np.arange(samples.shape[1]))
    memory, filtered = delay / (1 + delay), samples.T.copy()
    for step in (1, -1):
        rows, kept = filtered[::step], memory[::step]
        for index in range(1, len(rows)):
            rows[index] += kept[index] * (rows[index - 1] - rows[index])
    return filtered.T


def instantaneous_frequency(transient: Floats, rate: float) -> Floats:
    """Return the frequency in Hz between each two samples, from the analytic signal.

    Parameters
    ----------
    transient : ndarray, shape (samples,)
        In any unit.
    rate : float
        The sample rate in Hz.
    """
    analytic = scipy.signal.hilbert(transient, 4 * len(transient))[: len(transient)]
    return np.angle(analytic[1:] * analytic[:-1].conj()) * rate / (2 * np.pi)
