"""A borehole's lithology, log and samples beside the nearest models, on one depth axis."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from textwrap import shorten, wrap
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.boreholes import Log
from compute.data.documents import numbers
from compute.wording import length, rounded
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.trust import TRUST_COLOURS
from interpretation.models import Borehole, CurrentModel, Sample
from interpretation.soundings.doubts import doubt_of
from interpretation.soundings.station_models import Solution
from interpretation.surveys.stratigraphy import Stratigraphy

_DASHES = {None: "solid", "caution": "dash", "poor": "dot"}  # By the doubt in a model.
_SHAPES = {
    "dots": ".",
    "circles": ".",
    "dashes": "-",
    "bricks": "+",
    "crosses": "x",
    "stripes": "/",
}
_GREYS = ("#e3e7e9", "#c9d1d5", "#f3f5f6", "#b0bbc1")  # For descriptions without a unit.
_MAX_POINTS = 3000


def correlation_figure(
    borehole: Borehole,
    stratigraphy: Stratigraphy,
    log: Log | None,
    samples: Sequence[tuple[Sample, float]],
    models: Sequence[tuple[CurrentModel, Solution, float, str]],
) -> Figure:
    """Draw the panel. `samples` come with a resistivity, `models` with a distance and a label."""
    tops = [interval["top"] for interval in borehole.intervals] + ([min(log.depth)] if log else [])
    shallowest = 0.0 if models or not tops else min(tops)
    deepest = max(borehole.depth, shallowest + 0.1, *(sample.depth or 0 for sample, _ in samples))
    resistivity = log.resistivity() if log else None
    foreign = log is not None and resistivity is None  # The log needs an axis of its own.
    intervals = borehole.intervals or [
        {"top": shallowest, "base": deepest, "description": "Not described"}
    ]
    traces = [_lithology(intervals, stratigraphy)]
    if log:
        depth, values = _thinned(
            np.array(log.depth), np.array(log.values, float) if resistivity is None else resistivity
        )
        line = {"color": base.INK, "width": 1}
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "xaxis": "x2",
                "x": numbers(values),
                "y": depth.tolist(),
                "line": line,
                "name": base.plain(f"Log {log.name}"),
            }
        )
    traces += [_samples(samples, "x3" if foreign else "x2")] if samples else []
    traces += [
        _model(borehole, *entry, base.SERIES[n % len(base.SERIES)])
        for n, entry in enumerate(models)
    ]

    panels = [
        name
        for name, wanted in (("2", log or samples), ("3", models or (foreign and samples)))
        if wanted
    ]
    spread = [value for trace in traces[1 + foreign :] for value in trace["x"] if value]
    limits = base.log_range(np.percentile(spread, [0.3, 99.7]) if spread else [], 1.0)
    layout: Document = {
        "showlegend": bool(panels),
        "bargap": 0,
        "yaxis": base.axis(
            "Depth (m)", range=[deepest + 0.02 * (deepest - shallowest), shallowest], mirror="all"
        ),
        "xaxis": base.axis(
            "Lithology",
            range=[0, 1],
            domain=(0, 0.3 if panels else 1),
            showticklabels=False,
            showgrid=False,
            fixedrange=True,
        ),
        "annotations": list(
            _names(intervals, stratigraphy, deepest - shallowest, 36 if panels else 130)
        ),
    }
    edges = np.linspace(0.3, 1, len(panels) + 1).tolist()
    for name, left, right in zip(panels, edges, edges[1:], strict=False):
        title = "Measured (Ωm)" if name == "2" else "Models (Ωm)"
        layout[f"xaxis{name}"] = base.log_axis(title, limits, most=6, domain=(left + 0.02, right))
    if log and foreign:
        layout["xaxis2"] = base.axis(
            base.plain(f"{log.name} ({log.unit})"), domain=layout["xaxis2"]["domain"]
        )
    return Figure(
        "correlation",
        "Correlation panel",
        traces,
        layout,
        lambda: _table(borehole, stratigraphy, log),
    )


def _thinned(depth: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Keep the least and the greatest value of each stretch, so that thin beds stay visible."""
    size = 2 * len(depth) // _MAX_POINTS
    if size < 3:
        return depth, values
    blocks = values[: len(values) // size * size].reshape(-1, size)
    extremes = [np.nan_to_num(sign * blocks, nan=np.inf).argmin(axis=1) for sign in (1, -1)]
    kept = np.unique(np.array(extremes) + size * np.arange(len(blocks)))
    return depth[kept], values[kept]


def _lithology(intervals: Sequence[Document], stratigraphy: Stratigraphy) -> Document:
    found = [stratigraphy.unit_of(interval["description"]) for interval in intervals]
    grey = dict(
        zip(dict.fromkeys(interval["description"] for interval in intervals), cycle(_GREYS))
    )
    return {
        "type": "bar",
        "orientation": "h",
        "showlegend": False,
        "x": [0.16] * len(intervals),
        "y": [(interval["top"] + interval["base"]) / 2 for interval in intervals],
        "width": [interval["base"] - interval["top"] for interval in intervals],
        "marker": {
            "color": [
                unit.colour if unit else grey[interval["description"]]
                for unit, interval in zip(found, intervals, strict=True)
            ],
            "line": {"color": base.MUTED, "width": 0.6},
            "pattern": {
                "shape": [_SHAPES.get(unit.pattern, "") if unit else "" for unit in found],
                **{"fillmode": "overlay", "fgcolor": base.INK, "size": 6, "solidity": 0.12},
            },
        },
        "hovertext": [
            "<br>".join(
                [
                    f"{interval['top']:.5g} to {interval['base']:.5g} m",
                    *map(base.plain, wrap(interval["description"], 50)),
                ]
            )
            for interval in intervals
        ],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }


def _names(
    intervals: Sequence[Document], stratigraphy: Stratigraphy, span: float, width: int
) -> Iterator[Document]:
    free_from = -np.inf
    for interval in intervals:
        middle, unit = (
            (interval["top"] + interval["base"]) / 2,
            stratigraphy.unit_of(interval["description"]),
        )
        if middle >= free_from:
            free_from = middle + span / 36
            text = base.plain(
                shorten(unit.name if unit else interval["description"], width, placeholder="…")
            )
            yield base.label(
                text or " ", 0.18, middle, xref="x", yref="y", xanchor="left", font={"size": 11}
            )


def _samples(samples: Sequence[tuple[Sample, float]], axis: str) -> Document:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Samples",
        "xaxis": axis,
        "x": [value for _, value in samples],
        "y": [sample.depth for sample, _ in samples],
        "marker": {
            "symbol": "diamond",
            "size": 10,
            "color": TRUST_COLOURS["poor"],
            "line": {"color": "white", "width": 1},
        },
        "text": [f"{base.plain(sample.name)}: {rounded(value)} Ωm" for sample, value in samples],
        "customdata": [[sample.get_absolute_url()] for sample, _ in samples],
        "hovertemplate": "%{text}<extra></extra>",
        "meta": {"link": True},
    }


