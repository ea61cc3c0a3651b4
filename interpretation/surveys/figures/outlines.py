"""The map that is drawn on."""

from collections.abc import Sequence

import numpy as np

from interpretation.common.figures.base import Figure
from interpretation.models import Layer, Outline, Survey
from interpretation.surveys.figures.map import map_figure, map_layout, spots
from interpretation.surveys.figures.overlays import outline_traces, underlay


def outline_map(
    survey: Survey,
    outlines: Sequence[Outline],
    layers: Sequence[Layer] | None = None,
    held: Sequence[Layer] = (),
) -> Figure | None:
    """Draw a map that holds the stations, the outlines and the `held` layers.

    Of the outlines the prisms are drawn; the survey's lines always are.
    """
    stations = spots(survey.stations.alive())
    labels = dict.fromkeys((station.pk for station in stations), "Stations")
    figure = map_figure(stations, labels, list(survey.profiles.alive()), [], linked=False)
    held = held or ([] if figure else list(survey.layers.alive().filter(shown=True)))
    points = [point for outline in outlines for point in outline.points]
    points += [corner for layer in held for corner in layer.box]
    if figure:
        points += np.transpose(
            [figure.layout[axis_name]["range"] for axis_name in ("xaxis", "yaxis")]
        ).tolist()
    elif points:
        figure = Figure("map", "Map", [], {}, lambda: [["Name"]])
    else:
        return None
    figure.layout.update(map_layout(np.array(points), 0.02))
    figure.traces[:0] = outline_traces(
        [outline for outline in outlines if outline.kind == Outline.Kind.PRISM], survey
    )
    return underlay(figure, survey, layers)
