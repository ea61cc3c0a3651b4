"""Forms for surveys, members, stations, profiles and datasets."""

from typing import Any

from django import forms

from compute.data.names import loose_key
from compute.data.tem_system import TemSystem
from interpretation.editing import Edit
from interpretation.forms.settings import form_field
from interpretation.models import Profile, Role, Station, Survey
from interpretation.stations import POSITION_FIELDS


class NewSurveyForm(forms.ModelForm):
    class Meta:
        model = Survey
        fields = ["name", "description"]
        widgets = {"description": forms.Textarea({"rows": 3})}


class SurveyForm(NewSurveyForm):
    class Meta(NewSurveyForm.Meta):
        fields = ["name", "description", "colour_minimum", "colour_maximum", "synthetic"]


class MemberForm(forms.Form):
    username = forms.CharField(label="User name", max_length=150)
    role = forms.ChoiceField(choices=Role, initial=Role.VIEWER)


class NameForm(forms.Form):
    name = forms.CharField(max_length=100)


class StationForm(forms.Form):
    """Not a model form, so that the service can tell which values were changed."""

    def __init__(self, station: Station, data: Any) -> None:
        names = ["name", *POSITION_FIELDS]
        super().__init__(data, initial={name: getattr(station, name) for name in names})
        self.fields.update(forms.fields_for_model(Station, names))


class ProfileForm(forms.Form):
    def __init__(self, profile: Profile, data: Any) -> None:
        names = ["name", "shape", "reversed"]
        initial = {name: getattr(profile, name) for name in names}
        initial["stations"] = (
            list(profile.stations.values_list("pk", flat=True)) if profile.pk else []
        )
        super().__init__(data, initial=initial)
        self.fields.update(forms.fields_for_model(Profile, names))
        if profile.shape != Profile.Shape.GIVEN:
            self.fields["shape"].choices = Profile.Shape.choices[:-1]  # type: ignore[attr-defined]
        stations = profile.survey.stations.alive()
        field = forms.ModelMultipleChoiceField(stations, widget=forms.CheckboxSelectMultiple)
        field.choices = [
            (each.pk, each.name) for each in sorted(stations, key=lambda s: loose_key(s.name))
        ]
        self.fields["stations"] = field


class DatasetForm(forms.Form):
    """The error floor of a station's datasets, or the corrections to one TEM system."""

    error_floor = form_field(Edit.model_fields["error_floor"])
    ramp = form_field(TemSystem.model_fields["ramp"])
    delay = form_field(TemSystem.model_fields["delay"])
