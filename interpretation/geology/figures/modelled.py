"""The responses of 2D and 3D models beside the data: curves, arrows, and both inverted in 1D."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.distortion import rotation
from compute.data.earth import LayeredEarth
from compute.forward.mesh.draped import midpoints
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.figures.subplots import axis_suffix
from interpretation.common.wording import rounded, with_prefix
from interpretation.geology.section_tests import fit_of
from interpretation.soundings.figures.glyphs import ARROW, path_of

PANELS = 48  # On one page.
_NAMES = {"tem": "TEM", "te": "TE", "tm": "TM", "tipper": "Tipper"}
_NAMES |= {"xy": "xy", "yx": "yx", "tipper_north": "North", "tipper_east": "East"}
_IMPEDANCES, _TIPPERS = ("te", "tm", "xy", "yx"), ("tipper", "tipper_north", "tipper_east")
# What a panel can show: its name, its modes, which of their two lists, and the axis's title.
VIEWS = {
    "tem": ("TEM", ("tem",), 1, "Late-time apparent resistivity (Ωm)"),
    "resistivity": ("MT resistivity", _IMPEDANCES, 0, "Apparent resistivity (Ωm)"),
    "phase": ("Phase", _IMPEDANCES, 1, "Phase (°)"),
    "real": ("Real tipper", _TIPPERS, 0, "Real part of the tipper"),
    "imaginary": ("Imaginary tipper", _TIPPERS, 1, "Imaginary part of the tipper"),
}


def views_of(stations: Sequence[Document]) -> dict[str, str]:
    """Return the key and the name of each view that these stations have data for."""
    modes = {mode for station in stations for mode in station["data"]}
    return {key: name for key, (name, own, *_) in VIEWS.items() if modes & {*own}}


def mode_name(mode: str) -> str:
    return f"{_NAMES[mode].lower()} tipper" if "_" in mode else _NAMES[mode]


def _axis(curve: Document) -> Floats:
    return np.array(curve["time"]) if "time" in curve else 1 / np.array(curve["frequency"])


def _pieces(axis: Floats, values: list) -> tuple[list, list]:
    """Lift the pen where one segment of a sounding ends and the next begins."""
    order = np.sign(np.median(np.diff(axis))) if len(axis) > 1 else 1
    breaks = np.flatnonzero(order * np.diff(axis) <= 0) + 1
    x, y = (np.insert(np.array(series, object), breaks, None).tolist() for series in (axis, values))  # type: ignore[call-overload]
    return x, y


def curves_figure(stations: Sequence[Document], view: str, page: int = 0) -> Figure:
    """Draw a small panel for each station, on shared axes: dots are measured, lines modelled."""
    _, modes, part, title = VIEWS[view]
    having = [station for station in stations if station["data"].keys() & {*modes}]
    shown = having[page * PANELS : (page + 1) * PANELS] or having[:PANELS]
    curves = [
        (n, mode, station["data"][mode])
        for n, station in enumerate(shown)
        for mode in modes
        if mode in station["data"]
    ]
    values = np.concatenate(
        [
            np.array(c[side][part], float)
            for *_, c in curves
            for side in ("measured", "calculated")
            if side in c
        ]
    )
    columns = min(8 if len(shown) > 24 else 6 if len(shown) > 8 else 4, max(len(shown), 2))
    rows = math.ceil(len(shown) / columns)
    height = 140 if columns > 6 else 175 if columns > 4 else 250
    times = base.log_range(np.concatenate([_axis(curve) for *_, curve in curves]))
    across = base.axis("", type="log", range=times, tickangle=0)
    # Labels at the very ends would run into those of the next panel.
    inner = 10 ** (np.array(times) + np.array([0.12, -0.12]) * np.ptp(times))
    across["tickvals"] = ticks = base.round_values(inner[0], inner[1], 2 + (columns < 6))
    across["ticktext"] = [with_prefix(tick, "s") for tick in ticks]
    upright = base.log_axis("", base.log_range(values), most=4)
    if view not in ("tem", "resistivity"):
        reach = max(float(np.nanmax(abs(values))), 0.05) * 1.1
        upright = base.axis(
            "",
            **(
                {"range": [0, 90], "dtick": 30}
                if view == "phase"
                else {"range": [-reach, reach], "nticks": 4}
            ),
        )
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
        name = base.plain(station["station"][:16])
        if (rms := station.get("rms")) is not None:
            name += f'  <span style="color:{base.FIT_COLOURS[fit_of(rms)]}"><b>{rms:.1f}</b></span>'
        layout["annotations"].append(
            base.label(name, left + 0.004, top, xanchor="left", yanchor="bottom")
        )
    layout["annotations"] += [
        base.label(
            "Time after turn-off" if view == "tem" else "Period", 0.5, 0, yanchor="top", yshift=-8
        ),
        base.label(title, 0, 0.5, xanchor="right", yanchor="middle", xshift=-42, textangle=-90),
    ]
    present, traces = list(dict.fromkeys(mode for _, mode, _ in curves)), list[Document]()
    for number, mode, curve in curves:
        suffix, colour = axis_suffix(number), base.SERIES[present.index(mode)]
        for side, words in (("measured", "measured"), ("calculated", "modelled")):
            if side in curve:
                name = f"{_NAMES[mode]}, {words}"
                x, y = _pieces(_axis(curve), curve[side][part])
                dotted = side == "measured" or len(x) == 1
                traces.append(
                    {
                        "type": "scatter",
                        "x": x,
                        "y": y,
                        "xaxis": f"x{suffix}",
                        "yaxis": f"y{suffix}",
                    }
                    | {
                        "name": name,
                        "legendgroup": name,
                        "showlegend": all(t["name"] != name for t in traces),
                    }
                    | {
                        "mode": "markers" if dotted else "lines",
                        "hovertemplate": "%{x:.3~g} s: %{y:.3~r}",
                    }
                    | {
                        "marker": {
                            "size": 4,
                            "color": colour,
                            "symbol": "circle" if side == "measured" else "x",
                        }
                    }
                    | {
                        "line": {
                            "width": 1.4,
                            "color": colour if len(present) > 1 else base.SERIES[1],
                        }
                    }
                )

    def table() -> Iterator[Sequence[Any]]:
        yield ["Station", "Mode", "Time or period (s)", f"{title}, measured", "Modelled"]
        for station in having:
            for mode in [mode for mode in modes if mode in station["data"]]:
                curve = station["data"][mode]
                measured = (
                    curve["measured"][part] if "measured" in curve else [None] * len(_axis(curve))
                )
                for row in zip(_axis(curve), measured, curve["calculated"][part], strict=True):
                    yield [station["station"], mode, *row]

    heading = "Measured and modelled" if "measured" in curves[0][2] else "Responses"
    return Figure("curves", heading, traces, layout, table)


def like_with_like_figure(
    stations: Sequence[Document], method: str, scale: ColourScale
) -> Figure | None:
    """Stitch the 1D models of the measured data, and beneath them those of the modelled."""
    key = f"{method}_in_1d"
    pairs = [station for station in stations if len(station.get(key, ())) == 2]
    places, first = np.unique([station["distance"] for station in pairs], return_index=True)
    if len(places) < 2:
        return None
    pairs = [pairs[index] for index in first]
    seen = np.percentile(
        [station[key]["measured"]["depth_of_investigation"] for station in pairs], 75
    )
    depth = np.linspace(0, max(min(seen, np.ptp(places) / 2), seen / 4, 1), 121)
    traces, rows = [], []
    layout: Document = {"coloraxis": scale.axis(), "annotations": []}
    for suffix, side, title, domain in (
        ("", "measured", "From the measured data", (0.54, 1)),
        ("2", "calculated", "From the modelled responses", (0, 0.46)),
    ):
        columns = []
        for station in pairs:
            model = station[key][side]
            earth = LayeredEarth(np.array(model["resistivity"]), np.array(model["thickness"]))
            values = np.log10(earth.resistivity_at(midpoints(depth))).round(3)
            columns.append(
                np.where(midpoints(depth) < model["depth_of_investigation"], values, None)  # type: ignore[call-overload]
            )
            rows += [
                [station["station"], side, *layer]
                for layer in zip(earth.tops, earth.resistivity, strict=True)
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
        f"Like with like: both inverted in 1D ({method.upper()})",
        traces,
        layout,
        lambda: [headings, *rows],
    )


def arrows_figure(
    stations: Sequence[Document], origin: Sequence[float], azimuth: float
) -> Figure | None:
    """Draw the induction arrows on the map, with a slider for the period."""
    arrows: dict[float, list[tuple[Document, Document, Document, int, int]]] = {}
    for station in stations:
        north, east = (station["data"].get(mode, {"frequency": []}) for mode in _TIPPERS[1:])
        for frequency in sorted(set(north["frequency"]) & set(east["frequency"])):
            rows = north["frequency"].index(frequency), east["frequency"].index(frequency)
            arrows.setdefault(frequency, []).append((station, north, east, *rows))
    if not arrows:
        return None

    def place(station: Document) -> complex:
        north, east = np.array([station["distance"], station["y"]]) @ rotation(azimuth)
        return complex(origin[0] + east, origin[1] + north)

    places = np.array([place(station) for station in stations])
    span = max(np.ptp(places.real), np.ptp(places.imag), 1.0)
    kinds = [
        (s, p)
        for p in (0, 1)
        for s in ("measured", "calculated")
        if s in next(iter(arrows.values()))[0][1]
    ]
    vectors = {
        frequency: np.array(
            [[complex(e[s][p][j], n[s][p][i]) for _, n, e, i, j in own] for s, p in kinds]
        )
        for frequency, own in sorted(arrows.items(), reverse=True)
    }
    longest = float(np.percentile(abs(np.hstack(list(vectors.values()))), 95))
    unit = float(rounded(max(longest, 0.02), 1))
    frames = [
        [
            path_of(
                np.array([place(a[0]) for a in arrows[f]])[:, None]
                + span / 8 / unit * row[:, None] * ARROW
            )
            for row in own
        ]
        for f, own in vectors.items()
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
        | {"name": f"{('Real', 'Imaginary')[part]}, {side.replace('calculated', 'modelled')}"}
        | {"line": {"width": 1.6, "color": base.SERIES[2 * part + (side == "calculated")]}}
        for points, (side, part) in zip(frames[middle], kinds, strict=True)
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
            for (side, part), row in zip(kinds, own, strict=True):
                for (station, *_), value in zip(arrows[frequency], row, strict=True):
                    yield [
                        station["station"],
                        1 / frequency,
                        side,
                        ("real", "imaginary")[part],
                        value.imag,
                        value.real,
                    ]

    named = dots | {"text": [base.plain(station["station"]) for station in stations]}
    return Figure("arrows", "Induction arrows", [*traces, named], layout, table)
