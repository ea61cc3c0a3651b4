"""Gathers the findings of many files into stations, samples and boreholes."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from compute.constants import Document
from compute.data.boreholes import BoreholeRecord, irregularities
from compute.data.names import LONGEST_NAME, loose_key, tidy
from compute.data.positions import SAME_PLACE, Position
from compute.data.soundings import Measurement
from compute.formats import namesakes, placing
from compute.formats.assigning import ChosenStations, selectors_of
from compute.formats.findings import Findings, Found
from compute.formats.grouping import Evidence, Ground, Sheet, group
from compute.formats.options import ImportOptions
from compute.formats.tables.reading import ColumnMapping, Sighting
from compute.methods import method_of
from compute.methods.documents import to_document
from compute.wording import length, listed

_APART = "so they are kept apart (option stations)."
_WARNINGS = {
    Ground.CURVES_DIFFER: f"Soundings of the same name have different curves, {_APART}",
    Ground.NO_EVIDENCE: f"Nothing shows that soundings of the same name are one station, {_APART}",
}
_JOINED = "Soundings of the same name in another file or in the survey are taken as one station"
_ASSUMPTIONS = {
    Ground.NAME_ALONE: f"{_JOINED}, though no position or curve confirms it (option stations).",
    Ground.FILE_ALONE: "Repeats that differ are one station, as named (option stations).",
    Ground.CURVES_AGREE: f"{_JOINED}, as their curves agree (option stations).",
}


@dataclass(frozen=True)
class Known:
    """What a survey already holds: positions by name, and the files of its data by digest.

    `described` names the boreholes that have intervals. `mappings` are by the key of a table.
    `files` and `soundings_at` give a station's files and soundings by its name.
    """

    stations: Mapping[str, Position] = field(default_factory=dict)
    digests: Mapping[str, str] = field(default_factory=dict)
    boreholes: Mapping[str, Position] = field(default_factory=dict)
    described: frozenset[str] = frozenset()
    mappings: Mapping[str, ColumnMapping] = field(default_factory=dict)
    files: Mapping[str, Sequence[str]] = field(default_factory=dict)
    soundings_at: Callable[[str], Iterable[Measurement]] = lambda station: ()


@dataclass(frozen=True)
class Assignment:
    """What names a sounding in the option `stations`, and why it is at its station.

    `doubtful` marks what the user should look at, and `chosen` what the option decided.
    """

    selector: str
    evidence: str
    doubtful: bool = False
    chosen: bool = False


@dataclass(frozen=True)
class Read:
    """A file, with the stem and the findings of its only text or of each of its sheets."""

    name: str
    content: bytes
    parts: list[tuple[str, Findings]]


@dataclass(frozen=True)
class Batch:
    """What an import would add.

    `positions` has every station that gains data or moves, and `collars` every such borehole.
    `boreholes` pairs each record with its file. `files` has the bytes of those that add something.
    `assignments` are by the digests of the stations' soundings.
    """

    soundings: list[Found]
    positions: dict[str, Position]
    boreholes: list[tuple[BoreholeRecord, str]]
    collars: dict[str, Position]
    files: dict[str, bytes]
    assumed: list[str]
    warnings: list[str]
    tables: Sequence[Sighting] = ()
    assignments: Mapping[str, Assignment] = field(default_factory=dict)

    def position_of(self, found: Found) -> Position:
        sounding = found.sounding
        return self.positions[sounding.station] if _at_station(sounding) else Position()

    def _grounds(self, found: Found) -> Document:
        own = self.assignments.get(found.digest)
        return {"selector": own.selector, "evidence": own.evidence} if own else {}

    def describe(self) -> Document:
        """Return the batch as JSON-ready values."""
        entries = [
            (
                to_document(entry.sounding) | self._grounds(entry),
                entry.file,
                self.position_of(entry),
            )
            for entry in self.soundings
        ]
        entries += [
            (document, file, hole.depth_origin(self.collars[hole.name]))
            for hole, file in self.boreholes
            for document in hole.documents()
        ]
        return {
            "datasets": [
                described | {"file": file, "position": at.known()}
                for described, file, at in entries
            ],
            "positions": {name: position.known() for name, position in self.positions.items()},
            "assumed": self.assumed,
            "warnings": self.warnings,
        }


def digest(sounding: Measurement) -> str:
    """Return a fingerprint of the measurements, the same however the file was saved or named."""
    document = to_document(sounding)
    measured = [document["station"].casefold(), document["columns"]]
    return hashlib.sha256(json.dumps(measured).encode()).hexdigest()


def borehole_digest(hole: BoreholeRecord) -> str:
    """Return a fingerprint of a borehole's name, intervals and logs."""
    contents = [hole.name.casefold(), [document["columns"] for document in hole.documents()]]
    return hashlib.sha256(json.dumps(contents).encode()).hexdigest()


