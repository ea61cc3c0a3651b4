"""Forms for units and boreholes."""

from typing import Any

import numpy as np
from django import forms

from compute import InputError
from compute.constants import Document
from compute.data.boreholes import Interval, Log
from compute.errors import validate
from compute.formats.text import number
from interpretation.common.forms.records import PLACE_FIELDS, RecordForm
from interpretation.common.forms.rows import RowForm, Rows
from interpretation.models import Borehole, Unit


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


class IntervalForm(RowForm):
    schema = Interval
    top = forms.FloatField(label="Top (m)")
    base = forms.FloatField(label="Base (m)")
    description = forms.CharField(required=False, widget=forms.TextInput({"list": "unit-names"}))


class BoreholeForm(RecordForm):
    log = forms.CharField(
        label="Add a resistivity log",
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="Paste two columns from a spreadsheet: depth in m, then resistivity in Ωm.",
    )

    def __init__(self, borehole: Borehole, data: Any) -> None:
        super().__init__(borehole, ["name", *PLACE_FIELDS, "distance"], data)
        self.rows = Rows(IntervalForm, borehole.intervals, data)
        self._logs = borehole.record().logs
        if self._logs:
            self.fields["dropped"] = forms.MultipleChoiceField(
                label="Remove logs",
                required=False,
                choices=[(log.name, log.name) for log in self._logs],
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
        logs = [log for log in self._logs if log.name not in dropped] + ([added] if added else [])
        return values | {"intervals": self.rows.items(), "logs": logs}
