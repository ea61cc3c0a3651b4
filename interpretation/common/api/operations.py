"""What the OpenAPI document says about the route of a request."""

import threading
from dataclasses import dataclass
from functools import cache

from django.urls import URLResolver, get_resolver
from rest_framework.request import Request

from compute.constants import Document
from interpretation.common.api.declarations import COMPONENTS
from interpretation.common.api.schema import JSON

_generating = threading.Lock()


@dataclass(frozen=True)
class Operation:
    described: Document
    schemas: Document

    @property
    def query_names(self) -> list[str]:
        parameters = self.described["parameters"]
        return [parameter["name"] for parameter in parameters if parameter["in"] == "query"]

    @property
    def body(self) -> Document | None:
        """The schema of the request's body, if it takes one."""
        content = self.described.get("requestBody", {}).get("content", {})
        return next((self.followed(form["schema"]) for form in content.values()), None)

    @property
    def gives_file(self) -> bool:
        responses = self.described["responses"]
        return JSON not in responses[min(responses)].get("content", [JSON])

    def answer_fields(self, *, refused: bool = False) -> Document:
        """Return the fields of the answer, if it is an object."""
        responses = self.described["responses"]
        content = responses["4XX" if refused else min(responses)].get("content", {})
        return self.followed(content.get(JSON, {}).get("schema", {})).get("properties", {})

    def followed(self, schema: Document) -> Document:
        """Return what a schema refers to, or else the schema itself."""
        pointer = schema.get("$ref")
        return self.schemas[pointer.removeprefix(COMPONENTS)] if pointer else schema


def operation_of(request: Request) -> Operation | None:
    with _generating:
        document = _document(get_resolver())
    steps = request.path_info.split("/")
    matching = [
        path
        for path in document["paths"]
        if len(template := path.split("/")) == len(steps)
        and all(own == step or "{" in own for own, step in zip(template, steps, strict=True))
    ]
    # `surveys/archives/` also looks like `surveys/{id}/`.
    path = min(matching, key=lambda path: path.count("{"), default="")
    method = "get" if request.method == "HEAD" else str(request.method).lower()
    described = document["paths"].get(path, {}).get(method)
    return Operation(described, document["components"]["schemas"]) if described else None


@cache
def _document(routes: URLResolver) -> Document:
    # DRF's views import the renderer, and with it this module.
    from drf_spectacular.generators import SchemaGenerator

    return SchemaGenerator(patterns=routes.url_patterns).get_schema(public=True)
