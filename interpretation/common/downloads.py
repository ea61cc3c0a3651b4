"""Responses that the browser saves as files."""

import io
import re
from typing import IO

from django.http import FileResponse, HttpResponse
from django.utils.http import content_disposition_header

from compute.exports.spreadsheets import Rows, write_csv
from interpretation.models import SourceFile


def safe_name(name: str) -> str:
    """Return the last part of a path, in characters that every file system takes."""
    return re.sub(r"[^\w .()+-]|^\.", "_", re.split(r"[/\\]", name)[-1])


def attachment(content: bytes | str, name: str, content_type: str) -> HttpResponse:
    """Return a file to be saved, never shown."""
    response = HttpResponse(content, content_type=content_type)
    response["Content-Disposition"] = (
        content_disposition_header(True, safe_name(name)) or "attachment"
    )
    return response


def streamed(stream: IO[bytes], name: str) -> FileResponse:
    """Return a download of a whole stream, under a file name."""
    stream.seek(0)
    return FileResponse(
        stream,
        as_attachment=True,
        filename=safe_name(name),
        content_type="application/octet-stream",
    )


def source_file(source: SourceFile) -> HttpResponse:
    """Return a download of an imported file, byte for byte."""
    return attachment(bytes(source.content), source.name, "application/octet-stream")


def csv_file(rows: Rows, name: str) -> HttpResponse:
    """Return a download of rows as CSV. `name` is without the extension."""
    stream = io.BytesIO()
    write_csv(rows, stream)
    return attachment(stream.getvalue(), f"{name}.csv", "text/csv; charset=utf-8")
