"""What lies under and over the survey's map."""

from django.db import models
from django.urls import reverse

from interpretation.models.base import CompressedJSONField, Removable
from interpretation.models.datasets import SourceFile
from interpretation.models.surveys import Survey


class Layer(Removable):
    """An elevation grid, an image or a set of points. A raster's cells stay in its file."""

    class Kind(models.TextChoices):
        ELEVATION = "elevation", "Elevation grid"
        IMAGE = "image", "Image"
        POINTS = "points", "Points"

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="layers")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20, choices=Kind)
    shown = models.BooleanField("Show it on the survey's maps", default=True)
    source = models.ForeignKey(SourceFile, models.RESTRICT, related_name="layers")
    filler = models.ForeignKey(
        SourceFile, models.RESTRICT, null=True, related_name="+", help_text="Fills its voids."
    )
    digest = models.CharField(max_length=64)
    crs = models.CharField(max_length=30, blank=True, help_text="For a file that states none.")
    control = models.JSONField(default=list, help_text="Rows of column, row, x and y.")
    box = models.JSONField(help_text="Its least and its greatest easting and northing.")
    notes = models.JSONField(default=list)
    marks = CompressedJSONField(null=True, help_text="Easting, northing, size and label of points.")
    replaced = models.JSONField(default=dict, help_text="The heights that stations had, by id.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("layer", args=[self.pk])
