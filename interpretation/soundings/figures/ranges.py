"""The ranges of a layered model, drawn over a figure of resistivity against depth."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Document, Floats
from compute.results.ranges import Extreme, LayerRange
from compute.wording import rounded
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.soundings.figures.earths import Depths, style_of
from interpretation.soundings.ranges import QUANTITIES, span

Placing = Callable[[Sequence[float] | Floats], list[float]]

_WIDTH_PER_BAR, _MAX_WIDTH = 0.035, 0.25  # Of the panel of the ranges, as shares of the figure.
_MAX_WIDENING = 0.7  # Decades that the resistivity axis grows by, to show the extreme earths.
_FAINT = "rgba(29,43,51,0.35)"
_BAR_OPACITY = 0.45  # So that lines show on the darkest colours.


def with_ranges(
    figure: Figure, ranges: Sequence[LayerRange] | None, depths: Depths, seen: float
) -> Figure:
    """Add both extreme earths of each range, and at the right a bar for each boundary's range.

    Only the earths of the least certain boundary show at first. The legend has the others.

    Parameters
    ----------
    figure : Figure
        Its axis of resistivity is logarithmic. An axis of the type "linear" that stands for a
        logarithmic one holds logarithms.
    ranges : sequence of LayerRange or None
    depths : Depths
        Those that the figure shows.
    seen : float
        The depth of investigation in m.
    """
    if not ranges:
        return figure
    layout = dict(figure.layout)
    in_logarithms = layout["xaxis"]["type"] == "linear"
    place_x = _placing(in_logarithms)
    place_y = _placing(bool(depths.top) and layout["yaxis"].get("type") == "linear")
    boundaries = [found for found in ranges if found.quantity == "depth"]
    products = [found for found in ranges if found.quantity != "depth"]
    first = least_certain(boundaries, seen)
    outlines = [
        trace | {"visible": True if found is first else "legendonly"}
        for found in (*products, *boundaries)
        for trace in _outlines(found, depths, place_x, place_y, found in products[:1])
    ]
    bars = [_bar(found, depths, place_y) for found in boundaries]

    shrink = 1 - min(_WIDTH_PER_BAR * (len(bars) + 0.5), _MAX_WIDTH)
    for name in layout.keys() & {"xaxis", "xaxis2"}:
        domain = [shrink * edge for edge in layout[name].get("domain", (0, 1))]
        layout[name] = layout[name] | {"domain": domain}
    layout["xaxis3"] = {"domain": [shrink, 1], "range": [0.25, len(bars) + 0.5], "visible": False}
    layout["showlegend"] = True
    layout["legend"] = {
        "orientation": "h",
        "x": 0,
        "y": 1,
        "yanchor": "bottom",
        "font": {"size": 11},
    }
    layout["annotations"] = [
        note | {"x": shrink * note["x"]} for note in layout.get("annotations", ())
    ]
    # A shape would veil the earths that reach below it too, so it becomes a trace beneath them.
    shapes = layout.get("shapes", ())
    veils = [_veil(shape, layout["xaxis"]["range"]) for shape in shapes if shape["type"] == "rect"]
    layout["shapes"] = [shape | {"x1": shrink} for shape in shapes if shape["type"] != "rect"]
    own = [{"showlegend": "name" in trace} | trace for trace in figure.traces]
    layers = [trace | {"opacity": _BAR_OPACITY} for trace in own if trace["type"] == "bar"]
    lines = [trace for trace in own if trace["type"] != "bar"]
    return replace(figure, traces=[*layers, *veils, *outlines, *lines, *bars], layout=layout)


def least_certain(ranges: Sequence[LayerRange] | None, seen: float) -> LayerRange | None:
    """Return the boundary with the widest range, of those that may lie above `seen` m if any do."""
    return max(
        (found for found in ranges or () if found.quantity == "depth"),
        key=lambda found: (found.low.value <= seen, found.high.value / found.low.value),
        default=None,
    )


def _veil(shape: Document, limits: Sequence[float]) -> Document:
    return {
        "type": "scatter",
        "mode": "none",
        "x": [*limits, *limits[::-1]],
        "y": [shape["y0"]] * 2 + [shape["y1"]] * 2,
        "fill": "toself",
        "fillcolor": shape["fillcolor"],
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _colour(found: LayerRange) -> str:
    """Return a boundary's colour. The first two of the series are those of an appraisal's bands."""
    return style_of(found.layer + 1)["color"]


def widened(limits: Sequence[float], ranges: Sequence[LayerRange] | None) -> list[float]:
    """Return base-10 limits of resistivity that show more of the extreme earths."""
    values = [
        value
        for found in ranges or ()
        for end in (found.low, found.high)
        for value in end.model.resistivity
    ]
    if not values:
        return list(limits)
    (low, high), (least, most) = limits, base.log_range(values)
    return [
        float(np.clip(least, low - _MAX_WIDENING, low)),
        float(np.clip(most, high, high + _MAX_WIDENING)),
    ]


def _placing(in_logarithms: bool) -> Placing:
    return lambda values: (np.log10(values) if in_logarithms else np.asarray(values)).tolist()


def _label(found: LayerRange, end: Extreme) -> str:
    name, unit = QUANTITIES[found.quantity]
    value = f"{rounded(end.value)} {unit}" + (", and no limit was found" if end.open else "")
    return f"{name} of layer {found.layer}: {value}<br>RMS {end.rms:.2f}"


def _outlines(
    found: LayerRange, depths: Depths, place_x: Placing, place_y: Placing, leads: bool
) -> Iterator[Document]:
    """Yield the two extreme earths. Those of all layers' products share one entry in the legend."""
    is_depth = found.quantity == "depth"
    colour = _colour(found) if is_depth else _FAINT
    name = f"Base {found.layer}" if is_depth else "Layers"
    for end, dash in ((found.low, "dash"), (found.high, "solid")):
        resistivity, depth = depths.steps(end.model.isotropic_earth())
        yield {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "legendgroup": name,
            "legendrank": 1001 + (found.layer if is_depth else 100),
            "showlegend": end is found.high and (is_depth or leads),
            "x": place_x(resistivity),
            "y": place_y(depth),
            "line": {"color": colour, "width": 1.5 if is_depth else 0.7, "dash": dash},
            "hovertemplate": f"{_label(found, end)}<extra></extra>",
        }


def _bar(found: LayerRange, depths: Depths, place_y: Placing) -> Document:
    """Return a boundary's range with its best depth. An open end is an arrow."""
    low, high = found.low, found.high
    inset = depths.top * 1.05, depths.base * 0.98
    ends = np.clip([low.value, found.value, high.value], *inset)
    colour = _colour(found)
    symbols = [
        "triangle-up" if low.open else "line-ew",
        "circle",
        "triangle-down" if high.open else "line-ew",
    ]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "xaxis": "x3",
        "name": f"Range of base {found.layer}",
        "showlegend": False,
        "x": [found.layer] * 3,
        "y": place_y(ends),
        "line": {"color": colour, "width": 2},
        "marker": {
            "symbol": symbols,
            "size": 7,
            "color": colour,
            "line": {"color": colour, "width": 2},
        },
        "cliponaxis": False,
        "hovertemplate": f"Base of layer {found.layer} (m): {span(found)}<extra></extra>",
    }
