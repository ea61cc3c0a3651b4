"""Pydantic declarations as components of the OpenAPI document.

`reference` notes each class that it points to, and `resolve` names them once all names are known.
So no reference can point nowhere, and no class can take the place of another.
"""

from collections.abc import Collection, Mapping
from typing import Any

from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from compute.constants import Document
from compute.schema import HINTS, Schema

COMPONENTS = "#/components/schemas/"
_UNNAMED = "#/declarations/"
_referenced: dict[str, type[BaseModel]] = {}


def reference(schema: type[BaseModel]) -> Document:
    """Return a `$ref` to a declaration, which thereby becomes part of the document."""
    pointer = f"{_UNNAMED}{schema.__module__}.{schema.__qualname__}"
    _referenced[pointer] = schema
    return {"$ref": pointer}


def query_parameters(schema: type[Schema]) -> list[OpenApiParameter]:
    """Return the fields of a declaration as the parameters of a query."""
    return [
        OpenApiParameter(name, {key: value for key, value in field.items() if key not in HINTS})
        for name, field in schema.model_json_schema()["properties"].items()
    ]


def resolve(document: Document) -> Document:
    """Return the document with every referenced declaration among its components."""
    roots, pooled = models_json_schema(
        [(schema, "validation") for schema in _referenced.values()],
        ref_template=_UNNAMED + "{model}",
    )
    components, pointers = dict(document["components"]["schemas"]), {}
    for key, definition in pooled["$defs"].items():
        name = _free_name(key, components)
        pointers[_UNNAMED + key] = COMPONENTS + name
        for field in definition.get("properties", {}).values():
            # OpenAPI allows further keywords only with this prefix.
            field.update({f"x-{hint}": field.pop(hint) for hint in HINTS if hint in field})
        components[name] = definition | {"title": name}  # Generators name their classes by it.
    for pointer, schema in _referenced.items():
        pointers[pointer] = pointers[roots[schema, "validation"]["$ref"]]
    whole = document | {"components": document["components"] | {"schemas": components}}
    return _repointed(whole, pointers)


def _free_name(key: str, taken: Collection[str]) -> str:
    """Pydantic keys a class by its name, or by `package__module__Name` if two share that."""
    *modules, name = key.split("__")
    if modules:
        name = modules[-1].title().replace("_", "") + name
    while name in taken:
        name += "Values"
    return name


def _repointed(value: Any, pointers: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _repointed(inner, pointers) for key, inner in value.items()}
    if isinstance(value, list):
        return [_repointed(inner, pointers) for inner in value]
    return pointers[value] if isinstance(value, str) and value.startswith(_UNNAMED) else value
