"""The parts of the import page that are not options: mappings of columns, and presets."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from compute.constants import Document
from compute.formats.options import TABLE_METHODS, ImportOptions
from compute.formats.tables.reading import SKIPPED, TABLE_KINDS, ColumnMapping, Sighting
from compute.wording import listed
from interpretation.common.forms.settings import SettingsForm
from interpretation.models import User

OPTION_MENTION = re.compile(r" ?\(options? (\w+(?:, \w+)*)\)")
_WIDEST = 60  # Columns that can be mapped on the page.


def chosen_mappings(posted: Any) -> dict[str, ColumnMapping]:
    """Read the fields "table-KEY", which holds a method, and "columns-KEY"."""
    mappings = {}
    for field, method in posted.items():
        key = field.removeprefix("table-")
        if field != key and method in TABLE_METHODS and posted.get(f"mapped-{key}"):
            # Choices that were made for another method are dropped.
            known = (SKIPPED, *TABLE_KINDS[method].choices, *posted.getlist(f"kept-{key}"))
            headings = [
                heading if heading in known else "" for heading in posted.getlist(f"columns-{key}")
            ]
            mappings[key] = ColumnMapping(method, tuple(headings))
    return mappings


def mapping_editor(table: Sighting, chosen: Mapping[str, ColumnMapping]) -> Document:
    """Return what the page needs to show a table and ask what its columns hold."""
    mapping = (
        table.mapping
        if table.mapping and len(table.mapping.headings) == len(table.headings)
        else None
    )
    method = (mapping and mapping.method) or table.method or table.nearest
    choices = TABLE_KINDS[method].choices if method else ()
    mapped = mapping.headings if mapping else [""] * len(table.headings)
    readings = table.readings or [""] * len(table.headings)
    columns = [
        {
            "heading": heading,
            "mapped": own,
            "as_headed": "As headed" if own or index in table.disputed else reading or "Not used",
            "state": _state(table, index),
        }
        for index, (heading, own, reading) in enumerate(
            zip(table.headings, mapped, readings, strict=True)
        )
    ]
    return {
        "table": table,
        "method": method,
        "mapped": table.key in chosen,
        "open": table.key in chosen or not table.method or bool(table.disputed),
        "choices": choices,
        "kept": [
            heading for heading in dict.fromkeys(mapped) if heading not in ("", SKIPPED, *choices)
        ],
        "columns": columns,
        "rows": [
            list(zip([*row, *[""] * len(columns)], columns, strict=False)) for row in table.rows
        ],
        "too_wide": len(table.headings) > _WIDEST,
    }


def _state(table: Sighting, index: int) -> str:
    if index in table.disputed:
        return "disputed"
    return "unused" if table.readings and not table.readings[index] else ""


def mentioned_options(remarks: Iterable[object]) -> list[str]:
    """Return the options that remarks point to, other than those that the preview edits itself."""
    found = (
        names.split(", ") for remark in remarks for names in OPTION_MENTION.findall(str(remark))
    )
    named = dict.fromkeys(name for names in found for name in names)
    return [
        name
        for name in named
        if name in ImportOptions.model_fields and name not in ("columns", "stations")
    ]


def pooled(problems: Iterable[str]) -> list[str]:
    """Say once what many files lack alike, such as their loop."""
    files: dict[str, list[str]] = {}
    for problem in problems:
        file, _, lack = problem.partition(": it does not state ")
        files.setdefault(lack or problem, []).append(file if lack else "")
    return [
        f"{listed(names, 2)}: {'they do' if names[1:] else 'it does'} not state {lack}"
        if names[0]
        else lack
        for lack, names in files.items()
    ]


def presets_as_typed(user: User, form: SettingsForm) -> dict[str, Document]:
    """Return each preset's values as the form's fields show them."""
    return {
        preset.name: {
            name: form.fields[name].prepare_value(value) for name, value in preset.options.items()
        }
        for preset in user.presets.all()
    }
