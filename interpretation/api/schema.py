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


def reference(schema: type[Schema]) -> Document:
    return {"$ref": _PLACE.format(model=schema.__name__)}


def query_parameters(schema: type[Schema]) -> list[OpenApiParameter]:
    return [
        OpenApiParameter(name, {key: value for key, value in field.items() if key not in HINTS})
        for name, field in schema.model_json_schema()["properties"].items()
    ]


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
    schemas |= definitions
    return result
