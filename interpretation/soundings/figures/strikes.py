"""The strike of many stations, and their curves turned into depths."""

from collections.abc import Mapping

import numpy as np

from compute.constants import Document
from compute.results.tensors import StrikeResult
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale

_BIN = 10  # Degrees.


def scan_figure(analysis: StrikeResult) -> Figure | None:
    """Draw the misfit of each strike that was tried, or return None without whole tensors."""
    if not (scan := analysis.scan):
        return None
    line = {"color": base.SERIES[0], "shape": "spline"}
    traces = [{"type": "scatter", "mode": "lines", "x": scan.angle, "y": scan.misfit, "line": line}]
    layout = {
        "xaxis": base.axis("Azimuth of x (°)", range=[0, 90], dtick=15),
        "yaxis": base.axis("Misfit of distorted 2D ground", rangemode="tozero"),
        "shapes": [base.level_line(1, "y")],
    }
    rows = [["Azimuth (°)", "Misfit"], *zip(scan.angle, scan.misfit, strict=True)]
    return Figure("scan", "Misfit against angle", traces, layout, lambda: rows)


def rose_figure(analysis: StrikeResult) -> Figure | None:
    """Count stations by their strike, in all four quadrants, and by their local strike in two."""
    centres, counts = np.arange(_BIN / 2, 360, _BIN), []
    traces: list[Document] = []
    for name, period, strikes in (
        ("Strike", 90, [station.strike for station in analysis.stations]),
        ("Local strike", 180, [station.local_strike for station in analysis.stations]),
    ):
        angles = np.array([strike for strike in strikes if strike is not None])
        count = np.histogram(angles % period, np.arange(0, period + 1, _BIN))[0]
        counts.append(np.tile(count, 360 // period).tolist())
        marker = {"color": base.SERIES[len(traces)], "opacity": 0.65}
        bars = {"r": counts[-1], "theta": centres.tolist(), "width": _BIN, "marker": marker}
        traces.append(bars | {"type": "barpolar", "name": name, "hovertemplate": "%{r} stations"})
    if not np.any(counts):
        return None
    layout = base.rose_layout("overlay")
    rows = [["Azimuth (°)", "Strike", "Local strike"], *zip(centres, *counts, strict=True)]
    return Figure("rose", "Strikes of the stations", traces, layout, lambda: rows)


def depth_figure(
    analysis: StrikeResult, distances: Mapping[str, float], transform: str, scale: ColourScale
) -> Figure | None:
    """Draw each station's determinant, or only curve, as ρ*-z* or by Bostick's transform.

    `distances` are in m along the profile, by name. `transform` is "schmucker" or "bostick".
    """
    rows = [
        (station.station, distances[station.station], depth, value)
        for station in analysis.stations
        for fit in list(filter(None, station.layered.values()))[-1:]
        for depth, value in fit.transformed(transform)
        if depth and value
    ]
    if not rows:
        return None
    names, distance, depth, resistivity = zip(*rows, strict=True)
    size = int(np.clip(700 / len(analysis.stations), 4, 16))
    marker = {"color": np.log10(resistivity).tolist(), "coloraxis": "coloraxis", "size": size}
    trace = {
        "type": "scatter",
        "mode": "markers",
        **{"x": distance, "y": depth, "marker": marker | {"symbol": "square"}},
        "text": [
            f"{base.plain(name)}: {value:.3g} Ωm"
            for name, value in zip(names, resistivity, strict=True)
        ],
        "hovertemplate": "%{text} at %{y:.3~r} m<extra></extra>",
    }
    layout = {
        "xaxis": base.axis("Distance along the profile (m)", showgrid=False),
        "yaxis": base.log_axis("Depth (m)", base.log_range(depth)[::-1]),
        "coloraxis": scale.axis(),
    }
    headings = ["Station", "Distance (m)", "Depth (m)", "Resistivity (Ωm)"]
    return Figure("depths", "Curves turned into depth", [trace], layout, lambda: [headings, *rows])
