"""Raw records."""

import numpy as np
from django.db import models
from django.urls import reverse

from compute.constants import Document
from compute.data.records import SERIES, SINE, Acquisition, Record
from compute.formats.raw import reading
from interpretation.models.base import CompressedJSONField, Removable
from interpretation.models.datasets import SourceFile
from interpretation.models.places import Station
from interpretation.models.surveys import Survey


class Recording(Removable):
    """A raw record. Its samples stay in its file or zip, which never changes, nor its options."""

    owners = ("station",)

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="recordings")
    station = models.ForeignKey(Station, models.CASCADE, related_name="recordings")
    name = models.CharField(max_length=220)
    method = models.CharField(max_length=20, help_text='"transients" or "series".')
    acquisition = models.JSONField(help_text="The options that it is read with.")
    source = models.ForeignKey(SourceFile, models.RESTRICT, related_name="recordings")
    digest = models.CharField(max_length=64)
    rows = models.PositiveIntegerField(help_text="Transients or channels.")
    length = models.PositiveIntegerField(help_text="The samples of each.")
    traces = CompressedJSONField(help_text="Thinned out for plotting.")

    sample = sample_id = None  # Runs take it as they take a dataset.

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        if self.method == SINE:
            return reverse("calibrate", args=[self.survey_id])
        return f"{reverse('processing', args=[self.station_id])}?method={self.method}"

    @property
    def owner(self) -> Station:
        return self.station

    @property
    def label(self) -> str:
        if self.method == SINE:
            return "Sine"
        return (
            "MT"
            if self.method == SERIES
            else "LOTEM"
            if "wire_length" in self.acquisition
            else "TEM"
        )

    @property
    def points(self) -> int:
        return self.rows * self.length

    def sounding(self) -> Record:
        """Return it without its samples, which are slow to read."""
        taken = Acquisition.model_validate(self.acquisition)
        return Record(
            station=self.station.name,
            name=self.name,
            acquisition=taken,
            samples=np.zeros((0, 0)),
            key=self.pk,
        )

    def read(self) -> Record:
        return reading.read_record(
            self.name, self._content(), self.acquisition, self.station.name, self.pk
        )

    def document(self) -> Document:
        return reading.to_document(self.station.name, self.name, self.acquisition, self._content())

    def _content(self) -> bytes:
        return bytes(SourceFile.objects.values_list("content", flat=True).get(pk=self.source_id))
