"""What an archive holds, and under which names."""

from typing import Any

from django.db import models as orm

FORMAT = "emweb-survey"
VERSION = 2


def member_name(model: Any) -> str:
    """Return where an archive holds the records of a model."""
    return f"records/{model._meta.model_name}.jsonl"


def file_name(source_id: int) -> str:
    """Return where an archive holds an imported file."""
    return f"files/{source_id}"


def stored_fields(model: Any) -> list[Any]:
    """Return the fields of a record, without its id, the bytes of a file, and its stamps."""
    fields = model._meta.concrete_fields
    return [
        field
        for field in fields
        if field.name not in ("id", "changed_at", "erase_after")
        and not isinstance(field, orm.BinaryField)
    ]


def links(model: Any) -> list[Any]:
    """Return the many-to-many fields that have no record of their own."""
    return [
        field for field in model._meta.many_to_many if field.remote_field.through._meta.auto_created
    ]
