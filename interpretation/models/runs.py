"""Runs, their parts, and the model that stands for each station."""

from contextlib import suppress
from itertools import groupby
from operator import attrgetter
from typing import Any, Self

from django.db import models
from django.db.models import Avg, Exists, F, OuterRef, Q, Value
from django.db.models.functions import Coalesce, Concat
from django.urls import reverse

from compute.constants import Document
from compute.results.trust import TRUST_LEVELS, Trust
from interpretation.models.accounts import User
from interpretation.models.base import CompressedJSONField, RecordQuerySet, SurveyRecord, Tracked
from interpretation.models.datasets import Dataset, Revision, moved_since
from interpretation.models.geology import Sample
from interpretation.models.places import Profile, Station
from interpretation.models.recordings import Recording
from interpretation.models.surveys import Survey


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


OPEN = (State.QUEUED, State.RUNNING)


class RunQuerySet(RecordQuerySet["Run"]):
    def open(self) -> Self:
        # As a plain condition, SQLite would read all of a survey's runs to find the few.
        return self.filter(pk__in=Run.objects.filter(state__in=OPEN).values("pk"))


class Run(Tracked):
    """One computation, with all that is needed to repeat it. Once finished it does not change."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="runs")
    profile = models.ForeignKey(Profile, models.SET_NULL, null=True, related_name="runs")
    kind = models.CharField(max_length=50)
    title = models.CharField(max_length=400)
    method = models.CharField(max_length=50, blank=True, help_text='Of the data, joined by "+".')
    settings = models.JSONField()
    queue = models.CharField(max_length=10, default="quick")
    size = models.PositiveIntegerField(default=1, help_text="The number of its parts.")
    code_version = models.CharField(max_length=50)
    state = models.CharField(max_length=20, choices=State, default=State.QUEUED, db_index=True)
    error = models.TextField(blank=True)
    log = models.TextField(blank=True)
    result = CompressedJSONField(null=True)
    # `verdicts_in` the result, kept beside it so that lists and maps need not read results.
    verdicts = models.JSONField(default=dict, editable=False)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)

    objects = RunQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["survey", "-id"]),
            models.Index(fields=["survey", "changed_at"]),
        ]

    def __str__(self) -> str:
        return self.title

    def save(self, **options: Any) -> None:
        fields = options.get("update_fields")
        if fields is None or "result" in fields:
            self.verdicts = verdicts_in(self.result)
            options["update_fields"] = fields and [*fields, "verdicts"]
        super().save(**options)

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def progress(self) -> float:
        """The share that is done, from 0 to 1."""
        if not self.is_open:
            return 1.0
        listed = vars(self).get("share")  # A list works it out for all its runs at once.
        return self.parts.aggregate(mean=Avg("progress"))["mean"] if listed is None else listed

    @property
    def out_of_date(self) -> bool:
        return self.parts.filter(inputs_changed()).exists()


def verdicts_in(result: Any) -> dict[str, Trust]:
    """Return the verdict of each station or sample by its name, or that of the whole under "".

    Examples
    --------
    >>> verdicts_in({"stations": [{"station": "T1", "trust": "poor"}, {"station": "T2"}]})
    {'T1': 'poor'}
    """
    found = {}
    with suppress(LookupError, TypeError, AttributeError):  # An archive may hold any shape.
        if result.get("trust"):
            found[""] = result["trust"]
        else:
            noun = "sample" if "samples" in result else "station"
            for entry in result[f"{noun}s"]:
                found[str(entry[noun])] = entry.get("best", entry).get("trust")
    return {name: trust for name, trust in found.items() if trust in TRUST_LEVELS}


class Part(SurveyRecord):
    """The work of one task: one station of an inversion, or one spectrum of a fit."""

    parents = ("run", "survey")

    run = models.ForeignKey(Run, models.CASCADE, related_name="parts")
    label = models.CharField(max_length=200, blank=True)
    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="parts")
    sample = models.ForeignKey(Sample, models.CASCADE, null=True, related_name="parts")
    method = models.CharField(max_length=50, blank=True)
    revisions = models.ManyToManyField(Revision, related_name="parts")
    recordings = models.ManyToManyField(Recording, related_name="parts")
    follows = models.BooleanField(default=False, help_text="The run's first part computes it too.")
    # A part that takes many stations lists the name and position of each dataset's, in order.
    position = models.JSONField(null=True, help_text="Its station's, if the result depends on it.")
    state = models.CharField(max_length=20, choices=State, default=State.QUEUED, db_index=True)
    progress = models.FloatField(default=0.0)
    attempts = models.PositiveSmallIntegerField(default=0)
    failures = models.PositiveSmallIntegerField(default=0, help_text="Attempts whose worker died.")
    touched_at = models.DateTimeField(help_text="When its state last changed.")
    error = models.TextField(blank=True)
    result = CompressedJSONField(null=True)
    # The result without the models along its L-curve, from which a long section opens much
    # faster. While the part runs, its latest draft.
    outline = CompressedJSONField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["run", "state", "id"])]

    def __str__(self) -> str:
        return self.label

    def documents(self) -> list[Document]:
        """Return the part's datasets exactly as they were when the run was started."""
        return documents_of(Part.objects.filter(pk=self.pk))


