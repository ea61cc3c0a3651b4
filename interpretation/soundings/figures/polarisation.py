"""Polarisable ground: its phase by depth and along a profile, and the plain model beside it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.forward.layered import cole_cole
from compute.results.one_d import AlternativeFit, InvertedStation
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import colour_bar
from interpretation.soundings.figures import section as stitched
from interpretation.soundings.figures.earths import Depths, line, models_figure, style_of
from interpretation.soundings.station_models import Solution
from interpretation.soundings.stitching import Stitched

Fitted = InvertedStation | AlternativeFit

_ROLES = ("chosen", "alternative")
_PHASE = "Maximum phase (mrad)"
_HEADINGS = ["Top (m)", _PHASE, "τφ (s)", "Chargeability", "τ (s)", "c", "Resolved"]
# From pale to dark, and unlike the colours of resistivity.
_COLOURS = [[0, "#f6f3f7"], [0.33, "#d3aed6"], [0.67, "#a2519f"], [1, "#4a0f57"]]
_LEAST_SCALE = 50.0  # mrad. Weaker polarisation should look weak.


def polarisation_figures(solution: Solution) -> list[Figure]:
    """Draw the phase of a station's polarised model, and both models if it has an alternative."""
    chosen, other = solution.values, solution.values.alternative
    fits: list[Fitted] = [chosen, other] if other else [chosen]
    polarised = next((fit for fit in fits if fit.model.chargeability), None)
    if polarised is None:
        return []
    depths = Depths(0.0, max(1.25 * max(fit.depth_of_investigation for fit in fits), 1.0))
    phase = _phase_figure(polarised, fits.index(polarised), depths)
    if not other:
        return [phase]
    named = [(_name(fit, role), fit) for fit, role in zip(fits, _ROLES, strict=True)]
    return [_both_models(named, depths), phase, _both_responses(named)]


def _name(fit: Fitted, role: str) -> str:
    return f"{'Polarised' if fit.model.chargeability else 'Plain'} ({role})"


def _phases(fit: Fitted) -> tuple[Floats, Floats]:
    """Return each layer's φmax in mrad and τφ in s. Older results hold only Pelton's form."""
    earth = fit.model.earth()
    if not earth.polarisation:
        return np.zeros_like(earth.tops), np.full_like(earth.tops, np.nan)
    phase, tau = cole_cole.maximum_phase(earth.polarisation)
    return 1e3 * phase, tau


def _steps(
    name: str, fit: Fitted, values: Floats, unit: str, index: int, depths: Depths
) -> list[Document]:
    """Return the outline of a value by layer, dotted below the depth of investigation."""
    earth, seen = (
        replace(fit.model.isotropic_earth(), resistivity=values),
        fit.depth_of_investigation,
    )
    style = style_of(index)
    above = line(name, *Depths(0.0, seen).steps(earth), unit, **style)
    dotted: Document = style | {"width": 1, "dash": "dot"}
    below = line(name, *Depths(seen, depths.base).steps(earth), unit, **dotted)
    return [above | {"legendgroup": name}, below | {"legendgroup": name, "showlegend": False}]


def _both_models(named: Sequence[tuple[str, Fitted]], depths: Depths) -> Figure:
    earths = [(name, fit.model.isotropic_earth()) for name, fit in named]
    traces = [
        trace
        for index, (name, fit) in enumerate(named)
        for trace in _steps(name, fit, np.array(fit.model.resistivity), "Ωm", index, depths)
    ]
    return replace(models_figure("alternative", "Both models", earths, depths), traces=traces)


def _phase_figure(fit: Fitted, index: int, depths: Depths) -> Figure:
    phase = _phases(fit)[0]
    layout = {
        "xaxis": base.axis(_PHASE, range=[0, 1.08 * max(phase.max(), _LEAST_SCALE)]),
        "yaxis": depths.axis(),
        "showlegend": True,
    }
    name = _name(fit, _ROLES[index])
    traces = _steps(name, fit, phase, "mrad", index, depths)
    return Figure("phase", "Polarisation", traces, layout, lambda: [_HEADINGS, *_rows(fit)])


def _rows(fit: Fitted) -> Iterator[Sequence[Any]]:
    model, tops = fit.model, fit.model.isotropic_earth().tops.tolist()
    phase, tau = _phases(fit)
    for layer, top in enumerate(tops):
        spectrum: list[float | None] = [None, 0.0, None, None]
        if phase[layer] and model.chargeability and model.tau and model.c:
            spectrum = [tau[layer], model.chargeability[layer], model.tau[layer], model.c[layer]]
        yield [top, phase[layer], *spectrum, "yes" if top < fit.depth_of_investigation else "no"]


