"""Warnings about names that a request holds in vain.

The known names are those of the OpenAPI document, so a route that is described there is covered.
"""

import json
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from itertools import chain, islice
from typing import Any

from django.http.response import HttpResponseBase
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request

from compute.constants import Document
from interpretation.common.api.operations import Operation, operation_of
from interpretation.common.api.parsers import body_if_readable
from interpretation.common.api.schema import WARNINGS_HEADER

_MAX_WARNINGS = 20
_LONGEST_NAME = 60
_LONGEST_HEADER = 2000  # Bytes. A proxy may allow only 4 kB for all headers together.
_MORE = "There are more warnings."
_STAMPS = ("changed_at", "created_at", "page")


class WarningRenderer(JSONRenderer):
    """Adds the warnings to any view's answer: as a header, and in the body where it has room."""

    def render(
        self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None
    ) -> bytes:
        context = renderer_context or {}
        if "response" in context:
            request, response = context["request"], context["response"]
            if warnings := report(context["view"], response):
                operation = operation_of(request)
                refused = response.status_code >= 400
                has_room = operation and "warnings" in operation.answer_fields(refused=refused)
                if has_room and isinstance(data, dict):
                    data = data | {"warnings": [*data.get("warnings", ()), *warnings]}
        return super().render(data, accepted_media_type, renderer_context)


def report(view: Any, response: HttpResponseBase) -> list[str]:
    """Put the warnings about the view's request into the header of its answer, and return them."""
    if response.status_code > 400:  # It was turned away, whatever it held.
        return []
    warnings = list(islice(_warnings(view, response), _MAX_WARNINGS + 1))
    if len(warnings) > _MAX_WARNINGS:
        warnings[-1] = _MORE
    if warnings:
        response[WARNINGS_HEADER] = _header(warnings)
    return warnings


def _header(warnings: list[str]) -> str:
    """JSON escapes line breaks and all else that is not printable ASCII."""
    header, count = json.dumps(warnings), len(warnings)
    while len(header) > _LONGEST_HEADER:
        count -= 1
        header = json.dumps([*warnings[:count], _MORE])
    return header


def _warnings(view: Any, response: HttpResponseBase) -> Iterator[str]:
    request: Request = view.request
    body = body_if_readable(request) if request.method in ("POST", "PATCH", "DELETE") else {}
    if not (request.query_params or body) or not (operation := operation_of(request)):
        return
    for name in request.query_params:
        if name not in (*operation.query_names, "format"):
            yield _unknown(name, "query parameter", operation.query_names)
    if not isinstance(body, Mapping):
        return
    schema = operation.body or {"properties": {}}
    shown = {*operation.answer_fields(), "warnings"} - schema.get("properties", {}).keys()
    yield from _unknown_fields(operation, schema, body, "", shown)
    if response.status_code < 400:
        # A change is held against the record as it was, and a new record against the answer.
        record = getattr(view, "record_before", None) or getattr(response, "data", None)
        yield from _ignored_changes(body, record if isinstance(record, dict) else {}, shown)


def _unknown_fields(
    operation: Operation, schema: Document, value: Any, path: str, shown: Collection[str] = ()
) -> Iterator[str]:
    """Walk a value beside its schema. What is `shown` in answers may be sent back."""
    if isinstance(value, list) and "items" in schema:
        yield from chain.from_iterable(
            _within(operation, schema["items"], item, f"{path}{index}.")
            for index, item in enumerate(value)
            if isinstance(item, dict | list)
        )
    elif isinstance(value, Mapping):
        fields, further = schema.get("properties"), schema.get("additionalProperties")
        for name in value:
            if fields and name in fields:
                # The settings of a run depend on the kind that is named beside them.
                by_kind = fields[name].get("x-by-kind", {})
                field = by_kind.get(str(value.get("kind")), fields[name])
                yield from _within(operation, field, value[name], f"{path}{name}.")
            elif isinstance(further, dict):
                yield from _within(operation, further, value[name], f"{path}{name}.")
            elif fields is not None and not further and name not in shown:
                yield _unknown(name, "field", fields, path)


def _within(operation: Operation, schema: Document, value: Any, path: str) -> Iterator[str]:
    """Choose the schema of a nested value. Where several may be meant, nothing is said."""
    if not isinstance(value, dict | list):
        return
    if isinstance(value, dict) and (choice := schema.get("discriminator")):
        pointer = choice.get("mapping", {}).get(str(value.get(choice["propertyName"])))
        schema = {"$ref": pointer} if pointer else {}
    if members := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        wanted = "object" if isinstance(value, dict) else "array"
        fitting = [own for own in members if operation.followed(own).get("type", wanted) == wanted]
        if len(fitting) == 1:
            yield from _within(operation, fitting[0], value, path)
        return
    # A serializer's answer is described under its name, and its request with this ending.
    answer = schema.get("$ref", "").rpartition("/")[2].removesuffix("Request")
    shown = operation.schemas.get(answer, {}).get("properties", ())
    yield from _unknown_fields(operation, operation.followed(schema), value, path, shown)


def _ignored_changes(body: Mapping, record: Document, read_only: Collection[str]) -> Iterator[str]:
    def differs(name: str) -> bool:
        stored = json.loads(JSONRenderer().render([record[name]]))[0]
        return body[name] not in (stored, str(stored))  # A form holds only text.

    changed = [name for name in body if name in read_only and name in record and differs(name)]
    # With another stamp, it is a copy of another record or an earlier state, as it was read.
    if not any(stamp in changed for stamp in _STAMPS):
        yield from (
            f"'{name}' is read-only, and was ignored." for name in changed if name != "warnings"
        )


def _unknown(name: str, noun: str, known: Collection[str], path: str = "") -> str:
    nearest = get_close_matches(name[:_LONGEST_NAME].lower(), known, 1)
    whole = path + name
    shortened = whole if len(whole) <= _LONGEST_NAME else f"{whole[:_LONGEST_NAME]}…"
    advice = f" Did you mean '{nearest[0]}'?" if nearest else ""
    return f"'{shortened}' is not a known {noun}.{advice}"
