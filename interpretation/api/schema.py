"""Puts the pydantic declarations into the OpenAPI schema."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter
from pydantic.json_schema import models_json_schema

from compute.constants import Document
from compute.data.boreholes import Interval, Log
from compute.data.drawings import Feature
from compute.formats.options import ImportOptions, Instrument
from compute.kinds import KINDS
from compute.lab.measures import Reading
from compute.schema import HINTS, Schema
from interpretation.editing import Edit

_PLACE = "#/components/schemas/{model}"
_REFUSAL = {
    "type": "object",
    "required": ["detail", "errors"],
    "properties": {
        "detail": {"type": "string"},
        "errors": {
            "type": "object",
            "additionalProperties": {"type": "array", "items": {"type": "string"}},
        },
        "latest": {"type": "integer", "description": "With 409: the version to save over."},
    },
}


def reference(schema: type[Schema]) -> Document:
    return {"$ref": _PLACE.format(model=schema.__name__)}


def query_parameters(schema: type[Schema]) -> list[OpenApiParameter]:
    return [
        OpenApiParameter(name, {key: value for key, value in field.items() if key not in HINTS})
        for name, field in schema.model_json_schema()["properties"].items()
    ]


def _describe_conventions(path: str, method: str, operation: Document) -> None:
    refusal = {"application/json": {"schema": {"$ref": _PLACE.format(model="Refusal")}}}
    meanings = {
        "4XX": "Refused. 429 has Retry-After.",
        "503": "The database is away. Has Retry-After.",
    }
    operation["responses"] |= {
        key: {"description": text, "content": refusal} for key, text in meanings.items()
    }
    header = {"in": "header", "schema": {"type": "string"}}
    if "{id}" in path and method != "get" and "/accounts/" not in path:
        about = "The record's ETag. If it has changed since, the answer is 412."
        operation["parameters"].append(header | {"name": "If-Match", "description": about})
    elif path.endswith("{id}/") and method == "get":
        operation["responses"]["200"]["headers"] = {"ETag": {"schema": {"type": "string"}}}
        operation["responses"]["304"] = {"description": "It still has the ETag in If-None-Match."}
        operation["parameters"].append(header | {"name": "If-None-Match"})


def add_kinds(result: Document, **_: Any) -> Document:
    declared: list[type[Schema]] = [
        Edit,
        Interval,
        Log,
        Reading,
        Feature,
        ImportOptions,
        Instrument,
        *(kind.settings for kind in KINDS.values()),
    ]
    definitions = models_json_schema(
        [(each, "validation") for each in declared], ref_template=_PLACE
    )[1]["$defs"]
    for definition in definitions.values():
        for field in definition["properties"].values():
            # OpenAPI allows further keywords only with this prefix.
            field.update({f"x-{hint}": field.pop(hint) for hint in HINTS if hint in field})
    schemas = result["components"]["schemas"]
    schemas["ImportRequest"]["properties"] |= definitions.pop("ImportOptions")["properties"]
    schemas |= definitions | {"Refusal": _REFUSAL}
    for path, operations in result["paths"].items():
        for method, operation in operations.items():
            _describe_conventions(path, method, operation)
    return result
