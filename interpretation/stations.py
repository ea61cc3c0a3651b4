"""Naming and placing stations."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db import transaction

from compute import InputError
from compute.data import positions
from compute.data.names import tidy
from compute.data.positions import Position
from interpretation import profiles
from interpretation.models import Station, Survey, User

POSITION_FIELDS = ("latitude", "longitude", "easting", "northing", "elevation", "distance")


def settle(survey: Survey, places: Mapping[str, Position]) -> tuple[str, dict[str, Position]]:
    """Return the survey's coordinate system and the places in it, without storing anything.

    The first places on the globe choose the system: their own, or their UTM zone.
    """
    crs = survey.crs
    first = next((place for place in places.values() if place.latitude is not None), None)
    if not crs and first:
        local = survey.stations.alive().filter(easting__isnull=False).values_list("name", flat=True)
        stranded = next((name for name in local if name not in places), None)
        if stranded:
            raise InputError(
                f"{stranded} is placed in a local grid, which cannot be mixed with geographic "
                "positions. Import its table again with its coordinate system (option crs)."
            )
        crs = first.crs or positions.utm_zone(first.latitude or 0.0, first.longitude or 0.0)
    settled = {}
    for name, place in places.items():
        try:
            settled[name] = _in_system(place, crs, adopt_local=bool(survey.crs))
        except InputError as error:
            raise InputError(f"Station {name}: {error}") from None
    return crs, settled


def _in_system(place: Position, crs: str, adopt_local: bool) -> Position:
    if place.latitude is not None and place.longitude is not None:
        if place.crs == crs:
            return place
        easting, northing = positions.project(place.latitude, place.longitude, crs)
        return replace(place, easting=easting, northing=northing)
    if crs and place.easting is not None and place.northing is not None:
        if not adopt_local:
            raise InputError(
                "its coordinates have no system, while others are geographic. Set the option crs."
            )
        return place.overlaid(positions.gridded(place.easting, place.northing, crs))
    return place


def move(station: Station, place: Position) -> None:
    for field in POSITION_FIELDS:
        setattr(station, field, getattr(place, field))


@transaction.atomic
def update(station: Station, user: User, values: Mapping[str, Any]) -> None:
    """Rename or move a station. Either pair of coordinates brings the other along."""
    changed = {key: value for key, value in values.items() if value != getattr(station, key)}
    if not changed:
        return
    survey = station.survey
    if "name" in changed:
        station.name = tidy(changed.pop("name"))
        check_name_is_free(station)
    for key, value in changed.items():
        if value is not None and not (math.isfinite(value) and abs(value) < 1e8):
            raise InputError(f"The {key} is out of range.")

    new = replace(station.position, **changed)
    pair = ("latitude", "longitude")
    if not changed.keys() & pair:
        pair = ("easting", "northing")
    if changed.keys() & pair:
        first, second = (getattr(new, name) for name in pair)
        if (first is None) != (second is None):
            raise InputError(f"Give both the {pair[0]} and the {pair[1]}, or neither.")
        place = Position(**dict(zip(pair, (first, second), strict=True)))
        if place.latitude is not None:
            place = positions.geographic(first, second)
        survey.crs, settled = settle(survey, {station.name: place})
        survey.save(update_fields=["crs"])
        new = replace(settled[station.name], elevation=new.elevation, distance=new.distance)
    move(station, new)
    station.save()
    for profile in station.profiles.all():
        profiles.measure(profile)
    survey.record(user, f"edited station {station}", station.get_absolute_url())


def check_name_is_free(station: Station) -> None:
    if not station.name:
        raise InputError("A station needs a name.")
    others = station.survey.stations.alive().exclude(pk=station.pk).values_list("name", flat=True)
    if station.name.casefold() in {name.casefold() for name in others}:
        raise InputError(f'Another station is called "{station.name}". Rename that one first.')
