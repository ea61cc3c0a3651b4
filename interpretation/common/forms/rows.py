"""A table of rows inside a form."""

from collections.abc import Iterator
from typing import Any

from django import forms

from compute.constants import Document
from compute.errors import FieldErrors, validate
from compute.schema import Schema


class RowForm(forms.Form):
    """One row of a table of inputs. Once valid, `item` holds an instance of `schema`."""

    schema: type[Schema]
    item: Any = None

    def has_changed(self) -> bool:
        return any(field.data for field in self)

    def clean(self) -> None:
        if not self.errors:
            try:
                self.item = validate(
                    self.schema, {k: v for k, v in self.cleaned_data.items() if v != ""}, "row"
                )
            except FieldErrors as refusal:
                for field, message in refusal.messages.items():
                    self.add_error(field or None, message[:1].upper() + message[1:])


class Rows:
    """A table of inputs. Rows that are left or made empty are dropped."""

    def __init__(self, form: type[RowForm], present: list[Document], data: Any) -> None:
        sent = data and sum(key.endswith(f"-{next(iter(form.base_fields))}") for key in data)
        self.forms = [
            form(
                data,
                prefix=f"row{index}",
                initial=present[index] if index < len(present) else None,
                empty_permitted=True,
                use_required_attribute=False,
            )
            for index in range(sent or len(present) + 4)
        ]
        for index, row in enumerate(self.forms, 1):
            for field in row:
                field.field.widget.attrs["aria-label"] = f"{field.label}, row {index}"

    def __iter__(self) -> Iterator[RowForm]:
        return iter(self.forms)

    def is_valid(self) -> bool:
        return all([row.is_valid() for row in self.forms])  # noqa: C419 (each row gets its errors)

    def items(self) -> list[Any]:
        return [row.item for row in self.forms if row.item]
