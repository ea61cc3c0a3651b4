"""A station's data with error bars, the model's response over them, and the residuals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Document, Flags, Floats
from compute.data.documents import numbers
from compute.data.masking import with_reversed_gates
from compute.data.soundings import FdemSounding, LotemSounding, MtSounding, Sounding, TemSounding
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.wording import rounded, with_prefix
from interpretation.soundings.figures.curves import (
    MeasuredCurve,
    apparent_resistivity,
    measured_curves,
    panels_of,
)
from interpretation.soundings.station_models import Solution

# By component of a fitted series, where its channel has another name.
_CHANNELS = {"z": "voltage", "dc": "rho"}
_MASKED = "#b4bec4"


@dataclass(frozen=True)
class _Fit:
    """The response to one curve in one panel, with residuals where that panel was fitted."""

    curve: MeasuredCurve
    panel: int
    axis: Floats
    response: Floats
    residual: Floats | None


def sounding_figures(soundings: Sequence[Sounding], solution: Solution | None) -> list[Figure]:
    """Draw a station's data: one figure for each method, and for each field of LOTEM."""
    return [
        _figure(name, curves, solution) for name, curves in _grouped(soundings, solution).items()
    ]


def fit_traces(soundings: Sequence[Sounding], solution: Solution) -> dict[str, list[Document]]:
    """Return, by figure, only the traces that change with the model. Their `meta` has `fit`."""
    groups = _grouped(soundings, solution)
    return {name: _fit_traces(each, list(_fits(each, solution))) for name, each in groups.items()}


def _grouped(
    soundings: Sequence[Sounding], solution: Solution | None
) -> dict[str, list[MeasuredCurve]]:
    fitted = {each["component"] for each in solution.values["data"]} if solution else set()
    if solution and any(
        min(each["observed"]) < 0
        for each in solution.values["data"]
        if each["quantity"] == "voltage"
    ):
        soundings = list(map(with_reversed_gates, soundings))
    groups: dict[str, list[MeasuredCurve]] = {}
    for curve in measured_curves(soundings, determinant="determinant" in fitted):
        sounding = curve.sounding
        field = f"-{sounding.system.field}" if isinstance(sounding, LotemSounding) else ""
        groups.setdefault(f"{sounding.method}{field}-sounding", []).append(curve)
    return dict(sorted(groups.items(), reverse=True))


def _figure(name: str, curves: Sequence[MeasuredCurve], solution: Solution | None) -> Figure:
    fits = list(_fits(curves, solution)) if solution else []
    field = f" {curves[0].name.split()[0]}" if curves[0].sounding.method == "lotem" else ""
    traces = [
        trace
        for index, curve in enumerate(curves)
        for step, group in enumerate(curve.groups().items())
        for panel in range(len(curve.values))
        for trace in _points(curve, panel, _colour(curve, index + step), *group)
    ]
    return Figure(
        name,
        f"{curves[0].sounding.label}{field} data{' and response' if fits else ''}",
        [*traces, *_asymptotes(curves[0]), *_fit_traces(curves, fits)],
        _layout(curves, fits),
        lambda: _table(curves, fits),
    )


def _fit_traces(curves: Sequence[MeasuredCurve], fits: list[_Fit]) -> list[Document]:
    colours = {id(curve): _colour(curve, index) for index, curve in enumerate(curves)}
    traces = [_response(fit, legend=fit is fits[0]) for fit in fits]
    traces += [_residuals(fit, colours[id(fit.curve)]) for fit in fits if fit.residual is not None]
    return [trace | {"meta": {"fit": True}} for trace in traces]


def _asymptotes(curve: MeasuredCurve) -> Iterator[Document]:
    """Yield LOTEM's other apparent resistivities."""
    if isinstance(curve.sounding, LotemSounding):
        found = curve.sounding.apparent_resistivities(curve.axis, curve.values[0])
        for name, dash in (("Early-time", "dot"), ("Late-time", "dash")):
            if name in found and not panels_of(curve.sounding)[1][0].startswith(name):
                values = {"x": numbers(curve.axis), "y": numbers(found[name]), "yaxis": "y2"}
                line = {"color": base.MUTED, "width": 1, "dash": dash}
                yield {
                    "type": "scatter",
                    "mode": "lines",
                    "name": f"{name} ρa",
                    "line": line,
                    "hoverinfo": "skip",
                } | values


