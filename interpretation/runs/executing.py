"""What a worker does: claim a part, compute it, and finish the run if it was the last."""

import contextlib
import logging
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from django.conf import settings as site
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import QuerySet, TextField, Value
from django.db.models.functions import Concat, Now
from django.utils import timezone

from compute import InputError
from compute.constants import Document
from compute.errors import validate
from compute.kinds import KINDS, find_kind
from compute.methods.documents import from_document
from compute.parts import Outcome
from compute.results import Result
from interpretation.models import CurrentModel, Part, Run, State, Station, Worker
from interpretation.models.runs import OPEN, documents_of
from interpretation.runs import reviewing, scheduling

OUTAGE = (OperationalError, InterfaceError)
_REPORT_SECONDS = 0.4

Answer = TypeVar("Answer")

logger = logging.getLogger(__name__)


class _Withdrawn(Exception):
    """The part was cancelled, or given to another worker."""


def work(worker: int, queues: Sequence[str]) -> None:
    """Compute parts until none is waiting."""
    while step(worker, queues):
        pass


def step(worker: int, queues: Sequence[str]) -> bool:
    """Compute the next part, and tell whether there was one."""
    part = _patiently(partial(scheduling.claim, worker, queues))
    if part is not None:
        _execute(worker, part)
    return part is not None


def work_here(runs: Iterable[Run]) -> None:
    """Compute some runs in this process, leaving others' to the workers."""
    worker = Worker.objects.create(code_version=site.CODE_VERSION)
    try:
        for run in runs:
            while part := scheduling.take(worker.pk, run.pk):
                _execute(worker.pk, part)
    finally:
        worker.delete()


def _execute(worker: int, part: Part) -> None:
    claim, started = claim_on(part).filter(workers=worker), time.monotonic()
    try:
        own, *others = outcomes = _compute(part, claim)
        kind = find_kind(part.run.kind)
        for result in filter(None, (outcome.result for outcome in outcomes)):
            _patiently(partial(_check, part, kind.part_result or kind.result, result))
        _patiently(partial(finish, part, claim, own.result, own.error, others))
    except _Withdrawn:
        return
    except InputError as error:
        _patiently(partial(finish, part, claim, None, str(error)))
    except Exception as error:
        logger.exception("Part %s of run %s crashed.", part.pk, part.run_id)
        _patiently(partial(finish, part, claim, None, _own_error(error)))
    facts = {"run": part.run_id, "part": part.pk, "seconds": round(time.monotonic() - started, 3)}
    logger.info("A part of %s has ended.", part.run.kind, extra=facts)


def _own_error(error: Exception) -> str:
    cause = f"emweb met an error of its own ({type(error).__name__})"
    return f"{cause}. Please report it, with the job file of this run."


def _check(part: Part, model: type[Result], result: Document) -> None:
    """Say so in the run's log if a result does not fit its model. It is stored all the same."""
    if mismatch := model.check(result):
        logger.error("Part %s of run %s: %s", part.pk, part.run_id, mismatch)
        log(part, mismatch)


def _patiently(action: Callable[[], Answer]) -> Answer:
    """Do something once the database is there, so that an outage costs no finished work."""
    while True:
        try:
            return action()
        except OUTAGE as error:
            logger.warning("The database does not answer; trying again. %s", error)
            connection.close()
            time.sleep(1)


def _compute(part: Part, claim: QuerySet[Part]) -> list[Outcome]:
    """Return the part's outcome, and those of any parts that follow it."""
    kind, due = find_kind(part.run.kind), time.monotonic() + _REPORT_SECONDS
    settings = validate(kind.settings, part.run.settings, "settings")
    together, shared = kind.as_one(settings, part.run.size), 0.0

    def report(progress: float, draft: Document | None = None) -> None:
        nonlocal due, shared
        if draft and kind.draft:
            kind.draft.check(draft)
        if draft or time.monotonic() >= due:
            due = time.monotonic() + _REPORT_SECONDS
            with contextlib.suppress(*OUTAGE):
                if not claim.update(progress=progress, **({"outline": draft} if draft else {})):
                    raise _Withdrawn
                if together and progress > shared + 0.05:
                    part.run.parts.filter(follows=True).update(progress=(shared := progress))

    if part.run.code_version != site.CODE_VERSION:
        _patiently(partial(log, part, f"Computed by another version, {site.CODE_VERSION}."))
    documents = partial(documents_of, part.run.parts.all()) if together else part.documents
    datasets: list[Any] = [from_document(document) for document in _patiently(documents)]
    datasets += _patiently(
        lambda: [recording.read() for recording in part.recordings.defer("traces")]
    )
    if together is None:
        own = kind.settings_of(settings, part.label)
        return [Outcome(part.label, kind.compute(own, datasets, report))]
    plans = kind.split([dataset.station for dataset in datasets])
    return together.compute(
        settings, [[datasets[index] for index in plan.datasets] for plan in plans], report
    )


