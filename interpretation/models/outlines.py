"""What is drawn on the map."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from interpretation.models.base import Removable
from interpretation.models.surveys import RESISTIVITY, Survey

_DEPTH = [MinValueValidator(0), MaxValueValidator(1e7)]


class Outline(Removable):
    """A prism of a 3D model, or a line on the ground."""

    class Kind(models.TextChoices):
        PRISM = "prism"
        LINEAMENT = "lineament"
        FAULT = "fault"
        TRAVERSE = "traverse"

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="outlines")
    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.PRISM)
    points = models.JSONField(help_text="[easting, northing] pairs.")
    top = models.FloatField("Top (m below the ground)", null=True, blank=True, validators=_DEPTH)
    base = models.FloatField("Base (m below the ground)", null=True, blank=True, validators=_DEPTH)
    resistivity = models.FloatField(
        "Resistivity (Ωm)", null=True, blank=True, validators=RESISTIVITY
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def vertices(self) -> list[list[float]]:
        """As a profile has them."""
        return self.points

    def get_absolute_url(self) -> str:
        return reverse("outline", args=[self.pk])
