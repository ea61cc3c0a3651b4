"""MT phases on a figure: folded about the first quadrant, on an axis that shows them all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from interpretation.common.figures import base
from interpretation.common.figures.charts import Line


def folded(phase: Any) -> Floats:
    """Return phases in degrees, turned by 180° where that brings them nearer to 45°.

    Examples
    --------
    >>> folded([-135, -6, 174, 100]).tolist()
    [45.0, -6.0, -6.0, 100.0]
    """
    return (np.array(phase, float) + 45) % 180 - 45


def phase_axis(title: str, lines: Sequence[Line]) -> Document:
    """Return an axis from 0 to 90°, or as much further as the lines reach."""
    values = np.concatenate([[0, 90], *(np.array(line.y, float) for line in lines)])
    low, high = float(np.nanmin(values)) - 5, float(np.nanmax(values)) + 5
    return base.axis(title, range=[low, high], dtick=15 if high - low <= 120 else 45)
