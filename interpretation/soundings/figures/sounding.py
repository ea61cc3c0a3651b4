"""A station's data with error bars, the model's response over them, and the residuals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Document, Flags, Floats
from compute.data.documents import numbers
from compute.data.masking import with_reversed_gates
from compute.data.soundings import Sounding
from compute.results.one_d import InvertedStation, TriedModel
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.wording import rounded, with_prefix
from interpretation.datasets.methods import curves_of
from interpretation.datasets.methods.declaration import MeasuredCurve
from interpretation.soundings.figures.curves import (
    figure_name,
    measured_curves,
    panels_of,
)

Fitted = InvertedStation | TriedModel
_MASKED = "#b4bec4"


@dataclass(frozen=True)
class _Fit:
    """The response to one curve in one panel, with residuals where that panel was fitted."""

    curve: MeasuredCurve
    panel: int
    axis: Floats
    response: Floats
    residual: Floats | None


def sounding_figures(soundings: Sequence[Sounding], fitted: Fitted | None) -> list[Figure]:
    """Draw a station's data: one figure for each method, or for each of its variants."""
    return [_figure(name, curves, fitted) for name, curves in _grouped(soundings, fitted).items()]


def fit_traces(soundings: Sequence[Sounding], fitted: Fitted) -> dict[str, list[Document]]:
    """Return, by figure, only the traces that change with the model. Their `meta` has `fit`."""
    groups = _grouped(soundings, fitted)
    return {
        name: _fit_traces(curves, list(_fits(curves, fitted))) for name, curves in groups.items()
    }


def _grouped(
    soundings: Sequence[Sounding], fitted: Fitted | None
) -> dict[str, list[MeasuredCurve]]:
    components = {series.component for series in fitted.data} if fitted else set()
    if fitted and any(
        min(series.observed) < 0 for series in fitted.data if series.quantity == "voltage"
    ):
        soundings = list(map(with_reversed_gates, soundings))
    groups: dict[str, list[MeasuredCurve]] = {}
    for curve in measured_curves(soundings, combined=components):
        groups.setdefault(figure_name(curve.sounding), []).append(curve)
    return dict(sorted(groups.items(), reverse=True))


def _figure(name: str, curves: Sequence[MeasuredCurve], fitted: Fitted | None) -> Figure:
    fits = list(_fits(curves, fitted)) if fitted else []
    first = curves[0].sounding
    variant = curves_of(first).variant(first)
    label = f"{first.label} {variant.label}" if variant else first.label
    traces = [
        trace
        for index, curve in enumerate(curves)
        for step, group in enumerate(curve.groups().items())
        for panel in range(len(curve.values))
        for trace in _points(curve, panel, _colour(curve, index + step), *group)
    ]
    return Figure(
        name,
        f"{label} data{' and response' if fits else ''}",
        [*traces, *_guides(curves[0]), *_fit_traces(curves, fits)],
        _layout(curves, fits),
        lambda: _table(curves, fits),
    )


def _fit_traces(curves: Sequence[MeasuredCurve], fits: list[_Fit]) -> list[Document]:
    colours = {id(curve): _colour(curve, index) for index, curve in enumerate(curves)}
    traces = [_response(fit, legend=fit is fits[0]) for fit in fits]
    traces += [_residuals(fit, colours[id(fit.curve)]) for fit in fits if fit.residual is not None]
    return [trace | {"meta": {"fit": True}} for trace in traces]


def _guides(curve: MeasuredCurve) -> Iterator[Document]:
    for guide in curves_of(curve.sounding).guides(curve):
        yield {
            "type": "scatter",
            "mode": "lines",
            "name": guide.name,
            "line": {"color": base.MUTED, "width": 1, "dash": guide.dash},
            "hoverinfo": "skip",
            "x": numbers(curve.axis),
            "y": numbers(guide.values),
            "yaxis": "y2",
        }


