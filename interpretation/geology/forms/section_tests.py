"""The forms that test a drawing against the data, and that draw on the map."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from django import forms
from pydantic import create_model

from compute.constants import Document
from compute.errors import validate
from compute.kinds.base import Kind
from compute.methods import METHODS
from compute.methods.capabilities import IMPEDANCES
from compute.schema import Schema, hints, setting
from compute.settings.layered_model import Layer, layers_of
from interpretation.common.forms.settings import SettingsForm
from interpretation.geology import section_tests
from interpretation.models import Profile, Survey

_HOST = "Layers from the top down, around all that is drawn."


def _with_host(kind: Kind, lead: str) -> type[Schema]:
    declared = kind.settings.model_fields.items()
    fields: Document = {
        name: (field.annotation, field)
        for name, field in declared
        if hints(field).get("method") != "job"
    }
    host = setting((), "Host", f"{_HOST} {lead}", max_length=50)
    return create_model("Asked", __base__=Schema, **fields, host=(tuple[Layer, ...], host))


class QuestionForm(SettingsForm):
    """The settings of a test or a fit, and what it is to model. `features` are ids and names."""

    def __init__(
        self,
        modelling: section_tests.Modelling,
        scope: Survey | Profile,
        features: Sequence[tuple[str, str]],
        host: Document | None,
        lead: str,
        data: Any,
    ) -> None:
        listed = list(section_tests.usable(scope).values_list("method", "station__name"))
        offered = sorted({method for method, _ in listed})
        layers = zip_longest(host["resistivity"], host["thickness"]) if host else ()
        initial = {
            "host": [{"resistivity": value, "thickness": thickness} for value, thickness in layers]
        }
        super().__init__(_with_host(modelling.kind, lead), data, methods=offered, initial=initial)
        self.fields["method"] = forms.ChoiceField(
            label="Data",
            choices=[("", "TEM and MT"), *((method, METHODS[method].label) for method in offered)],
            required=False,
            widget=forms.RadioSelect if len(offered) > 1 else forms.HiddenInput,
        )
        names = [(name, name) for name in dict.fromkeys(name for _, name in listed)]
        for name, label, choices in (
            ("off", "Switch off", features),
            ("stations", "Only these stations", names),
        ):
            self.fields[name] = forms.MultipleChoiceField(
                label=label, choices=choices, widget=forms.CheckboxSelectMultiple, required=False
            )
        if modelling.in_3d and any(method in offered for method in IMPEDANCES.methods()):
            self.fields["periods"] = forms.CharField(
                label="MT periods (s)",
                help_text="Parted by spaces. Empty takes six from the data.",
                required=False,
            )

    @property
    def question(self) -> section_tests.Question:
        values, settings = self.cleaned_data, self.settings.model_dump(exclude={"host"})
        if periods := values.get("periods"):
            settings["periods"] = periods.split()
        asked = {name: values[name] for name in ("off", "stations")} | {
            "method": values["method"] or None
        }
        host = layers_of(self.settings.host, "host") if self.settings.host else None
        return validate(
            section_tests.Question, asked | {"settings": settings, "host": host}, "the form"
        )
