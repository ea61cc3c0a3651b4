"""The stitched resistivity section, with a strip of misfits above it."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.constants import Document
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.trust import NO_VERDICT, TRUST_COLOURS
from interpretation.soundings import doubts
from interpretation.soundings.figures.hatching import HATCHINGS, doubtful_ground, hatched_marker
from interpretation.soundings.figures.model import layer_table
from interpretation.soundings.stitching import Column, Stitched
from interpretation.surveys.figures.overlays import LINES
from interpretation.surveys.tracks import Track

MARGIN = {"l": 78, "r": 84, "t": 26, "b": 46, "autoexpand": False}
_MAX_LABELS = 16
_LEGEND = {
    **{"orientation": "h", "x": 0, "y": -0.055, "yanchor": "top"},
    **{"font": {"size": 11, "color": base.MUTED}, "bgcolor": "rgba(0,0,0,0)"},
}
_HOVER_WIDTH, _HOVER_LINES = 60, 4  # Characters in a line, and lines before they are wrapped.
_HEIGHT = 0.78  # The section's share of the figure.
_KILOMETRES_FROM, _MAX_TICKS = 20_000, 16  # The former is an axis's length in m.


def section_figure(section: Stitched, scale: ColourScale, depth: float, query: str) -> Figure:
    """Draw down to `depth`. A click opens the station's page with `query`."""
    lowest = section.lowest(depth)
    highest = max(column.elevation for column in section.columns)
    headroom = 0.045 * (highest - lowest)
    links = {
        column.station.pk: f"{column.station.get_absolute_url()}?{query}"
        for column in section.columns
    }
    worst = max(solution.rms for _, solution in section.solved)
    target = section.solved[0][1].target_rms
    exaggeration = base.label(" ", 1, 0, name="exaggeration", xanchor="right", yshift=-44)
    layout: Document = {
        "xaxis": distance_axis(section, anchor="y", mirror="all"),
        "yaxis": length_axis("Elevation", (lowest, highest + headroom), domain=(0, _HEIGHT)),
        "yaxis2": base.axis(
            "RMS",
            range=[0, 1.15 * max(worst, 1.6 * target)],
            domain=(0.87, 1),
            nticks=3,
            fixedrange=True,
        ),
        "coloraxis": scale.axis(len=_HEIGHT, y=0, yanchor="bottom", x=1, xpad=12),
        "barmode": "overlay",
        "bargap": 0,
        "showlegend": True,
        "legend": _LEGEND,
        "margin": MARGIN,
        "shapes": [base.level_line(target, "y2")],
        "annotations": [*station_labels(section, _HEIGHT), *compass_labels(section), exaggeration],
        # The page knows the size in pixels, so it states the exaggeration.
        "meta": {"exaggeration": not section.profile.by_order},
    }
    for line, at in Track(section.profile).structures():
        look = {"line": LINES[line.kind], "x0": at, "x1": at, "y0": _HEIGHT, "y1": 0.75 * _HEIGHT}
        layout["shapes"].append({"type": "line", "yref": "paper"} | look)
        beside = {
            "xref": "x",
            "textangle": -90,
            "xanchor": "right",
            "yanchor": "top",
            "bgcolor": base.VEIL,
        }
        layout["annotations"].append(
            base.label(base.plain(line.name[:30]), at, 0.94 * _HEIGHT, **beside)
        )
    traces = [
        _cells(section, lowest, links),
        *veil(section, lowest),
        _markers(section, headroom / 2, links),
        _misfits(section, links),
    ]
    traces = [trace | {"showlegend": False} for trace in traces] + hatching(section, lowest)
    return Figure("section", "Resistivity section", traces, layout, lambda: _table(section))


def distance_axis(section: Stitched, **options: Any) -> Document:
    """Return the axis along a section, by distance or by order. `options` are Plotly's."""
    if section.profile.by_order:
        return base.axis("Station, in order", range=section.span, showgrid=False, **options)
    return length_axis("Distance along the profile", section.span, **options)


