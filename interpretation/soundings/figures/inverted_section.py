"""The figures of a 2D inversion, beside its section."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from compute.constants import Document, Floats
from compute.forward.mesh.draped import midpoints
from compute.results.sections import TEM_MODE, TIPPER_MODE, InvertedSection, SectionAnomaly
from compute.wording import rounded
from interpretation.common.figures import base, panels
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale, colour_bar
from interpretation.common.figures.grids import cell_figure
from interpretation.common.figures.panels import Pseudosection
from interpretation.soundings.sections_2d import Section2d, target_rms, typical_depth, unneeded

MODES = {"te": "TE", "tm": "TM", TIPPER_MODE: "Tipper", TEM_MODE: "TEM"}


def _cell_figure(
    name: str,
    title: str,
    result: InvertedSection,
    values: Floats,
    colours: Document,
    depth: float | None = None,
) -> Figure:
    """Without a `depth`, show a little more than the data see."""
    section = result.section
    if not depth:
        depth = max(1.2 * typical_depth(result), 1.0)
    edges = np.array(section.distance), np.array(section.depth)
    places = [station.distance for station in result.stations]
    return cell_figure(name, title, edges, values, colours, places, depth)


def grid_figure(result: InvertedSection, scale: ColourScale) -> Figure:
    """Draw the section of a run whose stations are on no profile."""
    values = np.array(result.section.resistivity)
    figure = _cell_figure("grid", "Resistivity section", result, values, scale.axis())
    section = result.section
    x, bottom = midpoints(np.array(section.distance)).tolist(), section.depth[-1]
    veil = {"x": [*x, x[-1], x[0]], "y": [*section.depth_of_investigation, bottom, bottom]}
    figure.traces.append(
        {"type": "scatter", "mode": "none", "hoverinfo": "skip", **veil}
        | {"fill": "toself", "fillcolor": base.VEIL}
    )
    outlines = [(anomaly, np.array(anomaly.outline)) for anomaly in unneeded(result)]
    figure.traces.extend(unneeded_traces(outlines))
    return figure


def unneeded_traces(outlines: Sequence[tuple[SectionAnomaly, Floats]]) -> list[Document]:
    """Fade and ring the anomalies that the data do not need. Outlines are in the figure's axes."""
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "name": "Not needed by the data",
            "legendgroup": "unneeded",
            "showlegend": not number,
            "x": [*outline[:, 0].tolist(), float(outline[0, 0])],
            "y": [*outline[:, 1].tolist(), float(outline[0, 1])],
            "fill": "toself",
            "fillcolor": base.VEIL,
            "line": {"color": base.INK, "width": 1.2, "dash": "dash"},
            "hoveron": "fills",
            "hoverinfo": "text",
            "text": f"The data do not need this {anomaly.kind} of "
            f"{rounded(anomaly.resistivity, 2)} Ωm",
        }
        for number, (anomaly, outline) in enumerate(outlines)
    ]


def sensitivity_figure(result: InvertedSection, depth: float | None) -> Figure:
    """Draw each cell's sensitivity over the largest, down to `depth` in m if that is given."""
    section, powers = result.section, list(range(-6, 1))
    ticks = {"tickvals": powers, "ticktext": [base.power_of_ten(10.0**power) for power in powers]}
    colours = panels.linear_colours("", -6, 0, ["#ffffff", "#7fbfc4", "#083d4a"])
    colours["colorbar"] = colour_bar("Sensitivity over the largest") | ticks
    values = np.array(section.sensitivity)
    figure = _cell_figure("sensitivity", "Sensitivity", result, values, colours, depth)
    centres = midpoints(np.array(section.distance)).tolist()
    line = {"color": base.INK, "width": 1, "dash": "dot"}
    trace = {"type": "scatter", "mode": "lines", "name": "Depth of investigation", "line": line}
    figure.traces.append(trace | {"x": centres, "y": section.depth_of_investigation})
    return figure


