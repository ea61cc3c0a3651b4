"""Units, boreholes, samples and drawn sections."""

from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.urls import reverse

from compute.data.boreholes import BoreholeRecord, Interval, Log
from compute.lab.measures import DirectCurrent, Reading, direct_current
from interpretation.models.accounts import User
from interpretation.models.base import CompressedJSONField, Removable, SurveyRecord
from interpretation.models.places import Place, Profile, unique_names
from interpretation.models.surveys import RESISTIVITY, Survey


class Unit(Removable):
    """A unit of the survey's stratigraphy."""

    class Pattern(models.TextChoices):
        PLAIN = "plain"
        DOTS = "dots", "Dots (sand)"
        CIRCLES = "circles", "Circles (gravel)"
        DASHES = "dashes", "Dashes (clay, silt)"
        BRICKS = "bricks", "Bricks (limestone)"
        CROSSES = "crosses", "Crosses (crystalline)"
        STRIPES = "stripes", "Stripes (made ground)"

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="units")
    name = models.CharField(max_length=100)
    colour = models.CharField(
        max_length=7,
        default="#d9c58b",
        validators=[RegexValidator(r"\A#[0-9a-fA-F]{6}\Z", "Write it like #d9c58b.")],
    )
    pattern = models.CharField(max_length=20, choices=Pattern, default=Pattern.PLAIN)
    order = models.PositiveSmallIntegerField(
        default=0,
        blank=True,
        validators=[MaxValueValidator(10_000)],
        help_text="From 1 at the top. If empty, it goes to the bottom.",
    )
    lowest_resistivity = models.FloatField(
        "Resistivity from (Ωm)",
        null=True,
        blank=True,
        validators=RESISTIVITY,
        help_text="If empty, it follows from the unit's samples and logs.",
    )
    highest_resistivity = models.FloatField(
        "Resistivity to (Ωm)", null=True, blank=True, validators=RESISTIVITY
    )
    descriptions = models.JSONField(
        default=list, blank=True, help_text="The descriptions in boreholes that mean this unit."
    )

    class Meta:
        ordering = ["order", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("unit", args=[self.pk])


class Borehole(Place):
    """A vertical hole. Depths are in m below its elevation."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="boreholes")
    intervals = models.JSONField(default=list, help_text="Each has top, base and description.")
    logs = CompressedJSONField(default=list)
    # Derived, so that pages and imports need not unpack the logs.
    depth = models.FloatField(default=0.0, editable=False)
    logged_resistivity = models.JSONField(default=list, editable=False)  # A span for each interval.
    sources: "models.ManyToManyField[Any, Any]" = models.ManyToManyField(
        "SourceFile", related_name="boreholes"
    )
    digests = models.JSONField(default=list, editable=False)

    class Meta:
        ordering = ["pk"]
        constraints = [unique_names("borehole")]

    def record(self) -> BoreholeRecord:
        intervals = tuple(Interval(**interval) for interval in self.intervals)
        return BoreholeRecord(
            self.name, self.position, intervals, tuple(Log(**log) for log in self.logs)
        )


class Sample(Place):
    """A piece of rock, from a borehole or a place. Its spectra are datasets."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="samples")
    description = models.CharField(max_length=1000, blank=True)
    unit = models.ForeignKey(Unit, models.SET_NULL, null=True, blank=True, related_name="samples")
    borehole = models.ForeignKey(
        Borehole, models.SET_NULL, null=True, blank=True, related_name="samples"
    )
    depth = models.FloatField(
        "Depth in the borehole (m)",
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(2e4)],
    )
    dummy = models.BooleanField(
        "A dummy",
        default=False,
        help_text="A plain resistor, which shows the coupling of the cell.",
    )
    diameter = models.FloatField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1e-4), MaxValueValidator(10)],
        help_text="Of the plug, in m.",
    )
    readings = models.JSONField(default=list, help_text="Four-electrode DC readings.")
    analysis = models.JSONField(default=dict, help_text="Oxides in %, and elements in ppm.")
    ages = models.JSONField(default=list, help_text="K-Ar ages, or their measurements.")
    resistivity = models.FloatField(
        "DC resistivity (Ωm)",
        null=True,
        blank=True,
        validators=RESISTIVITY,
        help_text="The mean of the readings, if there are any.",
    )
    resistivity_spread = models.FloatField(
        "Its standard deviation (Ωm)",
        null=True,
        blank=True,
        validators=[MinValueValidator(0), RESISTIVITY[1]],
    )

    class Meta:
        ordering = ["pk"]
        constraints = [unique_names("sample")]

    @property
    def direct_current(self) -> DirectCurrent | None:
        if self.readings and self.diameter:
            return direct_current([Reading(**reading) for reading in self.readings], self.diameter)
        return (
            DirectCurrent(self.resistivity, self.resistivity_spread) if self.resistivity else None
        )


class Section(Removable):
    """A geological drawing on a profile. A profile may have rivals, and one accepted revision."""

    parents = ("profile", "survey")

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="sections")
    name = models.CharField(max_length=200)
    accepted = models.BooleanField(
        default=False, help_text="Its newest revision is the accepted one."
    )
    accepted_revision = models.PositiveIntegerField(
        null=True, help_text="The number of the revision that maps and reports use."
    )
    accepted_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    accepted_at = models.DateTimeField(null=True)
    host = models.JSONField(
        null=True, blank=True, help_text="The layers that its tests put around what is drawn."
    )

    class Meta:
        ordering = [models.F("accepted_revision").desc(nulls_last=True), "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("section", args=[self.pk])

    @property
    def latest(self) -> "SectionRevision":
        return self.revisions.latest("number")


class SectionRevision(SurveyRecord):
    """One saved state of a drawing, and the models that it was drawn over. It never changes."""

    parents = ("section", "profile", "survey")

    section = models.ForeignKey(Section, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    features = models.JSONField(default=list)
    anchors = models.JSONField(help_text="The distance of each station when it was drawn, by id.")
    method = models.CharField(
        max_length=50, blank=True, help_text="Of the current models behind it."
    )
    run = models.ForeignKey("Run", models.SET_NULL, null=True, related_name="+")
    note = models.CharField(max_length=500, blank=True)
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["section", "number"], name="one_after_another")
        ]

    def __str__(self) -> str:
        return f"{self.section}, revision {self.number}"

    @property
    def accepted(self) -> bool:
        return self.number == self.section.accepted_revision


class SectionTest(SurveyRecord):
    """Ties a run to the revision whose drawing it models."""

    parents = ("revision", "section", "profile", "survey")

    revision = models.ForeignKey(SectionRevision, models.CASCADE, related_name="tests")
    run = models.OneToOneField("Run", models.CASCADE, related_name="test")
    variation = models.CharField(
        max_length=500, blank=True, help_text="How it departs from a plain test of the drawing."
    )

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.variation or "As drawn"
