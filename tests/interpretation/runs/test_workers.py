"""Whose turn it is, and what becomes of a part whose worker is gone."""

import pytest
from django.utils import timezone

from compute import InputError
from interpretation.models import Run, State, Worker
from interpretation.models.workers import SILENCE
from interpretation.runs import executing, recovery, scheduling, starting, tasks
from tests.interpretation.helpers import new_worker, work

BOTH = ["quick", "long"]


def invert(scope, user):
    return starting.start_on(scope, user, "invert-1d", {}, None)[0]


def fall_silent():
    Worker.objects.update(seen_at=timezone.now() - 2 * SILENCE)


def test_workers_are_woken_only_after_the_commit(
    profile, users, monkeypatch, django_capture_on_commit_callbacks
):
    sent = []
    monkeypatch.setattr(tasks.work, "apply_async", lambda queue, **_: sent.append(queue))
    for queues in ("quick", "quick long", "long"):
        new_worker(queues)
    with django_capture_on_commit_callbacks(execute=True):
        invert(profile, users["editor"])
        assert sent == []
    assert sent == ["quick", "quick"]


def test_a_hundred_runs_do_not_starve_one(station, profile, users):
    worker = new_worker()
    for _ in range(100):
        invert(station, users["editor"])
    scheduling.claim(worker, BOTH)
    invert(profile, users["owner"])
    turns = [scheduling.claim(worker, BOTH).run.created_by.username for _ in range(9)]
    assert turns == ["owner", "editor"] * 4 + ["editor"]


def test_ones_own_small_run_overtakes_a_large_one(queued_run, station, users):
    small = invert(station, users["editor"])
    assert scheduling.claim(new_worker(), BOTH).run == small


def test_the_quick_queue_goes_first_and_its_workers_take_nothing_long(queued_run, station, users):
    Run.objects.update(queue="long")
    assert scheduling.claim(new_worker("quick"), ["quick"]) is None
    quick = invert(queued_run.profile, users["editor"])
    assert scheduling.claim(new_worker(), BOTH).run == quick


def test_a_part_is_taken_up_again_three_times_and_no_more(queued_run):
    for attempt in range(4):
        part = scheduling.claim(new_worker(), BOTH)
        recovery.recover()
        assert part.label == "T1" and executing.claim_on(part).exists()
        fall_silent()
        recovery.recover()
        part.refresh_from_db()
        assert part.state == (State.QUEUED if attempt < 3 else State.FAILED)
    work()
    queued_run.refresh_from_db()
    assert "stopped 4 times" in queued_run.result["failed"][0]["error"]
    assert queued_run.log.count("Taken up again") == 3


def test_workers_that_leave_on_purpose_use_up_no_retry(queued_run):
    for _ in range(6):
        part = scheduling.claim(worker := new_worker(), BOTH)
        recovery.retire(worker, blameless=True)
    part.refresh_from_db()
    assert (part.state, part.failures) == (State.QUEUED, 0)


def test_a_worker_that_was_given_up_stores_and_gets_nothing(queued_run):
    late = scheduling.claim(worker := new_worker(), BOTH)
    fall_silent()
    recovery.recover()
    assert scheduling.claim(worker, BOTH) is None
    again = scheduling.claim(new_worker(), BOTH)
    executing.finish(late, executing.claim_on(late), {"stale": True})
    again.refresh_from_db()
    assert (again.pk, again.state, again.result) == (late.pk, State.RUNNING, None)


def test_one_user_cannot_fill_the_queue(queued_run, users, monkeypatch):
    monkeypatch.setattr(starting, "MAX_WAITING", 7)
    with pytest.raises(InputError, match="up to 7 parts"):
        invert(queued_run.profile, users["editor"])
    assert invert(queued_run.profile, users["owner"]).size == 4


def test_the_queue_counts_all_work_but_names_only_ones_own(queued_run, browser_of, api_of):
    assert "No worker" in browser_of("viewer").get("/queue/").text
    scheduling.claim(new_worker(), BOTH)
    page = browser_of("viewer").get("/queue/").text
    assert f"{queued_run}: T1" in page and "No worker" not in page
    assert queued_run.title not in browser_of("outsider").get("/queue/").text
    state = api_of("outsider").get("/api/v1/queue/").json()
    assert state["queues"][0] == {"name": "quick", "workers": 1, "waiting": 3, "running": 1}
    assert [(row["busy"], row["run"], row["host"]) for row in state["workers"]] == [
        (True, None, "")
    ]
