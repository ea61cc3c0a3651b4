"""The forms that split a station, and merge it into another."""

import math
from typing import Any

from django import forms

from compute.data.names import LONGEST_NAME, loose_key
from compute.wording import length
from interpretation.models import Station


class SplitForm(forms.Form):
    name = forms.CharField(
        label="To the station",
        max_length=LONGEST_NAME,
        help_text="A new name, or that of another station.",
    )
    same_place = forms.BooleanField(
        label="A new station lies at the same place",
        required=False,
        help_text="Otherwise it has no position until you give it one.",
    )

    def __init__(self, station: Station, data: Any) -> None:
        super().__init__(data)
        self.fields["datasets"] = forms.ModelMultipleChoiceField(
            station.datasets.alive().defer("measured"),
            error_messages={"required": "Tick the datasets to move."},
        )


class MergeForm(forms.Form):
    """Offers the other stations, the nearest first."""

    def __init__(self, station: Station, data: Any) -> None:
        super().__init__(data)
        others = station.survey.stations.alive().exclude(pk=station.pk)
        place = station.position
        apart = {other: place.distance_to(other.position) for other in others}
        ordered = sorted(
            apart.items(),
            key=lambda pair: (math.inf if pair[1] is None else pair[1], loose_key(pair[0].name)),
        )
        field = forms.ModelChoiceField(others, label="Merge into")
        field.widget.choices = [("", "Choose a station")] + [
            (other.pk, other.name if metres is None else f"{other} ({length(metres)} away)")
            for other, metres in ordered
        ]
        self.fields["into"] = field