def documents_of(parts: "models.QuerySet[Part]") -> list[Document]:
    """Return the datasets of these parts, in order, under their parts' labels."""
    used = Revision.objects.filter(parts__in=parts).select_related("dataset")
    labelled = used.annotate(
        label=F("parts__label"), place=F("parts__position"), part=F("parts")
    ).order_by("part", "dataset_id")
    documents = []
    for _, group in groupby(labelled, attrgetter("part")):
        for index, revision in enumerate(group):
            listed = isinstance(revision.place, list)
            name, place = revision.place[index] if listed else (revision.label, revision.place)
            named = revision.dataset.document(revision) | {"station": name}
            documents.append(named | ({"position": place} if place else {}))
    return documents


def _bracketed(key: F) -> Concat:
    return Concat(Value("+"), key, Value("+"), output_field=models.CharField())


def inputs_changed(path: str = "") -> Q:
    """Match parts, reached by `path`, whose data were since edited, moved, deleted or joined."""
    started, station = OuterRef(f"{path}run__created_at"), OuterRef(f"{path}station")
    # A part of many stations has none of its own, so that any move counts.
    left = moved_since(started, "dataset__") & ~Q(
        dataset__station=Coalesce(station, 0, output_field=models.BigIntegerField())
    )
    edited = Revision.objects.filter(parts=OuterRef(f"{path}pk")).filter(
        ~Q(dataset__revision=F("pk")) | Q(dataset__deleted_at__isnull=False) | left
    )
    used = Revision.objects.filter(dataset=OuterRef("pk"), parts=OuterRef(OuterRef(f"{path}pk")))
    joined = Dataset.objects.alias(methods=_bracketed(OuterRef(f"{path}method"))).filter(
        Q(created_at__gt=started) | (moved_since(started) & ~Q(Exists(used))),
        station=station,
        deleted_at=None,
        methods__contains=_bracketed(F("method")),
    )
    return Q(Exists(edited)) | Q(Exists(joined))


class CurrentModel(SurveyRecord):
    """The model that sections show for a station: its newest, or one that somebody adopted."""

    parents = ("station", "survey")

    station = models.ForeignKey(Station, models.CASCADE, related_name="current_models")
    method = models.CharField(max_length=50)
    part = models.ForeignKey(Part, models.CASCADE, related_name="+")
    point = models.PositiveSmallIntegerField(
        null=True, help_text="Index on the L-curve. Null for the run's own choice."
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["station", "method"], name="one_model_each")]

    def __str__(self) -> str:
        return f"{self.method} model of {self.station}"
