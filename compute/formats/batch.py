"""Read a batch of files: recognise each by its content, all or nothing."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compute.errors import InputError, validate
from compute.formats import (
    ags,
    exported,
    foreign,
    las,
    limits,
    origins,
    plausibility,
    radic,
    sources,
)
from compute.formats.archives import File, Upload, unpack
from compute.formats.collecting import Batch, Known, Read, collect
from compute.formats.findings import Findings
from compute.formats.idle_options import IdleOptions
from compute.formats.mt import edi, emtf_xml, j_files, z_files
from compute.formats.options import ImportOptions
from compute.formats.tables import reading, workbooks
from compute.formats.tables.reading import Sighting
from compute.formats.tem import polarity, temfast, timing, usf
from compute.formats.text import LineError, Text, decode
from compute.formats.zonge import avg, blocks
from compute.wording import listed

FORMATS = "EDI, EMTF XML, J and Z files, Zonge .avg, USF, TEM-FAST text, LAS, AGS"
_READERS = (edi, emtf_xml, usf, temfast, las, ags, avg, z_files, j_files, radic, exported)
_MAX_SIGHTINGS = 20
_NOTES = re.compile(r"read.?me|licen[cs]e", re.I)

# Takes the number of files that have been read, and of all files.
Progress = Callable[[int, int], None]


class UnreadableFiles(InputError):
    """Some files of a batch cannot be read. `problems` has a message for each.

    `others` tells whether there are files that can be read.
    """

    def __init__(self, problems: list[str], tables: Sequence[Sighting], others: bool) -> None:
        self.problems, self.tables, self.others = problems, tables, others
        more = f" {len(problems) - 5} more files cannot be read." if len(problems) > 5 else ""
        super().__init__(" ".join(problems[:5]) + more)


def read_paths(paths: Sequence[str], options: Mapping[str, Any]) -> Batch:
    """Read files from disk, as an import into an empty survey would.

    Parameters
    ----------
    paths : sequence of str
        Field files, or zips of them.
    options : mapping
        Fields of `ImportOptions`, as values or as text.
    """

    def opened() -> Iterator[Upload]:
        for path in paths:
            try:
                with Path(path).open("rb") as stream:
                    yield path, stream
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                raise InputError(f"{path}: it cannot be opened ({cause}).") from None

    return read_batch(opened(), validate(ImportOptions, options, "options"), Known())


def read_batch(
    uploads: Iterable[Upload],
    options: ImportOptions,
    known: Known,
    progress: Progress = lambda done, total: None,
) -> Batch:
    """Read uploads, all or nothing unless the options say to skip what cannot be read.

    Parameters
    ----------
    uploads : iterable of tuple
        The name and the open stream of each file or zip.
    options : ImportOptions
        What the files do not state, in SI units.
    known : Known
        What the survey already holds, which is neither added twice nor named again.
    progress : callable
        Takes the number of files that are read, and their total.
    """
    files, reader = unpack(uploads), _Reader(options, known)
    idle = IdleOptions(options)
    read: list[Read] = []
    problems: list[str] = []
    datasets = values = 0
    for count, file in enumerate(files):
        progress(count, len(files))
        try:
            # Absurd values overflow. The checks of each dataset then refuse them by name.
            with np.errstate(all="ignore"):
                parts = reader.read(file)
                idle.note(parts, partial(_read_with, file, known))
            read.append(Read(file.name, file.content, parts))
        except InputError as error:
            problems.append(f"{file.name}{', ' if isinstance(error, LineError) else ': '}{error}")
            continue
        for _, findings in read[-1].parts:
            datasets += len(findings.soundings) + len(findings.boreholes)
            values += findings.size
        if datasets > limits.MAX_DATASETS or values > limits.MAX_VALUES:
            raise InputError(
                f"{file.name}: an import holds at most {limits.MAX_DATASETS:,} datasets and "
                f"{limits.MAX_VALUES:,} values. Import them in several batches."
            )

    companions = [upload for upload in read if upload.parts[0][1].companion]
    if len(companions) == len(read):
        problems += [
            f"{upload.name}: it holds no data. {' '.join(upload.parts[0][1].assumed[:1])}"
            for upload in companions
        ]
    tables = sorted(reader.tables.values(), key=lambda sighting: bool(sighting.method))
    others = len(read) > len(companions)
    if problems and not (options.skip_unreadable and others):
        raise UnreadableFiles(problems, tables, others)
    contents = [findings for upload in read for _, findings in upload.parts]
    origins.settle(contents, known.stations.values())
    polarity.settle(contents, options)
    batch = collect(read, known, options)
    if not (batch.positions or batch.collars or any(map(_has_data, contents))):
        raise UnreadableFiles([*problems, _nothing_found(read, batch)], tables, False)
    warnings = [
        *(f"Left out {problem}" for problem in problems),
        *timing.unused_ramps(contents, options),
        *idle.remarks(),
        *batch.warnings,
        *plausibility.implausible_values(batch.soundings),
        *plausibility.stray_stations(batch.positions, known.stations),
    ]
    return replace(batch, warnings=warnings, tables=tables)


def _read_with(file: File, known: Known, options: ImportOptions) -> list[tuple[str, Findings]]:
    return _Reader(options, known).read(file)


def _has_data(findings: Findings) -> bool:
    return bool(findings.soundings or findings.boreholes)


def _nothing_found(read: Sequence[Read], batch: Batch) -> str:
    """Say why files that could be read give nothing."""
    files = listed([upload.name for upload in read], 3)
    if any(findings.positions for upload in read for _, findings in upload.parts):
        advice = "Import them with the data of their stations, or after those."
        reasons = " ".join(batch.warnings[:2])
        return f"{files}: there are only positions, and no station takes them. {advice} {reasons}"
    return f"{files}: there are no data to import."


class _Reader:
    """Reads files one by one, and notes each layout of table that it meets."""

    def __init__(self, options: ImportOptions, known: Known) -> None:
        self._options, self._mappings = options, known.mappings
        self.tables: dict[str, Sighting] = {}

    def read(self, file: File) -> list[tuple[str, Findings]]:
        """Return the findings of a file, or of each sheet that holds a table, by their stems."""
        if file.problem:
            raise InputError(file.problem)
        # Only a file that gives no data is held against foreign formats, so none is ever misnamed.
        try:
            parts = self._parts(file)
        except InputError:
            self._refuse_if_foreign(file)
            raise
        if not any(_has_data(findings) or findings.companion for _, findings in parts):
            self._refuse_if_foreign(file)
        for _, findings in parts:
            sources.attach(findings, self._options)
        return parts

    def _refuse_if_foreign(self, file: File) -> None:
        mapped = self._options.columns or any(
            sighting.mapping and sighting.file == file.name for sighting in self.tables.values()
        )
        if not mapped and (what := foreign.named(file.name, file.content)):
            raise InputError(what) from None

    def _parts(self, file: File) -> list[tuple[str, Findings]]:
        if file.content.startswith(b"PK\x03\x04"):
            texts = workbooks.sheets(file.name, file.content)
        else:
            texts = [decode(file.name, file.content, self._options.encoding)]
        read, unknown = [], []
        for text in texts:
            try:
                findings = self._findings(text, optional=len(texts) > 1)
            except InputError as error:
                raise (
                    InputError(f'sheet "{text.stem}", {error}') if len(texts) > 1 else error
                ) from None
            if findings is None:
                unknown.append(f'The sheet "{text.stem}" holds no known table, and is left out.')
            else:
                read.append((text.stem, findings))
        if not read:
            raise InputError(
                f"this is none of the formats that can be read: {FORMATS}, or a table with "
                "known headings."
            )

        findings = read[0][1]
        findings.warnings += unknown
        if guess := texts[0].guessed:
            (findings.warnings if guess.doubtful else findings.assumed).append(
                f"The text is not Unicode; read as {guess.title} (option encoding)."
            )
        return read

    def _findings(self, text: Text, optional: bool) -> Findings | None:
        if reader := next((module for module in _READERS if module.recognises(text)), None):
            return reader.read(text, self._options)
        if blocks.is_companion(text):
            remark = "It goes with an .avg file, and adds nothing to it."
            return Findings(companion=True, assumed=[remark])
        table = reading.find(text, self._options, self._mappings)
        if _NOTES.fullmatch(text.stem) and not (optional or (table and table.match)):
            return Findings(companion=True, assumed=["It holds notes, which are not read."])
        if table is None:
            return None
        sighting = table.sighting
        if len(self.tables) < _MAX_SIGHTINGS * (1 if sighting.method else 2):
            self.tables.setdefault(sighting.key, sighting)
        return None if optional and not sighting.method else table.read(self._options)
