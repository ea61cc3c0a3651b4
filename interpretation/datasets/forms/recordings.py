"""The forms of raw records: their import, and the calibration of an instrument."""

from typing import Any

from django import forms

from compute.constants import Document
from compute.data.needs import lines_of
from compute.data.records import SINE, TRANSIENTS, Acquisition
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.settings.calibrate import CalibrationSettings
from interpretation.common.forms.settings import SettingsForm
from interpretation.datasets import recordings
from interpretation.datasets.selection import datasets_of
from interpretation.models import Survey, User

_MAX_CHOICES = 300


class AskingForm(SettingsForm):
    @property
    def questions(self) -> list[list[str]]:
        """Each refusal's opening, and then what it asks for."""
        return [lines_of(str(error)) for error in self.non_field_errors()]


class RecordingForm(AskingForm):
    def __init__(self, user: User, data: Any) -> None:
        super().__init__(Acquisition, data, initial={"method": TRANSIENTS})
        self.fields["method"].choices = self.fields["method"].choices[1:]  # type: ignore[attr-defined]
        for name in ("polarity", "receiver", "electric_unit", "magnetic_unit"):
            self.fields[name].widget = forms.Select(choices=self.fields[name].choices)  # type: ignore[attr-defined]
        self.fields["station"] = forms.CharField(
            max_length=100,
            required=False,
            help_text="If empty, the one that each file's name starts with.",
        )
        names = list(user.presets.values_list("name", flat=True))
        self.fields["preset"] = forms.ChoiceField(
            label="Instrument",
            help_text="Its preset fills in what you leave empty.",
            choices=[("", "No preset"), *zip(names, names, strict=True)],
            widget=None if names else forms.HiddenInput,
            required=False,
        )

    @property
    def options(self) -> Document:
        return self.settings.model_dump(mode="json", exclude_defaults=True)


class CalibrationForm(SettingsForm):
    def __init__(self, survey: Survey, data: Any) -> None:
        super().__init__(CalibrationSettings, data)
        self._records = {
            recording.name: recording for recording in recordings.of_scope(survey)[:_MAX_CHOICES]
        }
        soundings = (
            datasets_of(survey)
            .filter(method__in=LOOP_TRANSIENTS.methods())
            .select_related("station")
        )
        self._soundings, named = (
            soundings,
            dict(soundings.values_list("station", "station__name")[:_MAX_CHOICES]),
        )
        choices = [(record_name, record_name) for record_name in self._records]
        self.fields["sine_record"].widget = forms.Select(choices=[("", ""), *choices])
        sines = [name for name, recording in self._records.items() if recording.method == SINE]
        self.fields["sine_record"].initial = sines[-1] if sines else ""
        self.fields["gains"] = forms.MultipleChoiceField(
            label="Records of one place at different gains",
            choices=[choice for choice in choices if choice[0] not in sines],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
        self.fields["reference"] = forms.TypedChoiceField(
            label="The station at the reference site",
            choices=[("", ""), *named.items()],
            coerce=int,
            required=False,
        )

    @property
    def inputs(self) -> list[Any]:
        sine = self.cleaned_data["sine_record"] if self.cleaned_data["sine"] else ""
        names = dict.fromkeys([*self.cleaned_data["gains"], sine])
        records = [self._records[chosen] for chosen in names if chosen in self._records]
        return [*self._soundings.filter(station=self.cleaned_data["reference"] or 0), *records]