def _zones(curve: MeasuredCurve) -> Document:
    """Return the layout's shapes and annotations, with a shade from each zone's highest point."""
    shapes, labels = [], []
    for name, members in curves_of(curve.sounding).zones(curve).items():
        if not members.any():
            continue
        edge = 1.15 * float(curve.axis[members].max())
        extent = {"yref": "paper", "x0": edge, "x1": curve.axis.min() / 1e3, "y0": 0, "y1": 1}
        shade = {"fillcolor": "rgba(224,165,46,0.09)", "line": {"width": 0}, "layer": "below"}
        shapes.append({"type": "rect", **extent, **shade})
        labels.append(
            base.label(name, float(np.log10(edge)), 1, xref="x", xanchor="left", yanchor="top")
        )
    return {"shapes": shapes, "annotations": labels}


def _colour(curve: MeasuredCurve, index: int) -> str:
    return base.SERIES[index % len(base.SERIES)] if curve.maskable else base.INK


def _fits(curves: Sequence[MeasuredCurve], fitted: Fitted) -> Iterator[_Fit]:
    by_component = {
        (curve.sounding.key, curves_of(curve.sounding).fitted_component or curve.channel): curve
        for curve in curves
    }
    for data, *lists in zip(fitted.data, fitted.response, fitted.residual, strict=True):
        if curve := by_component.get((data.dataset, data.component)):
            order = np.argsort(data.axis, kind="stable")
            axis, response, residual = (np.array(column)[order] for column in (data.axis, *lists))
            yield _Fit(curve, int(data.quantity == "phase"), axis, response, residual)
            if derived := curves_of(curve.sounding).derived:
                yield _Fit(curve, 1, axis, derived(curve.sounding, axis, response), None)


def _points(
    curve: MeasuredCurve, panel: int, colour: str, name: str, members: Flags
) -> Iterator[Document]:
    """Yield the used points, then the masked ones. Negative voltages are drawn as triangles."""
    _, unit, is_phase = panels_of(curve.sounding)[panel]
    logarithmic = not is_phase
    values, errors = curve.values[panel], curve.errors[panel]
    size = abs(values) if logarithmic else values
    present = np.isfinite(curve.axis) & np.isfinite(size) & ((size > 0) | (not logarithmic))
    for used in (True, False) if curve.maskable else (True,):
        chosen = np.flatnonzero(present & members & (curve.used == used))
        if not len(chosen):
            continue
        shape = "circle" if curve.maskable else "diamond"
        trace: Document = {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "legendgroup": name,
            "showlegend": used and panel == 0,
            "x": curve.axis[chosen].tolist(),
            "y": size[chosen].tolist(),
            "yaxis": ("y", "y2")[panel],
            "customdata": [[point] for point in chosen.tolist()],
            "text": [
                f"{with_prefix(curve.axis[point], curve.sounding.axis.unit)}: "
                f"{values[point]:.4g} {unit}"
                + ("" if used else f"<br>Masked: {base.plain(curve.reason(point))}")
                for point in chosen.tolist()
            ],
            "hovertemplate": f"%{{text}}<extra>{name}</extra>",
            "marker": {
                "size": 7 if curve.maskable else 5,
                "color": colour if used else "white",
                "line": {"color": "white" if used else _MASKED, "width": 0.5 if used else 1.5},
                "symbol": np.where(curve.values[0][chosen] < 0, "triangle-down", shape).tolist(),
            },
        }
        if curve.maskable:
            trace["meta"] = {"dataset": curve.sounding.key, "channel": curve.channel, "used": used}
        if used:
            below = np.minimum(errors, 0.9 * size) if logarithmic else errors
            trace["error_y"] = {
                "array": numbers(errors[chosen]),
                "arrayminus": numbers(below[chosen]),
                **{"symmetric": False, "color": colour, "thickness": 1, "width": 0},
            }
        yield trace


def _response(fit: _Fit, legend: bool) -> Document:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": "Model response",
        "legendgroup": "response",
        "showlegend": legend,
        "x": fit.axis.tolist(),
        "y": numbers(abs(fit.response)),
        "yaxis": ("y", "y2")[fit.panel],
        "line": {"color": base.INK, "width": 1.4},
        "hoverinfo": "skip",
    }


