"""JSON that every database can hold."""

import re
from typing import IO, Any

from django.core.exceptions import SuspiciousOperation
from rest_framework import parsers
from rest_framework.exceptions import ParseError, UnsupportedMediaType
from rest_framework.request import Request

UNREADABLE = (ParseError, UnsupportedMediaType, SuspiciousOperation)
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class StorableJSONParser(parsers.JSONParser):
    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            body = super().parse(stream, media_type, parser_context)
            _check(body)
        except RecursionError:
            raise ParseError("The JSON is nested too deeply.") from None
        return body


def body_if_readable(request: Request) -> Any:
    """Return the body, or nothing. Whether a bad one is refused is for the action to say."""
    try:
        return request.data
    except UNREADABLE:
        return {}


def _check(value: Any) -> None:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise ParseError("Text may not hold null characters or halves of surrogate pairs.")
    if isinstance(value, dict | list):
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(inner)
