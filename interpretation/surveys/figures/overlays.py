"""Layers and drawn lines on a map, and the rose of the lines' directions."""

from collections.abc import Iterator, Sequence

import numpy as np
from django.urls import reverse

from compute.constants import Document, Floats
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.models import Layer, Outline, Survey

LINES: dict[str, Document] = {
    "fault": {"color": "#b3261e", "width": 2},
    "lineament": {"color": base.INK, "width": 1.5, "dash": "dash"},
    "traverse": {"color": base.SERIES[0], "width": 1.5, "dash": "dot"},
}
_BIN = 10  # Degrees.


def outline_traces(outlines: Sequence[Outline], survey: Survey) -> list[Document]:
    traces: list[Document] = []
    scale = (
        ColourScale.of(survey) if any(outline.kind not in LINES for outline in outlines) else None
    )
    for outline in outlines:
        closed = outline.kind == Outline.Kind.PRISM
        east, north = zip(*outline.points, *outline.points[: int(closed)], strict=True)
        look: Document = {"line": LINES.get(outline.kind, {"color": base.INK, "width": 1})}
        if closed and scale:
            look |= {
                "fill": "toself",
                "fillcolor": scale.colours([outline.resistivity or 1])[0],
                "opacity": 0.6,
            }
        first = not closed and all(other["legendgroup"] != outline.kind for other in traces)
        named = {"text": base.plain(outline.name), "hoverinfo": "text", "showlegend": first}
        named |= {"name": f"{outline.kind.capitalize()}s", "legendgroup": outline.kind}
        traces.append({"type": "scatter", "mode": "lines", "x": east, "y": north} | named | look)
    return traces


def _images(layer: Layer, view: Floats) -> Iterator[Document]:
    """Yield the whole layer and, if the view is a small part of it, a sharper picture there."""
    whole, reach = np.array(layer.box), 1.5 * np.ptp(view, axis=0).max()
    near = np.clip((np.add(view.mean(axis=0), [[-reach], [reach]])).round(), *whole)
    boxes = (
        [whole, near]
        if 0 < np.ptp(near, axis=0).prod() < np.ptp(whole, axis=0).prod() / 6
        else [whole]
    )
    for (west, south), (east, north) in (box.tolist() for box in boxes):
        address = f"{reverse('layer-picture', args=[layer.pk])}?box={west},{south},{east},{north}"
        placed = {"x": west, "y": north, "sizex": east - west, "sizey": north - south}
        yield placed | {
            "source": address,
            "xref": "x",
            "yref": "y",
            "sizing": "stretch",
            "layer": "below",
        }


def _marks(layer: Layer, number: int) -> Document:
    east, north, sizes, labels = zip(*layer.marks, strict=True)
    size = np.array(sizes, float)
    known = size[np.isfinite(size)]
    share = (
        np.nan_to_num((size - known.min()) / (np.ptp(known) or 1))
        if len(known)
        else 0 * np.array(east) + 0.2
    )
    return {
        "type": "scatter",
        "mode": "markers",
        "name": base.plain(layer.name[:40]),
        **{"x": np.round(east, 1).tolist(), "y": np.round(north, 1).tolist()},
        "marker": {
            "size": (6 + 14 * share).round(1).tolist(),
            "symbol": "circle-open",
            "color": base.SERIES[3 + number % 3],
            "line": {"width": 1.5},
        },
        "text": [
            base.plain(", ".join(filter(None, (label, "" if size is None else f"size {size:g}"))))
            for size, label in zip(sizes, labels, strict=True)
        ],
        "hoverinfo": "text",
    }


def underlay(
    figure: Figure | None, survey: Survey, layers: Sequence[Layer] | None = None
) -> Figure | None:
    """Put layers, by default those that are shown, and the drawn lines under a map's stations."""
    if figure:
        listed = list(survey.layers.alive().filter(shown=True)) if layers is None else layers
        view = np.transpose([figure.layout[axis_name]["range"] for axis_name in ("xaxis", "yaxis")])
        rasters = sorted(
            (layer for layer in listed if not layer.marks), key=lambda layer: layer.kind
        )
        figure.layout["images"] = [image for layer in rasters for image in _images(layer, view)]
        for axis in ("xaxis", "yaxis"):
            figure.layout[axis]["showgrid"] = not rasters
        lines = list(survey.outlines.alive().exclude(kind=Outline.Kind.PRISM))
        marks = [
            _marks(layer, number) for number, layer in enumerate(filter(lambda e: e.marks, listed))
        ]
        figure.traces[:0] = [
            trace | {"legendrank": 2000} for trace in outline_traces(lines, survey) + marks
        ]
    return figure


def rose_figure(outlines: Sequence[Outline]) -> Figure | None:
    """Add up the length of faults and lineaments in each direction, from grid north."""
    centres, traces, columns = np.arange(0, 360, _BIN), list[Document](), dict[str, list]()
    for kind, colour in (("lineament", base.MUTED), ("fault", "#b3261e")):
        legs = [np.diff(outline.points, axis=0) for outline in outlines if outline.kind == kind]
        if legs:
            east, north = np.vstack(legs).T
            bins = np.round(np.degrees(np.arctan2(east, north)) / _BIN).astype(int) % (180 // _BIN)
            lengths = (
                np.tile(np.bincount(bins, np.hypot(east, north) / 1e3, 180 // _BIN), 2)
                .round(3)
                .tolist()
            )
            columns[f"{kind.capitalize()}s (km)"] = lengths
            bars = {
                "r": lengths,
                "theta": centres.tolist(),
                "width": _BIN,
                "marker": {"color": colour, "opacity": 0.8},
            }
            traces.append(
                bars
                | {
                    "type": "barpolar",
                    "name": f"{kind.capitalize()}s",
                    "hovertemplate": "%{r:.3~r} km",
                }
            )
    rows = [["Azimuth (°)", *columns], *zip(centres.tolist(), *columns.values(), strict=True)]
    return (
        Figure(
            "rose", "Directions, by length in km", traces, base.rose_layout("stack"), lambda: rows
        )
        if traces
        else None
    )
