"""Fields that several serializers use."""

from collections.abc import Callable, Mapping
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compute.constants import Document
from compute.errors import FieldErrors, validate
from compute.schema import Schema
from interpretation.common.api.schema import reference


class PageField(serializers.URLField):
    """The address of a record's page, to send to a colleague."""

    def __init__(self, source: str = "get_absolute_url") -> None:
        super().__init__(source=source, read_only=True)

    def to_representation(self, value: str) -> str:
        return self.context["request"].build_absolute_uri(value)


_UNIT = {"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}


@extend_schema_field({"type": "object", "additionalProperties": _UNIT})
class UnitsField(serializers.Field):
    """The units of an answer's columns: fixed, or a function of what is shown."""

    def __init__(self, units: Mapping[str, Any] | Callable[[Any], Mapping[str, Any]]) -> None:
        self.units = units
        about = 'The unit of each column, by its name or its path. "1" is a pure number.'
        super().__init__(source="*", read_only=True, help_text=about)

    def to_representation(self, value: Any) -> Mapping[str, Any]:
        return self.units(value) if callable(self.units) else self.units


def _of_survey(model: Any, survey: Any, ids: list[int]) -> list[Any]:
    """Return records of a survey by id. Any other id is simply unknown."""
    records = model.objects.alive().filter(**{"__".join(model.parents): survey})
    found = records.select_related(*model.owners, model.parents[0]).in_bulk(ids)
    if unknown := [pk for pk in ids if pk not in found]:
        raise serializers.ValidationError(
            f"This survey has no {model._meta.verbose_name} {unknown[0]}."
        )
    return [found[pk] for pk in dict.fromkeys(ids)]


class IdField(serializers.IntegerField):
    """The id of a record of the survey in the context."""

    def __init__(self, model: Any, **options: Any) -> None:
        self.model = model
        super().__init__(**options)

    def get_attribute(self, instance: Any) -> int | None:
        return getattr(instance, f"{self.source}_id")

    def to_internal_value(self, data: Any) -> Any:
        return _of_survey(
            self.model,
            self.context["survey"],
            [max(min(super().to_internal_value(data), 2**62), 0)],
        )[0]


class IdsField(serializers.ListField):
    """Ids of records of the survey in the context."""

    child = serializers.IntegerField(min_value=1, max_value=2**62)

    def __init__(self, model: Any, **options: Any) -> None:
        self.model = model
        super().__init__(max_length=20_000, **options)

    def run_child_validation(self, data: Any) -> list[Any]:
        return _of_survey(self.model, self.context["survey"], super().run_child_validation(data))


class SchemaField(serializers.Field):
    """A value that a pydantic declaration checks and describes."""

    def __init__(self, schema: type[Schema], **options: Any) -> None:
        self.schema = schema
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> Schema:
        try:
            return validate(self.schema, data, "")
        except FieldErrors as refusal:
            raise serializers.ValidationError(refusal.messages) from None

    def to_representation(self, value: Any) -> Document:
        return value.model_dump(mode="json") if isinstance(value, Schema) else value


class SchemaFieldExtension(OpenApiSerializerFieldExtension):
    target_class = SchemaField

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> Document:
        return reference(self.target.schema)


def list_of(schema: type[Schema], max_length: int, **options: Any) -> serializers.ListField:
    """Return a field for a list of values that a declaration checks."""
    return serializers.ListField(child=SchemaField(schema), max_length=max_length, **options)
