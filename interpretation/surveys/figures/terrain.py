"""The ground along a line, and the grid's heights against the stations' own."""

import numpy as np

from compute.constants import Document
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import GREY, Line, chart


def swath_figure(result: Document, name: str) -> Figure:
    columns = {key: np.array(values, float) for key, values in result["columns"].items()}
    at = columns["distance"]
    heights = [
        Line("Highest and lowest", at, columns["highest"], GREY),
        Line("Highest and lowest", at, columns["lowest"], GREY),
        Line("Mean of the swath", at, columns["mean"], 1),
        Line("On the line", at, columns["elevation"]),
    ]
    panels = [
        (base.axis("Elevation (m)"), heights),
        (
            base.axis("Less the trend (m)"),
            [Line(line.name, at, line.y - columns["trend"], line.colour) for line in heights[2:]],
        ),
        (base.axis("Roughness (m)", rangemode="tozero"), [Line("", at, columns["roughness"], 1)]),
    ]
    return chart("swath", f"The ground along {name}", base.axis("Distance (m)"), panels, height=600)


def heights_figure(result: Document) -> Figure | None:
    both = [row for row in result["stations"] if None not in (row["grid"], row["measured"])]
    if not both:
        return None
    own, apart = np.array([(row["measured"], row["grid"] - row["measured"]) for row in both]).T
    points = Line("", own, apart, style="points", text=[row["name"] for row in both])
    upright = base.axis("Grid less station (m)", zeroline=True, zerolinecolor=base.MUTED)
    return chart(
        "heights",
        "The grid against the stations' own heights",
        base.axis("Station's own height (m)"),
        [(upright, [points])],
        height=280,
    )
