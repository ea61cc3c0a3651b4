"""The form that edits a dataset."""

from typing import Any

from django import forms

from compute.constants import Document
from compute.data.soundings import Sounding
from compute.data.spectra import Cell
from compute.data.tem_system import TemSystem
from compute.formats.options import Instrument
from compute.formats.sources import corners
from interpretation.common.forms.settings import form_field
from interpretation.datasets.editing import Edit
from interpretation.datasets.methods import PRESENTATIONS, presentation_of

_OWN_FIELDS = {
    name: field for presentation in PRESENTATIONS for name, field in presentation.own_fields.items()
}


class DatasetForm(forms.Form):
    """The error floor of a station's datasets, or the corrections to one dataset's system."""

    error_floor = form_field(Edit.model_fields["error_floor"])
    ramp = form_field(TemSystem.model_fields["ramp"])
    delay = form_field(TemSystem.model_fields["delay"])
    geometric_factor = form_field(Cell.model_fields["geometric_factor"])
    waveform = form_field(Instrument.model_fields["waveform"])
    polarity = forms.ChoiceField(
        label="Reverse polarity",
        help_text="Negates the voltages. The default masks follow.",
        choices=[("", "No"), ("dataset", "Of this segment"), ("station", "Of all segments")],
        required=False,
    )
    wire_length = form_field(Instrument.model_fields["wire_length"])
    wire_along = form_field(Instrument.model_fields["wire_along"])
    wire_across = form_field(Instrument.model_fields["wire_across"])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update({name: form_field(field) for name, field in _OWN_FIELDS.items()})

    @classmethod
    def corrections(cls, sounding: Sounding, auto_id: str) -> list[forms.BoundField]:
        """Return the fields of what can be corrected in a sounding's system, as it stands."""
        initial = presentation_of(sounding).correctable(sounding)
        form = cls(initial=initial, auto_id=auto_id)
        return [form[name] for name in initial]

    def system(self) -> Document:
        """Return the corrections that were sent."""
        sent = {name: value for name, value in self.cleaned_data.items() if name in self.data}
        system: Document = {
            name: sent[name] or 0.0 for name in ("ramp", "delay", *_OWN_FIELDS) if name in sent
        }
        if "waveform" in sent:
            system["waveform"] = corners(sent["waveform"]) or None
            system |= {"ramp": 0.0, "on_time": None} if system["waveform"] else {}
        if sent.get("wire_length"):
            system["wire_length"] = sent["wire_length"]
            system["receiver"] = [sent.get("wire_along") or 0.0, sent.get("wire_across") or 0.0]
        return system
