"""Raw records from their files, and from the options that say what the files do not."""

import base64
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from numpy.lib.format import MAGIC_PREFIX
from pydantic import Base64Bytes, ConfigDict, Field

from compute.constants import Document
from compute.data.names import tidy
from compute.data.records import SERIES, TRANSIENTS, Acquisition, Record
from compute.errors import InputError, validate
from compute.formats.raw import loggers
from compute.formats.raw.folders import LEMI_CHANNELS, Folder, read_folder
from compute.formats.raw.single_files import read_file
from compute.formats.raw.sorting import Source, pack, sort_files
from compute.formats.tables.plain import naming
from compute.schema import Schema
from compute.wording import listed

_MAX_REFUSALS = 5
_RESPONSE_NAME = re.compile(r"resp|\.rsp$|cal|mfs", re.I)


@dataclass(frozen=True)
class Imported:
    """A record, and its file or files."""

    record: Record
    source: bytes | Folder

    def content(self) -> bytes:
        """Return one file, from which `read_record` reads the record again."""
        return pack(self.source) if isinstance(self.source, Folder) else self.source


def read_record(
    name: str, content: bytes, options: Mapping[str, Any], station: str = "", key: int | None = None
) -> Record:
    """Read sampled transients, MT time series or a calibration sine.

    Parameters
    ----------
    name : str
        Of the file, for messages.
    content : bytes
        The file, or a zip of the files that a logger wrote at one station.
    options : mapping
        Fields of `Acquisition`. They win over what the file states.
    station : str
        If empty, it follows from the file's name.
    key : int, optional
        The caller's id, which results echo.
    """
    found = read_records([(name, partial(bytes, content))], options)
    record = next(found).record
    if other := next(found, None):
        raise InputError(
            f"{name}: it holds several records, such as {record.station} and "
            f"{other.record.station}. Give it among a job's files."
        )
    return replace(record, name=name, station=station or record.station, key=key)


def read_records(sources: Sequence[Source], options: Mapping[str, Any]) -> Iterator[Imported]:
    """Yield the records of files and zips, one at a time. A logger's files make one a station.

    The refusals of all files are raised together at the end, so that one answer is enough.
    """
    given = {name: value for name, value in options.items() if value not in (None, "")}
    with naming(sources[0][0]):
        asked = validate(Acquisition, given, "options")
    may_be_series = asked.method in (None, SERIES)
    # With a name for each of its columns, a LEMI's file is a plain table.
    is_named = len((asked.channels or "").split()) > len(LEMI_CHANNELS)
    entries = sort_files(sources, channel_files=may_be_series, lemi=may_be_series and not is_named)
    entries, unused = _without_notes(entries, sources, given)
    refusals: dict[str, str] = {}
    for entry in entries:
        name, source = _kept(entry, sources if len(entries) == 1 else ())
        try:
            if isinstance(entry, Folder):
                record = read_folder(name, entry, given)
                record = replace(record, assumed=(*record.assumed, *unused))
            elif isinstance(source, bytes):
                record = read_file(name, source, given)
        except InputError as refusal:
            refusals.setdefault(_reason(refusal, name, source, asked), name)
            if len(refusals) == _MAX_REFUSALS:
                break
        else:
            if not refusals:
                yield Imported(replace(record, station=tidy(record.station) or "Station"), source)
    if refusals:
        raise InputError(" ".join(f"{name}: {reason}" for reason, name in refusals.items()))


def _kept(entry: Folder | Source, sources: Sequence[Source]) -> tuple[str, bytes | Folder]:
    """Return a record's name and source. A file or zip with just this one is kept as it is."""
    if not isinstance(entry, Folder):
        return entry[0], entry[1]()
    if len(sources) == 1:
        return sources[0][0], sources[0][1]()
    return f"{entry.station}.zip", entry


def _without_notes(
    entries: list[Folder | Source], sources: Sequence[Source], options: Document
) -> tuple[list[Folder | Source], list[str]]:
    """Leave out the notes and results that lie in a logger's folder, and name them."""
    if not any(isinstance(entry, Folder) for entry in entries):
        return entries, []
    kept, names, loose = list[Folder | Source](), [], {name for name, _ in sources}
    for entry in entries:
        if isinstance(entry, Folder) or _holds_samples(entry, options if entry[0] in loose else {}):
            kept.append(entry)
        else:
            names.append(loggers.base_name(entry[0]))
    notes = [f"Not used, as they hold no channel: {listed(names, 8)}."] if names else []
    if tables := [name for name in names if _RESPONSE_NAME.search(name)]:
        notes.append(f"If {tables[0]} is a sensor's response, give it in the recipe.")
    return kept, notes


def _holds_samples(source: Source, options: Document) -> bool:
    name, content = source[0], source[1]()
    is_array = content.startswith(MAGIC_PREFIX) or name.casefold().endswith(".npz")
    if is_array or loggers.is_time_series(name, content):
        return True
    try:
        return "channels" in options and bool(read_file(name, content, options))
    except InputError:
        return False


def _reason(refusal: InputError, name: str, source: bytes | Folder, asked: Acquisition) -> str:
    is_series = isinstance(source, bytes) and loggers.is_time_series(name, source)
    if is_series and asked.method == TRANSIENTS and asked.polarity is None:
        return "it looks like an MT time series, but is given as transients (option method)."
    return str(refusal).removeprefix(f"{loggers.base_name(name)}: ")


class _RecordDocument(Schema):
    model_config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)

    method: str
    station: str = Field("", max_length=100)
    name: str = "record"
    acquisition: dict[str, Any] = {}
    content: Base64Bytes | None = None
    columns: dict[str, list[float | None]] = {}


def to_document(station: str, name: str, acquisition: Document, content: bytes) -> Document:
    """Return a record as a job holds it: with its file, byte for byte."""
    own = {"method": acquisition["method"], "station": station, "name": name}
    return own | {"acquisition": acquisition, "content": base64.b64encode(content).decode()}


def from_document(values: Any, subject: str, options: Mapping[str, Any]) -> Record:
    """A document has a file as `content`, or else `columns`."""
    document = validate(_RecordDocument, values, subject)
    content = document.content
    if content is None:
        if len({len(column) for column in document.columns.values()}) != 1:
            raise InputError(f"{subject}: it needs a content, or columns of equal length.")
        rows = zip(*document.columns.values(), strict=True)
        content = "\n".join(";".join(map(str, row)) for row in [document.columns, *rows]).encode()
    given = {**options, **document.acquisition, "method": document.method}
    return read_record(document.name, content, given, document.station)
