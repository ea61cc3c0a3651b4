"""Proposing profiles from the station layout, and projecting stations on them."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

import numpy as np
from django.db import transaction

from compute import InputError
from compute.constants import Floats
from compute.data import layout
from compute.data.names import loose_key
from compute.data.positions import crs_name
from interpretation.common.history import Watch
from interpretation.models import Profile, ProfileStation, Station, Survey, User
from interpretation.surveys import grids, lines


def propose(survey: Survey) -> None:
    """Put stations that no edited or deleted profile has claimed on proposed profiles.

    A proposed profile grows with later imports and keeps its link. Profiles are measured in a
    true grid, so a survey that has none is first carried into one.
    """
    straightened = grids.straighten(survey)
    for profile in (
        survey.profiles.all() if straightened else survey.profiles.filter(proposed=False)
    ):
        measure(profile)
    open_profiles = survey.profiles.alive().filter(proposed=True)
    claimed = ProfileStation.objects.filter(profile__survey=survey).exclude(
        profile__in=open_profiles
    )
    free = list(survey.stations.alive().exclude(pk__in=claimed.values("station")))
    found = lines.group([station.position for station in free])
    groups = [[free[index] for index in line] for line in found]

    members = {
        candidate: set(candidate.stops.values_list("station", flat=True))
        for candidate in open_profiles
    }
    taken = set(survey.profiles.values_list("name", flat=True))
    names = (name for number in count(1) if (name := f"Profile {number}") not in taken)
    for group in sorted(groups, key=len, reverse=True):
        own, line = {station.pk for station in group}, group[0].line
        shared = {candidate: len(ids & own) for candidate, ids in members.items()}
        match = max(shared, key=lambda candidate: shared[candidate], default=None)
        if match and shared[match] > 1:
            del members[match]
        else:
            name = f"Line {line}" if line and f"Line {line}" not in taken else next(names)
            match = Profile.objects.create(survey=survey, name=name, proposed=True)
        measure(match, group)
    for profile in members:
        # Its stations have gone to other lines. If results hang on it, it stays as it is.
        if profile.runs.exists() or profile.sections.exists() or profile.links.exists():
            measure(profile)
        else:
            profile.delete()


@transaction.atomic
def straighten(survey: Survey, user: User) -> None:
    """Carry a survey whose grid is distorted into a true one, and measure its profiles again."""
    if grids.distortion(survey):
        propose(survey)
        survey.record(user, f"carried the survey into {crs_name(survey.crs)}")


@transaction.atomic
def save(profile: Profile, user: User, values: Mapping[str, Any]) -> Profile:
    """Create or edit a profile. `values` may hold its fields and its `stations`."""
    watch, values = Watch(profile), dict(values)
    stations = values.pop("stations", None)
    if "vertices" in values:
        values.setdefault("shape", Profile.Shape.GIVEN)
    for name, value in values.items():
        setattr(profile, name, value)
    if (
        profile.shape == Profile.Shape.GIVEN
        and len({tuple(vertex) for vertex in profile.vertices}) < 2
    ):
        raise InputError("A given line needs two different vertices or more.")
    if stations is not None and len(set(stations)) < 2:
        raise InputError("A profile needs two stations or more.")
    verb = "edited" if profile.pk else "created"
    profile.proposed = False
    profile.save()
    measure(profile, None if stations is None else set(stations))
    watch.store(profile.survey.record(user, f"{verb} {profile}", profile.get_absolute_url()))
    return profile


def measure(profile: Profile, stations: Iterable[Station] | None = None) -> None:
    """Lay the line through the stations, the present ones by default, and store their distances.

    Distances from a table of positions are used where they agree with the map.
    """
    ordered = sorted(
        profile.stations.all() if stations is None else stations, key=lambda s: loose_key(s.name)
    )
    alive = np.array([station.deleted_at is None for station in ordered], bool)
    if not alive.any():
        return
    chainage = np.array([station.distance for station in ordered], float)
    points, given = lines.points_of(ordered), profile.shape == Profile.Shape.GIVEN
    offset = np.zeros(len(ordered))
    profile.by_order = False
    if np.isfinite(points[alive]).all() and (given or np.ptp(points[alive], axis=0).any()):
        straight = {"straight": True, "bent": False}.get(profile.shape)
        vertices = (
            np.array(profile.vertices) if given else layout.trace_line(points[alive], straight)
        )
        distance, offset = layout.project(np.nan_to_num(points), vertices)
        agreement = 0 if given else _agreement(distance[alive], chainage[alive])
        if agreement:
            distance = chainage
        if agreement < 0:
            vertices, offset = vertices[::-1], -offset
        profile.vertices = vertices.round(2).tolist()
    else:
        profile.by_order = not np.isfinite(chainage[alive]).all()
        distance = np.cumsum(alive).astype(float) if profile.by_order else chainage
        profile.vertices = profile.vertices if given else []
    if profile.reversed:
        distance, offset = distance[alive].max() + distance[alive].min() - distance, -offset

    profile.save(update_fields=["vertices", "by_order"] if profile.pk else None)
    profile.stops.all().delete()
    ProfileStation.objects.bulk_create(
        ProfileStation(profile=profile, station=station, distance=along, offset=across)
        for station, along, across in zip(
            ordered, np.nan_to_num(distance).round(2), offset.round(2), strict=True
        )
    )


def compass_ends(profile: Profile) -> tuple[str, str]:
    """Return the compass points of the left and right ends of the section, if it has any."""
    if len(profile.vertices) < 2:
        return "", ""
    return layout.compass_ends(np.array(profile.vertices)[:: -1 if profile.reversed else 1])


def _agreement(distance: Floats, chainage: Floats) -> int:
    """Return 1 or -1 if the chainage follows the line forwards or backwards, otherwise 0."""
    for sign in (1, -1):
        if np.ptp(distance - sign * chainage) < 0.1 * np.ptp(distance):
            return sign
    return 0
