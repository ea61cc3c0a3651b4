"""Takes up work whose worker was lost. Any supervisor may call this at any time."""

from datetime import timedelta

from django.db import transaction
from django.db.models.functions import Now
from django.utils import timezone

from interpretation.models import Part, Receipt, Run, State, Worker
from interpretation.runs.executing import claim_on, finish, log
from interpretation.surveys import administration

MAX_RETRIES = 3
RECEIPTS_LAST = timedelta(days=7)


def recover() -> None:
    """Give up silent workers, and take back every running part that no worker has."""
    if Worker.objects.silent().exists():
        Worker.objects.silent().delete()
    for part in Part.objects.filter(state=State.RUNNING, workers=None).defer("result", "outline"):
        take_back(part)


def tidy_up() -> None:
    """Delete old receipts of the API, and what has lain in the bin for long enough."""
    Receipt.objects.filter(created_at__lt=timezone.now() - RECEIPTS_LAST).delete()
    administration.empty_bin()


def retire(worker: int, *, blameless: bool = False) -> None:
    """Remove a worker whose process has ended, and put its part back in the queue."""
    for part in Part.objects.filter(workers=worker, state=State.RUNNING).defer("result", "outline"):
        take_back(part, blameless=blameless)
    Worker.objects.filter(pk=worker).delete()


@transaction.atomic
def take_back(part: Part, *, blameless: bool = False) -> None:
    """Requeue a running part. Unless its worker left on purpose, that uses up a retry."""
    Run.objects.select_for_update(no_key=True).values("pk").filter(pk=part.run_id).first()
    failures, claim = part.failures + (not blameless), claim_on(part)
    if failures > MAX_RETRIES:
        cause = f"Its worker stopped {failures} times before finishing, so it was given up."
        finish(part, claim, None, f"{cause} The machine may be short of memory.")
    elif claim.update(state=State.QUEUED, progress=0.0, failures=failures, touched_at=Now()):
        retry = f"Its worker stopped. Taken up again ({failures} of {MAX_RETRIES})."
        log(part, "Its worker left. Put back in the queue." if blameless else retry)
