"""An elevation grid along the survey's lines, and at its stations."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from django.db import transaction

from compute import InputError
from compute.kinds.terrain import TerrainSettings, analyse
from compute.results.terrain import TerrainResult
from compute.schema import Schema, setting
from compute.wording import counted
from interpretation.common.history import Watch
from interpretation.models import Layer, Outline, Profile, Station, User
from interpretation.surveys import layers
from interpretation.surveys.tracks import Track

Heights = Literal["missing", "all", "undo"]


class TerrainQuery(Schema):
    along: str = setting("", "Along", 'Such as "profile:7" or "outline:3".', max_length=40)
    width: float | None = setting(None, "Swath width", "", unit="m", gt=0, le=1e6)


@dataclass(frozen=True)
class StationHeight:
    """A station's own height and the grid's, in m. Each is None where there is none."""

    station: Station
    measured: float | None
    grid: float | None


def lines_of(layer: Layer) -> dict[str, Profile | Outline]:
    """Return the profiles and the drawn lines, by the words that a query names them with."""
    profiles = [profile for profile in layer.survey.profiles.alive() if len(profile.vertices) > 1]
    drawn = layer.survey.outlines.alive().exclude(kind=Outline.Kind.PRISM)
    lines: list[Profile | Outline] = [*profiles, *drawn]
    return {f"{line._meta.model_name}:{line.pk}": line for line in lines}


def _placed(layer: Layer) -> list[Station]:
    if layer.kind != Layer.Kind.ELEVATION:
        raise InputError(f"{layer} is no elevation grid.")
    return list(layer.survey.stations.alive().exclude(easting=None))


def _measured(layer: Layer, station: Station) -> float | None:
    return layer.replaced.get(str(station.pk), station.elevation)


def examine(layer: Layer, query: TerrainQuery) -> tuple[TerrainResult, list[StationHeight]]:
    """Return the ground along the query's line, and the heights of the stations on the map.

    Along a profile, distances are the profile's own. Raises `InputError` if the layer is no
    elevation grid, or the line is unknown or outside it.
    """
    stations, line = _placed(layer), lines_of(layer).get(query.along) if query.along else None
    if query.along and line is None:
        raise InputError(f'This survey has no line "{query.along}".')
    vertices, start = line.vertices if line else [], 0.0
    if isinstance(line, Profile) and (track := Track(line)).on_map:
        start, stop = track.distance.min(), track.distance.max()
        vertices = track.point_at(np.linspace(start, stop, 400)).tolist()
    points = [
        (station.easting, station.northing, _measured(layer, station)) for station in stations
    ]
    settings = TerrainSettings.model_construct(
        crs=layer.survey.crs, line=vertices, width=query.width, points=points
    )
    result = analyse(settings, layers.raster_of(layer))
    if result.columns:
        distances = [round(start + (along or 0), 3) for along in result.columns["distance"]]
        result = result.model_copy(update={"columns": {**result.columns, "distance": distances}})
    return result, [
        StationHeight(station, _measured(layer, station), height)
        for station, height in zip(stations, result.heights or (), strict=True)
    ]


@transaction.atomic
def set_heights(layer: Layer, user: User, which: Heights) -> int:
    """Give stations the grid's heights, or their own back. Return how many have changed."""
    layer = Layer.objects.select_for_update(no_key=True).get(pk=layer.pk)
    watch = Watch()
    watch.add(layer.survey.stations.alive(), ["elevation"])
    _, heights = examine(layer, TerrainQuery())
    changed = []
    for height in heights:
        station, key = height.station, str(height.station.pk)
        if which == "undo":
            # One that was edited since keeps its new height.
            own = layer.replaced.pop(key, station.elevation)
            wanted = own if station.elevation == height.grid else station.elevation
        elif height.grid is not None and (which == "all" or station.elevation is None):
            wanted = height.grid
            layer.replaced |= {key: station.elevation} if wanted != station.elevation else {}
        else:
            continue
        if wanted != station.elevation:
            station.elevation, station.version = wanted, station.version + 1
            changed.append(station)
    Station.objects.bulk_update(changed, ["elevation", "version"], 500)
    layer.save(update_fields=["replaced"])
    if changed:
        verb = "their own heights back" if which == "undo" else f"the heights of {layer}"
        text = f"gave {counted(len(changed), 'station')} {verb}"
        watch.store(layer.survey.record(user, text, layer.get_absolute_url()))
    return len(changed)