def _zones(curve: MeasuredCurve) -> tuple[list[Document], list[Document]]:
    """Return shapes and labels over the frequencies at which CSAMT is no plane wave."""
    shapes, labels = [], []
    if isinstance(curve.sounding, MtSounding) and curve.sounding.system:
        zones = np.array(curve.sounding.zones(curve.channel))
        for name, members in (("Transition", zones != "far"), ("Near field", zones == "near")):
            if members.any():
                edge = 1.15 * float(curve.axis[members].max())
                shade = {
                    "fillcolor": "rgba(224,165,46,0.09)",
                    "line": {"width": 0},
                    "layer": "below",
                }
                shapes.append(
                    {
                        "type": "rect",
                        "yref": "paper",
                        "x0": edge,
                        "x1": curve.axis.min() / 1e3,
                        "y0": 0,
                        "y1": 1,
                    }
                    | shade
                )
                labels.append(
                    base.label(
                        name, float(np.log10(edge)), 1, xref="x", xanchor="left", yanchor="top"
                    )
                )
    return shapes, labels


def _colour(curve: MeasuredCurve, index: int) -> str:
    return base.SERIES[index % len(base.SERIES)] if curve.maskable else base.INK


def _fits(curves: Sequence[MeasuredCurve], solution: Solution) -> Iterator[_Fit]:
    values = solution.values
    by_channel = {(curve.sounding.key, curve.channel): curve for curve in curves}
    for data, *lists in zip(values["data"], values["response"], values["residual"], strict=True):
        channel = _CHANNELS.get(data["component"], data["component"])
        if curve := by_channel.get((data["dataset"], channel)):
            order = np.argsort(data["axis"], kind="stable")
            axis, response, residual = (np.array(each)[order] for each in (data["axis"], *lists))
            yield _Fit(curve, int(data["quantity"] == "phase"), axis, response, residual)
            if isinstance(curve.sounding, TemSounding | LotemSounding | FdemSounding):
                yield _Fit(
                    curve, 1, axis, apparent_resistivity(curve.sounding, axis, response), None
                )


def _is_logarithmic(curve: MeasuredCurve, panel: int) -> bool:
    return curve.sounding.method != "mt" or panel == 0


def _points(
    curve: MeasuredCurve, panel: int, colour: str, name: str, members: Flags
) -> Iterator[Document]:
    """Yield the used points, then the masked ones. Negative voltages are drawn as triangles."""
    unit, logarithmic = panels_of(curve.sounding)[panel][1], _is_logarithmic(curve, panel)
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
    quantity = panels_of(fit.curve.sounding)[fit.panel][0]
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
    method = curves[0].sounding.method
    title, unit = _axis_of(curves)
    titles = [f"{name} ({each})" if each else name for name, each in panels_of(curves[0].sounding)]
    domains = ((0.58, 1.0), (0.19, 0.55)) if fits else ((0.47, 1.0), (0.0, 0.43))
    upper = domains[0] if len(titles) > 1 else (domains[1][0], 1.0)
    limits = base.log_range(np.concatenate([curve.axis for curve in curves]))
    sizes = np.concatenate([abs(curve.values[0]) for curve in curves])
    layout: Document = {
        "showlegend": True,
        **dict(zip(("shapes", "annotations"), _zones(curves[0]), strict=True)),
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
    if len(titles) > 1 and method != "mt":
        used = np.concatenate([curve.values[1][curve.used] for curve in curves])
        layout["yaxis2"] = base.log_axis(
            titles[1], base.log_range(used, 0.7), most=6, domain=domains[1]
        )
    elif method == "mt":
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
        if method == "mt":
            key = base.label(
                "● ρa  □ phase", 1, domains[1][0] - 0.03, xanchor="right", yanchor="top"
            )
            layout["annotations"] += [key]
    return layout


def _table(curves: Sequence[MeasuredCurve], fits: list[_Fit]) -> Iterator[Sequence[Any]]:
    headings = ["Curve", "{} ({})".format(*_axis_of(curves))]
    for name, unit in panels_of(curves[0].sounding):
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