def claim_on(part: Part) -> QuerySet[Part]:
    """Return the part's row, as long as the attempt that `part` was read in is still running."""
    return Part.objects.filter(pk=part.pk, state=State.RUNNING, attempts=part.attempts)


def finish(
    part: Part,
    claim: QuerySet[Part],
    result: Document | None,
    error: str = "",
    others: Sequence[Outcome] = (),
) -> None:
    """Store a part's outcome. The last part of a run also stores the run's, in the same commit.

    Parts that follow it get the `others`, or fail with it.
    """
    outcomes = [Outcome(part.label, result, error), *others]
    if not _store(part, claim, outcomes, None):
        # The other parts have ended and stay so, which lets the review run without a lock.
        _store(part, claim, outcomes, _review(part, outcomes))


def _review(part: Part, outcomes: Sequence[Outcome]) -> dict[str, Document]:
    try:
        return reviewing.changes(part.run, outcomes)
    except OUTAGE:
        raise
    except Exception as crash:  # The parts' results stand without it.
        logger.exception("The parts of run %s could not be reviewed.", part.run_id)
        log(part, f"The stations were not compared with their neighbours: {_own_error(crash)}")
        return {}


@transaction.atomic
def _store(
    part: Part,
    claim: QuerySet[Part],
    outcomes: Sequence[Outcome],
    changes: Mapping[str, Document] | None,
) -> bool:
    """Store outcomes, unless they would end a run whose review has yet to give its `changes`."""
    # The run is locked before its parts everywhere, so that nothing can deadlock.
    run = Run.objects.select_for_update(no_key=True).only("kind").filter(pk=part.run_id).first()
    if run is None:
        return True
    is_last = not run.parts.filter(state__in=OPEN, follows=False).exclude(pk=part.pk).exists()
    if is_last and changes is None and (kind := KINDS.get(run.kind)) and kind.review:
        return not claim.exists()
    own, *others = outcomes
    result, error = own.result, own.error
    if not claim.update(**_ended(result, error)):
        return True
    if error:
        log(part, error)
    if not others:
        run.parts.filter(follows=True).update(**_ended(None, error))
    else:
        followers = run.parts.filter(follows=True).values_list("pk", flat=True)
        for pk, outcome in zip(list(followers), others, strict=True):
            Part.objects.filter(pk=pk).update(**_ended(outcome.result, outcome.error))
    if is_last:
        _end_run(run, part, changes or {})
    return True


def _end_run(run: Run, last: Part, changes: Mapping[str, Document]) -> None:
    """Store the run's result, and the parts whose results the review changes."""
    parts = list(run.parts.defer("outline"))
    for done in parts:
        if done.result and done.label in changes:
            done.result |= changes[done.label]
            Part.objects.filter(pk=done.pk).update(**_ended(done.result, done.error))
    try:
        kind = find_kind(run.kind)  # A restored backup may hold a kind that this site lacks.
        run.result = kind.merge([Outcome(done.label, done.result, done.error) for done in parts])
        run.state, run.error = State.DONE, ""
    except InputError as refusal:
        run.result, run.state, run.error = None, State.FAILED, str(refusal)
    except Exception as crash:  # The parts' results are kept.
        logger.exception("The parts of run %s could not be merged.", run.pk)
        run.result, run.state, run.error = None, State.FAILED, _own_error(crash)
    else:
        _check(last, kind.result, run.result)
    run.finished_at = timezone.now()
    run.save(update_fields=["result", "state", "error", "finished_at"])
    if (declared := KINDS.get(run.kind)) and declared.gives_station_models:
        _make_current([done for done in parts if done.station_id and done.result])


def _make_current(modelled: list[Part]) -> None:
    """Let the models of these parts stand for their stations."""
    # In one order, since runs that end together may share stations.
    modelled.sort(key=lambda done: done.station_id or 0)
    stations = Station.objects.filter(pk__in=[done.station_id for done in modelled])
    list(stations.select_for_update(no_key=True).values_list("pk"))
    stations.touch()
    CurrentModel.objects.bulk_create(
        [
            CurrentModel(station_id=done.station_id, method=done.method, part=done)
            for done in modelled
        ],
        update_conflicts=True,
        unique_fields=["station", "method"],
        update_fields=["part", "point"],
    )


def _ended(result: Document | None, error: str) -> Document:
    return {
        "state": State.FAILED if result is None else State.DONE,
        "result": result,
        "outline": result | {"l_curve": []} if result and "l_curve" in result else result,
        "error": error,
        "progress": 1.0,
        "touched_at": Now(),
    }


def log(part: Part, message: str) -> None:
    """Add a line about a part to its run's log."""
    line = f"{timezone.now():%Y-%m-%d %H:%M:%S} {part.label or 'Run'}: {message}\n"
    appended = Concat("log", Value(line), output_field=TextField())
    Run.objects.filter(pk=part.run_id).update(log=appended)