def fit_figure(result: InvertedSection, mode: str, scale: ColourScale) -> Figure:
    """Draw measured beside calculated pseudosections, and the misfit of each datum."""
    stations = sorted(result.stations, key=lambda station: station.distance)
    data = [station.data.get(mode) for station in stations]
    frequency = np.unique(np.concatenate([curve.frequency or [] for curve in data if curve]))

    def grid(quantity: Literal["measured", "calculated", "residual"], part: int) -> Floats:
        values = np.full((len(frequency), len(stations)), np.nan)
        for column, curve in enumerate(data):
            if curve:
                rows = np.searchsorted(frequency, curve.frequency or [])
                values[rows, column] = getattr(curve, quantity)[part]
        return values[::-1]

    if mode == TIPPER_MODE:
        reach = max(float(np.nanpercentile(abs(grid("measured", 0)), 98)), 0.05)
        colours = {
            name: panels.linear_colours(name, -reach, reach)
            for name in ("Real part", "Imaginary part")
        }
    else:
        colours = {
            "resistivity": scale.axis("Apparent resistivity (Ωm)"),
            "phase": panels.phase_colours(),
        }
    rows = [
        [
            Pseudosection(f"Measured {name.lower()}", grid("measured", part), name),
            Pseudosection(f"Calculated {name.lower()}", grid("calculated", part), name),
            Pseudosection(f"Misfit of the {name.lower()}", grid("residual", part), "misfit"),
        ]
        for part, name in enumerate(colours)
    ]
    colours["misfit"] = panels.linear_colours("Measured less calculated, over the error", -5, 5)
    names = [station.station for station in stations]
    return panels.pseudosections(
        "fit", "Fit to the data", names, 1 / frequency[::-1], rows, colours
    )


def convergence_figure(result: Section2d) -> Figure:
    """Draw the RMS of each iteration, and the target."""
    steps = result.iterations
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "y": [step.rms for step in steps],
        "customdata": [step.trade_off for step in steps],
        "line": {"color": base.SERIES[0]},
        "hovertemplate": "RMS %{y:.2f} at a trade-off of %{customdata:.3~r}<extra></extra>",
    }
    target = target_rms(result)
    layout = {
        "xaxis": base.axis("Iteration", dtick=1 + len(steps) // 12),
        "yaxis": base.log_axis("RMS", base.log_range([*trace["y"], target]), most=5),
        "shapes": [base.level_line(target, "y")],
    }
    rows = [[number, step.trade_off, step.rms, step.roughness] for number, step in enumerate(steps)]
    headings = ["Iteration", "Trade-off", "RMS", "Roughness"]
    return Figure("convergence", "Convergence", [trace], layout, lambda: [headings, *rows])


def l_curve_figure(
    points: Sequence[InvertedSection], corner: int | None, shown: InvertedSection, address: str
) -> Figure:
    """Draw misfit against roughness. A click opens a point's section, on the page at `address`."""
    rows = [[point.trade_off, point.roughness, point.rms] for point in points]
    trade_off, roughness, misfit = zip(*rows, strict=True)
    here = [value == shown.trade_off for value in trade_off]
    trace = {
        "type": "scatter",
        "mode": "lines+markers+text",
        **{"x": roughness, "y": misfit, "line": {"color": base.MUTED, "width": 1}},
        "marker": {
            "size": [14 if is_shown else 9 for is_shown in here],
            "color": [base.SERIES[1] if is_shown else base.SERIES[0] for is_shown in here],
        },
        "text": [
            f"{value:g}, corner" if number == corner else f"{value:g}"
            for number, value in enumerate(trade_off)
        ],
        "textposition": "top right",
        "cliponaxis": False,
        "customdata": [[f"{address}?point={number}"] for number in range(len(points))],
        "hovertemplate": "Trade-off %{text}: RMS %{y:.2f}<extra></extra>",
        "meta": {"view": True},
    }
    layout = {
        "xaxis": base.log_axis("Roughness", base.log_range(roughness), most=6),
        "yaxis": base.log_axis("RMS", base.log_range([*misfit, 1.15 * max(misfit)], 0.2), most=5),
    }
    headings = ["Trade-off", "Roughness", "RMS"]
    return Figure(
        "trade-offs", "L-curve: click a point", [trace], layout, lambda: [headings, *rows]
    )
