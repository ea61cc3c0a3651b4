"""Read a batch of files: recognise each by its content, all or nothing."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from compute.errors import InputError, validate
from compute.formats import (
    ags,
    borehole_tables,
    edi,
    las,
    positions,
    spectra,
    temfast,
    usf,
    workbooks,
)
from compute.formats.archives import File, Upload, unpack
from compute.formats.collecting import Batch, Collector, Known
from compute.formats.findings import Findings, ImportOptions
from compute.formats.text import LineError, Text, decode

_READERS = (edi, usf, temfast, las, ags, spectra, borehole_tables, positions)


class UnreadableFiles(InputError):
    """Some files of a batch cannot be read. `problems` has a message for each."""

    def __init__(self, problems: list[str]) -> None:
        self.problems = problems
        more = f" {len(problems) - 5} more files cannot be read." if len(problems) > 5 else ""
        super().__init__(" ".join(problems[:5]) + more)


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
    collector, problems = Collector(known), []
    for file in unpack(uploads):
        try:
            read = _read_file(file, options)
        except InputError as error:
            problems.append(f"{file.name}{', ' if isinstance(error, LineError) else ': '}{error}")
        else:
            collector.add(file.name, file.content, read)
    if problems and not (options.skip_unreadable and collector.read_any):
        raise UnreadableFiles(problems)
    return collector.finish([f"Left out {problem}" for problem in problems])


def _read_file(file: File, options: ImportOptions) -> list[tuple[Text, Findings]]:
    """Read a file, or each sheet of a workbook that holds a known table."""
    if file.problem:
        raise InputError(file.problem)
    if file.content.startswith(b"PK\x03\x04"):
        texts = workbooks.sheets(file.name, file.content)
    else:
        texts = [decode(file.name, file.content, options.encoding)]
    read, unknown = [], []
    for text in texts:
        reader = next((reader for reader in _READERS if reader.recognises(text)), None)
        if reader is None:
            unknown.append(f'The sheet "{text.stem}" holds no known table, and is left out.')
            continue
        try:
            read.append((text, reader.read(text, options)))
        except InputError as error:
            raise InputError(f'sheet "{text.stem}", {error}') if len(texts) > 1 else error from None
    if not read:
        raise InputError(
            "this is none of the formats that can be read: EDI, USF, TEM-FAST text, LAS, AGS4, or "
            "a table with headings such as Station, Latitude, Longitude; Top, Base, Lithology; or "
            "Frequency, Magnitude, Phase."
        )
    text, findings = read[0]
    findings.warnings += unknown
    names = [*findings.positions, *(found.sounding.station for found in findings.soundings)]
    names += [f"{hole.name} {hole.intervals}" for hole in findings.boreholes]
    if text.guessed and not all(name.isascii() for name in names):
        findings.assumed.append(
            "The text is not Unicode; read as Western European (option encoding)."
        )
    return read
