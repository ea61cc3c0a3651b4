"""Forms for units, boreholes and samples."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django import forms

from compute import InputError
from compute.constants import Document
from compute.data.boreholes import Interval, Log
from compute.errors import FieldErrors, validate
from compute.formats.text import number
from compute.lab.measures import Reading
from compute.schema import Schema
from interpretation.common.forms.records import RecordForm
from interpretation.common.forms.settings import ScaledField
from interpretation.models import Borehole, Sample, Unit

_PLACE = ["latitude", "longitude", "easting", "northing", "elevation"]


class UnitForm(RecordForm):
    def __init__(self, unit: Unit, data: Any) -> None:
        super().__init__(
            unit,
            ["name", "order", "colour", "pattern", "lowest_resistivity", "highest_resistivity"],
            data,
        )
        self.fields["colour"].widget = forms.ColorInput()
        self.initial["order"] = unit.order or None
        self.fields["order"].initial = None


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


class IntervalForm(RowForm):
    schema = Interval
    top = forms.FloatField(label="Top (m)")
    base = forms.FloatField(label="Base (m)")
    description = forms.CharField(required=False, widget=forms.TextInput({"list": "unit-names"}))


class ReadingForm(RowForm):
    schema = Reading
    spacing = ScaledField(label="Probe spacing (mm)", scale=1e-3)
    voltage = ScaledField(label="Voltage (mV)", scale=1e-3)
    current = ScaledField(label="Current (µA)", scale=1e-6)
    direction = forms.ChoiceField(
        label="Bedding",
        required=False,
        choices=[("", ""), ("along", "Along"), ("across", "Across")],
    )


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


class BoreholeForm(RecordForm):
    log = forms.CharField(
        label="Add a resistivity log",
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="Paste two columns from a spreadsheet: depth in m, then resistivity in Ωm.",
    )

    def __init__(self, borehole: Borehole, data: Any) -> None:
        super().__init__(borehole, ["name", *_PLACE, "distance"], data)
        self.rows = Rows(IntervalForm, borehole.intervals, data)
        self._logs = borehole.record().logs
        if self._logs:
            self.fields["dropped"] = forms.MultipleChoiceField(
                label="Remove logs",
                required=False,
                choices=[(each.name, each.name) for each in self._logs],
                widget=forms.CheckboxSelectMultiple,
            )

    def clean_log(self) -> Log | None:
        readings = []
        try:
            for line, content in enumerate(self.cleaned_data["log"].splitlines(), 1):
                words = content.replace(";", " ").replace(", ", " ").split()
                if words and len(words) != 2:
                    raise InputError(
                        f"line {line}: give a depth and a resistivity, parted by a space."
                    )
                readings += [[number(word, line, "each value") for word in words]] if words else []
            if not readings:
                return None
            depth, values = np.array(sorted(readings)).T.tolist()
            name = f"Resistivity {len(self._logs) + 1}" if self._logs else "Resistivity"
            return validate(
                Log, {"name": name, "unit": "Ωm", "depth": depth, "values": values}, "log"
            )
        except InputError as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def is_valid(self) -> bool:
        return self.rows.is_valid() & super().is_valid()

    def values(self) -> Document:
        values = super().values()
        added, dropped = values.pop("log"), values.pop("dropped", ())
        logs = [each for each in self._logs if each.name not in dropped] + (
            [added] if added else []
        )
        return values | {"intervals": self.rows.items(), "logs": logs}


class SampleForm(RecordForm):
    diameter = ScaledField(
        label="Plug diameter (mm)", scale=1e-3, min_value=0.1, max_value=1e4, required=False
    )

    def __init__(self, sample: Sample, data: Any) -> None:
        names = [
            "name",
            "description",
            "unit",
            "dummy",
            "borehole",
            "depth",
            *_PLACE,
            "resistivity",
            "resistivity_spread",
        ]
        super().__init__(sample, names, data)
        self.initial["diameter"] = sample.diameter
        self.fields["unit"].queryset = sample.survey.units.alive()  # type: ignore[attr-defined]
        self.fields["borehole"].queryset = sample.survey.boreholes.alive().defer("logs")  # type: ignore[attr-defined]
        self.rows = Rows(ReadingForm, sample.readings, data)

    def is_valid(self) -> bool:
        return self.rows.is_valid() & super().is_valid()

    def values(self) -> Document:
        return super().values() | {"readings": self.rows.items()}