def _model(
    borehole: Borehole, row: CurrentModel, solution: Solution, apart: float, label: str, colour: str
) -> Document:
    """Draw a model down to its depth of investigation, at the same elevations as the hole."""
    earth, levels = solution.earth, (borehole.elevation, row.station.elevation)
    shift = 0.0 if levels[0] is None or levels[1] is None else levels[0] - levels[1]
    edges = np.append(earth.tops[earth.tops < solution.depth], solution.depth) + shift
    doubt = doubt_of(solution)
    name = f"{base.plain(row.station.name)} {label}, {length(round(apart))} away"
    return {
        "type": "scatter",
        "mode": "lines",
        "name": f"{name} ({doubt})" if doubt else name,
        "xaxis": "x3",
        "x": np.repeat(earth.resistivity[: len(edges) - 1], 2).tolist(),
        "y": np.repeat(edges, 2)[1:-1].tolist(),
        "line": {"color": colour, "width": 1.6, "dash": _DASHES[doubt]},
        "hovertemplate": "%{x:.3~r} Ωm<extra></extra>",
    }


def _table(
    borehole: Borehole, stratigraphy: Stratigraphy, log: Log | None
) -> Iterator[Sequence[Any]]:
    yield [
        "Top or depth (m)",
        "Base (m)",
        "Description",
        "Unit",
        f"{log.name} ({log.unit})" if log else "Log",
    ]
    for interval in borehole.intervals:
        unit = stratigraphy.unit_of(interval["description"])
        yield [
            interval["top"],
            interval["base"],
            interval["description"],
            unit.name if unit else "",
            None,
        ]
    for depth, value in zip(log.depth, log.values, strict=True) if log else ():
        yield [depth, None, "", "", value]
