"""Matches the rows of a table of positions to stations and boreholes, and checks the outcome."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from compute.data.names import loose_key
from compute.data.positions import Position

_FAR = 300e3  # m


def by_name(
    rows: Iterable[str],
    stations: Iterable[str],
    aliases: Mapping[str, set[str]],
    stem: str,
    numbers: bool = True,
) -> dict[str, str]:
    """Return the station of each row that has one.

    That is the one of its name; or else the only one with a similar name, from a file so named,
    on the line that the table is named after, or with its number (if `numbers`).
    """
    rows, spellings = list(rows), {name.casefold(): name for name in stations}
    matches = {}
    for row in rows:
        if station := spellings.get(f"{stem} {row}".casefold()) or spellings.get(row.casefold()):
            matches[row] = station
    named = [(name, name) for name in spellings.values()]
    filed = [(alias, name) for alias, names in aliases.items() for name in names]
    numbered = [(end[0], name) for name, _ in named if (end := re.search(r"\d+$", name))]
    for pairs in (named, filed, numbered if numbers else []):
        taken = set(matches.values())
        candidates: dict[object, set[str]] = {}
        for word, station in pairs if len(matches) < len(rows) else ():
            if station not in taken:
                candidates.setdefault(loose_key(word), set()).add(station)
        for row in rows:
            found = candidates.get(loose_key(row), set()) - taken
            if row not in matches and len(found) == 1:
                matches[row] = found.pop()
                taken.add(matches[row])
    return matches


def look_swapped(moved: Mapping[str, Position], others: Sequence[Position]) -> list[str]:
    """Return the places that lie far from the rest, and would not with their axes swapped."""
    known = [position for position in others if position.latitude is not None]
    known = known or [position for position in moved.values() if position.latitude is not None]
    if not known:
        return []
    middle = Position(
        *np.median([(position.latitude, position.longitude) for position in known], axis=0)
    )
    swapped = []
    for name, place in moved.items():
        if place.latitude is not None and (apart := middle.distance_to(place) or 0.0) > _FAR:
            turned = replace(place, latitude=place.longitude, longitude=place.latitude)
            if (middle.distance_to(turned) or 0.0) < min(_FAR, apart / 5):
                swapped.append(name)
    return swapped
