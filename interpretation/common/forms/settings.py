"""Forms made from the pydantic declaration of a kind's settings or of the import options."""

from collections.abc import Collection, Iterator
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from django import forms
from django.utils.html import format_html
from django.utils.safestring import SafeString
from pydantic.fields import FieldInfo

from compute.constants import Document
from compute.errors import FieldErrors, InputError, validate
from compute.formats.tables.declared import read_declared
from compute.schema import Schema, hints
from compute.wording import counted
from interpretation.common.forms.tables import TableField, as_text, headings_of

# What a form shows in place of a declared unit, and the size of the shown unit.
_SHOWN_UNITS = {"fraction": ("%", 0.01), "s": ("µs", 1e-6)}
_ROWS = 4  # Of a list of settings, unless more are given.
_MAX_ROWS = 50


class ScaledField(forms.FloatField):
    """A number that is typed in a handier unit than it is stored in."""

    def __init__(self, *, scale: float = 1.0, **options: Any) -> None:
        self.scale = scale
        super().__init__(**options)

    def prepare_value(self, value: Any) -> Any:
        return f"{value / self.scale:.10g}" if isinstance(value, int | float) else value

    def clean(self, value: Any) -> float | None:
        number = super().clean(value)
        return None if number is None else float(f"{number * self.scale:.12g}")


class CheckboxWidget(forms.CheckboxInput):
    """A box that is ticked by default, and so also in a request that does not mention it.

    Browsers send nothing for an empty box, so a hidden field before it says "false".
    """

    def render(self, name: str, *arguments: Any, **options: Any) -> SafeString:
        empty = format_html('<input type="hidden" name="{}" value="false">', name)
        return empty + super().render(name, *arguments, **options)

    def value_from_datadict(self, data: Any, files: Any, name: str) -> bool:
        return name not in data or bool(super().value_from_datadict(data, files, name))


def form_field(info: FieldInfo) -> forms.Field:
    """Return the form field of one declared setting. Left empty, it takes its default."""
    shown, kind = hints(info), _without_none(info.annotation)
    unit, scale = _SHOWN_UNITS.get(shown.get("unit", ""), (shown.get("unit"), 1.0))
    options: Document = {
        "label": f"{info.title} ({unit})" if unit else info.title,
        "help_text": info.description,
        "initial": None if info.is_required() else info.default,
        "required": False,
    }
    if get_origin(kind) is Literal:
        choices = [
            (choice, shown.get("labels", {}).get(choice, choice)) for choice in get_args(kind)
        ]
        blank = [] if options["initial"] else [("", "")]
        widget = forms.RadioSelect if shown.get("prominent") else forms.Select
        return forms.ChoiceField(choices=blank + choices, widget=widget, **options)
    if kind is bool:
        box = CheckboxWidget if info.default else forms.CheckboxInput
        return forms.BooleanField(widget=box, **options)
    if kind is str:
        return forms.CharField(**options)
    for rule in info.metadata:
        for bound, name in (("ge", "min_value"), ("le", "max_value")):
            if hasattr(rule, bound):
                limit = getattr(rule, bound)
                options[name] = limit if kind is int else float(f"{limit / scale:.10g}")
    return forms.IntegerField(**options) if kind is int else ScaledField(scale=scale, **options)


