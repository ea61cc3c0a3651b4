"""Values on the cells of a 2D mesh, against distance and depth."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.forward.mesh.draped import midpoints
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure


def cell_figure(
    name: str,
    title: str,
    edges: Document,
    values: Floats,
    colours: Document,
    stations: Sequence[float],
    depth: float,
) -> Figure:
    """Colour positive values by their logarithm, around the stations and down to `depth`."""
    margin = max(0.04 * np.ptp(stations), depth * (not np.ptp(stations)))
    quantity = colours["colorbar"]["title"]["text"]
    cells = {
        "type": "heatmap",
        **{"x": edges["distance"], "y": edges["depth"], "coloraxis": "coloraxis"},
        "z": np.log10(np.maximum(values.T, 1e-30)).round(3).tolist(),
        "customdata": values.T.tolist(),
        "hovertemplate": "%{customdata:.3~g} at %{y:.3~r} m depth<extra></extra>",
    }
    markers = {
        "type": "scatter",
        "mode": "markers",
        **{"x": list(stations), "y": [-0.02 * depth] * len(stations), "hoverinfo": "x"},
        "marker": {"symbol": "triangle-down", "size": 7, "color": base.INK},
    }
    window = [min(stations) - margin, max(stations) + margin]
    layout = {
        "xaxis": base.axis("Distance along the profile (m)", range=window, showgrid=False),
        "yaxis": base.axis("Depth (m)", range=[depth, -0.045 * depth], showgrid=False),
        "coloraxis": colours,
    }

    def table() -> Iterator[Sequence[Any]]:
        yield ["Distance (m)", "Depth (m)", quantity]
        distances, depths = (
            midpoints(np.array(edges[axis_name])) for axis_name in ("distance", "depth")
        )
        for distance, column in zip(distances, values, strict=True):
            yield from (
                [distance, *depth_and_value] for depth_and_value in zip(depths, column, strict=True)
            )

    return Figure(name, title, [cells, markers], layout, table)
