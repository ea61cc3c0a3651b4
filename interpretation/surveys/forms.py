"""Forms for surveys, profiles and what is drawn on the map."""

from typing import Any

from django import forms

from compute import InputError
from compute.data.names import loose_key
from interpretation.common.forms.records import RecordForm
from interpretation.models import Outline, Profile, Survey
from interpretation.soundings.forms import pairs_in


class SurveyForm(RecordForm):
    def __init__(self, survey: Survey, data: Any) -> None:
        later = ["colour_minimum", "colour_maximum", "synthetic"] if survey.pk else []
        super().__init__(survey, ["name", "description", *later], data)
        self.fields["description"].widget.attrs["rows"] = 3


class ProfileForm(RecordForm):
    def __init__(self, profile: Profile, data: Any) -> None:
        super().__init__(profile, ["name", "shape", "reversed"], data)
        self.initial["stations"] = (
            list(profile.stations.values_list("pk", flat=True)) if profile.pk else []
        )
        if profile.shape != Profile.Shape.GIVEN:
            self.fields["shape"].choices = Profile.Shape.choices[:-1]  # type: ignore[attr-defined]
        stations = profile.survey.stations.alive()
        field = forms.ModelMultipleChoiceField(stations, widget=forms.CheckboxSelectMultiple)
        field.choices = [
            (station.pk, station.name)
            for station in sorted(stations, key=lambda s: loose_key(s.name))
        ]
        self.fields["stations"] = field


class OutlineForm(RecordForm):
    def __init__(self, outline: Outline, data: Any) -> None:
        prism = outline.kind == Outline.Kind.PRISM
        super().__init__(
            outline, ["name", *(("top", "base", "resistivity") if prism else ("kind",))], data
        )
        if not prism:
            self.fields["kind"] = forms.ChoiceField(choices=Outline.Kind.choices[1:])
        self.fields["points"] = forms.CharField(
            help_text="Click them on the map, or type an easting and a northing on each line.",
            initial="\n".join(f"{east:.10g} {north:.10g}" for east, north in outline.points or ()),
            widget=forms.Textarea({"rows": 7, "data-traced": "closed" if prism else "open"}),
        )

    def clean_points(self) -> list[list[float]]:
        try:
            points = pairs_in(self.cleaned_data["points"], "The points")
        except InputError:
            raise forms.ValidationError(
                "Write two numbers on each line, with decimal points."
            ) from None
        if not all(abs(value) < 1e8 for point in points for value in point):
            raise forms.ValidationError("A coordinate is out of range.")
        return points
