"""Takes up work whose worker or message was lost. Any process may call this at any time."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from interpretation.models import Part, Run, State
from interpretation.runs.executing import claim_on, finish, log
from interpretation.runs.tasks import send

MOST_RETRIES = 3
SILENCE = timedelta(seconds=10)  # After this long without a heartbeat, a worker counts as dead.


def recover() -> None:
    """Requeue the parts of dead workers, and resend messages if the queue has stalled."""
    lapsed = timezone.now() - SILENCE
    for part in Part.objects.filter(state=State.RUNNING, touched_at__lt=lapsed):
        _take_back(part)
    # While any part moves, waiting ones are only in line. If none does, messages were lost.
    if not Part.objects.filter(touched_at__gte=lapsed).exists():
        restart_queue()


def restart_queue() -> None:
    """Send every waiting part again. Messages that were not lost after all do no harm."""
    waiting = Part.objects.filter(state=State.QUEUED)
    if waiting.exists():
        waiting.update(touched_at=timezone.now())
        send(waiting)


@transaction.atomic
def _take_back(part: Part) -> None:
    Run.objects.select_for_update().get(pk=part.run_id)
    silent = claim_on(part).filter(touched_at=part.touched_at)
    if not silent.exists():
        return
    if part.attempts > MOST_RETRIES:
        finish(
            part,
            None,
            f"Its worker stopped {part.attempts} times before finishing, so it was given up. "
            "The machine may be short of memory.",
        )
        return
    silent.update(state=State.QUEUED, progress=0.0, touched_at=timezone.now())
    log(part, f"Its worker stopped. Taken up again ({part.attempts} of {MOST_RETRIES}).")
    transaction.on_commit(lambda: send(Part.objects.filter(pk=part.pk)))
