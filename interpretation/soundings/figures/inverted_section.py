"""The figures of a 2D inversion, beside its section."""

import numpy as np

from compute.constants import Document, Floats
from compute.forward.mesh.draped import midpoints
from interpretation.common.figures import base, panels
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale, colour_bar
from interpretation.common.figures.grids import cell_figure
from interpretation.common.figures.panels import Pseudosection
from interpretation.models import Run

MODES = {"te": "TE", "tm": "TM", "tipper": "Tipper", "tem": "TEM"}


def _places(result: Document) -> list[float]:
    return [station["distance"] for station in result["stations"]]


def _reach(result: Document) -> float:
    return max(1.2 * float(np.median(result["section"]["depth_of_investigation"])), 1.0)


def grid_figure(result: Document, scale: ColourScale) -> Figure:
    """Draw the section of a run whose stations are on no profile."""
    section = result["section"]
    values = np.array(section["resistivity"])
    return cell_figure(
        "grid",
        "Resistivity section",
        section,
        values,
        scale.axis(),
        _places(result),
        _reach(result),
    )


def sensitivity_figure(result: Document, depth: float | None) -> Figure:
    """Draw each cell's sensitivity over the largest, down to `depth` in m if that is given."""
    section, powers = result["section"], list(range(-6, 1))
    ticks = {"tickvals": powers, "ticktext": [base.power_of_ten(10.0**power) for power in powers]}
    colours = panels.linear_colours("", -6, 0, ["#ffffff", "#7fbfc4", "#083d4a"])
    colours["colorbar"] = colour_bar("Sensitivity over the largest") | ticks
    values = np.array(section["sensitivity"])
    depth = depth or _reach(result)
    figure = cell_figure(
        "sensitivity", "Sensitivity", section, values, colours, _places(result), depth
    )
    centres = midpoints(np.array(section["distance"])).tolist()
    line = {"color": base.INK, "width": 1, "dash": "dot"}
    trace = {"type": "scatter", "mode": "lines", "name": "Depth of investigation", "line": line}
    figure.traces.append(trace | {"x": centres, "y": section["depth_of_investigation"]})
    return figure


def fit_figure(result: Document, mode: str, scale: ColourScale) -> Figure:
    """Draw measured beside calculated pseudosections, and the misfit of each datum."""
    stations = sorted(result["stations"], key=lambda station: station["distance"])
    data = [station["data"].get(mode) for station in stations]
    frequency = np.unique(np.concatenate([curve["frequency"] for curve in data if curve]))

    def grid(quantity: str, part: int) -> Floats:
        values = np.full((len(frequency), len(stations)), np.nan)
        for column, curve in enumerate(data):
            if curve:
                values[np.searchsorted(frequency, curve["frequency"]), column] = curve[quantity][
                    part
                ]
        return values[::-1]

    if mode == "tipper":
        reach = max(float(np.nanpercentile(abs(grid("measured", 0)), 98)), 0.05)
        colours = {
            n: panels.linear_colours(n, -reach, reach) for n in ("Real part", "Imaginary part")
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
    names = [station["station"] for station in stations]
    return panels.pseudosections(
        "fit", "Fit to the data", names, 1 / frequency[::-1], rows, colours
    )


def convergence_figure(result: Document) -> Figure:
    steps = result["iterations"]
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "y": [step["rms"] for step in steps],
        "customdata": [step["trade_off"] for step in steps],
        "line": {"color": base.SERIES[0]},
        "hovertemplate": "RMS %{y:.2f} at a trade-off of %{customdata:.3~r}<extra></extra>",
    }
    target = result.get("target_rms", 1.0)
    layout = {
        "xaxis": base.axis("Iteration", dtick=1 + len(steps) // 12),
        "yaxis": base.log_axis("RMS", base.log_range([*trace["y"], target]), most=5),
        "shapes": [base.level_line(target, "y")],
    }
    rows = [[n, step["trade_off"], step["rms"], step["roughness"]] for n, step in enumerate(steps)]
    headings = ["Iteration", "Trade-off", "RMS", "Roughness"]
    return Figure("convergence", "Convergence", [trace], layout, lambda: [headings, *rows])


def l_curve_figure(run: Run, shown: Document) -> Figure | None:
    """A click on a point shows its section."""
    if not (points := run.result.get("l_curve")):
        return None
    rows = [[point["trade_off"], point["roughness"], point["rms"]] for point in points]
    trade_off, roughness, misfit = zip(*rows, strict=True)
    here = [value == shown["trade_off"] for value in trade_off]
    trace = {
        "type": "scatter",
        "mode": "lines+markers+text",
        **{"x": roughness, "y": misfit, "line": {"color": base.MUTED, "width": 1}},
        "marker": {
            "size": [14 if is_shown else 9 for is_shown in here],
            "color": [base.SERIES[1] if is_shown else base.SERIES[0] for is_shown in here],
        },
        "text": [
            f"{value:g}, corner" if n == run.result["chosen"] else f"{value:g}"
            for n, value in enumerate(trade_off)
        ],
        "textposition": "top right",
        "cliponaxis": False,
        "customdata": [[f"{run.get_absolute_url()}?point={n}"] for n in range(len(points))],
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
