"""The files of an upload, with zips opened in memory and limits kept. Nothing touches the disk."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from compute.errors import InputError
from compute.formats import limits
from compute.formats.limits import LARGEST_FILE, MEGABYTE

ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    OverflowError,
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
)
SURVEY_MANIFEST = "emweb-survey.json"
_LARGEST_DIRECTORY = 10 * MEGABYTE
_LITTER = {"__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini"}

Upload = tuple[str, IO[bytes]]


@dataclass(frozen=True)
class File:
    """A file's bytes, or the reason why they could not be had."""

    name: str
    content: bytes = b""
    problem: str = ""


class _Guarded:
    """Refuses to give a zip's whole directory, if that alone would fill the memory."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self.opening = stream, True

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def read(self, size: int = -1) -> bytes:
        if self.opening and size > _LARGEST_DIRECTORY:
            raise OverflowError
        return self._stream.read(size)


def open_zip(stream: IO[bytes]) -> zipfile.ZipFile:
    """Return a zip that may come from anybody, or refuse it."""
    guarded: Any = _Guarded(stream)
    try:
        archive = zipfile.ZipFile(guarded)
    except OverflowError:
        raise InputError(f"the zip holds far more than {limits.MAX_FILES:,} files.") from None
    except ZIP_FAULTS:
        raise InputError("the zip file is damaged or cut short.") from None
    guarded.opening = False
    return archive


def unpack(uploads: Iterable[Upload]) -> list[File]:
    """Return each plain file, and each member of a zip under the name "archive.zip/member"."""
    files: list[File] = []
    size = 0
    for name, stream in uploads:
        entries = list(_entries(name, stream))
        # A zip states its sizes, so one that is too large is refused before it is unpacked.
        size += sum(stated for stated, _ in entries if stated <= LARGEST_FILE)
        if len(files) + len(entries) > limits.MAX_FILES or size > limits.LARGEST_BATCH:
            raise InputError(
                f"{name}: an import holds at most {limits.MAX_FILES:,} files and "
                f"{limits.LARGEST_BATCH // MEGABYTE} MB unpacked. Import them in several batches."
            )
        files += [fetch() for _, fetch in entries]
    return files


def _entries(name: str, stream: IO[bytes]) -> Iterator[tuple[int, Callable[[], File]]]:
    """Yield the size of each file, and how to get it."""
    is_zip = stream.read(4) in (b"PK\x03\x04", b"PK\x05\x06")
    try:
        archive = open_zip(stream) if is_zip else None
    except InputError as error:
        yield 0, partial(File, name, problem=str(error))
        return
    names = archive.namelist() if archive else []
    if archive is None or "[Content_Types].xml" in names:  # A workbook is one file to its user.
        stream.seek(0)
        file = _limited(name, stream)
        yield len(file.content), lambda: file
        return
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not set(member.filename.split("/")) & _LITTER
    ]
    if SURVEY_MANIFEST in names:
        advice = "this is the archive of a whole survey. Open it from the list of surveys."
        yield 0, partial(File, name, problem=advice)
    elif not members:
        yield 0, partial(File, name, problem="the zip file is empty.")
    else:
        yield from ((info.file_size, partial(_member, name, archive, info)) for info in members)


def _too_large(name: str) -> File:
    return File(
        name, problem=f"it is larger than the limit of {LARGEST_FILE // MEGABYTE} MB a file."
    )


def _limited(name: str, stream: IO[bytes]) -> File:
    content = stream.read(LARGEST_FILE + 1)
    return _too_large(name) if len(content) > LARGEST_FILE else File(name, content)


def is_plain(member: zipfile.ZipInfo) -> bool:
    """Tell whether a member can be unpacked piecemeal, and so within the limits."""
    return member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def _member(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> File:
    path = f"{name}/{member.filename[-500:]}"
    if member.file_size > LARGEST_FILE:
        return _too_large(path)
    if not is_plain(member):
        return File(path, problem="its compression is not read. Make an ordinary (deflate) zip.")
    try:
        with archive.open(member) as opened:
            return _limited(path, opened)
    except ZIP_FAULTS:
        return File(path, problem="it is damaged or encrypted inside the zip.")