def length_axis(name: str, limits: Sequence[float], **options: Any) -> Document:
    """Return an axis for values in m. The labels of a long one read in km."""
    low, high = limits
    options |= {"range": list(limits), "showgrid": False}
    if high - low <= _KILOMETRES_FROM:
        return base.axis(f"{name} (m)", **options)
    least = (high - low) / _MAX_TICKS
    step = base.round_values(least, 10 * least, 4)[0]
    ticks = (step * np.arange(np.ceil(low / step), high // step + 1) + 0.0).tolist()
    labels = [f"{tick / 1000:g}".replace("-", "−") for tick in ticks]
    return base.axis(f"{name} (km)", tickvals=ticks, ticktext=labels, **options)


def compass_labels(section: Stitched) -> list[Document]:
    """Return the annotations that name the direction of each end."""
    font = {"size": 13, "color": base.INK, "weight": 600}
    return [
        base.label(text, side, 1, xanchor=("left", "right")[side], yanchor="bottom", font=font)
        for side, text in enumerate(section.compass_ends)
        if text
    ]


def station_labels(section: Stitched, height: float) -> Iterator[Document]:
    """Name as many stations as there is room for, at this share of the figure's height."""
    left, right = section.span
    longest = max(len(column.station.name) for column in section.columns)
    room = (right - left) * max(1 / (2 * _MAX_LABELS), (min(longest, 16) + 2) / 125)
    last = -np.inf
    for column in section.columns:
        if column.distance - last >= room:
            last, name = column.distance, column.station.name
            text = base.plain(name if len(name) <= 16 else f"{name[:15]}…")
            font = {"size": 10, "color": base.MUTED}
            yield base.label(text, column.distance, height, xref="x", yanchor="bottom", font=font)


def _cells(section: Stitched, lowest: float, links: dict[int, str]) -> Document:
    overlap = (section.columns[0].elevation - lowest) / 400  # Hides seams between the layers.
    columns = [column for column, _ in section.painted]
    stacks = [column.cells(lowest) for column in columns]
    owner = np.repeat(np.arange(len(columns)), [len(stack) for stack in stacks])
    top, bottom, value = np.vstack(stacks).T
    bottom = np.maximum(bottom - overlap, lowest)
    left, right, ground = np.array([(c.left, c.right, c.elevation) for c in columns])[owner].T
    names = np.array(
        [(links[c.station.pk], base.plain(c.station.name), _doubt(c)) for c in columns], object
    )
    shown = [float(f"{resistivity:.3g}") for resistivity in value.tolist()]
    levels = np.log10(value).round(3).tolist()
    return {
        "type": "bar",
        "x": ((left + right) / 2).round(2).tolist(),
        "width": (right - left).round(2).tolist(),
        "base": bottom.round(3).tolist(),
        "y": (top - bottom).round(3).tolist(),
        "marker": {"color": levels, "coloraxis": "coloraxis", "line": {"width": 0}},
        "customdata": np.column_stack([names[owner], shown, (ground - top).round(1)]).tolist(),
        "hovertemplate": "<b>%{customdata[1]}</b><br>%{customdata[3]} Ωm "
        "from %{customdata[4]} m depth%{customdata[2]}<extra></extra>",
        "meta": {"link": True},
    }


def _doubt(column: Column) -> str:
    if column.solution is None or column.solution.trust == "good":
        return ""
    return f"<br>{base.plain(doubts.in_brief(column.solution))}"


def hatching(section: Stitched, lowest: float) -> list[Document]:
    """Return the traces that lie over doubtful ground. Hovering reaches the cells below them."""
    lift = (section.columns[0].elevation - lowest) / 250  # Plotly draws a thin top layer too thick.
    return [
        {
            "type": "bar",
            "name": HATCHINGS[trust].label,
            "x": [(column.left + column.right) / 2 for column, _, _ in columns],
            "width": [column.right - column.left for column, _, _ in columns],
            "base": [bottom for _, _, bottom in columns],
            "y": [column.elevation + lift - bottom for column, _, bottom in columns],
            "marker": hatched_marker(trust),
            "hoverinfo": "skip",
        }
        for trust, columns in doubtful_ground(section, lowest)
    ]


def veil_outline(section: Stitched, lowest: float) -> list[tuple[float, float]]:
    """Return the depth of investigation along the section, as distance and elevation.

    It passes below a poor model, whose reach is not known and whose hatching a veil would hide.
    """
    return [
        (
            edge,
            lowest if doubts.is_poor(solution) else max(column.elevation - solution.depth, lowest),
        )
        for column, solution in section.painted
        for edge in (column.left, column.right)
    ]


def veil(section: Stitched, lowest: float) -> list[Document]:
    """Return the traces that fade the ground below the depth of investigation."""
    x, y = (list(coordinates) for coordinates in zip(*veil_outline(section, lowest), strict=True))
    common = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    area = {"x": [*x, x[-1], x[0]], "y": [*y, lowest, lowest], "line": {"width": 0}}
    line = {"x": x, "y": y, "line": {"color": base.INK, "width": 1, "dash": "dot"}}
    return [common | area | {"fill": "toself", "fillcolor": base.VEIL}, common | line]


def _described(column: Column) -> str:
    lines = doubts.in_full(column.solution)[:_HOVER_LINES] if column.solution else ["No model"]
    fit = "<br>".join(
        base.plain(piece) for line in lines for piece in textwrap.wrap(line, _HOVER_WIDTH)
    )
    aside = f"<br>{abs(column.offset):.0f} m off the line" if abs(column.offset) >= 1 else ""
    return f"<b>{base.plain(column.station.name)}</b><br>{fit}{aside}"


def _markers(section: Stitched, lift: float, links: dict[int, str]) -> Document:
    columns = section.columns
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [column.distance for column in columns],
        "y": [column.elevation + lift for column in columns],
        "marker": {
            "symbol": ["triangle-down" if column.solution else "x" for column in columns],
            "color": [base.INK if column.solution else TRUST_COLOURS["poor"] for column in columns],
            "size": 8 if len(columns) < 80 else 4,
        },
        "text": [_described(column) for column in columns],
        "customdata": [[links[column.station.pk]] for column in columns],
        "hovertemplate": "%{text}<extra></extra>",
        "meta": {"link": True},
    }


def _misfits(section: Stitched, links: dict[int, str]) -> Document:
    solved = section.solved
    left, distance, right = np.array([(c.left, c.distance, c.right) for c, _ in solved]).T
    width = np.minimum(0.7 * (right - left), (section.span[1] - section.span[0]) / 70)
    return {
        "type": "bar",
        "yaxis": "y2",
        "x": np.clip(distance, left + width / 2, right - width / 2).tolist(),
        "y": [solution.rms for _, solution in solved],
        "width": width.tolist(),
        "marker": {"color": [TRUST_COLOURS[solution.trust] for _, solution in solved]},
        "hovertext": [_described(column) for column, _ in solved],
        "customdata": [[links[column.station.pk]] for column, _ in solved],
        "hovertemplate": "%{hovertext}<extra></extra>",
        "meta": {"link": True},
    }


def _table(section: Stitched) -> Iterator[Sequence[Any]]:
    for index, (column, solution) in enumerate(section.painted):
        headings, *layers = layer_table(solution)
        if not index:
            yield ["Station", "Distance (m)", "Elevation (m)", "RMS", *headings, "Verdict"]
        for layer in layers:
            place = [column.station.name, column.distance, column.elevation]
            yield [*place, solution.rms, *layer, solution.trust or NO_VERDICT]
