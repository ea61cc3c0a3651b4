"""Prisms, lineaments and faults, laid over the survey's map."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Document
from interpretation.figures import base
from interpretation.figures.base import Figure
from interpretation.figures.colours import ColourScale
from interpretation.figures.map import map_figure, spots
from interpretation.models import Outline, Survey

_LINES = {
    "fault": {"color": "#b3261e", "width": 2},
    "lineament": {"color": base.INK, "width": 1.5, "dash": "dash"},
}


def outline_traces(outlines: Sequence[Outline], scale: ColourScale) -> list[Document]:
    traces = []
    for each in outlines:
        closed = each.kind == Outline.Kind.PRISM
        east, north = zip(*each.points, *each.points[: int(closed)], strict=True)
        look: Document = {"line": _LINES.get(each.kind, {"color": base.INK, "width": 1})}
        if closed:
            look |= {
                "fill": "toself",
                "fillcolor": scale.colours([each.resistivity or 1])[0],
                "opacity": 0.6,
            }
        named = {"text": base.plain(each.name), "hoverinfo": "text", "showlegend": False}
        traces.append({"type": "scatter", "mode": "lines", "x": east, "y": north} | named | look)
    return traces


def outline_map(survey: Survey, outlines: Sequence[Outline]) -> Figure | None:
    """Draw them under the stations, on a map that holds them all."""
    stations = spots(survey.stations.alive())
    labels = dict.fromkeys((each.pk for each in stations), "Stations")
    figure = map_figure(stations, labels, list(survey.profiles.alive()), [], linked=False)
    if figure:
        figure.traces[:0] = outline_traces(outlines, ColourScale.of(survey))
        points = np.reshape([point for each in outlines for point in each.points], (-1, 2))
        for name, own in zip(("xaxis", "yaxis"), points.T, strict=True):
            limits = np.append(figure.layout[name]["range"], own)
            figure.layout[name]["range"] = [
                limits.min() - 0.03 * np.ptp(limits),
                limits.max() + 0.03 * np.ptp(limits),
            ]
    return figure
