"""Which soundings of one name are one station. It takes evidence to join those of two files."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, partial
from pathlib import PurePosixPath
from typing import TypeVar

from compute.data.names import LONGEST_NAME, is_generic, is_placeholder, loose_key, tidy
from compute.data.positions import SAME_PLACE, Position
from compute.data.soundings import Measurement
from compute.formats.agreement import Comparison, Curve, Outcome, compare, curve_of
from compute.formats.findings import Found
from compute.formats.namesakes import by_written_name, stem_of
from compute.wording import figure, length

Item = TypeVar("Item")

_MAX_COMPARED = 20  # Thousands may share a name, so only so many of the first and last are tried.
_CROWD = 4  # So many files with one generic name are a line of stations, whose curves are alike.
# Factors between curves that outweigh one place in a local grid, and one name in one file.
_OUTWEIGHS_GRID, _OUTWEIGHS_FILE = 1.5, 2.0


class Ground(IntEnum):
    """Why soundings are one station or not, from the strongest against to the strongest for."""

    ELSEWHERE = 0
    CURVES_DIFFER = 1
    NO_EVIDENCE = 2
    ONLY_ONE = 3
    NAME_ALONE = 4
    FILE_ALONE = 5
    CURVES_AGREE = 6
    ONE_FILE = 7
    SAME_PLACE = 8

    @property
    def joins(self) -> bool:
        return self >= Ground.NAME_ALONE


@dataclass(frozen=True)
class Evidence:
    ground: Ground
    words: str = ""
    factor: float = 1.0  # Between the curves, where they were compared.


@dataclass(frozen=True)
class Sheet:
    """The soundings of a file, or of the sheet `title` where a workbook has several."""

    file: str
    title: str
    soundings: Sequence[Found]

    @cached_property
    def key(self) -> tuple[tuple[int, str], ...]:
        return loose_key(stem_of(self.file))

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        """Those in the file's name."""
        return tuple(number for number, word in self.key if not word)


@dataclass(eq=False)
class _Station:
    """Soundings that belong together. A station that the survey has comes with its `name`."""

    written: str
    sheet: Sheet
    position: Position
    name: str = ""
    members: list[Found] = field(default_factory=list)
    load: Callable[[], Iterable[Measurement]] = tuple
    evidence: Evidence = Evidence(Ground.ONLY_ONE)
    _curves: list[Curve] | None = None

    def curves(self) -> list[Curve]:
        if self._curves is None:
            soundings = [*self.load(), *(found.sounding for found in self.members)]
            self._curves = [curve_of(sounding) for sounding in _ends(soundings)]
        return self._curves

    def absorb(self, other: "_Station") -> None:
        self.members += other.members
        self.position = other.position.overlaid(self.position)
        self._curves = _ends(self._curves + other.curves()) if self._curves else None


def group(
    sheets: Sequence[Sheet],
    places: Mapping[str, Position],
    files: Mapping[str, Sequence[str]],
    soundings_at: Callable[[str], Iterable[Measurement]],
) -> dict[str, tuple[str, Evidence]]:
    """Return the station of each sounding and the evidence for it, by the sounding's digest.

    Parameters
    ----------
    sheets : sequence of Sheet
        The new soundings.
    places, files : mapping
        The position and the files of each station that the survey has, by its name.
    soundings_at : callable
        Returns the soundings of such a station. It is called only where positions do not decide.
    """
    names = [{found.sounding.station.casefold() for found in sheet.soundings} for sheet in sheets]
    uses = Counter(name for own in names for name in own)
    known = {
        name: _Station(
            name,
            Sheet(next(iter(files.get(name, ())), ""), "", ()),
            position,
            name,
            load=partial(soundings_at, name),
        )
        for name, position in places.items()
    }
    namesakes = {
        written: [known[name] for name in stations]
        for written, stations in by_written_name(places, files).items()
        if written in uses
    }
    reasons: dict[str, Evidence] = {}
    numbered: dict[tuple[str, tuple[int, ...]], list[_Station]] = {}  # As their files are.
    for sheet in sheets:
        matches = []
        for new in _within(sheet, reasons):
            written = new.written.casefold()
            candidates = _ends(namesakes.get(written, []))
            candidates = candidates + _ends(numbered.get((written, sheet.numbers), []))
            matches.append((new, *_best_match(new, dict.fromkeys(candidates), uses[written])))
        grounds = Counter(evidence.ground for _, _, evidence in matches)
        another_site = grounds[Ground.CURVES_DIFFER] > sum(n for g, n in grounds.items() if g.joins)
        for new, station, evidence in matches:
            by_chance = evidence.ground in (Ground.CURVES_AGREE, Ground.NAME_ALONE)
            if another_site and by_chance and is_generic(new.written):
                evidence = Evidence(Ground.CURVES_DIFFER, "Most of its file's namesakes differ")
            if station and evidence.ground.joins:
                station.absorb(new)
            else:
                namesakes.setdefault(new.written.casefold(), []).append(new)
                numbered.setdefault((new.written.casefold(), sheet.numbers), []).append(new)
            if station:
                new.evidence = evidence
                reasons |= dict.fromkeys((found.digest for found in new.members), evidence)
    _name(namesakes, places, reasons)
    return {
        found.digest: (station.name, reasons.get(found.digest, Evidence(Ground.ONLY_ONE)))
        for stations in namesakes.values()
        for station in stations
        for found in station.members
    }


