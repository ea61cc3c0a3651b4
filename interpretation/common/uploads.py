"""Receiving many files in one request."""

import io
import tempfile
from typing import IO, Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler


class _Stretch(io.RawIOBase):
    """A read-only view of part of a file."""

    def __init__(self, spool: IO[bytes], start: int, size: int) -> None:
        self._spool, self._start, self._size, self._position = spool, start, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max((0, self._position, self._size)[whence] + offset, 0)
        return self._position

    def read(self, size: int = -1) -> bytes:
        left = max(self._size - self._position, 0)
        self._spool.seek(self._start + self._position)
        content = self._spool.read(left if size < 0 else min(size, left))
        self._position += len(content)
        return content


class SpoolingUploadHandler(FileUploadHandler):
    """Spools all files into one, where Django's handler would hold a descriptor for each."""

    _spool: IO[bytes] | None = None

    def new_file(self, *arguments: Any, **options: Any) -> None:
        super().new_file(*arguments, **options)
        # It closes when the request lets go of its last file.
        self._spool = self._spool or tempfile.TemporaryFile()  # noqa: SIM115

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        assert self._spool
        self._spool.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile:
        assert self._spool
        stretch: Any = _Stretch(self._spool, self._spool.tell() - file_size, file_size)
        return UploadedFile(stretch, self.file_name, self.content_type, file_size)
