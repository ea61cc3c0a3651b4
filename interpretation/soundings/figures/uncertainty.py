"""The figures of a station's appraisal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from compute.constants import Document
from compute.data.documents import numbers
from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding
from compute.kinds.result_units import axis_unit
from compute.results.appraisal import AppraisedParameter, AppraisedStation, CredibleBand
from compute.results.base import Rows
from compute.results.one_d import FittedCurve, ModelFit, TriedModel
from compute.results.ranges import LayerRange
from compute.wording import with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import colour_bar
from interpretation.soundings import summary
from interpretation.soundings.figures import earths, marks
from interpretation.soundings.figures.earths import Depths
from interpretation.soundings.figures.ranges import least_certain, with_ranges
from interpretation.soundings.figures.sounding import fit_traces, sounding_figures

_SYMBOLS = {
    "resistivity": "ρ",
    "thickness": "h",
    "anisotropy": "λ",
    "chargeability": "m",
    "tau": "τ",
    "exponent": "c",
}
_AXIS_TITLES = {"s": "Time after turn-off", "m": "Spacing", "Hz": "Frequency"}  # By unit.
_DASHES = {"resistivity": "solid", "thickness": "dash"}
_BAND = "rgba(31,111,178,0.18)"


def symbol(parameter: AppraisedParameter) -> str:
    """Return a short name, such as "h2" for the thickness of the second layer."""
    return f"{_SYMBOLS[parameter.name]}{parameter.layer}"


def _others(result: AppraisedStation) -> list[tuple[str, ModelFit]]:
    limits = zip(("Limit model 1", "Limit model 2"), result.limit_models, strict=True)
    minima = [(f"Other minimum, RMS {minimum.rms:.2f}", minimum) for minimum in result.minima[1:]]
    return [*limits, *minima]


def appraisal_figures(
    result: AppraisedStation, soundings: Sequence[Sounding]
) -> dict[str, list[Figure]]:
    """Return the figures of the models, of their responses, and of the sensitivities."""
    depth = result.depth
    even = np.allclose(np.diff(depth), depth[1] - depth[0])
    depths, best = Depths(0.0 if even else depth[0], depth[-1]), result.best.model.isotropic_earth()
    named = [
        ("Best", best),
        *((label, other.model.isotropic_earth()) for label, other in _others(result)),
    ]
    boundaries = [found for found in result.best.ranges or () if found.quantity == "depth"]
    seen = result.best.depth_of_investigation
    return {
        "models": [
            with_ranges(_bands(result, depths, best), boundaries, depths, seen),
            _alternatives(named, boundaries, depths, seen),
            earths.conductance_figure(named[:1], depths, [_band(result.conductance, depth)]),
            _eigenparameters(result),
        ],
        "responses": _responses(result, soundings),
        "sensitivities": list(_sensitivities(result, soundings)),
    }


def _alternatives(
    named: earths.Named, boundaries: Sequence[LayerRange], depths: Depths, seen: float
) -> Figure:
    """Draw the named earths, and those at the ends of the least certain boundary's range."""
    extremes = [
        (f"{word} base {found.layer}", end.model.isotropic_earth())
        for found in filter(None, [least_certain(boundaries, seen)])
        for word, end in (("Shallowest", found.low), ("Deepest", found.high))
    ]
    return earths.models_figure(
        "alternatives", "Other models that fit", [*named, *extremes], depths
    )


def _band(band: CredibleBand, depth: list[float]) -> Document:
    outline = {
        "x": band.low + band.high[::-1],
        "y": depth + depth[::-1],
        "line": {"width": 0},
    }
    filled = {"fill": "toself", "fillcolor": _BAND, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "name": "90 % credible"} | outline | filled


def _bands(result: AppraisedStation, depths: Depths, best: LayeredEarth) -> Figure:
    band, depth, probability = result.resistivity, result.depth, result.interface_probability
    outlines = [
        depths.steps(equivalent.isotropic_earth()) for equivalent in result.equivalent_models
    ]
    x, y = ([value for outline in outlines for value in (*outline[axis], None)] for axis in (0, 1))
    traces = [
        earths.line("Equivalent models", x, y, "Ωm", color="rgba(102,118,127,0.22)", width=1)
        | {"hoverinfo": "skip", "hovertemplate": None},
        _band(band, depth),
        earths.line("Median", band.median, depth, "Ωm", color=base.SERIES[0], width=2),
        earths.line("Best", *depths.steps(best), "Ωm", color=base.INK, width=1.2, dash="dot"),
        earths.line("Boundary", probability, depth, "", color=base.SERIES[1], width=1.2)
        | {"xaxis": "x2", "fill": "tozerox", "showlegend": False},
    ]
    limits = base.log_range(band.low + band.high, 1.0)
    layout = {
        "xaxis": base.log_axis("Resistivity (Ωm)", limits, domain=(0, 0.78)),
        "xaxis2": base.axis(
            "Probability of a boundary",
            domain=(0.81, 1),
            range=[0, 1.05 * max(0.1, *probability)],
            nticks=4,
        ),
        "yaxis": depths.axis(),
        "showlegend": True,
    }
    headings = ["Depth (m)", "5 % (Ωm)", "Median (Ωm)", "95 % (Ωm)", "Probability of a boundary"]
    rows = [
        headings,
        *zip(depth, band.low, band.median, band.high, probability, strict=True),
    ]
    return Figure("bands", "What the data allow", traces, layout, lambda: rows)


