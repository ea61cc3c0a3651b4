"""Which stations make up a proposed profile, and why the others are on none."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from django.db.models import QuerySet

from compute.constants import Floats
from compute.data import layout
from compute.data.names import loose_key
from compute.data.positions import Position
from compute.wording import listed
from interpretation.models import Place, ProfileStation, Station, Survey

_MAX_NAMED = 12


def points_of(places: Sequence[Place] | Sequence[Position]) -> Floats:
    """Return eastings and northings, with NaN for a place that is not on the map."""
    return np.array([[place.easting, place.northing] for place in places], float).reshape(-1, 2)


def group(places: Sequence[Position]) -> list[list[int]]:
    """Return the indices of the places on each line.

    They go by the line that their files name. The map decides for the others.
    """
    lines: dict[tuple[str, bool, bool], list[int]] = {}
    for index, place in enumerate(places):
        key = (place.line, place.on_map, not place.on_map and place.distance is not None)
        lines.setdefault(key, []).append(index)
    placed = lines.pop(("", True, False), [])
    found = layout.propose_lines(points_of([places[n] for n in placed])) if placed else []
    groups = [[placed[index] for index in line] for line in found]
    return groups + [members for members in lines.values() if len(members) > 1]


def left_out(survey: Survey) -> list[str]:
    """Say which of the survey's stations are on no profile, in a sentence for each reason."""
    stops = ProfileStation.objects.filter(profile__survey=survey)
    shown = stops.filter(profile__deleted_at=None).values("station")
    strays = _positions(survey.stations.alive().exclude(pk__in=shown))
    if not strays:
        return []
    binned = stops.exclude(profile__deleted_at=None).values_list("station__name", flat=True)
    return _sentences(survey, _positions(survey.stations.alive()), strays, set(binned))


def forecast(survey: Survey, settled: Mapping[tuple[type[Place], str], Position]) -> list[str]:
    """Say which stations will be on no profile, once an import has stored these positions."""
    arriving = {name: place for (model, name), place in settled.items() if model is Station}
    if not arriving:
        return []
    stations = _positions(survey.stations.alive())
    spellings = {name.casefold(): name for name in stations}
    stations |= {spellings.get(name.casefold(), name): at for name, at in arriving.items()}
    stops = ProfileStation.objects.filter(profile__survey=survey, station__deleted_at=None)
    kept = stops.filter(profile__deleted_at=None, profile__proposed=False)
    shown = set(kept.values_list("station__name", flat=True))
    binned = set(stops.exclude(profile__deleted_at=None).values_list("station__name", flat=True))
    free = [name for name in stations if name not in shown and name not in binned]
    shown |= {free[index] for line in group([stations[name] for name in free]) for index in line}
    return _sentences(survey, stations, [name for name in stations if name not in shown], binned)


def _positions(stations: QuerySet[Station]) -> dict[str, Position]:
    """Return positions by name. Thousands of these load much faster than records."""
    rows = stations.values_list("name", "easting", "northing", "distance", "line")
    return {
        name: Position(easting=easting, northing=northing, distance=distance, line=line)
        for name, easting, northing, distance, line in rows
    }


def _sentences(
    survey: Survey,
    stations: Mapping[str, Position],
    strays: Collection[str],
    binned: Collection[str],
) -> list[str]:
    if len(stations) < 2 or not strays:
        return []
    edited = survey.profiles.alive().filter(proposed=False).exists()
    spread = len({(place.easting, place.northing) for place in stations.values() if place.on_map})
    on_lines = Counter(place.line for place in stations.values())
    by_reason: dict[str, list[str]] = {}
    for name in sorted(strays, key=loose_key):
        place = stations[name]
        if name in binned:
            reason = "on a profile that was deleted"
        elif place.line and on_lines[place.line] == 1:
            reason = "no other station names the same line"
        elif not place.on_map:
            reason = "no position" if place.distance is None else "a distance, but no coordinates"
        elif spread == 1:
            reason = "the map has only one place, which makes no line"
        elif edited:
            reason = "in line with no proposed profile, and edited ones are not extended"
        else:
            reason = "too far from any line of stations"
        by_reason.setdefault(reason, []).append(name)
    return [
        f"{listed(names, _MAX_NAMED)} {'is' if len(names) == 1 else 'are'} on no profile: {reason}."
        for reason, names in by_reason.items()
    ]