class _Remarks:
    """Sentences about files. One that holds for many files is said once."""

    def __init__(self) -> None:
        self._files: dict[str, dict[str, None]] = {}

    def add(self, file: str, *sentences: str) -> None:
        for sentence in sentences:
            self._files.setdefault(sentence, {})[file] = None

    def lines(self) -> list[str]:
        return [f"{listed(list(files), 2)}: {sentence}" for sentence, files in self._files.items()]


def collect(files: Sequence[Read], known: Known, options: ImportOptions) -> Batch:
    """Return what the files add to what is known."""
    chosen = ChosenStations(options.stations, known.stations)
    collector = _Collector(known, _clashing_lines(files, known), chosen)
    collector.add(files)
    return collector.finish(options)


def _clashing_lines(files: Sequence[Read], known: Known) -> set[str]:
    """Return the survey lines that number their stations as another line does."""
    lines = {name.casefold(): {place.line} for name, place in known.stations.items()}
    clashing = set()
    for found in (entry for file in files for _, part in file.parts for entry in part.soundings):
        name, line = found.sounding.station, found.position.line
        lines.setdefault(name.casefold(), set()).add(line)
        if tidy(f"{line} {name}") in known.stations:
            clashing.add(line)
    return clashing.union(
        *(line_names for line_names in lines.values() if len(line_names - {""}) > 1)
    ) - {""}


