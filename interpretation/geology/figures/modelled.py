"""The responses of 2D and 3D models beside the data: curves, arrows, and both inverted in 1D."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.distortion import rotation
from compute.data.earth import LayeredEarth
from compute.forward.mesh.draped import midpoints
from compute.results.base import NullableRows
from compute.results.sections import (
    TEM_MODE,
    TIPPER_MODE,
    ComparedCurve,
    ComparedStation,
    SmoothColumn,
)
from compute.wording import rounded, with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.figures.subplots import axis_suffix
from interpretation.common.trust import TRUST_COLOURS
from interpretation.soundings.figures.forward_2d import CalculatedStation
from interpretation.soundings.figures.glyphs import ARROW, path_of

Station = ComparedStation | CalculatedStation

PANELS = 48  # On one page.
_NAMES = {TEM_MODE: "TEM", "te": "TE", "tm": "TM", TIPPER_MODE: "Tipper"}
_NAMES |= {"xy": "xy", "yx": "yx", "tipper_north": "North", "tipper_east": "East"}
_IMPEDANCES, _TIPPERS = ("te", "tm", "xy", "yx"), (TIPPER_MODE, "tipper_north", "tipper_east")
_SIDE_NAMES = {"measured": "measured", "calculated": "modelled"}


@dataclass(frozen=True)
class View:
    """What the panels can show: one `row` of the curves of some `modes`, under an axis `title`."""

    name: str
    modes: tuple[str, ...]
    row: int
    title: str
    logarithmic: bool = False
    across: str = "Period"


VIEWS = {
    TEM_MODE: View(
        "TEM",
        (TEM_MODE,),
        1,
        "Late-time apparent resistivity (Ωm)",
        logarithmic=True,
        across="Time after turn-off",
    ),
    "resistivity": View(
        "MT resistivity", _IMPEDANCES, 0, "Apparent resistivity (Ωm)", logarithmic=True
    ),
    "phase": View("Phase", _IMPEDANCES, 1, "Phase (°)"),
    "real": View("Real tipper", _TIPPERS, 0, "Real part of the tipper"),
    "imaginary": View("Imaginary tipper", _TIPPERS, 1, "Imaginary part of the tipper"),
}


def views_of(stations: Sequence[Station]) -> dict[str, str]:
    """Return the key and the name of each view that these stations have data for."""
    modes = {mode for station in stations for mode in station.data}
    return {key: view.name for key, view in VIEWS.items() if modes & {*view.modes}}


def _axis(curve: ComparedCurve) -> Floats:
    """Return the times or the periods, in s."""
    return np.array(curve.time) if curve.time else 1 / np.array(curve.frequency)


def _sides(curve: ComparedCurve) -> dict[str, NullableRows]:
    """Return the measured rows, if there are any, and the calculated ones."""
    sides = {"measured": curve.measured, "calculated": curve.calculated}
    return {side: rows for side, rows in sides.items() if rows}


def _pieces(axis: Floats, values: list) -> tuple[list, list]:
    """Lift the pen where one segment of a sounding ends and the next begins."""
    order = np.sign(np.median(np.diff(axis))) if len(axis) > 1 else 1
    breaks = np.flatnonzero(order * np.diff(axis) <= 0) + 1
    x, y = (np.insert(np.array(series, object), breaks, None).tolist() for series in (axis, values))  # type: ignore[call-overload]
    return x, y


def curves_figure(stations: Sequence[Station], key: str, page: int = 0) -> Figure:
    """Draw a small panel for each station, on shared axes: dots are measured, lines modelled.

    `key` is one of `views_of(stations)`. Pages have `PANELS` stations, and count from 0.
    """
    view = VIEWS[key]
    having = [station for station in stations if station.data.keys() & {*view.modes}]
    shown = having[page * PANELS : (page + 1) * PANELS] or having[:PANELS]
    curves = [
        (panel, mode, station.data[mode])
        for panel, station in enumerate(shown)
        for mode in view.modes
        if mode in station.data
    ]

    def table() -> Iterator[Sequence[Any]]:
        yield ["Station", "Mode", "Time or period (s)", f"{view.title}, measured", "Modelled"]
        for station in having:
            for mode in view.modes:
                if curve := station.data.get(mode):
                    axis = _axis(curve)
                    measured = curve.measured[view.row] if curve.measured else [None] * len(axis)
                    for row in zip(axis, measured, curve.calculated[view.row], strict=True):
                        yield [station.station, mode, *row]

    heading = "Measured and modelled" if curves[0][2].measured else "Responses"
    layout = _panel_layout(shown, [curve for *_, curve in curves], view)
    return Figure("curves", heading, _curve_traces(curves, view), layout, table)


def _upright_axis(curves: Sequence[ComparedCurve], view: View) -> Document:
    values = np.concatenate(
        [np.array(rows[view.row], float) for curve in curves for rows in _sides(curve).values()]
    )
    if view.logarithmic:
        return base.log_axis("", base.log_range(values), most=4)
    if view is VIEWS["phase"]:
        return base.axis("", range=[0, 90], dtick=30)
    reach = max(float(np.nanmax(abs(values))), 0.05) * 1.1
    return base.axis("", range=[-reach, reach], nticks=4)


def _panel_layout(
    shown: Sequence[Station], curves: Sequence[ComparedCurve], view: View
) -> Document:
    columns = min(8 if len(shown) > 24 else 6 if len(shown) > 8 else 4, max(len(shown), 2))
    rows = math.ceil(len(shown) / columns)
    height = 140 if columns > 6 else 175 if columns > 4 else 250
    times = base.log_range(np.concatenate([_axis(curve) for curve in curves]))
    across = base.axis("", type="log", range=times, tickangle=0)
    # Labels at the very ends would run into those of the next panel.
    inner = 10 ** (np.array(times) + np.array([0.12, -0.12]) * np.ptp(times))
    across["tickvals"] = ticks = base.round_values(inner[0], inner[1], 2 + (columns < 6))
    across["ticktext"] = [with_prefix(tick, "s") for tick in ticks]
    upright = _upright_axis(curves, view)
    layout: Document = {"height": rows * height + 110, "showlegend": True, "annotations": []}
    layout["margin"] = {"l": 64, "r": 16, "t": 56, "b": 54}
    layout["legend"] = {
        "orientation": "h",
        "x": 0,
        "y": 1 + 22 / (rows * height),
        "yanchor": "bottom",
    }
    for number, station in enumerate(shown):
        (row, column), suffix = divmod(number, columns), axis_suffix(number)
        left, top = column / columns, 1 - row / rows
        lowest = {"showticklabels": number + columns >= len(shown), "automargin": False}
        layout[f"xaxis{suffix}"] = (
            across
            | lowest
            | {"domain": [left + 0.004, left + 1 / columns - 0.004], "anchor": f"y{suffix}"}
        )
        layout[f"yaxis{suffix}"] = upright | {
            "domain": [max(top - (1 - 24 / height) / rows, 0), top],
            "anchor": f"x{suffix}",
            "showticklabels": not column,
        }
        name = base.plain(station.station[:16])
        if isinstance(station, ComparedStation):
            colour = TRUST_COLOURS[station.trust]
            name += f'  <span style="color:{colour}"><b>{station.rms:.1f}</b></span>'
        layout["annotations"].append(
            base.label(name, left + 0.004, top, xanchor="left", yanchor="bottom")
        )
    layout["annotations"] += [
        base.label(view.across, 0.5, 0, yanchor="top", yshift=-8),
        base.label(
            view.title, 0, 0.5, xanchor="right", yanchor="middle", xshift=-42, textangle=-90
        ),
    ]
    return layout


def _curve_traces(curves: Sequence[tuple[int, str, ComparedCurve]], view: View) -> list[Document]:
    """Return the traces of curves, each of which comes with its panel and its mode."""
    modes = list(dict.fromkeys(mode for _, mode, _ in curves))
    traces, in_legend = [], set()
    for panel, mode, curve in curves:
        suffix, colour = axis_suffix(panel), base.SERIES[modes.index(mode)]
        for side, rows in _sides(curve).items():
            name, measured = f"{_NAMES[mode]}, {_SIDE_NAMES[side]}", side == "measured"
            x, y = _pieces(_axis(curve), rows[view.row])
            traces.append(
                {
                    "type": "scatter",
                    "x": x,
                    "y": y,
                    "xaxis": f"x{suffix}",
                    "yaxis": f"y{suffix}",
                    "name": name,
                    "legendgroup": name,
                    "showlegend": name not in in_legend,
                    "mode": "markers" if measured or len(x) == 1 else "lines",
                    "hovertemplate": "%{x:.3~g} s: %{y:.3~r}",
                    "marker": {"size": 4, "color": colour, "symbol": "circle" if measured else "x"},
                    "line": {"width": 1.4, "color": colour if len(modes) > 1 else base.SERIES[1]},
                }
            )
            in_legend.add(name)
    return traces


def like_with_like_figure(
    stations: Sequence[ComparedStation], scale: ColourScale, *, transients: bool
) -> Figure | None:
    """Stitch the 1D models of the measured data, and beneath them those of the modelled.

    They are those of the TEM data if `transients`, and else of the MT data. It takes two places.
    """
    by_place: dict[float, tuple[str, dict[str, SmoothColumn]]] = {}
    for station in sorted(stations, key=lambda station: station.distance):
        pair = station.tem_in_1d if transients else station.mt_in_1d
        if pair and pair.measured and pair.calculated:
            models = {"measured": pair.measured, "calculated": pair.calculated}
            by_place.setdefault(station.distance, (station.station, models))
    if len(by_place) < 2:
        return None
    places, pairs = np.array(list(by_place)), list(by_place.values())
    seen = np.percentile([models["measured"].depth_of_investigation for _, models in pairs], 75)
    depth = np.linspace(0, max(min(seen, np.ptp(places) / 2), seen / 4, 1), 121)
    traces, rows = [], []
    layout: Document = {"coloraxis": scale.axis(), "annotations": []}
    for suffix, side, title, domain in (
        ("", "measured", "From the measured data", (0.54, 1)),
        ("2", "calculated", "From the modelled responses", (0, 0.46)),
    ):
        columns = []
        for name, models in pairs:
            model = models[side]
            earth = LayeredEarth(np.array(model.resistivity), np.array(model.thickness))
            values = np.log10(earth.resistivity_at(midpoints(depth))).round(3)
            columns.append(
                np.where(midpoints(depth) < model.depth_of_investigation, values, None)  # type: ignore[call-overload]
            )
            rows += [
                [name, side, *layer] for layer in zip(earth.tops, earth.resistivity, strict=True)
            ]
        traces.append(
            {
                "type": "heatmap",
                "x": places.tolist(),
                "y": depth.tolist(),
                "z": np.transpose(columns).tolist(),
            }
            | {"yaxis": f"y{suffix}", "coloraxis": "coloraxis", "hoverinfo": "x+y"}
        )
        layout[f"yaxis{suffix}"] = base.axis(
            "Depth (m)", range=[depth[-1], 0], domain=domain, showgrid=False
        )
        layout["annotations"].append(
            base.label(title, 0, domain[1], xanchor="left", yanchor="bottom")
        )
    layout["xaxis"] = base.axis("Distance along the profile (m)", anchor="y2", showgrid=False)
    headings = ["Station", "Data", "Top (m)", "Resistivity (Ωm)"]
    return Figure(
        "alike",
        f"Like with like: both inverted in 1D ({'TEM' if transients else 'MT'})",
        traces,
        layout,
        lambda: [headings, *rows],
    )


@dataclass(frozen=True)
class _Tipper:
    """A station's induction arrows at one period: by side, the real and the imaginary one.

    Places and arrows are east + i north.
    """

    station: str
    place: complex
    arrows: dict[str, list[complex]]


def _tippers(station: Station, place: complex) -> Iterator[tuple[float, _Tipper]]:
    """Yield each frequency, in Hz, that has both components."""
    north, east = station.data.get("tipper_north"), station.data.get("tipper_east")
    if not (north and north.frequency and east and east.frequency):
        return
    northward, eastward = (
        {side: np.array(rows, float) for side, rows in _sides(curve).items()}
        for curve in (north, east)
    )
    for frequency in sorted(set(north.frequency) & set(east.frequency)):
        in_north, in_east = north.frequency.index(frequency), east.frequency.index(frequency)
        arrows = {
            side: list(map(complex, eastward[side][:, in_east], northward[side][:, in_north]))
            for side in northward
        }
        yield frequency, _Tipper(station.station, place, arrows)


def arrows_figure(
    stations: Sequence[Station], origin: Sequence[float], azimuth: float
) -> Figure | None:
    """Draw the induction arrows of a 3D model on the map, with a slider for the period.

    `origin` is the easting and northing of x = y = 0 in m, and `azimuth` that of x in degrees.
    """

    def place(station: Station) -> complex:
        north, east = np.array([station.distance, station.y]) @ rotation(azimuth)
        return complex(origin[0] + east, origin[1] + north)

    places = np.array([place(station) for station in stations])
    tippers: dict[float, list[_Tipper]] = {}
    for station, on_map in zip(stations, places, strict=True):
        for frequency, tipper in _tippers(station, on_map):
            tippers.setdefault(frequency, []).append(tipper)
    if not tippers:
        return None
    span = max(np.ptp(places.real), np.ptp(places.imag), 1.0)
    series = [(side, part) for part in (0, 1) for side in next(iter(tippers.values()))[0].arrows]
    vectors = {
        frequency: np.array(
            [[tipper.arrows[side][part] for tipper in tippers[frequency]] for side, part in series]
        )
        for frequency in sorted(tippers, reverse=True)
    }
    longest = float(np.percentile(abs(np.hstack(list(vectors.values()))), 95))
    unit = float(rounded(max(longest, 0.02), 1))
    frames = [
        [
            path_of(
                np.array([tipper.place for tipper in tippers[frequency]])[:, None]
                + span / 8 / unit * row[:, None] * ARROW
            )
            for row in own
        ]
        for frequency, own in vectors.items()
    ]
    middle = len(frames) // 2
    traces = [
        points
        | {
            "type": "scatter",
            "mode": "lines",
            "hoverinfo": "skip",
            "visible": True if not part else "legendonly",
        }
        | {"name": f"{('Real', 'Imaginary')[part]}, {_SIDE_NAMES[side]}"}
        | {"line": {"width": 1.6, "color": base.SERIES[2 * part + (side == "calculated")]}}
        for points, (side, part) in zip(frames[middle], series, strict=True)
    ]
    dots = {
        "type": "scatter",
        "mode": "markers",
        "x": places.real.tolist(),
        "y": places.imag.tolist(),
    }
    dots |= {"marker": {"size": 4, "color": base.INK}, "showlegend": False, "hoverinfo": "text"}
    steps = [
        {"label": with_prefix(float(f"{1 / frequency:.2g}"), "s"), "method": "restyle"}
        | {
            "args": [
                {axis: [arrow_path[axis] for arrow_path in frame] for axis in "xy"},
                list(range(len(frame))),
            ]
        }
        for frequency, frame in zip(vectors, frames, strict=True)
    ]
    east, north = (
        [coordinates.min() - span / 6, coordinates.max() + span / 6]
        for coordinates in (places.real, places.imag)
    )
    slider = {"steps": steps, "active": middle, "currentvalue": {"prefix": "Period: "}}
    length = f"A tipper of {unit:g} is {rounded(span / 8, 2)} m long."
    length += " Real arrows point away from conductors."
    layout = {
        "xaxis": base.axis("Easting (m)", range=east, tickformat="d"),
        "yaxis": base.axis("Northing (m)", range=north, tickformat="d", scaleanchor="x"),
        "sliders": [slider | {"pad": {"t": 44}, "font": {"size": 11}, "minorticklen": 0}],
        "annotations": [base.label(length, 1, 1, xanchor="right", yanchor="bottom")],
        "showlegend": True,
    }

    def table() -> Iterator[Sequence[Any]]:
        yield ["Station", "Period (s)", "Data", "Part", "North", "East"]
        for frequency, own in vectors.items():
            for (side, part), row in zip(series, own, strict=True):
                for tipper, value in zip(tippers[frequency], row, strict=True):
                    yield [
                        tipper.station,
                        1 / frequency,
                        side,
                        ("real", "imaginary")[part],
                        value.imag,
                        value.real,
                    ]

    named = dots | {"text": [base.plain(station.station) for station in stations]}
    return Figure("arrows", "Induction arrows", [*traces, named], layout, table)
