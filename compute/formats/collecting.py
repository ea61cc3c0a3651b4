"""Gathers the findings of many files into stations, samples and boreholes."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from compute.constants import Document
from compute.data.boreholes import BoreholeRecord, irregularities
from compute.data.documents import Measurement, to_document
from compute.data.names import LONGEST_NAME, loose_key
from compute.data.positions import Position
from compute.data.spectra import Spectrum
from compute.formats.findings import Findings, Found
from compute.formats.text import Text

_SAME_PLACE = 30.0  # m; soundings of one name that lie farther apart are different stations


@dataclass(frozen=True)
class Known:
    """What a survey already holds: positions by name, and the files of its data by digest.

    `described` names the boreholes that have intervals.
    """

    stations: Mapping[str, Position] = field(default_factory=dict)
    digests: Mapping[str, str] = field(default_factory=dict)
    boreholes: Mapping[str, Position] = field(default_factory=dict)
    described: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Batch:
    """What an import would add.

    `positions` has every station that gains data or moves, and `collars` every such borehole.
    `boreholes` pairs each record with its file. `files` has the bytes of those that add something.
    """

    soundings: list[Found]
    positions: dict[str, Position]
    boreholes: list[tuple[BoreholeRecord, str]]
    collars: dict[str, Position]
    files: dict[str, bytes]
    assumed: list[str]
    warnings: list[str]

    def position_of(self, found: Found) -> Position:
        sounding = found.sounding
        return Position() if isinstance(sounding, Spectrum) else self.positions[sounding.station]

    def describe(self) -> Document:
        """Return the batch as JSON-ready values."""
        entries = [
            (to_document(each.sounding), each.file, self.position_of(each))
            for each in self.soundings
        ]
        entries += [
            (document, file, self.collars[hole.name])
            for hole, file in self.boreholes
            for document in hole.documents()
        ]
        return {
            "datasets": [
                each | {"file": file, "position": at.known()} for each, file, at in entries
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
        return [f"{_listed(list(files), 2)}: {sentence}" for sentence, files in self._files.items()]


class Collector:
    def __init__(self, known: Known) -> None:
        self.read_any = False
        self._digests = dict(known.digests)
        self._places = dict(known.stations)
        self._spellings = {name.casefold(): name for name in known.stations}
        self._touched: dict[str, None] = {}
        self._soundings: list[Found] = []
        self._collars, self._described = dict(known.boreholes), set(known.described)
        self._touched_holes: dict[str, None] = {}
        self._boreholes: list[tuple[BoreholeRecord, str]] = []
        self._aliases: dict[str, set[str]] = {}
        self._tables: list[tuple[str, dict[str, Position]]] = []
        self._files: dict[str, bytes] = {}
        self._assumed, self._warnings = _Remarks(), _Remarks()

    def add(self, name: str, content: bytes, parts: list[tuple[Text, Findings]]) -> None:
        """Take in one file: its only text, or the sheets of a workbook."""
        self.read_any = True
        file = _unused(name, self._files)  # Different folders may hold the same name.
        for text, findings in parts:
            fresh = [
                each for each in findings.soundings if self._is_new(digest(each.sounding), file)
            ]
            for found in fresh:
                sounding = found.sounding
                if not isinstance(sounding, Spectrum):
                    sounding = replace(sounding, station=self._station(found, file))
                    self._aliases.setdefault(text.stem, set()).add(sounding.station)
                self._soundings.append(Found(sounding, found.position, file))
            holes = [
                each for each in findings.boreholes if self._is_new(borehole_digest(each), file)
            ]
            for hole in holes:
                self._add_borehole(hole, file)
            if findings.positions:
                self._tables.append((file, findings.positions))
            if fresh or holes or findings.positions:
                self._files[file] = content
                self._assumed.add(file, *findings.assumed)
                self._warnings.add(file, *findings.warnings)

    def finish(self, left_out: list[str]) -> Batch:
        for file, table in self._tables:
            self._place(file, table)
        places = {name: self._places[name] for name in self._touched}
        collars = {name: self._collars[name] for name in self._touched_holes}
        warnings = left_out + self._warnings.lines()
        for heading, named in (("Station", places), ("Borehole", collars)):
            if lost := [
                name for name, at in named.items() if not at.on_map and at.distance is None
            ]:
                warnings.append(
                    f"No position for {_listed(lost, 3)}. Add a table with the headings {heading}, "
                    "Latitude, Longitude, now or later."
                )
        return Batch(
            self._soundings,
            places,
            self._boreholes,
            collars,
            self._files,
            self._assumed.lines(),
            warnings,
        )

    def _is_new(self, fingerprint: str, file: str) -> bool:
        if fingerprint in self._digests:
            where = self._digests[fingerprint]
            self._warnings.add(file, f"The same data are already in {where}; not imported twice.")
            return False
        self._digests[fingerprint] = file
        return True

    def _add_borehole(self, hole: BoreholeRecord, file: str) -> None:
        """Logs join the borehole of their name. A second description never replaces the first."""
        name = next(
            (each for each in self._collars if each.casefold() == hole.name.casefold()), hole.name
        )
        if hole.intervals and name in self._described:
            name = _unused(name[: LONGEST_NAME - 8], self._collars)
            self._warnings.add(file, f'"{hole.name}" has intervals already; this one is "{name}".')
        if hole.intervals:
            self._described.add(name)
        if faults := irregularities(hole.intervals):
            self._warnings.add(file, f"{name}: {_listed(faults, 6)}.")
        self._boreholes.append((replace(hole, name=name), file))
        self._collars[name] = hole.position.overlaid(self._collars.get(name, Position()))
        self._touched_holes[name] = None

    def _station(self, found: Found, file: str) -> str:
        """Return the station of a sounding: that of its name, unless that one is elsewhere."""
        written = found.sounding.station
        name, copy = written, 1
        while True:
            name = self._spellings.setdefault(name.casefold(), name)
            apart = self._places.get(name, Position()).distance_to(found.position)
            if apart is None or apart <= _SAME_PLACE:
                break
            copy += 1
            name = f"{written[: LONGEST_NAME - 8]} ({copy})"
        if copy > 1:
            self._warnings.add(file, f'Another place is called "{written}"; this one is "{name}".')
        self._places[name] = found.position.overlaid(self._places.get(name, Position()))
        self._touched[name] = None
        return name

    def _place(self, file: str, table: dict[str, Position]) -> None:
        """Give each row to the station of that name, of a similar one, or from a file so named."""
        similar: dict[object, set[str]] = {}
        for alias, stations in self._aliases.items():
            similar.setdefault(loose_key(alias), set()).update(stations)
        by_name: dict[object, set[str]] = {}
        for station in self._places:
            by_name.setdefault(loose_key(station), set()).add(station)
        similar |= by_name
        exact = {self._spellings.get(name.casefold()) for name in table}

        holes = {loose_key(name): name for name in self._collars}
        unmatched = []
        for name, position in table.items():
            match = self._spellings.get(name.casefold())
            hole = name if name in self._collars else holes.get(loose_key(name))
            if hole and match is None:
                self._collars[hole] = self._collars[hole].overlaid(position)
                self._touched_holes[hole] = None
                continue
            if match is None:
                candidates = similar.get(loose_key(name), set()) - exact
                if len(candidates) == 1:
                    (match,) = candidates
                    exact.add(match)
                    self._assumed.add(file, "Names are matched loosely, or to the names of files.")
            if match is None:
                unmatched.append(name)
            else:
                self._places[match] = self._places[match].overlaid(position)
                self._touched[match] = None
        if unmatched:
            self._warnings.add(file, f"There are no data for {_listed(unmatched, 3)}; left out.")


def _unused(name: str, taken: Mapping[str, object]) -> str:
    copy, candidate = 1, name
    while candidate in taken:
        copy += 1
        candidate = f"{name} ({copy})"
    return candidate


def _listed(names: list[str], most: int) -> str:
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
