"""The base of the forms that edit a record."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.db import transaction

from compute import InputError
from compute.constants import Document
from interpretation.common import versions
from interpretation.models import User
from interpretation.models.base import Removable


class RecordForm(forms.Form):
    """Edits some fields of a record. A service does the saving, so the API shares its rules."""

    version = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, record: Removable, names: Sequence[str], data: Any) -> None:
        initial = {name: getattr(record, name) for name in [*names, "version"]}
        super().__init__(data, initial=initial)
        self.record = record
        self.fields = forms.fields_for_model(type(record), list(names)) | self.fields

    def values(self) -> Document:
        return {name: value for name, value in self.cleaned_data.items() if name != "version"}

    def save_with(self, service: Callable[[Any, User, Document], Any], user: User) -> bool:
        """Save, and tell whether that worked. If not, the form keeps the input and says why."""
        if not self.is_valid():
            return False
        unsaved = {name: getattr(self.record, name) for name in ("id", "name")}
        try:
            with transaction.atomic():
                versions.claim(self.record, self.cleaned_data["version"])
                service(self.record, user, self.values())
        except versions.Conflict as conflict:
            data: Any = self.data
            self.data = data = data.copy()
            data["version"] = conflict.latest
            self.add_error(
                None,
                f"{conflict} Your entries are kept here. "
                "Look at theirs in another tab; saving again replaces them.",
            )
        except InputError as refusal:
            self.add_error(None, str(refusal))
            vars(self.record).update(unsaved)
        return not self.errors


PLACE_FIELDS = ["latitude", "longitude", "easting", "northing", "elevation"]
