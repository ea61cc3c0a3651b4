"""Matches the rows of a table of positions to stations and boreholes, and checks the outcome."""

import re
from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from compute.data.names import loose_key
from compute.data.positions import SAME_PLACE, Position
from compute.formats.namesakes import is_named_by_file

_FAR = 300e3  # m
_ONE_SPOT = 10.0  # m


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


def by_written_name(
    rows: Mapping[str, Position],
    table: str,
    namesakes: Mapping[str, Collection[str]],
    places: Mapping[str, Position],
    stems: Mapping[str, set[str]],
    fresh: Container[str],
) -> tuple[dict[str, str], dict[str, list[str]]]:
    """Match the rows whose names stand for stations that were named after their files.

    Parameters
    ----------
    rows : mapping
        The positions in a table, by the names that it gives.
    table : str
        The stem of its file.
    namesakes : mapping
        Stations, by the names that their files give them.
    places, stems : mapping
        Each station's position, and the stems of its files.
    fresh : container of str
        The stations that gain data in this import.

    Returns
    -------
    matches, doubtful : dict
        The station of each row that has one, and the candidates of each that may mean several.
    """
    loosely: dict[object, dict[str, None]] = {}
    in_full: dict[object, list[str]] = {}
    for written, stations in namesakes.items():
        if any(is_named_by_file(station, written) for station in stations):
            loosely.setdefault(loose_key(written), {}).update(dict.fromkeys(stations))
            for station in stations:
                for key in {loose_key(f"{stem} {written}") for stem in stems.get(station, ())}:
                    in_full.setdefault(key, []).append(station)
    matches = {row: own[0] for row in rows if len(own := in_full.get(loose_key(row), [])) == 1}
    taken, listed_names = set(matches.values()), {row.casefold() for row in rows}
    doubtful = {}
    for row in [row for row in rows if row not in matches]:
        candidates = {
            station: places[station]
            for station in loosely.get(loose_key(row), ())
            if station not in taken
            and (station.casefold() == row.casefold() or station.casefold() not in listed_names)
        }
        if match := _among_namesakes(rows[row], table, candidates, stems, fresh):
            matches[row] = match
        elif candidates:
            doubtful[row] = list(candidates)
    return matches, doubtful


def _among_namesakes(
    row: Position,
    table: str,
    namesakes: Mapping[str, Position],
    stems: Mapping[str, set[str]],
    fresh: Container[str],
) -> str | None:
    """Return which of several stations of one written name a row means, if anything tells.

    That is the only one whose file the row's line or the `table` is named after; or that lies
    there already; or that gains data in this import.
    """
    tests: tuple[Callable[[str], bool], ...] = (
        lambda name: True,
        lambda name: any(_holds(stem, row.line) for stem in stems.get(name, ())),
        lambda name: any(_holds(table, stem) for stem in stems.get(name, ())),
        lambda name: (
            (apart := namesakes[name].distance_to(row)) is not None and apart <= SAME_PLACE
        ),
        lambda name: name in fresh,
    )
    for test in tests:
        if len(passed := list(filter(test, namesakes))) == 1:
            return passed[0]
    return None


def _holds(text: str, part: str) -> bool:
    words, wanted = loose_key(text), loose_key(part)
    starts = range(len(words)) if wanted else ()
    return any(words[start : start + len(wanted)] == wanted for start in starts)


def doubles(places: Mapping[str, Position]) -> list[tuple[str, str]]:
    """Return stations at one spot whose names differ only in a last letter, as 21B and 21U do."""
    first: dict[str, str] = {}
    pairs = []
    for name, place in places.items():
        other = first.setdefault(re.sub(r"(?<=\d)[ _-]?[^\W\d_]$", "", name), name)
        apart = places[other].distance_to(place) if other != name else None
        if apart is not None and apart <= _ONE_SPOT:
            pairs.append((other, name))
    return pairs


def by_last_digits(rows: Iterable[str], stations: Iterable[str]) -> dict[str, str]:
    """Return the station of each numbered row, if all are one code and such a number: 2301, 2302.

    The code, often a year or a line, must be the same, and every station must find a row.
    """
    numbered = {int(row): row for row in rows if re.fullmatch(r"[0-9]{1,6}", row)}
    digits = max(len(str(max(numbered, default=0))), 2)
    parts = {name: re.fullmatch(rf"(.*\d)([0-9]{{{digits}}})", name) for name in stations}
    found = {
        numbered[int(match[2])]: name
        for name, match in parts.items()
        if match and int(match[2]) in numbered
    }
    codes = {match[1] for match in parts.values() if match}
    return found if len(found) == len(parts) and len(codes) == 1 else {}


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
