"""The points that a finding is about, and how they are named."""

import numpy as np

from compute.constants import Flags
from compute.data.soundings import Sounding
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
