"""Prints docs/kinds.md from the declarations of the kinds."""

from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from django.core.management import BaseCommand
from pydantic.fields import FieldInfo
from pydantic_core import to_json

from compute.formats.options import ImportOptions
from compute.kinds import KINDS
from compute.schema import Schema, hints

_OPENING = """# Kinds of run

Written by `python manage.py describe_kinds > docs/kinds.md`. Forms show times in µs and
fractions in percent; jobs and the API take the units below."""


class Command(BaseCommand):
    help = __doc__

    def handle(self, *arguments: Any, **options: Any) -> None:
        blocks = [_OPENING]
        described: set[object] = set()
        for kind in KINDS.values():
            takes = (
                f"Takes {', '.join(kind.methods)} datasets."
                if kind.methods
                else "Takes no datasets."
            )
            blocks += [
                f"## `{kind.name}`",
                f"{kind.description} {takes} On a server it is {kind.limits.queue} "
                "work, and a part "
                f"may take {kind.limits.seconds:g} s and {kind.limits.megabytes:g} MB.",
                *_tables(kind.settings, described),
            ]
            rows = (f"| `{name}` | {meaning} |" for name, meaning in kind.result.items())
            blocks.append("\n".join(["| Result | Meaning |", "|---|---|", *rows]))
        blocks += ["## Import options", "For `--set`, a job's `options` and the API's imports."]
        self.stdout.write("\n\n".join([*blocks, *_tables(ImportOptions, described)]))


def _leaves(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for inner in get_args(annotation):
            yield from _leaves(inner)


def _tables(schema: type[Schema], described: set[object], name: str = "") -> Iterator[str]:
    described.add(schema)
    every = {field: _row(field, info) for field, info in schema.model_fields.items()}
    rows = [row for row in every.values() if row not in described]
    if again := [f"`{field}`" for field, row in every.items() if row in described]:
        rows.append(f"| {', '.join(again)} | | As above. |")
    described.update(every.values())
    yield "\n".join(
        [f"| {f'In `{name}`' if name else 'Setting'} | Default | Meaning |", "|---|---|---|", *rows]
    )
    for field, info in schema.model_fields.items():
        for leaf in _leaves(info.annotation):
            nested = isinstance(leaf, type) and not get_origin(leaf) and issubclass(leaf, Schema)
            if nested and leaf not in described:
                yield from _tables(leaf, described, field)


def _row(name: str, info: FieldInfo) -> str:
    default = (
        "required"
        if info.is_required()
        else f"`{to_json(info.default, exclude_none=True).decode()}`"
    )
    words = [info.description or ""]
    if choices := [
        c
        for leaf in _leaves(info.annotation)
        if get_origin(leaf) is Literal
        for c in get_args(leaf)
    ]:
        words.append(f"Values: {', '.join(f'`{each}`' for each in choices)}.")
    shown = hints(info)
    words += [f"Only for the {shown['style']} style."] if "style" in shown else []
    unit = f" ({shown['unit']})" if "unit" in shown else ""
    return f"| `{name}`{unit} | {default} | {' '.join(words)} |"
