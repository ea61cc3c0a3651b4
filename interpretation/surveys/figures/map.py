"""The survey from above."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from compute.constants import Document, Floats
from compute.results.trust import Trust
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.verdicts import doubt_marks
from interpretation.models import Profile

_MAX_NAMES = 16
_BOREHOLES = "Boreholes"
_DERRICK = {"symbol": "triangle-up", "size": 12, "color": base.INK}


class Spot(NamedTuple):
    """A place as maps and lists need it. Thousands of these load much faster than records."""

    pk: int
    address: str
    name: str
    easting: float | None
    northing: float | None
    latitude: float | None
    longitude: float | None
    elevation: float | None


def spots(places: QuerySet[Any]) -> list[Spot]:
    """Return what a map needs of stations or boreholes, without loading whole records."""
    before, _, after = places.model(pk=0).get_absolute_url().rpartition("0")
    rows = places.values_list("pk", *Spot._fields[2:])
    return [Spot(row[0], f"{before}{row[0]}{after}", *row[1:]) for row in rows]


def map_figure(
    stations: Sequence[Spot],
    labels: Mapping[int, str],
    profiles: Sequence[Profile],
    boreholes: Sequence[Spot],
    *,
    linked: bool = True,
    verdicts: Mapping[int, Trust | None] | None = None,
) -> Figure | None:
    """Draw profiles, boreholes, and the stations grouped by the `labels` of their methods.

    Those whose `verdicts` are doubtful are marked.
    """
    everything = [*stations, *boreholes]
    placed = [station for station in everything if station.easting is not None]
    if not placed:
        return None
    groups: dict[str, list[Spot]] = {}
    for index, station in enumerate(everything):
        if station.easting is not None:
            name = labels.get(station.pk, "No data") if index < len(stations) else _BOREHOLES
            groups.setdefault(name, []).append(station)
    lines = [profile for profile in profiles if len(profile.vertices) > 1]
    traces = [_line(profile) for profile in lines]
    traces += [
        {
            "type": "scatter",
            "mode": "markers+text" if len(placed) <= _MAX_NAMES else "markers",
            "name": name,
            "x": np.round([station.easting or 0 for station in group], 2).tolist(),
            "y": np.round([station.northing or 0 for station in group], 2).tolist(),
            "text": [base.plain(station.name) for station in group],
            "textposition": "top right",
            "textfont": {"size": 10, "color": base.MUTED},
            "marker": {
                "size": 9 if len(placed) < 60 else 7 if len(placed) < 1000 else 4,
                "color": base.SERIES[index % len(base.SERIES)],
                "line": {"color": "white", "width": 1 if len(placed) < 1000 else 0},
            }
            | (_DERRICK if name == _BOREHOLES else {}),
            "customdata": [[station.address] for station in group],
            "hovertemplate": "<b>%{text}</b><extra></extra>",
            "meta": {"link": linked},
        }
        for index, (name, group) in enumerate(
            sorted(groups.items(), key=lambda group: (group[0] == _BOREHOLES, group[0]))
        )
    ]
    judged: dict[Trust, list[list[float | None]]] = {}
    for station in stations:
        if station.easting is not None and (trust := (verdicts or {}).get(station.pk)):
            judged.setdefault(trust, []).append([station.easting, station.northing])
    places = {trust: np.array(own, float) for trust, own in judged.items()}
    traces += doubt_marks(places, size=13 if len(placed) < 60 else 10 if len(placed) < 1000 else 5)
    points = np.array([[station.easting, station.northing] for station in placed], float)
    named = lines[:: len(lines) // (_MAX_NAMES + 5) + 1] if linked else []
    some = points[:: len(points) // 500 + 1]
    layout = map_layout(points, 0.12) | {"annotations": [_name(spot, some) for spot in named]}
    headings = [
        "Name",
        "Easting (m)",
        "Northing (m)",
        "Latitude (°)",
        "Longitude (°)",
        "Elevation (m)",
    ]
    return Figure(
        "map", "Map", traces, layout, lambda: [headings, *(spot[2:] for spot in everything)]
    )


def map_layout(points: Floats, margin: float) -> Document:
    """Return axes that hold eastings and northings, with a share of their span around them."""
    padding = max(margin * np.ptp(points, axis=0).max(), 25.0)
    east, north = np.array([points.min(axis=0) - padding, points.max(axis=0) + padding]).T.tolist()
    return {
        "xaxis": base.axis("Easting (m)", range=east, tickformat="d", nticks=7),
        "yaxis": base.axis("Northing (m)", range=north, tickformat="d", nticks=7, scaleanchor="x"),
        "showlegend": True,
        "dragmode": "pan",
        "plot_bgcolor": "#fafbfb",
    }


def _line(profile: Profile) -> Document:
    east, north = zip(*profile.vertices, strict=True)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": east,
        "y": north,
        "line": {"color": "#9fb0b8", "width": 1.5},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _name(profile: Profile, stations: Floats) -> Document:
    """Put a profile's name, as a link, just beyond the end where there is more room."""

    def room(end: Floats) -> float:
        outwards = (end[0] - end[1]) / max(np.hypot(*(end[0] - end[1])), 1e-9)
        spot = end[0] + 0.06 * np.ptp(stations, axis=0).max() * outwards
        return round(np.hypot(*(stations - spot).T).min())

    vertices = np.array(profile.vertices)
    start, second = max(vertices[:2], vertices[::-1][:2], key=room)
    east, north = start - second
    sideways = abs(east) > abs(north)
    return base.label(
        f'<a href="{profile.get_absolute_url()}" target="_self">{base.plain(profile.name)}</a>',
        *start.tolist(),
        xref="x",
        yref="y",
        xanchor=("left" if east > 0 else "right") if sideways else "center",
        yanchor="middle" if sideways else ("bottom" if north > 0 else "top"),
        borderpad=8 if len(stations) > _MAX_NAMES else 20,
    )
