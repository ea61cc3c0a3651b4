"""The outcome of a feasibility study."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compute.constants import Document
from compute.results.earths import EarthLayers
from compute.results.feasibility import FeasibilityResult
from compute.wording import listed, rounded
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.figures.subplots import axis_suffix
from interpretation.soundings.figures import earths

_VARIED = {
    "thickness": ("Thickness of the target", "m"),
    "resistivity": ("Resistivity of the target", "Ωm"),
    "cover": ("Thickness above the target", "m"),
}


def detections(result: FeasibilityResult, varied: str) -> list[tuple[str, str, list[str]]]:
    """Return each layout's label, a sentence on where it detects the target, and its notes.

    `varied` is the setting `vary`: what the sweep changes.
    """
    unit, values = _VARIED[varied][1], result.values

    def stretch(start: float, stop: float) -> str:
        lower, upper = f"from {rounded(start, 2)} {unit}", f"up to {rounded(stop, 2)} {unit}"
        if start > values[0]:
            return f"{lower} {upper}" if stop < values[-1] else f"{lower} on"
        return upper if stop < values[-1] else ""

    def sentence(ranges: list[list[float]]) -> str:
        where = listed([stretch(*span) for span in ranges])
        if not where:
            return f"detects the target {'all through' if ranges else 'nowhere in'} the sweep."
        return f"detects the target for a {varied} {where}."

    return [(layout.label, sentence(layout.detected), layout.notes) for layout in result.layouts]


def study_figures(result: FeasibilityResult, varied: str) -> list[Figure]:
    """Draw each layout's anomaly along the sweep, and what its inversions recover."""
    title, unit = _VARIED[varied]
    values, layouts, heading = result.values, result.layouts, f"{title} ({unit})"
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": layout.label,
            "x": values,
            "y": np.maximum(layout.anomaly, 1e-3).tolist(),
            "line": earths.style_of(index),
        }
        for index, layout in enumerate(layouts)
    ]
    highest = max(3, *(max(layout.anomaly) for layout in layouts))
    layout = {
        "xaxis": base.log_axis(heading, np.log10([values[0], values[-1]]).tolist()),
        "yaxis": base.log_axis(
            "Effect over the least that is detected", [-1.3, float(np.log10(highest)) + 0.1]
        ),
        "shapes": [base.level_line(1, "y")],
        "annotations": [
            base.label("Detected above this line", 0, 0, yref="y", xanchor="left", yanchor="bottom")
        ],
        "showlegend": True,
    }
    rows = [
        [heading, *(layout.label for layout in layouts)],
        *zip(values, *(layout.anomaly for layout in layouts), strict=True),
    ]
    return [
        Figure("detection", "Is the target detected?", traces, layout, lambda: rows),
        _recovered(result, heading),
    ]


def _recovered(result: FeasibilityResult, heading: str) -> Figure:
    """Draw the true ground and each layout's smooth models, a column for each inverted value."""
    steps = result.layouts[0].inversions
    truths = [step.truth for step in steps]
    panels: dict[str, Sequence[EarthLayers | None]] = {"Truth": truths}
    for index, field_layout in enumerate(result.layouts, 1):
        label = field_layout.label
        if label in panels:
            label += f" ({index})"
        panels[label] = [step.model for step in field_layout.inversions]
    truth = np.concatenate([model.resistivity for model in truths])
    deepest = 1.5 * max(sum(model.thickness) for model in truths)
    shallowest = max(min(model.thickness[0] for model in truths) / 3, deepest / 300)
    depth = np.geomspace(shallowest, deepest, 150)

    def levels(model: EarthLayers | None) -> list[float | None]:
        if model is None:
            return [None] * len(depth)
        return np.log10(model.isotropic_earth().resistivity_at(depth)).round(3).tolist()

    layout: Document = {
        "yaxis": base.log_axis(
            "Depth (m)",
            np.log10([deepest, shallowest]).tolist(),
            of_logarithms=True,
            showgrid=False,
        ),
        "coloraxis": ColourScale(truth.min() / 1.5, truth.max() * 1.5).axis(),
        "annotations": [base.label(heading, 0.5, 0, yshift=-52)],
        "margin": {"l": 64, "r": 16, "t": 44, "b": 56},
    }
    traces = []
    rows: list[list[Any]] = [["Layout", heading, "Top (m)", "Resistivity (Ωm)"]]
    for index, (label, models) in enumerate(panels.items()):
        suffix, left = axis_suffix(index), index / len(panels)
        ticks = {
            "tickvals": list(range(len(steps))),
            "ticktext": [rounded(step.value, 2) for step in steps],
        }
        layout[f"xaxis{suffix}"] = base.axis(
            "",
            domain=(left, left + 0.95 / len(panels)),
            range=[-0.5, len(steps) - 0.5],
            showgrid=False,
            **ticks,
        )
        text = label.replace(", ", ",<br>", 1) if len(panels) > 4 else label
        layout["annotations"].append(
            base.label(text, left, 1, xanchor="left", yanchor="bottom", align="left")
        )
        layout["annotations"] += [
            base.label("No model", column, 0.5, xref=f"x{suffix}", textangle=-90)
            for column, model in enumerate(models)
            if model is None
        ]
        values = {
            "y": np.log10(depth).tolist(),
            "z": list(zip(*map(levels, models), strict=True)),
            "xgap": 2,
        }
        traces.append(
            {
                "type": "heatmap",
                "xaxis": f"x{suffix}",
                "coloraxis": "coloraxis",
                "hoverinfo": "skip",
            }
            | values
        )
        for step, model in zip(steps, models, strict=True):
            layers = (
                zip(np.cumsum([0, *model.thickness]), model.resistivity, strict=True)
                if model
                else ()
            )
            rows += [[label, step.value, *layer] for layer in layers]
    return Figure(
        "recovered", "What a smooth inversion of noisy data shows", traces, layout, lambda: rows
    )
