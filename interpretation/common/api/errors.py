"""Every refusal has one shape: {"detail": a sentence, "errors": {field: [messages]}}."""

from collections.abc import Iterator
from typing import Any

from django.db import DataError, IntegrityError
from rest_framework import exceptions, views
from rest_framework.response import Response

from compute import InputError
from compute.errors import FieldErrors, Misdrawn
from compute.formats.batch import UnreadableFiles
from interpretation.common.versions import Conflict


def handle(error: Exception, context: Any) -> Response | None:
    errors: dict[str, list[str]] = {}
    if isinstance(error, Conflict):
        return Response(
            {"detail": str(error), "errors": errors, "latest": error.latest}, status=409
        )
    if isinstance(error, IntegrityError):
        detail = "Somebody else changed the same thing at the same moment. Try again."
        return Response({"detail": detail, "errors": errors}, status=409)
    if isinstance(error, DataError | OverflowError):
        return Response(
            {"detail": "A value is too large to be stored.", "errors": errors}, status=400
        )
    if isinstance(error, Misdrawn):
        where = {
            "feature": error.feature,
            "place": [float(coordinate) for coordinate in error.place],
        }
        return Response({"detail": str(error), "errors": errors} | where, status=400)
    if isinstance(error, InputError):
        if isinstance(error, FieldErrors):
            errors = {field: [text] for field, text in error.messages.items() if field}
        elif isinstance(error, UnreadableFiles):
            errors = {"files": error.problems}
        return Response({"detail": str(error), "errors": errors}, status=400)

    response = views.exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        for field, message in _flattened(error.detail, ""):
            errors.setdefault(field, []).append(message)
        sentences = (f"{field}: {texts[0]}".lstrip(": ") for field, texts in errors.items())
        detail = " ".join(text if text.endswith((".", "?")) else f"{text}." for text in sentences)
        errors.pop("", None)
    else:
        detail = "Not found." if response.status_code == 404 else response.data["detail"]
    response.data = {"detail": detail, "errors": errors}
    return response


def _flattened(detail: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            step = "" if name == "non_field_errors" else name
            yield from _flattened(inner, f"{path}.{step}".strip("."))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _flattened(inner, path)
    else:
        yield path, str(detail)