def _eigenparameters(result: AppraisedStation) -> Figure:
    names, found = list(map(symbol, result.parameters)), result.eigenparameters
    errors = [
        f"±{100 * combination.error:.2g} %"
        if combination.error < 0.5
        else "open"
        if combination.error > 2
        else f"×{np.exp(combination.error):.1f}"
        for combination in found
    ]
    trace = {
        "type": "heatmap",
        "x": names,
        "z": [combination.weights for combination in found],
        **{"zmin": -1, "zmax": 1, "xgap": 1, "ygap": 1},
        "colorscale": [[0, base.SERIES[1]], [0.5, "#f6f7f7"], [1, base.SERIES[0]]],
        "colorbar": colour_bar("Weight"),
        "hovertemplate": "%{x}: %{z:.2f}<extra></extra>",
    }
    layout = {
        "xaxis": base.axis("Parameter", showgrid=False),
        "yaxis": base.axis(
            "Combination, by its error",
            tickvals=list(range(len(found))),
            ticktext=errors,
            autorange="reversed",
            showgrid=False,
        ),
    }
    rows: list[Sequence[Any]] = [
        ["Error", *names],
        *([combination.error, *combination.weights] for combination in found),
    ]
    return Figure("eigenparameters", "Eigenparameters", [trace], layout, lambda: rows)


def _responses(result: AppraisedStation, soundings: Sequence[Sounding]) -> list[Figure]:
    """Draw the data with the best model's response, and the others' in their colours."""
    best = result.best
    figures = {figure.name: figure for figure in sounding_figures(soundings, best)}
    for index, (label, other) in enumerate(_others(result), 1):
        tried = TriedModel(**dict(other), target_rms=best.target_rms, data=best.data)
        for name, traces in fit_traces(soundings, tried).items():
            own = {
                "name": label,
                "legendgroup": label,
                "line": earths.style_of(index) | {"width": 1},
            }
            lines = [trace | own for trace in traces if trace["mode"] == "lines"]
            figures[name] = replace(figures[name], traces=figures[name].traces + lines)
    return list(figures.values())


def _sensitivities(result: AppraisedStation, soundings: Sequence[Sounding]) -> Iterator[Figure]:
    by_key = {sounding.key: sounding for sounding in soundings}
    names = list(map(symbol, result.parameters))
    by_method: dict[str, list[tuple[FittedCurve, Rows]]] = {}
    for curve, rows in zip(result.best.data, result.sensitivity, strict=True):
        if curve.method and curve.quantity != "phase":
            by_method.setdefault(curve.method, []).append((curve, rows))
    for method, curves in by_method.items():
        unit = axis_unit(method)
        title = _AXIS_TITLES.get(unit, "Axis")
        axis: list[float | None] = []
        columns: list[list[float | None]] = [[] for _ in names]
        for curve, rows in curves:
            order = np.argsort(curve.axis, kind="stable")
            segments = marks.fitted_segments(curve, by_key[curve.dataset])[order]
            for joined, values in zip((axis, *columns), (curve.axis, *rows), strict=True):
                line = marks.by_segment(np.array(values)[order], segments)
                joined.extend([*numbers(line), None])  # None makes a gap.
        traces = [
            {
                "type": "scatter",
                "mode": "lines",
                "name": name,
                "x": axis,
                "y": column,
                "line": earths.style_of(parameter.layer - 1)
                | {"dash": _DASHES.get(parameter.name, "dot")},
            }
            for name, column, parameter in zip(names, columns, result.parameters, strict=True)
        ]
        limits = base.log_range(np.array(axis, float))[:: -1 if unit == "Hz" else 1]
        layout = {
            "xaxis": base.log_axis(title, limits, partial(with_prefix, unit=unit), most=6),
            "yaxis": base.axis("Errors per factor e"),
            "showlegend": True,
        }
        table: list[Sequence[Any]] = [
            [f"{title} ({unit})", *names],
            *zip(axis, *columns, strict=True),
        ]
        heading = f"Sensitivity of the {summary.METHOD_LABELS[method]} data"
        yield Figure(f"{method}-sensitivity", heading, traces, layout, table.copy)
