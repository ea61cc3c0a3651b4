"""The recipe for MT time series, with a remote to choose and tables to paste or upload."""

from typing import Any

from django import forms

from compute import InputError
from compute.constants import Document
from compute.data.records import CHANNELS, SERIES
from compute.formats.text import decode
from compute.processing.series_recipe import LONGEST_TABLE, TABLES, ResponseTable, SeriesSettings
from interpretation.common.forms.tables import TableField
from interpretation.datasets import recordings
from interpretation.datasets.forms.recordings import AskingForm
from interpretation.models import Station

_MAX_REMOTES = 300
_HEADINGS = ("f (Hz)", "Amplitude (mV/nT)", "Phase (°)")


class SeriesForm(AskingForm):
    tables_group = TABLES

    def __init__(self, station: Station, data: Any, files: Any, recipe: Document) -> None:
        tables = {
            f"table_{table['channel']}": table["table"]
            for table in recipe.get("response_tables", ())
        }
        super().__init__(
            SeriesSettings, None if data is None else data.copy(), files, initial=recipe | tables
        )
        self.is_bound = data is not None
        others = recordings.of_scope(station.survey).filter(method=SERIES).exclude(station=station)
        choices = [(other.name, f"{other.station}: {other}") for other in others[:_MAX_REMOTES]]
        self.fields["remote"] = forms.ChoiceField(
            label="Remote reference", choices=[("", "None"), *choices], required=False
        )
        for channel in CHANNELS:
            self.fields[f"table_{channel}"] = TableField(
                _HEADINGS, label=f"Table of {channel.title()}", required=False
            )

    @property
    def tables(self) -> list[tuple[forms.BoundField, bool]]:
        """Each channel's field, and whether it is filled in."""
        filled = self.data if self.is_bound else self.initial
        return [(self[f"table_{name}"], bool(filled.get(f"table_{name}"))) for name in CHANNELS]

    def clean(self) -> None:
        tables = [table for channel in CHANNELS if (table := self._table(channel))]
        super().clean()
        if self.settings:
            own = {"remote": self.cleaned_data["remote"], "response_tables": tuple(tables)}
            self.settings = self.settings.model_copy(update=own)

    def _table(self, channel: str) -> ResponseTable | None:
        if not (given := self.cleaned_data.get(field := f"table_{channel}")):
            return None
        try:
            if len(given[1]) > LONGEST_TABLE:
                raise InputError(f"it is longer than {LONGEST_TABLE:,} characters.")
            text = "\n".join(decode(*given).lines)
        except InputError as refusal:
            self.add_error(None, f"{self.fields[field].label}: {refusal}")
            return None
        # A browser forgets the file, so after a refusal the form shows its text.
        self.data[field] = text  # type: ignore[index]
        return ResponseTable.model_validate({"channel": channel, "table": text})