def _residuals(fit: _Fit, colour: str) -> Document:
    assert fit.residual is not None
    quantity = panels_of(fit.curve.sounding)[fit.panel].quantity
    return {
        "type": "scatter",
        "mode": "markers",
        "showlegend": False,
        "legendgroup": fit.curve.name,
        "x": fit.axis.tolist(),
        "y": numbers(fit.residual),
        "yaxis": "y3",
        "marker": {"size": 5, "color": colour, "symbol": ("circle", "square-open")[fit.panel]},
        "hovertemplate": f"{quantity}: %{{y:.2f}} σ<extra>{fit.curve.name}</extra>",
    }


def _axis_of(curves: Sequence[MeasuredCurve]) -> tuple[str, str]:
    axis = curves[0].sounding.axis
    return "Time after turn-off" if axis.unit == "s" else axis.title, axis.unit


def _layout(curves: Sequence[MeasuredCurve], fits: list[_Fit]) -> Document:
    panels = panels_of(curves[0].sounding)
    has_phase = panels[-1].is_phase
    title, unit = _axis_of(curves)
    titles = [
        f"{panel.quantity} ({panel.unit})" if panel.unit else panel.quantity for panel in panels
    ]
    domains = ((0.58, 1.0), (0.19, 0.55)) if fits else ((0.47, 1.0), (0.0, 0.43))
    upper = domains[0] if len(titles) > 1 else (domains[1][0], 1.0)
    limits = base.log_range(np.concatenate([curve.axis for curve in curves]))
    sizes = np.concatenate([abs(curve.values[0]) for curve in curves])
    layout: Document = {
        "showlegend": True,
        **_zones(curves[0]),
        # Frequency falls to the right, so that all methods look deeper from left to right.
        "xaxis": base.log_axis(
            title,
            limits[:: -1 if unit == "Hz" else 1],
            lambda value: with_prefix(value, unit),
            anchor="y3" if fits else "y2" if len(titles) > 1 else "y",
            mirror="all",
        ),
        "yaxis": base.log_axis(
            titles[0],
            base.log_range(sizes, 1.0),
            base.power_of_ten if unit == "s" else rounded,
            domain=upper,
        ),
    }
    if len(titles) > 1 and not has_phase:
        used = np.concatenate([curve.values[1][curve.used] for curve in curves])
        layout["yaxis2"] = base.log_axis(
            titles[1], base.log_range(used, 0.7), most=6, domain=domains[1]
        )
    elif has_phase:
        phases = np.concatenate([[0, 90], *(curve.values[1] for curve in curves)])
        span = [np.nanmin(phases) - 3, np.nanmax(phases) + 3]
        step = 15 if span[1] - span[0] < 130 else 45
        layout["yaxis2"] = base.axis(titles[1], range=span, dtick=step, domain=domains[1])
    if fits:
        worst = max(abs(fit.residual).max() for fit in fits if fit.residual is not None)
        reach = max(3.0, 1.2 * float(worst))
        layout["yaxis3"] = base.axis(
            "Residual (σ)", range=[-reach, reach], nticks=4, domain=(0, 0.16)
        )
        layout["shapes"] += [base.level_line(level, "y3") for level in (-1, 1)]
        if has_phase:
            key = base.label(
                "● ρa  □ phase", 1, domains[1][0] - 0.03, xanchor="right", yanchor="top"
            )
            layout["annotations"] += [key]
    return layout


def _table(curves: Sequence[MeasuredCurve], fits: list[_Fit]) -> Iterator[Sequence[Any]]:
    headings = ["Curve", "{} ({})".format(*_axis_of(curves))]
    for name, unit, _ in panels_of(curves[0].sounding):
        headings += [
            f"{name}{suffix} ({unit})".removesuffix(" ()") for suffix in ("", " error", " response")
        ]
    yield [*headings, "Masked"]
    for curve in curves:
        responses = {
            (fit.panel, at): value
            for fit in fits
            if fit.curve is curve
            for at, value in zip(fit.axis, fit.response, strict=True)
        }
        for point, at in enumerate(curve.axis):
            row = [curve.name, at]
            for panel in range(len(curve.values)):
                row += [
                    curve.values[panel][point],
                    curve.errors[panel][point],
                    responses.get((panel, at)),
                ]
            yield [*row, curve.reason(point)]
