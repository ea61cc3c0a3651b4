"""Measurements, the files that they came from, and the edits on top of them."""

import numpy as np
from django.db import models
from django.utils import timezone

from compute.constants import Document
from compute.data.soundings import Measurement, Sounding
from compute.data.spectra import Spectrum
from compute.methods import method_of
from compute.methods.documents import from_document
from interpretation.models.accounts import User
from interpretation.models.base import CompressedJSONField, Removable, SurveyRecord, Tracked
from interpretation.models.geology import Sample
from interpretation.models.places import Station
from interpretation.models.surveys import Survey


class SourceFile(Tracked):
    """An imported file, byte for byte."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="files")
    name = models.TextField()
    content = models.BinaryField()
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Dataset(Removable):
    """One sounding or spectrum. `measured` never changes; `revision` is the edit in force.

    Its `version` counts how often it has moved to another station.
    """

    owners = ("station", "sample")

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="datasets")
    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="datasets")
    sample = models.ForeignKey(Sample, models.CASCADE, null=True, related_name="datasets")
    method = models.CharField(max_length=20)
    label = models.CharField(max_length=20, help_text="The method as users call it, such as RMT.")
    measured = CompressedJSONField()
    points = models.PositiveIntegerField(default=0)
    digest = models.CharField(max_length=64)
    source = models.ForeignKey(SourceFile, models.RESTRICT, null=True, related_name="datasets")
    recipe = models.JSONField(null=True, help_text="The kind, settings and records that made it.")
    revision = models.OneToOneField("Revision", models.RESTRICT, null=True, related_name="+")
    # The span of its resistivities, for the survey's colour scale and the ranges of units.
    lowest_resistivity = models.FloatField(null=True)
    highest_resistivity = models.FloatField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["survey", f"{end}_resistivity"], name=f"datasets_by_{end}")
            for end in ("lowest", "highest")
        ]

    def __str__(self) -> str:
        return f"{self.label} data of {self.owner}"

    def get_absolute_url(self) -> str:
        query = f"dataset={self.pk}" if self.sample_id else f"method={self.method}"
        return f"{self.owner.get_absolute_url()}?{query}"

    @property
    def owner(self) -> Station | Sample:
        owner = self.station or self.sample
        assert owner is not None
        return owner

    @property
    def current(self) -> "Revision":
        assert self.revision is not None  # Null only between the two inserts of an import.
        return self.revision

    def document(self, revision: "Revision | None" = None) -> Document:
        """Return the dataset as a job holds it, with the current edits or an earlier revision's."""
        revision = revision or self.current
        document = self.measured | {"id": self.pk, "masks": revision.masks}
        if revision.error_floor:
            document["error_floor"] = revision.error_floor
        if revision.system:
            document["system"] = document.get("system", {}) | revision.system
        return document

    def sounding(self) -> Sounding:
        """Return a station's dataset with its edits in force."""
        sounding = from_document(self.document())
        assert not isinstance(sounding, Spectrum)
        return sounding

    def spectrum(self) -> Spectrum:
        """Return a sample's dataset with its edits in force."""
        spectrum = from_document(self.document())
        assert isinstance(spectrum, Spectrum)
        return spectrum

    def note_span(self, measurement: Measurement) -> None:
        """Set the span from the measurement as it stands with its masks and corrections."""
        values = method_of(measurement).resistivities(measurement)
        values = values[np.isfinite(values)]
        span = np.percentile(values, [5, 90]) if len(values) else (None, None)
        self.lowest_resistivity, self.highest_resistivity = span


def moved_since(time: object, path: str = "") -> models.Q:
    """Match the datasets, reached by `path`, that may have changed station after a time."""
    return models.Q(**{f"{path}version__gt": 0, f"{path}changed_at__gt": time})


class Revision(SurveyRecord):
    """The masks, error floor and corrections of a dataset at one time. It never changes."""

    parents = ("dataset", "survey")

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="revisions")
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    masks = models.JSONField(
        help_text="By channel, why each point is left out. Empty if it is used."
    )
    error_floor = models.FloatField(null=True, help_text="A fraction. Null follows the data.")
    system = models.JSONField(default=dict, help_text="Corrections to the system description.")
    note = models.CharField(max_length=200)
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.note
