"""A station's fit as a very small picture, for reports."""

import numpy as np

from compute.constants import Document
from compute.wording import with_prefix
from interpretation.common.figures.base import SERIES
from interpretation.datasets.methods import PRESENTATIONS
from interpretation.soundings.stitching import ColumnModel

WIDTH, HEIGHT = 200, 96


def sparklines(solution: ColumnModel) -> list[Document]:
    """Return, for each method, the dots and lines of a log-log plot."""
    fitted, pictures = solution.curves, []
    declared = {
        presentation.key: presentation.curves.sparkline
        for presentation in PRESENTATIONS
        if presentation.curves
    }
    for sparkline in dict.fromkeys(declared.values()):
        title, quantity, unit = sparkline
        values = [
            np.array([fit.axis, fit.observed, fit.response], float)
            for fit in fitted
            if fit.quantity == quantity and declared.get(fit.method) == sparkline
        ]
        curves = [np.log10(np.maximum(abs(curve), 1e-30)) for curve in values]
        if not curves:
            continue
        every = np.hstack(curves)
        middle, span = (every[1].max() + every[1].min()) / 2, max(np.ptp(every[1]), 0.5)
        drawn = []
        for index, curve in enumerate(curves):
            order = np.argsort(curve[0])
            (axis, observed, response), negative = curve[:, order], values[index][1, order] < 0
            share = (axis - every[0].min()) / max(np.ptp(every[0]), 1e-9)
            x = 6 + (WIDTH - 12) * (1 - share if unit == "Hz" else share)
            dots, line = (
                HEIGHT / 2 - (HEIGHT - 12) * (level - middle) / span
                for level in (observed, response)
            )
            points = np.column_stack([x, dots])
            drawn.append(
                {
                    "colour": SERIES[index % len(SERIES)],
                    "dots": "".join(f"M{a:.1f} {b:.1f}h0" for a, b in points[~negative]),
                    "negative": "".join(
                        f"M{a:.1f} {b:.1f}m-2.5-2h5l-2.5 4.5z" for a, b in points[negative]
                    ),
                    "line": " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, line, strict=True)),
                }
            )
        ends = [with_prefix(10**end, unit) for end in (every[0].min(), every[0].max())]
        if unit == "Hz":
            ends.reverse()
        pictures.append({"curves": drawn, "caption": f"{title}, {ends[0]} to {ends[1]}"})
    return pictures
