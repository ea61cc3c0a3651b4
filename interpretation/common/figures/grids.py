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
    edges: tuple[Floats, Floats],
    values: Floats,
    colours: Document,
    stations: Sequence[float],
    depth: float,
) -> Figure:
    """Colour the cells of a mesh by the logarithm of their values.

    Parameters
    ----------
    name, title
        Of the figure.
    edges
        Of the columns along the profile and of the rows in depth, in m.
    values
        Positive, of the shape (columns, rows).
    colours
        A Plotly colour axis in log10, whose bar's title names the values.
    stations
        Their distances in m. The figure shows the ground around them.
    depth
        Down to which it is shown, in m.
    """
    column_edges, row_edges = edges
    margin = max(0.04 * np.ptp(stations), depth * (not np.ptp(stations)))
    quantity = colours["colorbar"]["title"]["text"]
    cells = {
        "type": "heatmap",
        "x": column_edges.tolist(),
        "y": row_edges.tolist(),
        "coloraxis": "coloraxis",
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
        for distance, column in zip(midpoints(column_edges), values, strict=True):
            for cell_depth, value in zip(midpoints(row_edges), column, strict=True):
                yield [distance, cell_depth, value]

    return Figure(name, title, [cells, markers], layout, table)
