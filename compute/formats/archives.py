"""The files of an upload, with zips opened in memory and limits kept."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO

from compute.errors import InputError

MEGABYTE = 1024**2
LARGEST_FILE = 20 * MEGABYTE
LARGEST_BATCH = 500 * MEGABYTE  # Unpacked.
MOST_FILES = 20_000

_LITTER = ("__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini")

Upload = tuple[str, IO[bytes]]


@dataclass(frozen=True)
class File:
    """A file's bytes, or the reason why they could not be had."""

    name: str
    content: bytes = b""
    problem: str = ""


def unpack(uploads: Iterable[Upload]) -> Iterator[File]:
    """Yield each plain file, and each member of a zip under the name "archive.zip/member"."""
    count = size = 0
    for name, stream in uploads:
        is_zip = stream.read(4) in (b"PK\x03\x04", b"PK\x05\x06")
        stream.seek(0)
        for file in _members(name, stream) if is_zip else [_limited(name, stream)]:
            count, size = count + 1, size + len(file.content)
            if count > MOST_FILES or size > LARGEST_BATCH:
                raise InputError(
                    f"{file.name}: an import holds at most {MOST_FILES} files and "
                    f"{LARGEST_BATCH // MEGABYTE} MB unpacked. Import them in several batches."
                )
            yield file


def _too_large(name: str) -> File:
    return File(
        name, problem=f"it is larger than the limit of {LARGEST_FILE // MEGABYTE} MB a file."
    )


def _limited(name: str, stream: IO[bytes]) -> File:
    content = stream.read(LARGEST_FILE + 1)
    return _too_large(name) if len(content) > LARGEST_FILE else File(name, content)


def _members(name: str, stream: IO[bytes]) -> Iterator[File]:
    faults = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError)
    try:
        archive = zipfile.ZipFile(stream)
    except faults:
        yield File(name, problem="the zip file is damaged or cut short.")
        return
    if "[Content_Types].xml" in archive.namelist():
        stream.seek(0)
        yield _limited(name, stream)  # A workbook, which is one file to its user.
        return
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not set(member.filename.split("/")) & set(_LITTER)
    ]
    if not members:
        yield File(name, problem="the zip file is empty.")
    for member in members:
        path = f"{name}/{member.filename}"
        if member.file_size > LARGEST_FILE:
            yield _too_large(path)
        elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # Only these can be unpacked piecemeal, and so within the limits.
            yield File(path, problem="its compression is not read. Make an ordinary (deflate) zip.")
        else:
            try:
                with archive.open(member) as opened:
                    yield _limited(path, opened)
            except faults:
                yield File(path, problem="it is damaged or encrypted inside the zip.")
