"""A station's tensor analysis, from its entry in the result of `mt-strike`."""

from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.mt_analysis import c_response
from compute.results.tensors import AnalysedStation
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import Line
from interpretation.common.figures.panels import against_period, period_axis
from interpretation.common.trust import TRUST_COLOURS
from interpretation.soundings.figures.phases import folded, phase_axis

_COLOURS = {"xy": 0, "yx": 1, "determinant": 2, "xx": 3, "yy": 5}


def station_figures(station: AnalysedStation, frame: float) -> list[Figure | None]:
    """Return every figure, or None where its data lack. `frame` is the azimuth of x in degrees."""
    return [
        _tensor(station, frame),
        _ellipses(station),
        _dimensions(station),
        _directions(station),
        _regional(station),
        _transforms(station),
        _pairs(station),
    ]


def _array(values: Any) -> Floats:
    return np.array(values, float)


def _curves(name: str, title: str, resistivity: list[Line], phase: list[Line]) -> Figure | None:
    values = np.concatenate([[], *(_array(line.y) for line in resistivity)])
    limits = base.log_range(values, 1)
    limits[0] = max(limits[0], limits[1] - 5)
    resistivities = base.log_axis("Apparent resistivity (Ωm)", limits, most=6)
    phases = phase_axis("Phase, folded by 180° (°)", phase)
    return against_period(name, title, [(resistivities, resistivity), (phases, phase)])


def _tensor(station: AnalysedStation, frame: float) -> Figure | None:
    period, tensor, resistivity, phase = station.period, station.impedance, [], []
    for index, name in ((1, "xy"), (2, "yx"), (0, "xx"), (3, "yy")):
        rho, angle, error = (
            _array(rows[index]) for rows in (tensor.rho, tensor.phase, tensor.error)
        )
        relative = error / np.sqrt(np.where(rho > 0, rho, np.nan))
        main = index in (1, 2)
        look = _COLOURS[name], "circle" if main else "x-thin-open"
        resistivity.append(Line(name, period, rho, *look, 2 * rho * relative if main else None))
        phase.append(
            Line(name, period, folded(angle), *look, np.degrees(relative) if main else None)
        )
    for name in ("xy", "yx"):
        if fit := station.layered[name]:
            look = _COLOURS[name], "line"
            resistivity.append(Line(f"D+ {name}", fit.period, fit.best.rho, *look))
            phase.append(Line(f"D+ {name}", fit.period, fit.best.phase, *look))
    return _curves("tensor", f"The tensor, with x towards {frame:.0f}°", resistivity, phase)


def _ellipses(station: AnalysedStation) -> Figure | None:
    period, found, errors = station.period, station.telluric, station.telluric_error
    directions = _array(station.distortion_angles.mean)[::-1] + np.array([90, 0])
    quantities = (
        (
            base.axis("Ellipticity", range=[-0.5, 0.5]),
            zip(
                found.ellipticity,
                errors.ellipticity,
                _array(station.mean_ellipticity.mean),
                strict=True,
            ),
        ),
        (
            base.axis("Direction from x (°)", range=[-90, 180], dtick=45),
            zip(found.direction, errors.direction, directions, strict=True),
        ),
    )
    panels = []
    for axis, rows in quantities:
        series = []
        for index, (values, error, mean) in enumerate(rows):
            name = ("ex", "ey")[index]
            series.append(Line(name, period, values, index, "points", error))
            series.append(Line(f"{name}, mean", period, [mean] * len(period), index, "line"))
        panels.append((axis, series))
    return against_period("ellipses", "Telluric ellipses", panels)


def _dimensions(station: AnalysedStation) -> Figure | None:
    period, tensor = station.period, station.phase_tensor
    phases = [
        Line("Φ largest", period, tensor.largest, 0, "points"),
        Line("Φ smallest", period, tensor.smallest, 1, "points"),
    ]
    ratios = [
        Line("Φ ellipticity", period, tensor.ellipticity, 3, "points"),
        Line("Swift skew", period, station.swift.skew, 5, "diamond-open"),
    ]
    skew = 1.1 * float(np.nanmax(abs(_array([*tensor.skew, 14]))))
    panels = [
        (phase_axis("Phase (°)", phases) | {"dtick": 45}, phases),
        (
            base.axis("Skew angle (°)", range=[-skew, skew]),
            [Line("Φ skew", period, tensor.skew, 2, "points")],
        ),
        (base.axis("Ratio", range=[0, 0.8]), ratios),
    ]
    return against_period("dimensions", "Phase tensor and skew", panels)


