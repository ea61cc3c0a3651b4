"""Logarithmic gates, and selective stacking (Hanstein, Eilenz and Strack 1986).

Arrays have a row for each transient.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from compute.constants import Floats

Method = Literal["trimmed", "mean", "two-sigma", "median", "flattest", "histogram"]
_RESAMPLES = 48


@dataclass(frozen=True)
class Gates:
    """Logarithmic gates, with their `time` and `width` in s.

    Each runs from its sample in `starts` to the next. `number` counts them from one second.
    """

    starts: np.ndarray
    time: Floats
    width: Floats
    number: np.ndarray

    @classmethod
    def over(cls, time: Floats, per_decade: float) -> "Gates":
        """Return the gates over evenly spaced sample times in s, all above zero."""
        number, starts, counts = np.unique(
            np.floor(np.log10(time) * per_decade + 1e-9), True, return_counts=True
        )
        # A window of this width has the same spread as the samples.
        width = np.sqrt(counts**2 - 1.0) * np.ptp(time) / max(len(time) - 1, 1)
        return cls(starts, np.add.reduceat(time, starts) / counts, width, number.astype(int))

    def means(self, samples: Floats) -> Floats:
        counts = np.diff(self.starts, append=samples.shape[-1])
        return np.add.reduceat(samples, self.starts, axis=-1) / counts


def _kept(count: int, share: float) -> int:
    return int(np.clip(round(share * count), 1, count))


def _trimmed(ordered: Floats, share: float) -> Floats:
    cut = (len(ordered) - _kept(len(ordered), share)) // 2
    return ordered[cut : len(ordered) - cut].mean(axis=0)


def _two_sigma(ordered: Floats, _: float) -> Floats:
    return ordered.mean(
        axis=0, where=abs(ordered - ordered.mean(axis=0)) <= 2 * ordered.std(axis=0) + 1e-300
    )


def _flattest(ordered: Floats, share: float) -> Floats:
    kept = _kept(len(ordered), share)
    first = (ordered[kept - 1 :] - ordered[: len(ordered) - kept + 1]).argmin(axis=0)
    return np.take_along_axis(ordered, first + np.arange(kept)[:, None], axis=0).mean(axis=0)


def _histogram(ordered: Floats, share: float) -> Floats:
    """Keep the values where they lie densest, as judged from their neighbours in order."""
    count = len(ordered)
    reach, index = max(count // 6, 1), np.arange(count)
    low, high = np.maximum(index - reach, 0), np.minimum(index + reach, count - 1)
    spread = (ordered[high] - ordered[low]) / np.maximum(high - low, 1)[:, None]
    densest = np.argsort(spread, axis=0)[: _kept(count, share)]
    return np.take_along_axis(ordered, densest, axis=0).mean(axis=0)


_ESTIMATORS: dict[str, Callable[[Floats, float], Floats]] = {
    "mean": lambda ordered, _: ordered.mean(axis=0),
    "median": lambda ordered, _: _trimmed(ordered, 0),
    "trimmed": _trimmed,
    "two-sigma": _two_sigma,
    "flattest": _flattest,
    "histogram": _histogram,
}


def stack_transients(
    values: Floats,
    method: Method,
    share: float,
    then: Callable[[Floats], Floats] = lambda stack: stack,
) -> tuple[Floats, Floats]:
    """Return each column's stack and its standard error, which is from the bootstrap.

    `then` is applied to a stack before its error is found. One row has no error.
    """

    def estimate(rows: Floats) -> Floats:
        return then(_ESTIMATORS[method](np.sort(rows, axis=0), share))

    if len(values) < 2:
        return estimate(values), estimate(values) * np.nan
    draws = np.random.default_rng(0).integers(len(values), size=(_RESAMPLES, len(values)))
    spread = np.std([estimate(values[draw]) for draw in draws], axis=0, ddof=1)
    return estimate(values), spread * np.sqrt(len(values) / (len(values) - 1))
