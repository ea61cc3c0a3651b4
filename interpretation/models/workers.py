"""The processes that compute."""

from datetime import timedelta
from typing import Self

from django.db import models
from django.db.models.functions import Now

from interpretation.models.runs import Part

SILENCE = timedelta(seconds=10)  # After this long without a heartbeat, a worker counts as dead.


class WorkerQuerySet(models.QuerySet["Worker"]):
    # Times are the database's, so that the machines' clocks need not agree.
    def living(self) -> Self:
        return self.filter(seen_at__gte=Now() - SILENCE)

    def silent(self) -> Self:
        return self.filter(seen_at__lt=Now() - SILENCE)

    def serving(self, queue: str) -> Self:
        return self.living().filter(queues__contains=queue)


class Worker(models.Model):
    """One process. Its supervisor makes the row, keeps it fresh, and removes it."""

    host = models.CharField(max_length=255)
    queues = models.CharField(max_length=50, help_text="Parted by spaces.")
    code_version = models.CharField(max_length=50)
    started_at = models.DateTimeField(db_default=Now())
    seen_at = models.DateTimeField(db_default=Now())
    part = models.ForeignKey(Part, models.SET_NULL, null=True, related_name="workers")

    objects = WorkerQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Worker {self.pk}"
