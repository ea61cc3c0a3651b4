"""Surveys, their members and what happens in them."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from compute.data.earth import RESISTIVITY_RANGE
from interpretation.models.accounts import User
from interpretation.models.base import Removable, Role, Tracked

RESISTIVITY = [MinValueValidator(RESISTIVITY_RANGE[0]), MaxValueValidator(RESISTIVITY_RANGE[1])]


class Survey(Removable):
    """A field campaign, and the unit of sharing."""

    parents = ()

    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=5000)
    crs = models.CharField(
        max_length=20,
        blank=True,
        editable=False,
        help_text="The system of eastings and northings, set by the first positions. "
        "Empty for a local grid.",
    )
    stated_crs = models.CharField(
        max_length=20,
        blank=True,
        default="",
        editable=False,
        help_text="The system that the first positions came in, if it is not true to the ground "
        "in metres. Exports use it.",
    )
    synthetic = models.BooleanField(
        "The data are synthetic", default=False, help_text="Every page then says so."
    )
    colour_minimum = models.FloatField(
        "Colour scale from (Ωm)",
        null=True,
        blank=True,
        validators=RESISTIVITY,
        help_text="If empty, it follows the data.",
    )
    colour_maximum = models.FloatField(
        "Colour scale to (Ωm)", null=True, blank=True, validators=RESISTIVITY
    )
    created_at = models.DateTimeField(auto_now_add=True)
    erase_after = models.DateTimeField(
        null=True, editable=False, help_text="In the bin: when it is erased for good."
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("survey", args=[self.pk])

    @property
    def last_activity(self) -> int:
        """The id of the newest activity. Open pages watch it to notice others' changes."""
        return self.activities.values_list("pk", flat=True).first() or 0

    def active_owners(self) -> "models.QuerySet[Membership]":
        return self.memberships.filter(role=Role.OWNER, user__is_active=True)

    def record(self, user: User | None, text: str, url: str = "") -> "Activity":
        """Add to the activity feed. `text` continues a sentence that starts with the user."""
        return Activity.objects.create(survey=self, user=user, text=text, url=url)


class Membership(Tracked):
    """A user's role in a survey."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["survey", "user"], name="one_role_each")]

    def __str__(self) -> str:
        return f"{self.user} as {self.role}"


class Activity(Tracked):
    """One line of a survey's history."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="activities")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    text = models.TextField()
    url = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["survey", "-id"])]

    def __str__(self) -> str:
        return f"{self.user} {self.text}"
