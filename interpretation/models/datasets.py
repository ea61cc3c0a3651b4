"""Measurements, the files that they came from, and the edits on top of them."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from compute.constants import Document
from compute.data.documents import from_document
from compute.data.soundings import Sounding
from interpretation.models.accounts import User
from interpretation.models.base import CompressedJSONField, Removable, SurveyRecord
from interpretation.models.places import Station
from interpretation.models.surveys import Survey


class SourceFile(SurveyRecord):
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
    """One sounding by one method. `measured` never changes; `revision` is the edit in force."""

    parents = ("station", "survey")

    station = models.ForeignKey(Station, models.CASCADE, related_name="datasets")
    method = models.CharField(max_length=20)
    label = models.CharField(max_length=20, help_text="The method as users call it, such as RMT.")
    measured = CompressedJSONField()
    digest = models.CharField(max_length=64)
    source = models.ForeignKey(SourceFile, models.RESTRICT, null=True, related_name="datasets")
    revision = models.OneToOneField("Revision", models.RESTRICT, null=True, related_name="+")
    # The span of the apparent resistivities, for the survey's colour scale.
    lowest_resistivity = models.FloatField(null=True)
    highest_resistivity = models.FloatField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.label} data of {self.station}"

    def get_absolute_url(self) -> str:
        return f"{reverse('station', args=[self.station_id])}?method={self.method}"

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
            document["system"] = document["system"] | revision.system
        return document

    def sounding(self) -> Sounding:
        return from_document(self.document())


class Revision(SurveyRecord):
    """The masks, error floor and corrections of a dataset at one time. It never changes."""

    parents = ("dataset", "station", "survey")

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
