"""A table in a form: pasted from a spreadsheet, or in a file."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from compute.constants import Document
from compute.data.names import tidy
from compute.formats.limits import LARGEST_FILE
from compute.schema import Schema, hints


class TableWidget(forms.MultiWidget):
    template_name = "common/forms/table.html"
    use_fieldset = True

    def __init__(self, placeholder: str) -> None:
        text = forms.Textarea(
            {"rows": 5, "placeholder": placeholder, "aria-label": "Paste the table", "wrap": "off"}
        )
        super().__init__({"": text, "file": forms.FileInput({"aria-label": "Or choose its file"})})

    def decompress(self, value: str | None) -> list[Any]:
        return [value, None]


class TableField(forms.Field):
    """Its value is a file's name and its bytes, or None."""

    def __init__(self, headings: Sequence[str], **options: Any) -> None:
        super().__init__(widget=TableWidget("\t".join(headings)), **options)

    def to_python(self, value: Any) -> tuple[str, bytes] | None:
        text, file = value
        if file:
            return tidy(file.name) or "The table", file.read(LARGEST_FILE + 1)
        return ("The table", text.encode()) if text and text.strip() else None


def headings_of(schema: type[Schema]) -> list[str]:
    """Return the column headings, with units, of a table of this schema's rows."""
    return [
        f"{info.title} ({unit})" if (unit := hints(info).get("unit")) else f"{info.title}"
        for info in schema.model_fields.values()
    ]


def as_text(schema: type[Schema], rows: Sequence[Mapping[str, Any]]) -> str:
    """Return rows as they could have been pasted."""
    used: Document = {
        name: heading
        for name, heading in zip(schema.model_fields, headings_of(schema), strict=True)
        if any(row.get(name) is not None for row in rows)
    }
    cells = [["" if row.get(name) is None else str(row[name]) for name in used] for row in rows]
    return "\n".join("\t".join(row) for row in [used.values(), *cells]).strip("\n")


class TableForm(forms.Form):
    def __init__(self, headings: Sequence[str], description: str, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.fields["table"] = TableField(
            headings,
            help_text=description,
            error_messages={"required": "Paste a table, or choose its file."},
        )
        self.use_required_attribute = False
