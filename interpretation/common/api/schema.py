"""Completes the OpenAPI document with what all routes share."""

from typing import Any

from compute.constants import Document
from compute.data.records import Acquisition
from compute.formats.options import ImportOptions
from interpretation.common.api.declarations import COMPONENTS, query_parameters, reference, resolve

__all__ = ["JSON", "KEY_HEADER", "WARNINGS_HEADER", "complete", "query_parameters", "reference"]

JSON = "application/json"
KEY_HEADER = "Idempotency-Key"
WARNINGS_HEADER = "Emweb-Warnings"

_TEXT = {"type": "string"}
_TEXTS = {"type": "array", "items": _TEXT}
_REFUSAL = {
    "type": "object",
    "required": ["detail", "errors"],
    "properties": {
        "detail": _TEXT,
        "errors": {"type": "object", "additionalProperties": _TEXTS},
        "latest": {"type": "integer", "description": "With 409: the version to save over."},
    },
}
_REFUSED = {"4XX": "Refused. 429 has Retry-After.", "503": "The database is away. Has Retry-After."}
_ABOUT_KEY = (
    "Any text of up to 255 characters. For a week, the same request with the same key gets the "
    "first answer again, and is not done twice."
)
_ABOUT_WARNINGS = "Names in the request that are unknown or read-only, if there are any."
# Uploads that take each option as a further field.
_OPTIONS = {
    "ImportRequest": reference(ImportOptions),
    "NewRecordingsRequest": reference(Acquisition),
}


def complete(result: Document, **_: Any) -> Document:
    """The hook that drf-spectacular calls with what it has found."""
    result["components"]["schemas"]["Refusal"] = _REFUSAL
    for name, options in _OPTIONS.items():
        result["components"]["schemas"][name]["x-options"] = options
    document = resolve(result)
    schemas = document["components"]["schemas"]
    for name in _OPTIONS:
        _add_options(schemas[name], schemas)
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            _describe_conventions(path, method, operation)
            _describe_warnings(operation, schemas)
            _suit_generators(operation)
    return document


def _add_options(upload: Document, schemas: Document) -> None:
    options = schemas[upload.pop("x-options")["$ref"].removeprefix(COMPONENTS)]
    for name, field in options["properties"].items():
        # A generated client would send each default, and so override the preset.
        plain = {key: value for key, value in field.items() if key != "default"}
        upload["properties"].setdefault(name, plain)


def _describe_conventions(path: str, method: str, operation: Document) -> None:
    responses, parameters = operation["responses"], operation.setdefault("parameters", [])
    refusal = {JSON: {"schema": {"$ref": f"{COMPONENTS}Refusal"}}}
    responses |= {key: {"description": text, "content": refusal} for key, text in _REFUSED.items()}
    header = {"in": "header", "schema": _TEXT}
    if method == "post":
        parameters.append(header | {"name": KEY_HEADER, "description": _ABOUT_KEY})
    if "{id}" in path and method != "get" and "/accounts/" not in path:
        about = "The record's ETag. If it has changed since, the answer is 412."
        parameters.append(header | {"name": "If-Match", "description": about})
    elif path.endswith("{id}/") and method == "get":
        responses["200"]["headers"] = {"ETag": {"schema": _TEXT}}
        responses["304"] = {"description": "It still has the ETag in If-None-Match."}
        parameters.append(header | {"name": "If-None-Match"})


def _describe_warnings(operation: Document, schemas: Document) -> None:
    """A page of a list keeps its shape, and so does a free-form object such as a job."""
    for response in operation["responses"].values():
        response.setdefault("headers", {})[WARNINGS_HEADER] = {
            "schema": _TEXT,
            "description": f"{_ABOUT_WARNINGS} A JSON list.",
        }
        pointer = response.get("content", {}).get(JSON, {}).get("schema", {}).get("$ref", "")
        if pointer and not pointer.startswith(f"{COMPONENTS}Paginated"):
            properties = schemas[pointer.removeprefix(COMPONENTS)].setdefault("properties", {})
            properties.setdefault("warnings", _TEXTS | {"description": _ABOUT_WARNINGS})


def _suit_generators(operation: Document) -> None:
    body = operation.get("requestBody", {})
    if JSON in body.get("content", {}):
        # Forms are taken too, but a generated client would mix the three encodings up.
        body["content"] = {JSON: body["content"][JSON]}
    for response in operation["responses"].values():
        if (content := response.get("content")) and JSON not in content:
            # Generators drop an answer of a type that they do not know, such as a picture.
            content.setdefault("application/octet-stream", next(iter(content.values())))
    for parameter in operation["parameters"]:
        if (parameter["in"], parameter["name"]) == ("path", "id"):
            parameter["schema"] = {"type": "integer", "minimum": 0}