def _within(sheet: Sheet, reasons: dict[str, Evidence]) -> list[_Station]:
    """Group a file's own soundings. Its word holds, unless positions or repeats contradict it."""
    by_name: dict[str, list[_Station]] = {}
    for found in sheet.soundings:
        new = _Station(found.sounding.station, sheet, found.position, members=[found])
        earlier = by_name.setdefault(new.written.casefold(), [])
        for station in _ends(earlier):
            new.evidence = reasons[found.digest] = _in_one_file(new, station)
            if new.evidence.ground.joins:
                station.absorb(new)
                break
        else:
            earlier.append(new)
    return [station for stations in by_name.values() for station in stations]


def _in_one_file(new: _Station, station: _Station) -> Evidence:
    if new.members[0].settled:
        return Evidence(Ground.ONE_FILE, "One station in an export")
    if evidence := _by_position(new.position, station.position):
        return evidence
    repeats = [found for found in _comparisons(new, station, strict=False) if found.repeat]
    if repeats and all(found.outcome is Outcome.DIFFER for found in repeats):
        if (factor := min(found.factor for found in repeats)) > _OUTWEIGHS_FILE:
            return _differing(factor)
        return Evidence(Ground.FILE_ALONE, "One name in one file, though the curves differ")
    return Evidence(Ground.ONE_FILE, "One name in one file")


def _best_match(
    new: _Station, namesakes: Iterable[_Station], uses: int
) -> tuple[_Station | None, Evidence]:
    """Return the namesake that it most likely belongs to, and the evidence for or against."""
    crowded = is_generic(new.written) and uses >= _CROWD
    tried = [(station, _across_files(new, station, crowded)) for station in namesakes]
    if not tried:
        return None, new.evidence
    station, evidence = max(tried, key=lambda pair: (pair[1].ground, -pair[1].factor))
    possible = [other for other, found in tried if found.ground >= Ground.NO_EVIDENCE]
    if evidence.ground is Ground.NAME_ALONE and len(possible) > 1:
        return station, Evidence(Ground.NO_EVIDENCE, "Several stations have this name")
    return station, evidence


def _across_files(new: _Station, station: _Station, crowded: bool) -> Evidence:
    placed = _by_position(new.position, station.position)
    # Each site's local grid may start at its first sounding.
    local = new.position.latitude is None and is_generic(new.written)
    if placed and not (placed.ground.joins and local):
        return placed
    if not placed and crowded and not _are_named_alike(new, station):
        methods = {curve.method for curve in station.curves()}
        if any(found.sounding.method in methods for found in new.members):
            return Evidence(Ground.NO_EVIDENCE, "Many files use this name")
    compared = _comparisons(new, station, strict=is_generic(new.written))
    agreeing = [found for found in compared if found.outcome is Outcome.AGREE]
    differing = [found for found in compared if found.outcome is Outcome.DIFFER]
    if len(differing) > len(agreeing):
        factor = min(found.factor for found in differing)
        if not placed or factor > _OUTWEIGHS_GRID:
            return _differing(factor)
    if placed:
        return placed
    if agreeing:
        best = min(agreeing, key=lambda found: (not found.overlap, found.factor))
        within = f"Curves agree within {max(1, round(100 * (best.factor - 1)))} %"
        words = within if best.overlap else "One curve continues the other"
        return Evidence(Ground.CURVES_AGREE, words, best.factor)
    if compared and is_generic(new.written) and not _are_named_alike(new, station):
        if is_placeholder(new.written):
            return Evidence(Ground.NO_EVIDENCE, "Only a default name in common")
        if any(found.overlap for found in compared):
            return Evidence(Ground.NO_EVIDENCE, "Another layout, and another curve")
    return Evidence(Ground.NAME_ALONE, "Assumed from the name alone")


