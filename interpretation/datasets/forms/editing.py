"""The form that edits a dataset."""

from typing import Any

from django import forms

from compute.constants import Document
from compute.data.fdem import Coils
from compute.data.soundings import Sounding
from compute.data.spectra import Cell
from compute.data.tem_system import TemSystem, Timing
from compute.data.wires import Wire
from compute.formats.options import Instrument
from compute.formats.sources import corners
from interpretation.common.forms.settings import form_field
from interpretation.datasets.editing import Edit


class DatasetForm(forms.Form):
    """The error floor of a station's datasets, or the corrections to one dataset's system."""

    error_floor = form_field(Edit.model_fields["error_floor"])
    ramp = form_field(TemSystem.model_fields["ramp"])
    delay = form_field(TemSystem.model_fields["delay"])
    geometric_factor = form_field(Cell.model_fields["geometric_factor"])
    waveform = form_field(Instrument.model_fields["waveform"])
    wire_length = form_field(Instrument.model_fields["wire_length"])
    wire_along = form_field(Instrument.model_fields["wire_along"])
    wire_across = form_field(Instrument.model_fields["wire_across"])
    offset = form_field(Coils.model_fields["offset"])

    @classmethod
    def corrections(cls, sounding: Sounding, auto_id: str) -> list[forms.BoundField]:
        """Return the fields of what can be corrected in a sounding's system, as it stands."""
        system, initial = getattr(sounding, "system", None), dict[str, Any]()
        if isinstance(system, Timing):
            pairs = (f"{1e6 * time:g} {share:g}" for time, share in system.waveform or ())
            initial |= {"ramp": system.ramp, "delay": system.delay, "waveform": "; ".join(pairs)}
        if isinstance(system, Coils):
            initial["offset"] = system.offset
        if isinstance(system, Wire) or sounding.label == "MT":
            values = (
                (system.wire_length, *system.receiver) if isinstance(system, Wire) else [None] * 3
            )
            initial |= zip(("wire_length", "wire_along", "wire_across"), values, strict=True)
        form = cls(initial=initial, auto_id=auto_id)
        return [form[name] for name in initial]

    def system(self) -> Document:
        """Return the corrections that were sent."""
        sent = {name: value for name, value in self.cleaned_data.items() if name in self.data}
        system: Document = {
            name: sent[name] or 0.0 for name in ("ramp", "delay", "offset") if name in sent
        }
        if "waveform" in sent:
            system["waveform"] = corners(sent["waveform"]) or None
            system |= {"ramp": 0.0, "on_time": None} if system["waveform"] else {}
        if sent.get("wire_length"):
            system["wire_length"] = sent["wire_length"]
            system["receiver"] = [sent.get("wire_along") or 0.0, sent.get("wire_across") or 0.0]
        return system
