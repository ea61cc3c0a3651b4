"""What a worker does with a part: claim it, compute it, and finish the run if it was the last."""

import logging
import threading
from typing import Self

from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet, TextField, Value
from django.db.models.functions import Concat
from django.utils import timezone

from compute import InputError
from compute.constants import Document
from compute.data.documents import from_document
from compute.errors import validate
from compute.kinds import find_kind
from compute.kinds.base import Outcome
from interpretation.models import CurrentModel, Part, Run, State
from interpretation.models.runs import OPEN

HEARTBEAT_SECONDS = 1.0

logger = logging.getLogger(__name__)


class _Withdrawn(Exception):
    """The part was cancelled, or given to another worker."""


class _Heartbeat:
    """Shows that the worker is alive, stores its progress, and notices when the claim is gone."""

    def __init__(self, claim: QuerySet[Part]) -> None:
        self._claim, self._progress, self._withdrawn = claim, 0.0, False
        self._finished = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()

    def report(self, progress: float) -> None:
        if self._withdrawn:
            raise _Withdrawn
        self._progress = progress

    def _beat(self) -> None:
        while not self._finished.wait(HEARTBEAT_SECONDS):
            try:
                beat = self._claim.update(touched_at=timezone.now(), progress=self._progress)
                self._withdrawn = not beat
            except DatabaseError:
                logger.exception("A heartbeat could not be stored.")
            finally:
                connection.close()


def execute(part_id: int) -> None:
    """Compute a part, unless it has been claimed already: a repeated message does nothing."""
    part = _claim(part_id)
    if part is None:
        return
    try:
        kind = find_kind(part.run.kind)
        settings = validate(kind.settings, part.run.settings, "settings")
        soundings = [from_document(document) for document in part.documents()]
        with _Heartbeat(claim_on(part)) as heartbeat:
            result = kind.compute(settings, soundings, heartbeat.report)
        finish(part, result)
    except _Withdrawn:
        pass
    except InputError as error:
        finish(part, None, str(error))
    except DatabaseError:
        raise  # Not the part's fault: it is taken up again once its heartbeat has lapsed.
    except Exception as error:
        logger.exception("Part %s of run %s crashed.", part.pk, part.run_id)
        cause = f"emweb met an error of its own ({type(error).__name__})"
        finish(part, None, f"{cause}. Please report it, with the job file of this run.")


def claim_on(part: Part) -> QuerySet[Part]:
    """Return the part's row, as long as the attempt that `part` was read in is still running."""
    return Part.objects.filter(pk=part.pk, state=State.RUNNING, attempts=part.attempts)


@transaction.atomic
def finish(part: Part, result: Document | None, error: str = "") -> None:
    """Store a part's outcome. The last part of a run also stores the run's, in the same commit."""
    run = Run.objects.select_for_update().get(pk=part.run_id)
    state = State.FAILED if result is None else State.DONE
    ended = {"state": state, "result": result, "error": error, "progress": 1.0}
    ended["outline"] = result | {"l_curve": []} if result and "l_curve" in result else result
    if not claim_on(part).update(**ended, touched_at=timezone.now()):
        return
    if error:
        log(part, error)
    if run.parts.filter(state__in=OPEN).exists():
        return

    parts = list(run.parts.defer("outline"))
    try:
        run.result = find_kind(run.kind).merge([Outcome(p.label, p.result, p.error) for p in parts])
        run.state = State.DONE
    except InputError as refusal:
        run.state, run.error = State.FAILED, str(refusal)
    run.finished_at = timezone.now()
    run.save(update_fields=["result", "state", "error", "finished_at"])
    CurrentModel.objects.bulk_create(
        [
            CurrentModel(station_id=each.station_id, method=each.method, part=each)
            for each in parts
            if each.station_id and each.result and "model" in each.result
        ],
        update_conflicts=True,
        unique_fields=["station", "method"],
        update_fields=["part", "point"],
    )


def log(part: Part, message: str) -> None:
    """Add a line about a part to its run's log."""
    line = f"{timezone.now():%Y-%m-%d %H:%M:%S} {part.label or 'Run'}: {message}\n"
    appended = Concat("log", Value(line), output_field=TextField())
    Run.objects.filter(pk=part.run_id).update(log=appended)


def _claim(part_id: int) -> Part | None:
    waiting = Part.objects.filter(pk=part_id, state=State.QUEUED)
    with transaction.atomic():
        # The run is locked first everywhere, so that workers and cancellations cannot deadlock.
        run = Run.objects.select_for_update().filter(pk__in=waiting.values("run")).first()
        taken = {
            "state": State.RUNNING,
            "attempts": F("attempts") + 1,
            "touched_at": timezone.now(),
        }
        if run is None or not waiting.update(**taken):
            return None
        Run.objects.filter(pk=run.pk, state=State.QUEUED).update(state=State.RUNNING)
        return Part.objects.select_related("run").get(pk=part_id)
