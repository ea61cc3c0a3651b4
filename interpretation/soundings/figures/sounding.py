"""A station's data with error bars, the model's response over them, and the residuals."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Document, Flags, Floats
from compute.data.documents import numbers
from compute.data.soundings import Sounding
from compute.results.one_d import InvertedStation, TriedModel
from compute.results.trust import Finding
from compute.wording import rounded, with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.trust import TRUST_COLOURS
from interpretation.datasets.methods import curves_of
from interpretation.datasets.methods.declaration import MeasuredCurve
from interpretation.soundings.figures import marks
from interpretation.soundings.figures.curves import (
    figure_name,
    measured_curves,
    panels_of,
)

Fitted = InvertedStation | TriedModel
_MASKED = "#b4bec4"
_NEGATIVE_KEY = {
    "type": "scatter",
    "mode": "markers+lines",
    "name": "Negative",
    "x": [None],
    "y": [None],
    "marker": {"symbol": "triangle-down", "size": 8, "color": base.MUTED},
    "line": {"color": base.INK, "width": 1.4, "dash": "dot"},
}


@dataclass(frozen=True)
class _Fit:
    """The response to one curve in one panel, with residuals where that panel was fitted."""

    curve: MeasuredCurve
    panel: int
    axis: Floats
    segment: Floats
    response: Floats
    residual: Floats | None


def sounding_figures(
    soundings: Sequence[Sounding], fitted: Fitted | None, findings: Sequence[Finding] | None = None
) -> list[Figure]:
    """Draw a station's data: one figure for each method, or for each of its variants.

    The points of `findings` are marked. By default, they are those of an inverted station.
    """
    if findings is None:
        findings = fitted.findings if isinstance(fitted, InvertedStation) else []
    groups = _grouped(soundings, fitted, findings)
    return [_figure(name, curves, fitted, findings) for name, curves in groups.items()]


def fit_traces(soundings: Sequence[Sounding], fitted: Fitted) -> dict[str, list[Document]]:
    """Return, by figure, only the traces that change with the model. Their `meta` has `fit`."""
    groups = _grouped(soundings, fitted, [])
    return {
        name: _fit_traces(curves, list(_fits(curves, fitted))) for name, curves in groups.items()
    }


def _grouped(
    soundings: Sequence[Sounding], fitted: Fitted | None, findings: Sequence[Finding]
) -> dict[str, list[MeasuredCurve]]:
    data = fitted.data if fitted else []
    shown = [marks.as_fitted(sounding, data, findings) for sounding in soundings]
    groups: dict[str, list[MeasuredCurve]] = {}
    for curve in measured_curves(shown, combined={series.component for series in data}):
        groups.setdefault(figure_name(curve.sounding), []).append(curve)
    return dict(sorted(groups.items(), reverse=True))


def _figure(
    name: str, curves: Sequence[MeasuredCurve], fitted: Fitted | None, findings: Sequence[Finding]
) -> Figure:
    fits = list(_fits(curves, fitted)) if fitted else []
    first = curves[0].sounding
    variant = curves_of(first).variant(first)
    label = f"{first.label} {variant.label}" if variant else first.label
    traces = [
        trace
        for index, curve in enumerate(curves)
        for step, group in enumerate(curve.groups().items())
        for panel in range(len(curve.values))
        for trace in _points(curve, panel, _colour(curve, index + step), *group, findings)
    ]
    traces += _named_once(
        trace
        for curve in curves
        for panel in range(len(curve.values))
        for trace in _marks(curve, panel, findings)
    )
    if any((curve.values[0][curve.used] < 0).any() for curve in curves):
        traces.append(_NEGATIVE_KEY)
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
    traces += [
        _response(fit, legend=False, negative=True)
        for fit in fits
        if fit.panel == 0 and fit.curve.sounding.axis.unit == "s"
    ]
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
            gates = marks.fitted_gates(data, curve.sounding)
            places = curve.axis[gates] if gates else data.axis
            order = np.argsort(places, kind="stable")
            columns = places, marks.fitted_segments(data, curve.sounding), *lists
            axis, segment, response, residual = (np.array(column)[order] for column in columns)
            yield _Fit(curve, int(data.quantity == "phase"), axis, segment, response, residual)
            if derived := curves_of(curve.sounding).derived:
                yield _Fit(curve, 1, axis, segment, derived(curve.sounding, axis, response), None)


def _sizes(curve: MeasuredCurve, panel: int) -> tuple[Floats, Flags]:
    """Return where the points lie in a panel, and which of them can be drawn there."""
    is_phase = panels_of(curve.sounding)[panel].is_phase
    size = curve.values[panel] if is_phase else abs(curve.values[panel])
    return size, np.isfinite(curve.axis) & np.isfinite(size) & ((size > 0) | is_phase)


def _reading(curve: MeasuredCurve, panel: int, point: int) -> str:
    at = with_prefix(curve.axis[point], curve.sounding.axis.unit)
    return f"{at}: {curve.values[panel][point]:.4g} {panels_of(curve.sounding)[panel].unit}"


def _marks(curve: MeasuredCurve, panel: int, findings: Sequence[Finding]) -> Iterator[Document]:
    """Yield crosses for the points that findings have left out, and rings around their others."""
    size, present = _sizes(curve, panel)

    def trace(name: str, chosen: Flags, marker: Document) -> Document:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": base.plain(name),
            "legendgroup": name,
            "x": curve.axis[chosen].tolist(),
            "y": size[chosen].tolist(),
            "yaxis": ("y", "y2")[panel],
            "marker": marker,
        }

    names = marks.left_out_by(curve)
    for name in filter(None, dict.fromkeys(names)):
        chosen = present & (np.array(names) == name)
        cross = {"symbol": "x-thin", "size": 7, "line": {"color": base.MUTED, "width": 1.6}}
        yield trace(f"Left out: {name}", chosen, cross) | {
            "text": [_reading(curve, panel, point) for point in np.flatnonzero(chosen).tolist()],
            "hovertemplate": f"%{{text}}<br>Left out automatically: {base.plain(name)}"
            f"<extra>{curve.name}</extra>",
        }
    ringed = [trouble.code for trouble in marks.ringed(findings)]
    for trouble, points in marks.marked_on(curve, findings):
        colour = base.ACCENT if trouble.trust == "good" else TRUST_COLOURS[trouble.trust]
        shape = ("circle-open", "square-open", "diamond-open")[ringed.index(trouble.code) % 3]
        ring = {"symbol": shape, "size": 13, "color": colour, "line": {"width": 1.4}}
        yield trace(trouble.title, present & points, ring) | {"hoverinfo": "skip"}


def _named_once(traces: Iterable[Document]) -> Iterator[Document]:
    """Yield those that have points, with each name in the legend once."""
    named = set()
    for trace in traces:
        if trace["x"]:
            yield trace | {"showlegend": trace["name"] not in named}
            named.add(trace["name"])


def _points(
    curve: MeasuredCurve,
    panel: int,
    colour: str,
    name: str,
    members: Flags,
    findings: Sequence[Finding],
) -> Iterator[Document]:
    """Yield the used points, then the masked ones. Negative voltages are drawn as triangles."""
    logarithmic, errors = not panels_of(curve.sounding)[panel].is_phase, curve.errors[panel]
    size, present = _sizes(curve, panel)
    present &= np.array(marks.left_out_by(curve)) == ""
    marked = list(marks.marked_on(curve, findings))

    def described(point: int) -> str:
        lines = [] if curve.used[point] else [f"Masked: {curve.reason(point)}"]
        lines += [trouble.title for trouble, points in marked if points[point]]
        return "<br>".join([_reading(curve, panel, point), *map(base.plain, lines)])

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
            "text": [described(point) for point in chosen.tolist()],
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


def _response(fit: _Fit, legend: bool, negative: bool = False) -> Document:
    """Return the line through the positive values, or a dotted one through the negative ones."""
    signed = -fit.response if negative else fit.response
    return {
        "type": "scatter",
        "mode": "lines",
        "name": "Model response",
        "legendgroup": "response",
        "showlegend": legend,
        "x": numbers(marks.by_segment(fit.axis, fit.segment)),
        "y": numbers(marks.by_segment(np.where(signed > 0, signed, np.nan), fit.segment)),
        "yaxis": ("y", "y2")[fit.panel],
        "line": {"color": base.INK, "width": 1.4, "dash": "dot" if negative else "solid"},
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
            "Residual (σ)", range=[-reach, reach], nticks=5, domain=(0, 0.16)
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
            (fit.panel, at, segment): value
            for fit in fits
            if fit.curve is curve
            for at, segment, value in zip(fit.axis, fit.segment, fit.response, strict=True)
        }
        segments = marks.segments(curve.sounding)
        for point, at in enumerate(curve.axis):
            row = [curve.name, at]
            for panel in range(len(curve.values)):
                row += [
                    curve.values[panel][point],
                    curve.errors[panel][point],
                    responses.get((panel, at, segments[point])),
                ]
            yield [*row, curve.reason(point)]
