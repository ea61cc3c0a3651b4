"""Periods that ModEM can tell apart.

Its table of transmitters takes two periods within 1e-6 s as one, whatever their size, which loses
much of a radio sounding. Induction depends on ρT/L² alone, so with lengths s times and periods s²
times as large, the same resistivities give the same apparent resistivities, phases and tippers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

_APART = 1.01e-6  # s; with a margin for rounding.
_MOST_SHIFT = 0.02  # Of a period that joins another station's.


@dataclass(frozen=True)
class Periods:
    """The period in s to write for each true one.

    `scale` is the factor on lengths. `shift` is the largest share by which a period moves besides.
    """

    written: dict[float, float]
    scale: int
    shift: float


def fit_periods(measured: Sequence[tuple[float, int]]) -> Periods:
    """Return the least scaling, a power of ten, at which no station loses a period.

    Parameters
    ----------
    measured : sequence of (float, int)
        Each period in s, with the number of its station.

    Examples
    --------
    >>> fit_periods([(1e-3, 0), (2e-3, 0)]).scale, fit_periods([(4e-6, 0), (4.5e-6, 0)]).scale
    (1, 10)
    """
    pairs = sorted(set(measured))
    return next(filter(None, (_shared(pairs, 10**power) for power in count())))


def _shared(pairs: list[tuple[float, int]], scale: int) -> Periods | None:
    """Give near periods the shortest among them, or return None if that would lose data."""
    written: dict[float, float] = {}
    taken: set[tuple[float, int]] = set()
    shortest, shift = pairs[0][0], 0.0
    for period, station in pairs:
        if (period - shortest) * scale**2 >= _APART:
            shortest = period
        shift = max(shift, 1 - shortest / period)
        if shift > _MOST_SHIFT or (shortest, station) in taken:
            return None
        taken.add((shortest, station))
        written[period] = shortest * scale**2
    return Periods(written, scale, shift)