def _directions(station: AnalysedStation) -> Figure | None:
    period, singular = station.period, station.singular
    angles = {
        "Swift": station.swift.angle,
        "Phase tensor": station.phase_tensor.azimuth,
        "SVD, E": singular.electric_direction[0],
        "SVD, H": singular.magnetic_direction[0],
    }
    shapes = ("diamond-open", "circle", "triangle-up-open", "triangle-down-open")
    directions = [
        Line(name, period, _array(values) % 90, index, shapes[index])
        for index, (name, values) in enumerate(angles.items())
    ]
    flatness = [
        Line("SVD, E", period, singular.electric_ellipticity[0], 2, shapes[2]),
        Line("SVD, H", period, singular.magnetic_ellipticity[0], 3, shapes[3]),
    ]
    panels = [
        (base.axis("East of north, folded by 90° (°)", range=[0, 90], dtick=15), directions),
        (base.axis("Ellipticity", range=[-0.5, 0.5]), flatness),
    ]
    return against_period("directions", "Principal directions", panels)


def _regional(station: AnalysedStation) -> Figure | None:
    period, resistivity, phase = station.period, [], []
    sources = (
        ("ellipses", station.regional.ellipses, ("xy", "yx"), 0, "circle"),
        ("matrix", station.regional.matrix, ("xy", "yx"), 0, "line"),
        ("SVD", station.singular, ("1", "2"), 2, "diamond-open"),
    )
    for way, values, names, first, shape in sources:
        for index, name in enumerate(names):
            label, look = f"{name}, {way}", (first + index, shape)
            resistivity.append(Line(label, period, values.rho[index], *look))
            phase.append(Line(label, period, folded(values.phase[index]), *look))
    resistivity.append(Line("Average", period, station.average.rho, 5, "line"))
    phase.append(Line("Average", period, folded(station.average.phase), 5, "line"))
    return _curves("regional", "Curves without distortion, and invariants", resistivity, phase)


def _transforms(station: AnalysedStation) -> Figure | None:
    rows: list[list[Any]] = [["Curve", "Transform", "Depth (m)", "Resistivity (Ωm)"]]
    traces: list[Document] = []
    for name, fit in station.layered.items():
        for key, label, symbol in (
            ("schmucker", "ρ*", "circle"),
            ("bostick", "Bostick", "circle-open"),
        ):
            if fit and name != "determinant":
                pairs = fit.transformed(key)
                rows += [[name, label, *pair] for pair in pairs]
                marker = {"size": 5, "color": base.SERIES[_COLOURS[name]], "symbol": symbol}
                points = {
                    "x": [rho for _, rho in pairs],
                    "y": [depth for depth, _ in pairs],
                    "marker": marker,
                }
                traces.append(
                    points | {"type": "scatter", "mode": "markers", "name": f"{label} {name}"}
                )
    if not traces:
        return None
    depth, resistivity = _array([row[2:] for row in rows[1:]]).T
    layout = {
        "showlegend": True,
        "xaxis": base.log_axis("Resistivity (Ωm)", base.log_range(resistivity, 1)),
        "yaxis": base.log_axis("Depth (m)", base.log_range(depth)[::-1]),
    }
    return Figure("transforms", "Transforms to depth", traces, layout, lambda: rows)


def _pairs(station: AnalysedStation) -> Figure | None:
    fit = next(filter(None, reversed(station.layered.values())), None)
    if fit is None or len(fit.period) < 2:
        return None
    period, measured = _array(fit.period), fit.measured
    impedance = np.sqrt(_array(measured.rho)) * np.exp(1j * np.radians(_array(measured.phase)))
    passing = c_response.passing_pairs(period, c_response.response(period, impedance))
    first, second = np.triu_indices(len(period), 1)
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": period[first[passing[first, second] == passes]].tolist(),
            "y": period[second[passing[first, second] == passes]].tolist(),
            "marker": {
                "symbol": "square",
                "size": min(max(260 // len(period), 2), 14),
                "color": colour,
            },
        }
        for name, passes, colour in (
            ("A 1D earth gives both", True, "#b9d7c5"),
            ("None does, errors aside", False, TRUST_COLOURS["poor"]),
        )
    ]
    layout = {"showlegend": True, "xaxis": period_axis(period), "yaxis": period_axis(period)}
    rows = zip(period[first], period[second], passing[first, second].tolist(), strict=True)
    headings = ["First period (s)", "Second period (s)", "1D"]
    return Figure("pairs", "Pairs of periods", traces, layout, lambda: [headings, *rows])