class _Collector:
    def __init__(self, known: Known, clashing: set[str], chosen: ChosenStations) -> None:
        self._known, self._clashing, self._chosen = known, clashing, chosen
        self._digests = dict(known.digests)
        self._places = dict(known.stations)
        self._spellings = {name.casefold(): name for name in known.stations}
        self._namesakes = {
            written: dict.fromkeys(stations)
            for written, stations in namesakes.by_written_name(known.stations, known.files).items()
        }
        self._stems = {
            station: set(map(namesakes.stem_of, files)) for station, files in known.files.items()
        }
        self._choices: dict[str, tuple[str, str | None]] = {}  # Selector and station, by digest.
        self._assignments: dict[str, Assignment] = {}
        self._touched: dict[str, None] = {}
        self._soundings: list[Found] = []
        self._collars, self._described = dict(known.boreholes), set(known.described)
        self._hole_spellings = {name.casefold(): name for name in known.boreholes}
        self._touched_holes: dict[str, None] = {}
        self._boreholes: list[tuple[BoreholeRecord, str]] = []
        self._aliases: dict[str, set[str]] = {}
        self._tables: list[tuple[str, str, Findings]] = []
        self._files: dict[str, bytes] = {}
        self._assumed, self._warnings = _Remarks(), _Remarks()

    def add(self, files: Sequence[Read]) -> None:
        names: dict[str, None] = {}
        parts = []
        for read in files:
            file = _unused(read.name, names)  # Different folders may hold the same name.
            names[file] = None
            fresh = self._fresh(read, file)
            parts += [(read, file, *part, own) for part, own in zip(read.parts, fresh, strict=True)]
        sheets = [
            Sheet(file, stem if read.parts[1:] else "", [f for f in own if _at_station(f.sounding)])
            for read, file, stem, _, own in parts
        ]
        known = self._known
        stations = group(sheets, known.stations, known.files, known.soundings_at)
        for read, file, stem, findings, own in parts:
            before = len(self._soundings)
            for found in own:
                if found.digest in stations:
                    self._assign(found, stem, *stations[found.digest])
                else:
                    self._soundings.append(found)
            holes = [
                borehole
                for borehole in findings.boreholes
                if self._is_new(borehole_digest(borehole), file)
            ]
            for hole in holes:
                self._add_borehole(hole, file)
            if findings.positions:
                self._tables.append((file, stem, findings))
            if findings.companion:
                self._assumed.add(file, *findings.assumed)
            if len(self._soundings) > before or holes or findings.positions:
                self._files[file] = read.content
                self._assumed.add(file, *findings.assumed)
                self._warnings.add(file, *findings.warnings)

    def finish(self, options: ImportOptions) -> Batch:
        stated = [place for place in self._places.values() if place.latitude is not None]
        for file, stem, findings in self._tables:
            self._place(file, stem, findings, options)
        places = {name: self._places[name] for name in self._touched}
        collars = {name: self._collars[name] for name in self._touched_holes}
        assumed, warnings = self._assumed.lines(), self._warnings.lines()
        if unused := self._chosen.unused():
            warnings.append(f"No sounding answers to {listed(unused)} (option stations).")
        if doubles := placing.doubles({name: places[name] for name in self._with_data()}):
            assumed.append(
                f"{listed([' / '.join(pair) for pair in doubles], 3)}: each pair lies at one spot, "
                "but stays two stations, as its names differ (option stations)."
            )
        for heading, named in (("Station", places), ("Borehole", collars)):
            if lost := [
                name for name, at in named.items() if not at.on_map and at.distance is None
            ]:
                warnings.append(
                    f"No position for {listed(lost, 3)}. Add a table with the headings {heading}, "
                    "Latitude, Longitude, now or later."
                )
            before = [
                position
                for position in self._known.stations.values()
                if position.latitude is not None
            ]
            if swapped := placing.look_swapped(named, before or stated):
                warnings.append(
                    f"{listed(swapped, 3)}: far from the other stations. Latitude and longitude "
                    "may be swapped (option swap_axes)."
                )
        return Batch(
            self._soundings,
            places,
            self._boreholes,
            collars,
            self._files,
            assumed,
            warnings,
            assignments=self._assignments,
        )

    def _with_data(self) -> dict[str, None]:
        """Return the stations that gain soundings, in order."""
        soundings = (found.sounding for found in self._soundings)
        return {sounding.station: None for sounding in soundings if _at_station(sounding)}

    def _fresh(self, read: Read, file: str) -> list[list[Found]]:
        """Return the soundings of each part of a file that are not known yet, with their digests.

        A digest is of the name that the file gives, so that it holds at any station.
        """
        parts = [
            [self._on_its_line(found, file) for found in findings.soundings]
            for _, findings in read.parts
        ]
        selectors = iter(selectors_of([found for part in parts for found in part], file))
        fresh: list[list[Found]] = [[] for _ in parts]
        for part, kept in zip(parts, fresh, strict=True):
            for found in part:
                selector, fingerprint, station = next(selectors), digest(found.sounding), None
                if _at_station(found.sounding):
                    station = self._chosen.station_of(selector, file, found.sounding.station)
                if self._is_new(fingerprint, file):
                    self._choices[fingerprint] = selector, station
                    kept.append(replace(found, file=file, digest=fingerprint))
        return fresh

    def _on_its_line(self, found: Found, file: str) -> Found:
        if found.position.line not in self._clashing:
            return found
        self._assumed.add(file, "Lines share station numbers, so each name starts with its line.")
        name = tidy(f"{found.position.line} {found.sounding.station}")
        return replace(found, sounding=replace(found.sounding, station=name))

    def _is_new(self, fingerprint: str, file: str) -> bool:
        if fingerprint in self._digests:
            where = self._digests[fingerprint]
            self._warnings.add(file, f"The same data are already in {where}; not imported twice.")
            return False
        self._digests[fingerprint] = file
        return True

    def _add_borehole(self, hole: BoreholeRecord, file: str) -> None:
        """Logs join the borehole of their name. A second description never replaces the first."""
        name = self._hole_spellings.setdefault(hole.name.casefold(), hole.name)
        if hole.intervals and name in self._described:
            name = _unused(name[: LONGEST_NAME - 8], self._collars)
            self._warnings.add(file, f'"{hole.name}" has intervals already; this one is "{name}".')
        if hole.intervals:
            self._described.add(name)
        if faults := irregularities(hole.intervals):
            self._warnings.add(file, f"{name}: {listed(faults, 6)}.")
        self._boreholes.append((replace(hole, name=name), file))
        self._collars[name] = hole.position.overlaid(self._collars.get(name, Position()))
        self._touched_holes[name] = None

    def _assign(self, found: Found, stem: str, station: str, evidence: Evidence) -> None:
        """Put a sounding at the station that was chosen, or else that the evidence points to."""
        written, file, ground = found.sounding.station, found.file, evidence.ground
        selector, chosen = self._choices[found.digest]
        name = self._spellings.setdefault((chosen or station).casefold(), chosen or station)
        sounding = replace(found.sounding, station=name)
        # A stored digest may also be of the name that the station was given.
        renamed = digest(sounding) if name.casefold() != written.casefold() else ""
        if renamed in self._known.digests and not self._is_new(renamed, file):
            return
        place = self._places.get(name, Position())
        if chosen:
            if (apart := place.distance_to(found.position) or 0.0) > SAME_PLACE:
                self._warnings.add(
                    file, f"{written} lies {length(apart)} from {name}, whose position stays."
                )
        elif ground is Ground.ELSEWHERE:
            added = "the file's name" if namesakes.is_named_by_file(name, written) else "a number"
            self._warnings.add(file, f'Another place is called "{written}", so {added} is added.')
        elif ground in _WARNINGS:
            self._warnings.add(file, _WARNINGS[ground])
        elif ground in _ASSUMPTIONS:
            self._assumed.add(file, _ASSUMPTIONS[ground])
        self._assignments[found.digest] = (
            Assignment(selector, "As you chose", chosen=True)
            if chosen
            else Assignment(selector, evidence.words, ground in _WARNINGS or ground in _ASSUMPTIONS)
        )
        self._soundings.append(replace(found, sounding=sounding))
        self._places[name] = found.position.overlaid(place)
        self._touched[name] = None
        self._namesakes.setdefault(written.casefold(), {})[name] = None
        self._stems.setdefault(name, set()).update((stem, namesakes.stem_of(file)))
        self._aliases.setdefault(stem, set()).add(name)

    def _place(self, file: str, stem: str, findings: Findings, options: ImportOptions) -> None:
        """Give each row of a table of positions to its station or borehole."""
        table = findings.positions
        if options.match == "order" or findings.unnamed:
            matches, holes = self._by_order(file, list(table)), {}
        else:
            own = {
                row: f"{at.line} {row}" if at.line in self._clashing else row
                for row, at in table.items()
            }
            table = {own[row]: at for row, at in table.items()}
            named = {station_name.casefold() for station_name in self._places}
            rows = [row for row in table if row.casefold() not in named]
            holes = placing.by_name(rows, self._collars, {}, "", numbers=False)
            rows = [row for row in table if row not in holes]
            renamed, doubtful = placing.by_written_name(
                {row: table[row] for row in rows},
                stem,
                self._namesakes,
                self._places,
                self._stems,
                self._with_data(),
            )
            if doubtful:
                example = listed(next(iter(doubtful.values())), 3)
                self._warnings.add(
                    file,
                    f"It cannot be told which station is meant by {listed(list(doubtful), 3)}; "
                    f"left out. Write the stations' full names, such as {example}.",
                )
            rows = [row for row in rows if row not in renamed and row not in doubtful]
            taken = set(renamed.values())
            others = [station for station in self._places if station not in taken]
            aliases = {alias: stations - taken for alias, stations in self._aliases.items()}
            matches = placing.by_name(rows, others, aliases, stem) | renamed
            if not (matches or holes or doubtful or options.match):
                matches = placing.by_last_digits(rows, self._places)
                for row, station in list(matches.items())[:1]:
                    self._warnings.add(
                        file,
                        f"Rows are matched to the last digits of the stations' names, such as "
                        f"{row} to {station} (option match).",
                    )
            elif any(row.casefold() != station.casefold() for row, station in matches.items()):
                self._assumed.add(file, "Names are matched loosely, or to the names of files.")
            if unmatched := [row for row in rows if row not in matches]:
                hint = (
                    "" if matches or holes else " Rows can also be matched by order (option match)."
                )
                self._warnings.add(
                    file, f"There are no data for {listed(unmatched, 3)}; left out.{hint}"
                )
        for found, places, touched in (
            (matches, self._places, self._touched),
            (holes, self._collars, self._touched_holes),
        ):
            for row, name in found.items():
                places[name] = places[name].overlaid(table[row])
                touched[name] = None

    def _by_order(self, file: str, rows: list[str]) -> dict[str, str]:
        """Pair rows with the batch's stations by their files' names, or else with the survey's."""
        in_order = sorted(self._soundings, key=lambda found: loose_key(found.file))
        fresh = [entry.sounding.station for entry in in_order if _at_station(entry.sounding)]
        known = sorted(self._known.stations, key=loose_key)
        lost = [name for name in known if not self._known.stations[name].on_map]
        stations = list(dict.fromkeys(fresh)) or (lost if len(lost) == len(rows) else known)
        if len(stations) != len(rows):
            self._warnings.add(
                file,
                f"Its {len(rows)} rows cannot be matched by order to {len(stations)} "
                "stations; left out.",
            )
            return {}
        self._assumed.add(file, f"Rows are matched by order, from {stations[0]} to {stations[-1]}.")
        return dict(zip(rows, stations, strict=True))


def _unused(name: str, taken: Mapping[str, object]) -> str:
    copy = 1
    while (candidate := f"{name} ({copy})" if copy > 1 else name) in taken:
        copy = copy + 1 if copy < 20 else max(copy, len(taken)) + 1
    return candidate


def _at_station(measurement: Measurement) -> bool:
    return method_of(measurement).owner == "station"
