"""Along a profile: misfits, importances, and the factors that were solved for."""

import numpy as np

from compute.constants import Document
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import colour_bar
from interpretation.common.trust import NO_VERDICT, TRUST_COLOURS, TRUST_PATTERNS
from interpretation.soundings import summary
from interpretation.soundings.figures.section import MARGIN, distance_axis
from interpretation.soundings.stitching import Column, Stitched

Points = dict[str, list[tuple[Column, float]]]


def _along(points: Points) -> list[Document]:
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [column.distance for column, _ in own],
            "y": [value for _, value in own],
            "text": [base.plain(column.station.name) for column, _ in own],
            "marker": {
                "color": base.SERIES[index % len(base.SERIES)],
                "size": 8 if index == 0 else 6,
            },
            "hovertemplate": "<b>%{text}</b> %{y:.2f}",
        }
        for index, (name, own) in enumerate(points.items())
    ]


def _rows(points: Points, heading: str) -> list[list[object]]:
    rows: list[list[object]] = [["Station", "Distance (m)", "Of", heading]]
    return rows + [
        [column.station.name, column.distance, name, value]
        for name, own in points.items()
        for column, value in own
    ]


def adjustment_figure(section: Stitched) -> Figure | None:
    """Draw the shifts and calibration factors, or else the tilts."""
    found = [
        (column, adjustment)
        for column, solution in section.inverted_in_1d
        for adjustment in summary.setup_adjustments(solution.values)
    ]
    factors = [pair for pair in found if pair[1].name != "tilt"]
    points: Points = {}
    for column, adjustment in sorted(factors or found, key=lambda pair: pair[1].name, reverse=True):
        points.setdefault(summary.adjustment_name(adjustment), []).append(
            (column, adjustment.value)
        )
    if not points:
        return None
    limits = base.log_range([1, *(adjustment.value for _, adjustment in factors)], 0.4)
    layout = {
        "xaxis": distance_axis(section),
        "yaxis": base.log_axis("Measured / true", limits, most=6)
        if factors
        else base.axis("Tilt (°)"),
        "shapes": [base.level_line(1 if factors else 0, "y")],
        "showlegend": True,
        "margin": MARGIN,
    }
    title = "Shifts and calibration factors" if factors else "Tilt of the receiver"
    return Figure("adjustments", title, _along(points), layout, lambda: _rows(points, "Value"))


def misfit_figure(section: Stitched) -> Figure:
    """Draw the RMS of each method at each station."""
    points: Points = {}
    for column, solution in section.inverted_in_1d:
        for method, rms in (solution.values.misfits or {"": solution.rms}).items():
            points.setdefault(summary.METHOD_LABELS.get(method, "All data"), []).append(
                (column, rms)
            )
    layout = {
        "xaxis": distance_axis(section),
        "yaxis": base.axis("RMS", rangemode="tozero"),
        "shapes": [base.level_line(section.solved[0][1].target_rms, "y")],
        "showlegend": True,
    }
    return Figure(
        "misfits", "Misfit by method", _along(points), layout, lambda: _rows(points, "RMS")
    )


def histogram_figure(section: Stitched) -> Figure:
    """Draw how many stations have each RMS, stacked by their verdicts."""
    misfits = np.array([solution.rms for _, solution in section.solved])
    target = section.solved[0][1].target_rms
    width = target / 10 * np.ceil(max(misfits.max() / target / 2.5, 1))
    edges = width * np.arange(max(misfits.max(), target) // width + 2)
    # A bin holds its upper edge, as the target counts as reached.
    counts, middles = np.histogram(misfits - 1e-9, edges)[0], edges[1:] - width / 2
    levels = np.array(section.verdicts.levels, object)
    bars = [
        {
            "type": "bar",
            "name": (trust or NO_VERDICT).capitalize(),
            "x": middles.tolist(),
            "y": np.histogram(misfits[levels == trust] - 1e-9, edges)[0].tolist(),
            "width": 0.92 * width,
            "marker": {
                "color": colour,
                "pattern": {"shape": TRUST_PATTERNS[trust], "fillmode": "overlay"},
            },
            "hovertemplate": "%{y} stations",
        }
        for trust, colour in TRUST_COLOURS.items()
        if trust in section.verdicts.levels
    ]
    layout = {
        "xaxis": base.axis("RMS"),
        "yaxis": base.axis("Stations", tickformat="d", nticks=int(min(counts.max() + 1, 6))),
        "barmode": "stack",
        "showlegend": True,
    }
    rows = [
        ["RMS above", "Up to", "Stations"],
        *zip(edges, edges[1:], counts.tolist(), strict=False),
    ]
    return Figure("histogram", "Misfit histogram", bars, layout, lambda: rows)


def importance_figure(section: Stitched) -> Figure | None:
    """Draw how far the data determine each parameter of the layered models."""
    layered = [
        (column, {"resistivity": importance.resistivity, "thickness": importance.thickness or []})
        for column, solution in section.inverted_in_1d
        if not solution.smooth and (importance := solution.values.importance)
    ]
    if not layered:
        return None
    max_layers = max(len(known["resistivity"]) for _, known in layered)
    keys = [(name, layer) for layer in range(max_layers) for name in ("resistivity", "thickness")][
        :-1
    ]
    labels = [f"{name.capitalize()} {layer + 1}" for name, layer in keys]
    values = [
        [known[name][layer] if layer < len(known[name]) else None for _, known in layered]
        for name, layer in keys
    ]
    names = [column.station.name for column, _ in layered]
    trace = {
        "type": "heatmap",
        "y": labels,
        "z": values,
        "text": [list(map(base.plain, names))] * len(keys),
        **{"zmin": 0, "zmax": 1, "xgap": int(len(names) < 150), "ygap": 1, "hoverongaps": False},
        "colorscale": [[0, TRUST_COLOURS["poor"]], [0.5, "#f3e3b5"], [1, TRUST_COLOURS["good"]]],
        "colorbar": colour_bar("Importance"),
        "hovertemplate": "<b>%{text}</b> %{y}: %{z:.2f}<extra></extra>",
    }
    ticks = range(0, len(names), len(names) // 25 + 1)
    layout = {
        "xaxis": base.axis(
            "Station",
            tickvals=list(ticks),
            ticktext=[base.plain(names[tick][:12]) for tick in ticks],
            showgrid=False,
        ),
        "yaxis": base.axis("", autorange="reversed", showgrid=False),
    }
    rows = [["Station", *labels], *zip(names, *values, strict=True)]
    return Figure("importances", "Importances", [trace], layout, lambda: rows)
