"""Ellipses and arrows, on the map and by station and period. Places are east + i north."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.constants import Complexes, Document, Floats
from compute.data.documents import numbers
from compute.mt_analysis import ellipses, invariants
from compute.mt_analysis.transfer import Transfer
from compute.wording import with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.panels import DIVERGING, linear_colours
from interpretation.models import Place

Stations = Sequence[tuple[Place, Transfer]]

_SKEWS = np.arange(-12, 13, 3)
_TURN = np.linspace(0, 2 * np.pi, 21)
ARROW = np.array([0, 1, 0.8 + 0.08j, 1, 0.8 - 0.08j])
_UNIT = 3.0  # Lengths of an ellipse that a tipper or perturbation of 1 would span.
_MAX_PERIODS = 24


def _sampled(
    stations: Stations, max_periods: int
) -> tuple[Floats, list[tuple[np.ndarray, Transfer]]]:
    """Return some periods, each with the stations that have data near it and those data."""
    every = np.unique(np.concatenate([transfer.period for _, transfer in stations]))
    wanted = np.geomspace(every[0], every[-1], max_periods)
    periods, rows = np.unique(every[abs(np.log(every / wanted[:, None])).argmin(axis=1)]), []
    for period in periods:
        apart = [abs(np.log(transfer.period / period)) for _, transfer in stations]
        near = np.flatnonzero([gaps.min() < 0.25 for gaps in apart])
        rows.append(
            (
                near,
                Transfer.joined(
                    [
                        stations[index][1][apart[index].argmin(keepdims=True)]
                        for index in near.tolist()
                    ]
                ),
            )
        )
    return periods, rows


def path_of(shapes: Complexes) -> Document:
    """Return the `x` and `y` of one trace, from shapes (shapes, points) given as x + iy.

    A shape with a point that is not finite is left out.
    """
    whole = shapes[np.isfinite(shapes).all(axis=1)]
    points = np.pad(whole, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    return {
        "x": numbers(points.real.round(3)),
        "y": numbers((points.imag + 0 * points.real).round(3)),
    }


def _ellipse(centres: Complexes, size: float, azimuth: Floats, ratio: Floats) -> Complexes:
    outline = np.cos(_TURN) + 1j * ratio[:, None] * np.sin(_TURN)
    return centres[:, None] + size / 2 * outline * 1j * np.exp(-1j * np.radians(azimuth))[:, None]


def _glyphs(centres: Complexes, size: float, transfer: Transfer) -> list[Document]:
    """Return the same list of traces for any data, so that a slider can swap their points."""
    north = transfer.turned(0.0).impedance
    tensor, traces = invariants.phase_tensor(north), []
    flatness = np.clip(
        abs(np.tan(np.radians(tensor.smallest)) / np.tan(np.radians(tensor.largest))), 0, 1
    )
    outlines = _ellipse(centres, size, tensor.azimuth, flatness)
    classes = abs(np.nan_to_num(tensor.skew)[:, None] - _SKEWS).argmin(axis=1)
    for index, colour in enumerate(DIVERGING):
        look = {"fill": "toself", "fillcolor": colour, "line": {"color": base.MUTED, "width": 0.6}}
        named = {
            "name": "Phase tensor",
            "legendgroup": "tensor",
            "showlegend": index == len(_SKEWS) // 2,
        }
        # An empty trace would lose its place in the legend.
        points = {
            axis: coordinates or [None]
            for axis, coordinates in path_of(outlines[classes == index]).items()
        }
        traces.append(points | look | named)

    def arrows(vectors: Floats) -> Complexes:
        return centres[:, None] + _UNIT * size * (vectors @ np.array([1j, 1]))[:, None] * ARROW

    telluric = ellipses.ellipse(north.swapaxes(1, 2))
    # An anomalous field turned anticlockwise shows the current that causes it.
    currents = transfer.perturbation.real[:, ::-1] * np.array([[1], [-1]])
    lines = [
        ("Real arrow", "#c8483c", arrows(transfer.tipper.real)),
        ("Imaginary arrow", base.SERIES[0], arrows(transfer.tipper.imag)),
        ("Perturbation p", base.SERIES[2], arrows(currents[..., 0])),
        ("Perturbation q", base.SERIES[3], arrows(currents[..., 1])),
        *(
            (
                f"Telluric {name}",
                colour,
                _ellipse(
                    centres, size, telluric.direction[:, index], telluric.ellipticity[:, index]
                ),
            )
            for index, (name, colour) in enumerate((("ex", base.INK), ("ey", base.SERIES[1])))
        ),
    ]
    for number, (name, colour, shapes) in enumerate(lines):
        look = {"name": name, "line": {"color": colour, "width": 1.4}}
        traces.append(path_of(shapes) | look | {"visible": True if number < 2 else "legendonly"})
    return [{"type": "scatter", "mode": "lines", "hoverinfo": "skip"} | trace for trace in traces]


def _finished(
    name: str, title: str, traces: list[Document], layout: Document, stations: Stations
) -> Figure:
    scale = {"color": [0], "coloraxis": "coloraxis", "opacity": 0}
    bar = {"type": "scatter", "x": [None], "y": [None], "mode": "markers", "marker": scale}
    layout |= {"showlegend": True, "coloraxis": linear_colours("Skew angle (°)", -12, 12)}

    def table() -> Iterator[Sequence[Any]]:
        yield [
            "Station",
            "Period (s)",
            *invariants.PhaseTensor._fields,
            "Re Tx",
            "Re Ty",
            "Im Tx",
            "Im Ty",
        ]
        for station, transfer in stations:
            tensor = invariants.phase_tensor(transfer.turned(0.0).impedance)
            values = np.vstack(
                [transfer.period, *tensor, transfer.tipper.real.T, transfer.tipper.imag.T]
            )
            yield from ([station.name, *row] for row in numbers(values.T))  # type: ignore[misc]

    return Figure(name, title, [*traces, bar | {"showlegend": False}], layout, table)


def _has_glyphs(stations: Stations) -> bool:
    return any(
        transfer.complete.any() or np.isfinite(transfer.tipper).any() for _, transfer in stations
    )


def map_figure(stations: Stations) -> Figure | None:
    """Draw the glyphs on the map, with a slider of periods. It needs two placed stations."""
    stations = [pair for pair in stations if pair[0].easting is not None]
    places = np.array(
        [complex(station.easting or 0, station.northing or 0) for station, _ in stations]
    )
    if len(np.unique(places)) < 2 or not _has_glyphs(stations):
        return None
    span = np.hypot(np.ptp(places.real), np.ptp(places.imag))
    size = max(0.9 * float(np.median(abs(np.diff(places)))), span / 24)
    periods, rows = _sampled(stations, _MAX_PERIODS)
    frames = [_glyphs(places[near], size, transfer) for near, transfer in rows]
    steps = [
        {
            "label": with_prefix(float(f"{period:.2g}"), "s"),
            "method": "restyle",
            "args": [
                {axis: [trace[axis] for trace in frame] for axis in "xy"},
                list(range(len(frame))),
            ],
        }
        for period, frame in zip(periods, frames, strict=True)
    ]
    dots = {
        "type": "scatter",
        "mode": "markers",
        **{"x": places.real.tolist(), "y": places.imag.tolist(), "showlegend": False},
        "marker": {"size": 4, "color": base.INK},
        "text": [base.plain(station.name) for station, _ in stations],
        "hovertemplate": "%{text}<extra></extra>",
    }
    east, north = (
        [coordinates.min() - 1.5 * size, coordinates.max() + 1.5 * size]
        for coordinates in (places.real, places.imag)
    )
    slider = {"steps": steps, "active": len(steps) // 2, "currentvalue": {"prefix": "Period: "}}
    layout = {
        "xaxis": base.axis("Easting (m)", range=east, tickformat="d"),
        "yaxis": base.axis("Northing (m)", range=north, tickformat="d", scaleanchor="x"),
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "sliders": [slider | {"pad": {"t": 44}, "font": {"size": 11}, "minorticklen": 0}],
    }
    return _finished(
        "arrows",
        "Ellipses and arrows on the map",
        [*frames[len(steps) // 2], dots],
        layout,
        stations,
    )


def pseudosection_figure(stations: Stations) -> Figure | None:
    """Draw the glyphs by station, in the order given, and by period. None if there are none."""
    if not _has_glyphs(stations):
        return None
    periods, rows = _sampled(stations, int(np.clip(0.6 * len(stations), 8, _MAX_PERIODS)))
    centres = np.concatenate([near - 1j * number for number, (near, _) in enumerate(rows)])
    traces = _glyphs(centres, 0.85, Transfer.joined([transfer for _, transfer in rows]))
    named = list(range(0, len(stations), -(-len(stations) // 30)))
    fixed = {"showgrid": False, "constrain": "domain"}
    layout = {
        "xaxis": base.axis(
            "Station; north is up",
            tickvals=named,
            ticktext=[base.plain(stations[index][0].name[:12]) for index in named],
            range=[-1, len(stations)],
            **fixed,
        ),
        "yaxis": base.axis(
            "Period",
            tickvals=list(range(0, -len(periods), -1)),
            ticktext=[with_prefix(float(f"{period:.2g}"), "s") for period in periods],
            range=[0.3 - len(periods), 0.7],
            scaleanchor="x",
            **fixed,
        ),
    }
    return _finished("glyphs", "Ellipses and arrows by period", traces, layout, stations)