def _both_responses(named: Sequence[tuple[str, Fitted]]) -> Figure:
    """Draw the size of the voltages. Negative ones are hollow, and their curves dashed."""
    rows = [
        (name, number, time, observed, predicted)
        for name, fit in named
        for number, (curve, response) in enumerate(zip(fit.data, fit.response, strict=True))
        if curve.quantity == "voltage"
        for time, observed, predicted in zip(curve.axis, curve.observed, response, strict=True)
    ]
    time, voltage = np.unique([row[2:4] for row in rows], axis=0).T
    hover = "%{y:.2e} V/(A·m²) at %{x:.3~r} ms"
    symbols = np.where(voltage < 0, "circle-open", "circle").tolist()
    measured = {
        **{"type": "scatter", "mode": "markers", "name": "Measured", "showlegend": False},
        **{"x": (1e3 * time).tolist(), "y": abs(voltage).tolist(), "hovertemplate": hover},
        "marker": {"color": base.MUTED, "size": 6, "symbol": symbols},
    }
    traces = [measured]
    for index, (name, fit) in enumerate(named):
        curves = [
            pair
            for pair in zip(fit.data, fit.response, strict=True)
            if pair[0].quantity == "voltage"
        ]
        for number, (curve, response) in enumerate(curves):
            for sign, dash in ((1, "solid"), (-1, "dash")):
                sizes = [sign * value if sign * value > 0 else None for value in response]
                times = [1e3 * gate for gate in curve.axis]
                label = f"{name.split()[0]}, RMS {fit.rms:.2f}"
                trace = line(label, times, sizes, "", **style_of(index), dash=dash)
                shown = {"legendgroup": name, "showlegend": sign > 0 and not number}
                traces.append(trace | shown | {"hovertemplate": hover})
    layout = {
        "xaxis": base.log_axis("Time after turn-off (ms)", base.log_range(1e3 * time), most=5),
        "yaxis": base.log_axis(
            "Voltage (V/(A·m²))", base.log_range(abs(voltage)), base.power_of_ten, most=6
        ),
        "showlegend": True,
    }
    headings = ["Model", "Curve", "Time (s)", "Measured (V/(A·m²))", "Predicted (V/(A·m²))"]
    return Figure("alternative-fit", "Both responses", traces, layout, lambda: [headings, *rows])


def phase_section(section: Stitched, depth: float | None) -> Figure | None:
    """Draw the maximum phase down to any `depth` in m, if some station's model is polarisable."""
    columns = section.inverted_in_1d
    if not any(solution.values.model.chargeability for _, solution in columns):
        return None
    lowest = section.lowest(depth or section.natural_depth)
    highest = max(column.elevation for column in section.columns)
    cells, strongest = [], _LEAST_SCALE
    for column, solution in columns:
        phase, name = _phases(solution.values)[0], base.plain(column.station.name)
        strongest = max(strongest, phase[solution.earth.tops <= solution.depth].max())
        for (top, bottom, _), value in zip(column.cells(lowest), phase, strict=False):
            told = f"{value:.0f} mrad" if solution.values.model.chargeability else "Not polarisable"
            text = f"<b>{name}</b><br>{told} from {column.elevation - top:.1f} m depth"
            cells.append((column.left, column.right, top, bottom, value, text))
    *numbers, texts = zip(*cells, strict=True)
    left, right, top, bottom, value = np.array(numbers)
    bottom = np.maximum(bottom - (highest - lowest) / 400, lowest)  # Hides seams between layers.
    bars = {
        "type": "bar",
        "x": ((left + right) / 2).round(2).tolist(),
        "width": (right - left).round(2).tolist(),
        "base": bottom.round(3).tolist(),
        "y": (top - bottom).round(3).tolist(),
        "marker": {
            "color": value.round(1).tolist(),
            "coloraxis": "coloraxis",
            "line": {"width": 0},
        },
        "hovertext": texts,
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    exaggeration = base.label(" ", 1, 0, name="exaggeration", xanchor="right", yshift=-44)
    ends = [label | {"yshift": 14} for label in stitched.compass_labels(section)]
    layout = {
        "xaxis": stitched.distance_axis(section),
        "yaxis": stitched.length_axis("Elevation", (lowest, highest), domain=(0, 1)),
        "coloraxis": {
            **{"colorscale": _COLOURS, "cmin": 0, "cmax": float(strongest)},
            "colorbar": colour_bar(_PHASE) | {"x": 1, "xpad": 12},
        },
        "barmode": "overlay",
        "bargap": 0,
        "margin": stitched.MARGIN | {"t": 36},
        "annotations": [*stitched.station_labels(section, 1), *ends, exaggeration],
        "meta": {"exaggeration": not section.profile.by_order},
    }

    def table() -> Iterator[Sequence[Any]]:
        yield ["Station", "Distance (m)", "Elevation (m)", *_HEADINGS]
        for column, solution in columns:
            place = [column.station.name, column.distance, column.elevation]
            yield from ([*place, *row] for row in _rows(solution.values))

    traces = [bars, *stitched.veil(section, lowest), *stitched.hatching(section, lowest)]
    return Figure("phase-section", "Chargeability section", traces, layout, table)
