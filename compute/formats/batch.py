"""Read a batch of files: recognise each by its content, and match positions to stations."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from compute.constants import Document
from compute.data.documents import to_document
from compute.data.names import LONGEST_NAME, loose_key
from compute.data.positions import Position
from compute.data.soundings import Sounding
from compute.errors import InputError, validate
from compute.formats import edi, positions, temfast, usf
from compute.formats.archives import File, Upload, unpack
from compute.formats.findings import Findings, Found, ImportOptions
from compute.formats.text import LineError, Text, decode

_READERS = (edi, usf, temfast, positions)
_SAME_PLACE = 30.0  # m; soundings of one name that lie farther apart are different stations


class UnreadableFiles(InputError):
    """Some files of a batch cannot be read. `problems` has a message for each."""

    def __init__(self, problems: list[str]) -> None:
        self.problems = problems
        more = f" {len(problems) - 5} more files cannot be read." if len(problems) > 5 else ""
        super().__init__(" ".join(problems[:5]) + more)


@dataclass(frozen=True)
class Known:
    """What a survey already holds: its stations' positions, and its datasets' files by digest."""

    stations: Mapping[str, Position] = field(default_factory=dict)
    digests: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Batch:
    """What an import would add.

    `positions` has every station that gains data or moves, and `files` the bytes of every
    file that adds something.
    """

    soundings: list[Found]
    positions: dict[str, Position]
    files: dict[str, bytes]
    assumed: list[str]
    warnings: list[str]

    def describe(self) -> Document:
        """Return the batch as JSON-ready values."""
        return {
            "datasets": [
                to_document(found.sounding)
                | {"file": found.file, "position": self.positions[found.sounding.station].known()}
                for found in self.soundings
            ],
            "positions": {name: position.known() for name, position in self.positions.items()},
            "assumed": self.assumed,
            "warnings": self.warnings,
        }


def digest(sounding: Sounding) -> str:
    """Return a fingerprint of the measurements, the same however the file was saved or named."""
    document = to_document(sounding)
    measured = [document["station"].casefold(), document["columns"]]
    return hashlib.sha256(json.dumps(measured).encode()).hexdigest()


def read_paths(paths: Sequence[str], options: Mapping[str, Any]) -> Batch:
    """Read files from disk."""

    def opened() -> Iterator[Upload]:
        for path in paths:
            try:
                with Path(path).open("rb") as stream:
                    yield path, stream
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                raise InputError(f"{path}: it cannot be opened ({cause}).") from None

    return read_batch(opened(), validate(ImportOptions, options, "options"), Known())


def read_batch(uploads: Iterable[Upload], options: ImportOptions, known: Known) -> Batch:
    """Read uploads, all or nothing unless the options say to skip what cannot be read."""
    collector, problems = _Collector(known), []
    for file in unpack(uploads):
        try:
            text, findings = _read_file(file, options)
        except InputError as error:
            problems.append(f"{file.name}{', ' if isinstance(error, LineError) else ': '}{error}")
        else:
            collector.add(text, file.content, findings)
    if problems and not (options.skip_unreadable and collector.read_any):
        raise UnreadableFiles(problems)
    return collector.finish([f"Left out {problem}" for problem in problems])


def _read_file(file: File, options: ImportOptions) -> tuple[Text, Findings]:
    if file.problem:
        raise InputError(file.problem)
    text = decode(file.name, file.content, options.encoding)
    reader = next((reader for reader in _READERS if reader.recognises(text)), None)
    if reader is None:
        raise InputError(
            "this is none of the formats that can be read: EDI, USF, TEM-FAST text, or a table "
            "of positions with headings such as Station, Latitude, Longitude."
        )
    findings = reader.read(text, options)
    names = [*findings.positions, *(found.sounding.station for found in findings.soundings)]
    if text.guessed and not all(name.isascii() for name in names):
        findings.assumed.append(
            "The text is not Unicode; read as Western European (option encoding)."
        )
    return text, findings


class _Remarks:
    """Sentences about files. One that holds for many files is said once."""

    def __init__(self) -> None:
        self._files: dict[str, dict[str, None]] = {}

    def add(self, file: str, *sentences: str) -> None:
        for sentence in sentences:
            self._files.setdefault(sentence, {})[file] = None

    def lines(self) -> list[str]:
        return [f"{_listed(list(files), 2)}: {sentence}" for sentence, files in self._files.items()]


class _Collector:
    """Gathers the findings of files into stations."""

    def __init__(self, known: Known) -> None:
        self.read_any = False
        self._digests = dict(known.digests)
        self._places = dict(known.stations)
        self._spellings = {name.casefold(): name for name in known.stations}
        self._touched: dict[str, None] = {}
        self._soundings: list[Found] = []
        self._aliases: dict[str, set[str]] = {}
        self._tables: list[tuple[str, dict[str, Position]]] = []
        self._files: dict[str, bytes] = {}
        self._assumed, self._warnings = _Remarks(), _Remarks()

    def add(self, text: Text, content: bytes, findings: Findings) -> None:
        self.read_any = True
        file = _unused(text.name, self._files)  # Different folders may hold the same name.
        fresh = [found for found in findings.soundings if self._is_new(found.sounding, file)]
        for found in fresh:
            station = self._station(found, file)
            self._soundings.append(
                Found(replace(found.sounding, station=station), found.position, file)
            )
            self._aliases.setdefault(text.stem, set()).add(station)
        if findings.positions:
            self._tables.append((file, findings.positions))
        if fresh or findings.positions:
            self._files[file] = content
            self._assumed.add(file, *findings.assumed)
            self._warnings.add(file, *findings.warnings)

    def finish(self, left_out: list[str]) -> Batch:
        for file, table in self._tables:
            self._place(file, table)
        places = {name: self._places[name] for name in self._touched}
        warnings = left_out + self._warnings.lines()
        if lost := [name for name, at in places.items() if not at.on_map and at.distance is None]:
            warnings.append(
                f"No position for {_listed(lost, 3)}. Add a table with the headings Station, "
                "Latitude, Longitude, now or later."
            )
        return Batch(self._soundings, places, self._files, self._assumed.lines(), warnings)

    def _is_new(self, sounding: Sounding, file: str) -> bool:
        fingerprint = digest(sounding)
        if fingerprint in self._digests:
            where = self._digests[fingerprint]
            self._warnings.add(file, f"The same data are already in {where}; not imported twice.")
            return False
        self._digests[fingerprint] = file
        return True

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

        unmatched = []
        for name, position in table.items():
            match = self._spellings.get(name.casefold())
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


def _unused(name: str, taken: Mapping[str, bytes]) -> str:
    copy, candidate = 1, name
    while candidate in taken:
        copy += 1
        candidate = f"{name} ({copy})"
    return candidate


def _listed(names: list[str], most: int) -> str:
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
