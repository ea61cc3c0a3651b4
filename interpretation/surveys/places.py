"""Naming and placing stations, boreholes and samples."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.db import transaction

from compute import InputError
from compute.data import positions
from compute.data.grids import true_grid
from compute.data.names import tidy
from compute.data.positions import Position
from interpretation.common.history import Watch
from interpretation.models import Borehole, Place, Sample, Station, Survey, User
from interpretation.surveys import grids, profiles

POSITION_FIELDS = ("latitude", "longitude", "easting", "northing", "elevation", "distance")

# Positions by the model and the name of what they place.
Placements = Mapping[tuple[type[Place], str], Position]


def settle(survey: Survey, places: Placements) -> tuple[str, Placements]:
    """Return the survey's coordinate system and the places in it, without storing anything.

    The first places on the globe choose the system: their own if it is true to the ground, or
    else their UTM zone.
    """
    crs = survey.crs
    first = next((place for place in places.values() if place.latitude is not None), None)
    if not crs and first:
        _refuse_stranding(survey, places)
        crs = true_grid(first.crs, first.latitude or 0.0, first.longitude or 0.0)
    settled = {}
    nearby = grids.first_place(survey) if survey.stated_crs else None
    for (model, name), place in places.items():
        try:
            known = _on_globe(survey, place, nearby) if nearby else place
            settled[model, name] = _in_system(known, crs, adopt_local=bool(survey.crs))
        except InputError as error:
            raise InputError(f"{model.__name__} {name}: {error}") from None
    return crs, settled


def adopt(survey: Survey, places: Placements) -> Placements:
    """Return the places in the survey's system, and store that system if they choose it."""
    crs, settled = settle(survey, places)
    if crs and not survey.crs:
        first = next(place for place in places.values() if place.latitude is not None)
        survey.crs, survey.stated_crs = crs, first.crs if first.crs != crs else ""
        survey.save(update_fields=["crs", "stated_crs"])
    return settled


def move(record: Place, place: Position) -> None:
    """Give a record a position, without saving it."""
    for field in POSITION_FIELDS:
        setattr(record, field, getattr(place, field))
    if isinstance(record, Station):
        record.line = place.line or record.line


@transaction.atomic
def save(record: Place, user: User, values: Mapping[str, Any]) -> None:
    """Save with a new name or position. Either pair of coordinates brings the other along."""
    watch = Watch(record)
    changed = {key: value for key, value in values.items() if value != getattr(record, key)}
    survey, verb = record.home, "edited" if record.pk else "added"
    record.name = tidy(changed.pop("name", record.name))
    check_name_is_free(record)
    for key, value in changed.items():
        if value is not None and not (math.isfinite(value) and abs(value) < 1e8):
            raise InputError(f"The {key} is out of range.")

    new = replace(record.position, **changed)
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
        settled = adopt(survey, {(type(record), record.name): place})
        new = replace(*settled.values(), elevation=new.elevation, distance=new.distance)
    move(record, new)
    record.save()
    for profile in record.profiles.all() if isinstance(record, Station) else ():
        profiles.measure(profile)
    text = f"{verb} the {record._meta.verbose_name} {record}"
    watch.store(survey.record(user, text, record.get_absolute_url()))


def check_name_is_free(record: Place) -> None:
    """Refuse an empty name, or one that another such record has in any letter case."""
    noun = record._meta.verbose_name
    if not record.name:
        raise InputError(f"A {noun} needs a name.")
    model: Any = type(record)
    others = model.objects.alive().filter(survey=record.home).exclude(pk=record.pk)
    if record.name.casefold() in {
        name.casefold() for name in others.values_list("name", flat=True)
    }:
        raise InputError(f'Another {noun} is called "{record.name}". Rename that one first.')


def _refuse_stranding(survey: Survey, moving: Collection[tuple[type[Place], str]]) -> None:
    for model in (Station, Borehole, Sample):
        local = model.objects.alive().filter(survey=survey, easting__isnull=False)
        for name in local.values_list("name", flat=True):
            if (model, name) not in moving:
                raise InputError(
                    f"{name} is placed in a local grid, which cannot be mixed with geographic "
                    "positions. Import its table again with its coordinate system (option crs)."
                )


def _on_globe(survey: Survey, place: Position, nearby: Position) -> Position:
    """Read bare coordinates in whichever of a survey's two systems puts them nearer to it."""
    if place.latitude is not None or place.easting is None or place.northing is None:
        return place
    readings = []
    for crs, unit in ((survey.crs, None), (survey.stated_crs, None), (survey.stated_crs, 1.0)):
        with suppress(InputError):
            readings.append(positions.gridded(place.easting, place.northing, crs, unit))
    nearest = min(readings, key=lambda own: nearby.distance_to(own) or 0.0, default=Position())
    return place.overlaid(nearest)


def _in_system(place: Position, crs: str, adopt_local: bool) -> Position:
    if place.latitude is not None and place.longitude is not None:
        if place.crs == crs and place.easting is not None:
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
