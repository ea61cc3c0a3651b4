"""The ground along a line, and the grid's heights against the stations' own."""

from collections.abc import Sequence

import numpy as np

from compute.results.terrain import TerrainResult
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import GREY, Line, chart
from interpretation.surveys.terrain import StationHeight


def swath_figure(result: TerrainResult, name: str) -> Figure:
    """Draw the elevation, the same less its trend, and the roughness along the line `name`."""
    columns = {key: np.array(values, float) for key, values in (result.columns or {}).items()}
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


def heights_figure(heights: Sequence[StationHeight]) -> Figure | None:
    """Draw the grid's height less each station's own, or return None if no station has both."""
    both = [
        (height.station.name, height.measured, height.grid - height.measured)
        for height in heights
        if height.grid is not None and height.measured is not None
    ]
    if not both:
        return None
    names, measured, differences = zip(*both, strict=True)
    points = Line("", measured, differences, style="points", text=names)
    upright = base.axis("Grid less station (m)", zeroline=True, zerolinecolor=base.MUTED)
    return chart(
        "heights",
        "The grid against the stations' own heights",
        base.axis("Station's own height (m)"),
        [(upright, [points])],
        height=280,
    )
