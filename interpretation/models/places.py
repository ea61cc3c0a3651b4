"""Stations, and the profiles that they are projected on."""

from dataclasses import replace

from django.db import models
from django.urls import reverse

from compute.data.names import LONGEST_NAME
from compute.data.positions import Position
from interpretation.models.base import Removable
from interpretation.models.surveys import Survey


def unique_names(noun: str) -> models.UniqueConstraint:
    condition = models.Q(deleted_at=None)
    return models.UniqueConstraint(
        fields=["survey", "name"], condition=condition, name=f"{noun}_names"
    )


class Place(Removable):
    """Something named that has a position. Easting and northing are in the survey's system."""

    name = models.CharField(max_length=LONGEST_NAME)
    latitude = models.FloatField("Latitude (°)", null=True, blank=True)
    longitude = models.FloatField("Longitude (°)", null=True, blank=True)
    easting = models.FloatField("Easting (m)", null=True, blank=True)
    northing = models.FloatField("Northing (m)", null=True, blank=True)
    elevation = models.FloatField("Elevation (m)", null=True, blank=True)
    distance = models.FloatField("Distance along its line (m)", null=True, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse(str(self._meta.model_name), args=[self.pk])

    @property
    def position(self) -> Position:
        return Position(
            self.latitude,
            self.longitude,
            self.easting,
            self.northing,
            elevation=self.elevation,
            distance=self.distance,
        )


class Station(Place):
    """A place where soundings were made."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="stations")
    line = models.CharField(
        max_length=LONGEST_NAME,
        blank=True,
        default="",
        help_text="The survey line that its file names.",
    )

    class Meta:
        ordering = ["pk"]
        constraints = [unique_names("station")]

    @property
    def position(self) -> Position:
        return replace(super().position, line=self.line)


class Profile(Removable):
    """A polyline and the stations projected on it."""

    class Shape(models.TextChoices):
        AUTOMATIC = "automatic", "Straight, unless the stations bend"
        STRAIGHT = "straight", "Straight"
        BENT = "bent", "From station to station"
        GIVEN = "given", "Through the given vertices"

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="profiles")
    name = models.CharField(max_length=200)
    stations = models.ManyToManyField(Station, through="ProfileStation", related_name="profiles")
    shape = models.CharField("Line", max_length=20, choices=Shape, default=Shape.AUTOMATIC)
    reversed = models.BooleanField("Run the other way", default=False)
    vertices = models.JSONField(
        default=list, blank=True, help_text="[easting, northing] pairs. Empty without positions."
    )
    by_order = models.BooleanField(
        default=False, editable=False, help_text="Distances only count stations."
    )
    proposed = models.BooleanField(
        default=False, editable=False, help_text="Imports may still change it; an edit ends that."
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("profile", args=[self.pk])


class ProfileStation(models.Model):
    """A station's distance along a profile and its offset to the right, in m."""

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="stops")
    station = models.ForeignKey(Station, models.CASCADE, related_name="stops")
    distance = models.FloatField()
    offset = models.FloatField()

    class Meta:
        ordering = ["distance", "station_id"]
        constraints = [models.UniqueConstraint(fields=["profile", "station"], name="one_stop_each")]

    def __str__(self) -> str:
        return f"{self.station} at {self.distance:.0f} m"
