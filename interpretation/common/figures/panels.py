"""Figures of several panels: curves over one period axis, and grids of pseudosections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import numbers
from compute.wording import with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import Line, chart
from interpretation.common.figures.colours import colour_bar

DIVERGING = [
    *("#2a58a1", "#5b88bf", "#8db8dc", "#c1d6e7", "#f4f4f2"),
    *("#edcab1", "#e6a070", "#c16846", "#9c311c"),
]
_GAP = 0.05


def period_axis(period: Any, **options: Any) -> Document:
    """Return a logarithmic axis that holds periods in s, or spans `limits` in log10 s."""
    limits = options.pop("limits", None) or base.log_range(period)
    return base.log_axis("Period", limits, lambda value: with_prefix(value, "s"), **options)


def _domains(count: int, gap: float = _GAP) -> list[tuple[float, float]]:
    size = (1 - gap * (count - 1)) / count
    return [(n * (size + gap), min(n * (size + gap) + size, 1)) for n in range(count)]


def against_period(
    name: str, title: str, panels: Sequence[tuple[Document, Sequence[Line]]]
) -> Figure | None:
    """Return a chart over a period axis, or None if no line has a value."""
    shown = [
        (axis, [line for line in lines if np.isfinite(np.array(line.y, float)).any()])
        for axis, lines in panels
    ]
    periods = [line.x for _, lines in shown for line in lines]
    return chart(name, title, period_axis(np.concatenate(periods)), shown) if periods else None


def linear_colours(
    title: str, low: float, high: float, colours: Sequence[str] = DIVERGING
) -> Document:
    """Return a colour axis with `colours` spread evenly from `low` to `high`."""
    stops = list(zip(np.linspace(0, 1, len(colours)).tolist(), colours, strict=True))
    return {"colorscale": stops, "cmin": low, "cmax": high, "colorbar": colour_bar(title)}


def phase_colours(low: float = 15, high: float = 75) -> Document:
    """Return the colour axis of MT phases, between two limits in degrees."""
    return linear_colours("Phase (°)", low, high)


@dataclass(frozen=True)
class Pseudosection:
    """`values` has a row for each period and a column for each station, in the units shown."""

    title: str
    values: Floats
    colours: str


def pseudosections(
    name: str,
    title: str,
    stations: Sequence[str],
    period: Floats,
    rows: Sequence[Sequence[Pseudosection]],
    colours: dict[str, Document],
) -> Figure:
    """Draw a grid of panels. Of their `colours`, "resistivity" is logarithmic.

    Each row has the bar of its first panel's colours on the right, and others stand beyond.
    """
    layout: Document = {"annotations": [], "margin": {"l": 70, "r": 20, "t": 26, "b": 46}}
    keys = {
        colour: f"coloraxis{number}".removesuffix("1") for number, colour in enumerate(colours, 1)
    }
    level, traces = np.log10(period), list[Document]()
    half = np.ptp(level) / max(2 * len(level) - 2, 1) or 0.25
    room = 120 // len(rows[0]) // (min(max(map(len, stations)), 12) + 4)
    step = -(-len(stations) // room)
    named = list(range(step // 2, len(stations), step))
    ticks = {"tickvals": named, "ticktext": [base.plain(stations[n][:12]) for n in named]}
    for row, heights in zip(rows, _domains(len(rows), 0.09)[::-1], strict=True):
        for column, (panel, widths) in enumerate(zip(row, _domains(len(row), 0.015), strict=True)):
            suffix = str(len(traces) + 1) if traces else ""
            bottom = {"showticklabels": row is rows[-1], "showgrid": False, "tickangle": 0}
            layout[f"xaxis{suffix}"] = base.axis(
                "", domain=widths, anchor=f"y{suffix}", **ticks | bottom
            )
            layout[f"yaxis{suffix}"] = period_axis(
                period,
                limits=[level.max() + half, level.min() - half],
                of_logarithms=True,
                most=5,
                domain=heights,
                anchor=f"x{suffix}",
                showgrid=False,
            ) | ({"title": None, "showticklabels": False} if column else {})
            layout["annotations"].append(
                base.label(panel.title, widths[0], heights[1], xanchor="left", yanchor="bottom")
            )
            if keys[panel.colours] not in layout:
                own = colours[panel.colours]
                beyond = (
                    {"x": 1.075, "y": 0, "len": 1}
                    if column
                    else {"x": 1, "y": heights[0], "len": np.ptp(heights)}
                )
                layout[keys[panel.colours]] = own | {
                    "colorbar": own["colorbar"] | beyond | {"yanchor": "bottom"}
                }
            shown = np.log10(panel.values) if panel.colours == "resistivity" else panel.values
            traces.append(
                {
                    "type": "heatmap",
                    **{
                        "xaxis": f"x{suffix}",
                        "yaxis": f"y{suffix}",
                        "coloraxis": keys[panel.colours],
                    },
                    **{
                        "x": list(range(len(stations))),
                        "y": level.tolist(),
                        "z": numbers(shown.round(4)),
                    },
                    "text": [
                        [
                            f"{base.plain(station)}, {with_prefix(seconds, 's')}: {value:.3g}"
                            for station, value in zip(stations, values, strict=True)
                        ]
                        for seconds, values in zip(period, panel.values, strict=True)
                    ],
                    "hovertemplate": "%{text}<extra></extra>",
                    "hoverongaps": False,
                }
            )

    def table() -> Iterator[Sequence[Any]]:
        panels = [panel for row in rows for panel in row]
        yield ["Station", "Period (s)", *(panel.title for panel in panels)]
        for column, station in enumerate(stations):
            values = numbers(np.array([period, *(panel.values[:, column] for panel in panels)]).T)
            yield from ([station, *grid] for grid in values)  # type: ignore[misc]

    return Figure(name, title, traces, layout, table)
