"""The unmasked data of a profile as colours, against distance and time, frequency or spacing."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import numbers
from compute.data.soundings import Sounding
from compute.wording import with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale, colour_bar
from interpretation.datasets.methods import curves_of
from interpretation.soundings.figures.curves import panels_of
from interpretation.soundings.figures.section import MARGIN, compass_labels, distance_axis
from interpretation.soundings.stitching import Stitched

_ROWS = 72
_PHASE_COLOURS = [
    [0, "#3b4a8c"],
    [0.25, "#8f9bd0"],
    [0.5, "#f4f1ee"],
    [0.75, "#cf8fa6"],
    [1, "#7c2450"],
]


def pseudosection_figure(
    section: Stitched,
    soundings: Mapping[int, Sequence[Sounding]],
    scale: ColourScale,
    component: str,
    azimuth: float | None = None,
) -> Figure | None:
    """Draw the soundings of one method, given by station id. Phases get a second panel."""
    curves = [
        [_curve(sounding, component, azimuth) for sounding in soundings.get(column.station.pk, ())]
        for column in section.columns
    ]
    axes = [curve[0, np.isfinite(curve[1])] for station in curves for curve in station]
    if not sum(map(len, axes)):
        return None
    first = next(iter(soundings.values()))[0]
    method, title, unit = first.method, first.axis.title, first.axis.unit
    low, high = np.concatenate(axes).min() - 0.04, np.concatenate(axes).max() + 0.04
    rows = low + (np.arange(_ROWS) + 0.5) * (high - low) / _ROWS

    # Each station takes two strips of the grid: its own, and the gap up to the next.
    edges = [edge for column in section.columns for edge in (column.left, column.right)]
    grid = np.full((2, _ROWS, len(edges) - 1), np.nan)
    for index, station in enumerate(curves):
        for curve in station:
            grid[:, :, 2 * index] = _resampled(curve, rows, grid[:, :, 2 * index])
    wide = np.array([right - left > 1e-6 for left, right in pairwise(edges)])
    grid, edges = grid[:, :, wide], [*np.array(edges[:-1])[wide].tolist(), edges[-1]]

    limits = [low, high] if unit == "Hz" else [high, low]
    domains = [(0.52, 1.0), (0.0, 0.48)] if panels_of(first)[-1].is_phase else [(0.0, 1.0)]
    layout: Document = {
        "xaxis": distance_axis(section, anchor=("y", "y2")[len(domains) - 1], mirror="all"),
        "margin": MARGIN,
        "annotations": compass_labels(section),
    }
    traces = []
    for panel, domain in enumerate(domains):
        suffix = ("", "2")[panel]
        bar = {
            "len": domain[1] - domain[0],
            "y": domain[0],
            "yanchor": "bottom",
            "x": 1,
            "xpad": 12,
        }
        layout[f"yaxis{suffix}"] = base.log_axis(
            title,
            limits,
            lambda value: with_prefix(value, unit),
            of_logarithms=True,
            most=6,
            domain=domain,
            showgrid=False,
        )
        layout[f"coloraxis{suffix}"] = _phase_axis(bar) if panel else scale.axis("ρa (Ωm)", **bar)
        traces.append(_heat_map(edges, rows, grid[panel], suffix))
    return Figure(
        f"{method}-pseudosection",
        curves_of(first).pseudosection_title,
        traces,
        layout,
        lambda: _table(section, curves, title, unit),
    )


def _curve(sounding: Sounding, component: str, azimuth: float | None) -> Floats:
    """Return rows of log axis, log apparent resistivity and phase; NaN if masked."""
    curve = curves_of(sounding).apparent(sounding, component, azimuth)
    axis = curve.axis
    phase = np.full(len(axis), np.nan) if curve.phase is None else curve.phase
    values = np.where(curve.used, [curve.resistivity, phase], np.nan)
    order = [index for index in np.argsort(axis) if axis[index] > 0]
    return np.vstack([np.log10(axis[order]), np.log10(values[0, order]), values[1, order]])


def _resampled(curve: Floats, rows: Floats, earlier: Floats) -> Floats:
    """Give each row the nearest point of the curve, where no earlier segment has a value."""
    if not curve.shape[1]:
        return earlier
    nearest = abs(rows[:, None] - curve[0]).argmin(axis=1)
    inside = (rows > curve[0, 0] - 0.05) & (rows < curve[0, -1] + 0.05)
    return np.where(np.isnan(earlier) & inside, curve[1:, nearest], earlier)


def _phase_axis(bar: Document) -> Document:
    ticks = {"tickvals": [0, 15, 30, 45, 60, 75, 90]}
    return {
        "colorscale": _PHASE_COLOURS,
        "cmin": 0,
        "cmax": 90,
        "colorbar": colour_bar("Phase (°)") | bar | ticks,
    }


def _heat_map(edges: list[float], rows: Floats, values: Floats, suffix: str) -> Document:
    trace = {
        "type": "heatmap",
        "x": edges,
        "y": rows.round(4).tolist(),
        "z": [numbers(row) for row in values.round(1 if suffix else 3)],
        "yaxis": f"y{suffix}",
        "coloraxis": f"coloraxis{suffix}",
        "hoverongaps": False,
    }
    if suffix:
        return trace | {"hovertemplate": "%{z}°<extra></extra>"}
    resistivity = [numbers(row) for row in (10**values).round(2)]
    return trace | {"text": resistivity, "hovertemplate": "%{text:.3~r} Ωm<extra></extra>"}


def _table(
    section: Stitched, curves: list[list[Floats]], title: str, unit: str
) -> Iterator[Sequence[Any]]:
    yield ["Station", "Distance (m)", f"{title} ({unit})", "Apparent resistivity (Ωm)", "Phase (°)"]
    for column, station in zip(section.columns, curves, strict=True):
        for curve in station:
            for axis, level, phase in curve.T[np.isfinite(curve[1])]:
                yield [column.station.name, column.distance, 10**axis, 10**level, phase]
