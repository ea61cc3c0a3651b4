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
        units={"index": "1", "axis": sounding.axis.unit},
    )


def of_series(series: Series, rows: Flags) -> MarkedPoints:
    """Return flagged rows of a fitted curve, of a sounding that has only that one."""
    sounding: Any = series.sounding
    points = np.zeros(len(sounding), bool)
    points[sounding.usable] = rows
    return marked(sounding, sounding.channels[0], points)
