"""Whose turn it is. Users take turns, and each one's smallest run goes first."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.db.models.functions import Now
from django.utils import timezone

from interpretation.models import Part, Run, State, User, Worker


def waiting_runs(queue: str) -> QuerySet[Run]:
    """Return the runs of a queue that have parts left to start."""
    waiting = Part.objects.filter(run=OuterRef("pk"), state=State.QUEUED, follows=False)
    return Run.objects.open().filter(Exists(waiting), queue=queue)


def claim(worker: int, queues: Sequence[str]) -> Part | None:
    """Give the worker the next part of the first queue that has one, or mark it as idle."""
    turns = (F("created_by__served_at").asc(nulls_first=True), "size", "pk")
    while True:
        in_line = (
            waiting_runs(queue).order_by(*turns).values_list("pk", flat=True) for queue in queues
        )
        candidates = next(filter(None, (list(runs[:20]) for runs in in_line)), [])
        if not candidates:
            Worker.objects.filter(pk=worker, part__isnull=False).update(part=None)
            return None
        for run in candidates:
            if part := take(worker, run):
                return part
        if not Worker.objects.filter(pk=worker).exists():
            return None


def take(worker: int, run: int) -> Part | None:
    """Give the worker a waiting part of this run, if it has one."""
    with transaction.atomic():
        waiting = Part.objects.filter(run=run, state=State.QUEUED, follows=False)
        chosen = (
            waiting.select_for_update(skip_locked=True, no_key=True)
            .values_list("pk", flat=True)
            .first()
        )
        # A worker that has been given up for dead gets nothing.
        if chosen is None or not Worker.objects.filter(pk=worker).update(part=chosen):
            return None
        Part.objects.filter(pk=chosen).update(
            state=State.RUNNING, attempts=F("attempts") + 1, touched_at=Now()
        )
    # These lock rows that many workers want, so they stay outside of the transaction.
    part = Part.objects.select_related("run").defer("run__log").get(pk=chosen)
    if part.run.state == State.QUEUED:
        Run.objects.filter(pk=run, state=State.QUEUED).update(state=State.RUNNING)
    User.objects.filter(pk=part.run.created_by_id or 0).update(served_at=timezone.now())
    return part