def _by_position(here: Position, there: Position) -> Evidence | None:
    apart = here.distance_to(there)
    on_one_line = here.line and here.line == there.line
    if apart is None and on_one_line and here.distance is not None and there.distance is not None:
        apart = abs(here.distance - there.distance)
    if apart is None:
        return None
    if apart > SAME_PLACE:
        return Evidence(Ground.ELSEWHERE, f"{length(apart)} from its namesake")
    return Evidence(Ground.SAME_PLACE, f"{length(apart)} apart" if apart >= 1 else "Same position")


def _comparisons(new: _Station, station: _Station, *, strict: bool) -> list[Comparison]:
    return [
        compare(own, other, strict=strict) for own in new.curves() for other in station.curves()
    ]


def _differing(factor: float) -> Evidence:
    words = f"Differs from its namesake by a factor of {figure(factor)}"
    return Evidence(Ground.CURVES_DIFFER, words, factor)


def _are_named_alike(new: _Station, station: _Station) -> bool:
    """Return whether the files' names point to one station, as st07_low and st07_high do."""
    first, second, name = new.sheet, station.sheet, loose_key(new.written)
    return (
        first.key == second.key
        or first.key[: len(name)] == second.key[: len(name)] == name
        or bool(first.numbers and first.numbers == second.numbers)
    )


def _name(
    namesakes: Mapping[str, list[_Station]], places: Iterable[str], reasons: dict[str, Evidence]
) -> None:
    """Name new stations: as written, with a number at another place, or else after their files."""
    existing = {name.casefold() for name in places}
    taken = existing | set(namesakes)
    for written, stations in namesakes.items():
        by_file = [
            s.evidence for s in stations if Ground.ELSEWHERE < s.evidence.ground < Ground.ONLY_ONE
        ]
        stems = Counter(stem_of(file) for file in {station.sheet.file for station in stations})
        one_sheet = len({id(station.sheet) for station in stations}) == 1
        free, copies = written not in existing, Counter[str]()
        for station in (station for station in stations if not station.name):
            name = station.written
            if by_file and not one_sheet:
                name = _after_file(station, with_folder=stems[stem_of(station.sheet.file)] > 1)
                if station.evidence.ground is Ground.ONLY_ONE:
                    first = Evidence(by_file[0].ground, f'Another file has "{station.written}" too')
                    reasons[station.members[0].digest] = first
            if free and name.casefold() == written:
                station.name, free = name, False
            while not station.name:
                copies[name] += 1
                numbered = f"{name[: LONGEST_NAME - 8]} ({copies[name]})"
                candidate = numbered if copies[name] > 1 else name
                station.name = "" if candidate.casefold() in taken else candidate
            taken.add(station.name.casefold())


def _after_file(station: _Station, with_folder: bool) -> str:
    sheet, written = station.sheet, station.written
    folder = PurePosixPath(sheet.file.replace("\\", "/")).parent.name if with_folder else ""
    alone = len({found.sounding.station for found in sheet.soundings}) == 1
    parts = (re.sub(r"\.zip$", "", folder), stem_of(sheet.file), sheet.title)
    label = tidy(" ".join(part for part in dict.fromkeys(parts) if part != written))
    if label and alone and is_placeholder(written):
        return label
    return tidy(f"{label[: max(0, LONGEST_NAME - len(written) - 1)]} {written}")


def _ends(items: list[Item]) -> list[Item]:
    if len(items) <= 2 * _MAX_COMPARED:
        return items
    return items[:_MAX_COMPARED] + items[-_MAX_COMPARED:]
