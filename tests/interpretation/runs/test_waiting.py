"""`?wait=` on a run, against a clock that only sleeping moves."""

from types import SimpleNamespace

import pytest
from django.db import connection

from interpretation.models import Run
from interpretation.runs.api import waiting
from tests.interpretation.helpers import work


@pytest.fixture
def clock(monkeypatch):
    """`meanwhile` is what happens while a request sleeps."""
    clock = SimpleNamespace(now=0.0, meanwhile=lambda: None, monotonic=lambda: clock.now)

    def sleep(seconds):
        clock.now += seconds
        clock.meanwhile()

    clock.sleep = sleep
    monkeypatch.setattr(waiting, "time", clock)
    return clock


def test_it_answers_when_the_run_ends(api, queued_run, clock):
    clock.meanwhile = lambda: clock.now > 2 and work()
    for _ in range(2):
        run = api.get(f"/api/v1/runs/{queued_run.pk}/?wait=20").json()
        assert (run["state"], len(run["result"]["stations"])) == ("done", 4) and 2 < clock.now < 2.3


@pytest.mark.parametrize(("asked", "waited"), [("0", 0), ("1.25", 1.25), ("1e9", 30)])
def test_it_answers_when_the_time_is_up(api, queued_run, clock, asked, waited):
    assert api.get(f"/api/v1/runs/{queued_run.pk}/?wait={asked}").json()["state"] == "queued"
    assert clock.now == pytest.approx(waited)


@pytest.mark.parametrize("asked", ["-1", "soon", "nan"])
def test_a_bad_wait_starts_nothing(api, run, asked):
    refusal = api.post(f"/api/v1/runs/{run.pk}/repeat/?wait={asked}")
    assert list(refusal.json()["errors"]) == ["wait"] and Run.objects.count() == 1


def test_a_start_waits_outside_its_transactions_and_a_repeat_sees_the_end(api, profile, clock):
    def start(wait):
        address = f"/api/v1/surveys/{profile.survey_id}/runs/?wait={wait}&l_curves=false"
        headers = {"Idempotency-Key": "a", "If-Match": "*"}
        return api.post(address, {"kind": "invert-1d", "profile": profile.pk}, headers=headers)

    depths = set()
    clock.meanwhile = lambda: depths.add(len(connection.atomic_blocks))
    assert start(1).json()["state"] == "queued" and depths == {len(connection.atomic_blocks)}
    clock.meanwhile = work
    ended = start(5)
    assert (ended.status_code, ended.json()["state"], Run.objects.count()) == (201, "done", 1)
    assert "l_curve" not in ended.json()["result"]["stations"][0]


def test_only_two_requests_wait_at_once(api, queued_run, clock):
    address, answers = f"/api/v1/runs/{queued_run.pk}/?wait=0.05", []
    clock.meanwhile = lambda: answers.append(api.get(address).get("Retry-After"))
    for _ in range(2):  # The places are free again afterwards.
        answers.clear()
        assert "Retry-After" not in api.get(address) and answers == ["1", None]


def test_a_stranger_does_not_wait_and_a_removed_member_gets_nothing(api_of, queued_run, clock):
    address = f"/api/v1/runs/{queued_run.pk}/?wait=1"
    assert (api_of("outsider").get(address).status_code, clock.now) == (404, 0)
    clock.meanwhile = queued_run.survey.memberships.filter(role="viewer").delete
    assert api_of("viewer").get(address).status_code == 404
