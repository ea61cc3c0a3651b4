"""Responses that the browser saves as files."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from interpretation.models import SourceFile


def attachment(content: bytes | str, name: str, content_type: str) -> HttpResponse:
    """Return a file to be saved, never shown, under the last part of `name`."""
    response = HttpResponse(content, content_type=content_type)
    safe = re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", name)[-1])
    response["Content-Disposition"] = content_disposition_header(True, safe) or "attachment"
    return response


def source_file(source: SourceFile) -> HttpResponse:
    return attachment(bytes(source.content), source.name, "application/octet-stream")


def csv_file(rows: Iterable[Sequence[Any]], name: str) -> HttpResponse:
    """Return a table, with the byte-order mark that tells spreadsheets it is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return attachment(text.getvalue().encode("utf-8-sig"), f"{name}.csv", "text/csv; charset=utf-8")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # An apostrophe keeps a spreadsheet from running the text as a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or not math.isfinite(value) else f"{value:.10g}"
