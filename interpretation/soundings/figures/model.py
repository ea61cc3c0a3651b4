"""A layered model against depth, and the L-curve that it lies on."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from compute.results.ranges import deepest_boundary
from compute.wording import length, rounded
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.soundings import doubts
from interpretation.soundings.figures.earths import Depths
from interpretation.soundings.figures.hatching import hatched_marker
from interpretation.soundings.figures.ranges import widened, with_ranges
from interpretation.soundings.station_models import Solution
from interpretation.soundings.stitching import ColumnModel

_LOGARITHMIC_FROM = 1000  # Ratio of the depth shown to the top layer's thickness.


def model_figure(solution: Solution, scale: ColourScale) -> Figure:
    """Draw the layers as bars in the survey's colours, faded below the depth of investigation."""
    earth, seen = solution.earth, solution.depth
    ranges = solution.values.ranges
    last = max(earth.tops[-1], deepest_boundary(ranges))
    smooth = solution.smooth
    deepest = float(max(1.4 * seen, 0.05 * last if smooth else 1.25 * last, 1.0))
    logarithmic = smooth and deepest > 2000
    deepest *= 2.5 if logarithmic else 1
    edges = np.append(earth.tops[earth.tops < deepest], deepest)
    resistivity = earth.resistivity[: len(edges) - 1]
    bases = [*(length(top, 3) for top in earth.tops[1:]), "any depth"]
    texts = [
        f"{rounded(value)} Ωm, {length(top, 3)} to {bottom}"
        for value, top, bottom in zip(resistivity, edges, bases, strict=False)
    ]

    shown = Depths(0.0, deepest)
    if logarithmic or deepest > _LOGARITHMIC_FROM * edges[1]:
        edges[0] = edges[1] / 2
        shown = Depths(float(edges[0]), deepest)
        edges, veil = np.log10(edges), float(np.log10(max(seen, edges[0])))
        depth_axis = base.log_axis("Depth (m)", edges[[-1, 0]].tolist(), of_logarithms=True)
    else:
        depth_axis, veil = base.axis("Depth (m)", range=[deepest, 0]), seen
    levels, limits = np.log10(resistivity), widened(base.log_range(resistivity, 1.2), ranges)
    limits[0] -= 0.15
    bars = {
        "type": "bar",
        "orientation": "h",
        "base": limits[0],
        "x": (levels - limits[0]).tolist(),
        "y": ((edges[1:] + edges[:-1]) / 2).tolist(),
        "width": np.diff(edges).tolist(),
        "marker": {"color": scale.colours(resistivity.tolist()), "line": {"width": 0}},
        "hovertext": texts,
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    outline = {
        "type": "scatter",
        "mode": "lines",
        "x": np.repeat(levels, 2).tolist(),
        "y": np.repeat(edges, 2)[1:-1].tolist(),
        "line": {"color": base.INK, "width": 1.4},
        "hoverinfo": "skip",
    }
    traces = [bars, outline]
    if doubts.is_poor(solution):
        traces.append(bars | {"marker": hatched_marker("poor")})
    faded = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": veil, "y1": float(edges[-1])}
    title, note = "Model", f"Depth of investigation, {length(seen)}"
    veils = [faded | {"fillcolor": base.VEIL, "line": {"width": 0}}]
    if doubts.is_poor(solution):  # Its hatching fades it already.
        title, note, veils = "Model, too poor to use", "Depth of investigation", []
    label = base.label(note, 1, veil, yref="y", xanchor="right", yanchor="top")
    if ranges:  # Boundaries crowd around that depth, so the label becomes a key in the corner.
        corner = {"xanchor": "left", "yanchor": "bottom", "xshift": 3, "yshift": 3}
        label = base.label(f"···· {note}", 0, 0, bgcolor="white", **corner)
    layout = {
        "xaxis": base.log_axis("Resistivity (Ωm)", limits, of_logarithms=True, most=6),
        "yaxis": depth_axis,
        "bargap": 0,
        "barmode": "overlay",
        "shapes": [*veils, base.level_line(veil, "y")],
        "annotations": [label],
        "margin": {"l": 56, "r": 16, "t": 10, "b": 46},
    }
    figure = Figure("model", title, traces, layout, lambda: layer_table(solution))
    return with_ranges(figure, ranges, shown, seen)


def share_figure(solution: Solution) -> Figure | None:
    """Draw who decides each layer of a smooth model that has priors: the data, or they."""
    importance, prior_share = solution.values.importance, solution.values.prior_share
    if not (solution.smooth and importance and prior_share):
        return None
    tops = solution.earth.tops
    shares = {"Data": importance.resistivity, "Prior": prior_share.resistivity}
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": tops[1:].tolist(),
            "y": values[1:],
            "line": {"shape": "hv", "color": colour},
        }
        for (name, values), colour in zip(shares.items(), base.SERIES, strict=False)
    ]
    layout = {
        "xaxis": base.log_axis("Depth (m)", base.log_range(tops), most=6),
        "yaxis": base.axis("Share", range=[0, 1.05]),
        "showlegend": True,
    }
    rows = [["Top (m)", *shares], *zip(tops, *shares.values(), strict=True)]
    return Figure("shares", "Share in each layer", traces, layout, lambda: rows)


def layer_table(solution: ColumnModel) -> Iterator[Sequence[Any]]:
    """Yield the headings, and then a row for each layer."""
    yield ["Top (m)", "Thickness (m)", "Resistivity (Ωm)", "Resolved"]
    earth = solution.earth
    for top, thickness, value in zip(
        earth.tops, [*earth.thickness, None], earth.resistivity, strict=True
    ):
        yield [top, thickness, value, "yes" if top < solution.depth else "no"]


def l_curve_figure(solution: Solution, link: Callable[[int], str]) -> Figure:
    """Draw misfit against roughness. `link` gives the address that shows each point's model."""
    points, shown = solution.values.l_curve or [], solution.values.chosen
    roughness = [max(point.roughness, 1e-9) for point in points]
    rms = [max(point.rms, 1e-3) for point in points]
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": roughness,
        "y": rms,
        "line": {"color": "#b4bec4", "width": 1.4},
        "marker": {
            "size": [14 if index == shown else 9 for index in range(len(points))],
            "color": [base.ACCENT if index == shown else "white" for index in range(len(points))],
            "line": {"color": base.ACCENT, "width": 1.5},
            "opacity": 1,
        },
        "customdata": [[link(index)] for index in range(len(points))],
        "hovertemplate": "RMS %{y:.2f}, roughness %{x:.3g}<extra></extra>",
        "meta": {"view": True},
    }
    target = solution.target_rms
    layout = {
        "xaxis": base.log_axis(
            "Roughness", base.log_range(roughness, 1), base.power_of_ten, most=5
        ),
        "yaxis": base.log_axis("RMS misfit", base.log_range([*rms, target]), most=5),
        "shapes": [base.level_line(target, "y")],
        "annotations": [
            base.label(
                "Target", 0, float(np.log10(target)), yref="y", xanchor="left", yanchor="bottom"
            )
        ],
        "margin": {"l": 56, "r": 16, "t": 10, "b": 46},
    }
    rows = [[point.trade_off, point.roughness, point.rms] for point in points]
    return Figure(
        "l-curve", "L-curve", [trace], layout, lambda: [["Trade-off", "Roughness", "RMS"], *rows]
    )
