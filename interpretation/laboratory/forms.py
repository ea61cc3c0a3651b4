"""The form of a sample."""

from typing import Any

from django import forms

from compute.constants import Document
from compute.lab.measures import Reading
from interpretation.common.forms.records import PLACE_FIELDS, RecordForm
from interpretation.common.forms.rows import RowForm, Rows
from interpretation.common.forms.settings import ScaledField
from interpretation.models import Sample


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
            *PLACE_FIELDS,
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
