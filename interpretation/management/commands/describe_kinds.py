"""Prints docs/kinds.md from the declarations of the kinds."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, get_args, get_origin

from django.core.management import BaseCommand
from pydantic.fields import FieldInfo
from pydantic_core import to_json

from compute.formats.options import ImportOptions
from compute.kinds import KINDS
from compute.results import Result, RunResult
from compute.schema import Schema, hints

_OPENING = """# Kinds of run

Written by `python manage.py describe_kinds > docs/kinds.md`. Forms show times in µs and
fractions in percent; jobs and the API take the units below.

A result's objects are named as in `compute.results` and in the API's schema. A key marked ? may be
absent. A job that reads files adds `assumed` and `warnings` to any result."""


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
            blocks.append(_result_table(kind.result, described))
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
        choice
        for leaf in _leaves(info.annotation)
        if get_origin(leaf) is Literal
        for choice in get_args(leaf)
    ]:
        words.append(f"Values: {', '.join(f'`{choice}`' for choice in choices)}.")
    shown = hints(info)
    words += [f"Only for the {shown['style']} style."] if "style" in shown else []
    unit = f" ({shown['unit']})" if "unit" in shown else ""
    return f"| `{name}`{unit} | {default} | {' '.join(words)} |"


def _result_table(model: type[Result], described: set[object]) -> str:
    if model in described:
        return f"The result is a `{model.__name__}`, as above."
    return "\n".join(["| Result | Keys |", "|---|---|", *_result_rows(model, described)])


def _result_rows(model: type[Result], described: set[object]) -> Iterator[str]:
    """Yield a row for a model, and for each that it builds on or holds, unless it has had one."""
    if model in described:
        return
    described.add(model)
    bases = [base for base in _models_among(model.__bases__) if base not in (Result, RunResult)]
    inherited = {name for base in bases for name in base.model_fields} | {*RunResult.model_fields}
    fields = {name: info for name, info in model.model_fields.items() if name not in inherited}
    entries = [_result_key(name, info) for name, info in fields.items()]
    if bases:
        entries.insert(0, f"Those of {' and '.join(f'`{base.__name__}`' for base in bases)}.")
    yield f"| `{model.__name__}` | {'<br>'.join(entries)} |"
    held = _models_among(leaf for info in fields.values() for leaf in _leaves(info.annotation))
    for inner in (*bases, *held):
        yield from _result_rows(inner, described)


def _result_key(name: str, info: FieldInfo) -> str:
    unit = hints(info).get("unit")
    facts = [f"`{model.__name__}`" for model in _models_among(_leaves(info.annotation))]
    if isinstance(unit, str) and unit != "1":
        facts.append(unit)
    mark, brackets = "" if info.is_required() else "?", f" ({', '.join(facts)})" if facts else ""
    return f"`{name}`{mark}{brackets}: {info.description}"


def _models_among(types: Iterable[Any]) -> list[type[Result]]:
    classes = (found for found in types if isinstance(found, type) and not get_origin(found))
    return [found for found in classes if issubclass(found, Result)]