class SettingsForm(forms.Form):
    """Once valid, `settings` holds an instance of the schema.

    A list of small schemas becomes a table, whose empty rows are dropped, or one that is pasted.
    """

    def __init__(
        self, schema: type[Schema], *arguments: Any, methods: Collection[str] = (), **options: Any
    ) -> None:
        super().__init__(*arguments, **options)
        self.schema = schema
        self.settings: Any = None
        self.assumed: list[str] = []
        self._rows: dict[str, list[dict[str, str]]] = {}
        self._declared = {
            name: info
            for name, info in schema.model_fields.items()
            if {*hints(info).get("method", "").split("+")} <= {"", *methods}
        }
        for name, info in self._declared.items():
            if hints(info).get("pasted"):
                row, headings = (
                    get_args(info.annotation)[0],
                    headings_of(get_args(info.annotation)[0]),
                )
                words = (
                    f"{info.description} Paste a table or choose its file. Headings: "
                    f"{', '.join(headings)}."
                )
                self.fields[name] = TableField(
                    headings, label=info.title, help_text=words, required=False
                )
                self.initial = {**self.initial, name: as_text(row, self.initial.get(name) or ())}
            elif get_origin(info.annotation) is tuple:
                self._add_table(name, get_args(info.annotation)[0])
            else:
                self.fields[name] = form_field(info)

    def clean(self) -> None:
        if self.errors:
            return
        style = self.cleaned_data.get("style")
        values: Document = {}
        method = self.cleaned_data.get("method") if "method" in self._declared else None
        for name, info in self._declared.items():
            if method and hints(info).get("only", method) != method:
                continue
            if style and hints(info).get("style", style) != style:
                continue  # It was hidden.
            if hints(info).get("pasted"):
                values[name] = self._pasted(name, get_args(info.annotation)[0])
            elif name in self._rows:
                rows = [row for row in map(self._filled, self._rows[name]) if row]
                values |= {name: rows} if rows else {}
            else:
                values |= self._filled({name: name})
        try:
            self.settings = validate(self.schema, values, "settings")
        except FieldErrors as refusal:
            for field, message in refusal.messages.items():
                self._report(field, message)

    def groups(self) -> dict[str, list[Document]]:
        """Return the prominent and the advanced settings, each a field or a table of fields."""
        groups: dict[str, list[Document]] = {"prominent": [], "advanced": []}
        for name, info in self._declared.items():
            entry: Document = {"style": "", "group": "", **hints(info), "info": info}
            if name in self._rows:
                entry["rows"] = [
                    [self[field] for field in row.values()] for row in self._rows[name]
                ]
            else:
                entry["field"] = self[name]
            groups["prominent" if hints(info).get("prominent") else "advanced"].append(entry)
        order = list(dict.fromkeys(["", *(group["group"] for group in groups["advanced"])]))
        groups["advanced"].sort(key=lambda group: order.index(group["group"]))
        return groups

    def _add_table(self, name: str, row_schema: type[Schema]) -> None:
        given = self.initial.get(name) or ()
        self._rows[name] = []
        sent = {key.split("-")[1] for key in self.data if key.startswith(f"{name}-")}
        for index in range(max(_ROWS, len(given) + 1, min(len(sent), _MAX_ROWS))):
            row = {column: f"{name}-{index}-{column}" for column in row_schema.model_fields}
            for column, info in row_schema.model_fields.items():
                self.fields[row[column]] = field = form_field(info)
                field.initial = given[index].get(column) if index < len(given) else None
                field.widget.attrs["aria-label"] = f"{field.label}, row {index + 1}"
            self._rows[name].append(row)

    def _pasted(self, name: str, row_schema: type[Schema]) -> list[Schema]:
        if not (table := self.cleaned_data[name]):
            raise forms.ValidationError({name: "Paste a table, or choose its file."})
        try:
            rows, self.assumed = read_declared(table[0], table[1], row_schema)
        except InputError as refusal:
            raise forms.ValidationError({name: str(refusal)}) from None
        return rows

    def _filled(self, fields: dict[str, str]) -> Document:
        values = {name: self.cleaned_data[field] for name, field in fields.items()}
        return {name: value for name, value in values.items() if value not in (None, "")}

    def _report(self, path: str, message: str) -> None:
        name, *rest = path.split(".")
        if name in self.fields:
            self.add_error(name, message[:1].upper() + message[1:])
        elif name in self._rows and rest:
            where = ", ".join([f"row {int(rest[0]) + 1}", *rest[1:]])
            self.add_error(None, f"{self._declared[name].title}, {where}: {message}.")
        else:
            self.add_error(None, f"{message[:1].upper()}{message[1:]}.")


def described(schema: type[Schema], values: Document) -> Iterator[tuple[str, str]]:
    """Yield the title and the wording of each setting that applied to a run."""
    for name, info in schema.model_fields.items():
        shown, value = hints(info), values.get(name)
        if value in (None, []) or shown.get("style", values.get("style")) != values.get("style"):
            continue
        if ("method" in shown or value is False or value == "") and value == info.default:
            continue
        if name in ("wavelet", "threshold") and values.get("solver", "wavelet") != "wavelet":
            continue
        unit, scale = _SHOWN_UNITS.get(shown.get("unit", ""), (shown.get("unit", ""), 1.0))
        if isinstance(value, bool):
            yield info.title or name, "Yes" if value else "No"
        elif isinstance(value, int | float):
            yield info.title or name, f"{value / scale:.6g} {unit}".strip()
        elif shown.get("pasted"):
            yield info.title or name, counted(len(value or ()), "row")
        elif name == "priors":
            yield info.title or name, f"{len(value or ())} depth intervals"
        elif isinstance(value, dict) and "bodies" in value:
            yield info.title or name, _earth(value)
        elif name == "tears":
            yield info.title or name, f"{len(value or ())} lines"
        elif isinstance(value, dict) and "origin" in value:
            yield info.title or name, value["origin"]
        elif isinstance(value, str):
            yield info.title or name, shown.get("labels", {}).get(value, value)
        else:
            yield info.title or name, _nested(value)


def _earth(model: Document) -> str:
    parts = [f"a host of {_nested(model['resistivity'])} Ωm"]
    parts += [f"layers {_nested(model['thickness'])} m thick"] if model["thickness"] else []
    parts += [
        counted(len(model[key]), noun)
        for key, noun in (("bodies", "body"), ("prisms", "prism"))
        if model.get(key)
    ]
    if model.get("sheet") or model.get("spans"):
        parts.append("a surface sheet")
    if model["topography"][1:] or model.get("relief"):
        parts.append("topography")
    return "; ".join(parts).replace("a", "A", 1)


def _nested(value: Any) -> str:
    if isinstance(value, dict):
        given = {name: inner for name, inner in value.items() if inner not in (None, [])}
        return "; ".join(
            f"{name.replace('_', ' ')} {_nested(inner)}" for name, inner in given.items()
        )
    if isinstance(value, list):
        separator = " · " if isinstance(value[0], dict | list) else ", "
        return separator.join(map(_nested, value[:12])) + (" …" if len(value) > 12 else "")
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1e4 else f"{value:.0f}"
    return str(value)


def _without_none(annotation: Any) -> Any:
    if get_origin(annotation) in (Union, UnionType):
        return next(member for member in get_args(annotation) if member is not NoneType)
    return annotation
