"""The points that a finding is about, and how they are named."""

from typing import Any

import numpy as np

from compute.constants import Flags
from compute.data.soundings import Sounding
from compute.inversion.one_d.residuals import Series
from compute.results.trust import MarkedPoints


def marked(sounding: Sounding, channel: str, points: Flags) -> MarkedPoints:
    """Return the flagged points of a sounding, as a finding holds them."""
    return MarkedPoints(
        dataset=sounding.key,
        channel=channel,
        index=np.flatnonzero(points).tolist(),
        axis=sounding.axis.values[points].tolist(),
    )


def counted(count: int, noun: str) -> str:
    """Return words such as "1 gate" or "3 frequencies"."""
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{count} {noun if count == 1 else plural}"


def of_series(series: Series, rows: Flags) -> MarkedPoints:
    """Return flagged rows of a fitted curve, of a sounding that has only that one."""
    sounding: Any = series.sounding
    points = np.zeros(len(sounding), bool)
    points[sounding.usable] = rows
    return marked(sounding, sounding.channels[0], points)


def figure(value: float) -> str:
    """Return a number to two significant digits, without an exponent."""
    return np.format_float_positional(value, 2, unique=False, fractional=False, trim="-")


def duration(seconds: float) -> str:
    """Return words such as "35 µs" or "1.2 ms"."""
    return f"{figure(seconds * 1e6)} µs" if seconds < 0.995e-3 else f"{figure(seconds * 1e3)} ms"
