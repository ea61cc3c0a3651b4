"""Faults of real processes. Every accepted run ends with one result or a stated failure."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError

import psutil
import pytest

from tests import samples
from tests.site import gone, wait_for
from tests.team.faults import FAULTS, PARTS, messages_repeated, run_through

HALF_WRITTEN = """
    SELECT count(*) FROM interpretation_part part
    JOIN interpretation_run run ON run.id = part.run_id
    WHERE part.state IN ('queued', 'running') OR run.finished_at IS NULL
    OR (part.state = 'done') <> (part.result IS NOT NULL)
    OR (run.state = 'done') <> (run.result IS NOT NULL)
"""


def stations_of(run):
    return [entry["station"] for entry in run["result"]["stations"]]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.__name__)
def test_a_run_comes_through(team, fault):
    run, _ = run_through(team, fault)
    assert run["state"] == "done" and stations_of(run) == [f"T{n + 1}" for n in range(PARTS)]
    begun = Counter(station for station, _ in team.ledger())
    assert begun["T1"] == begun["T2"] == 1 and begun.total() <= PARTS + FAULTS[fault]
    assert team.query(HALF_WRITTEN) == [(0,)]
    assert team.finished(team.start_trial(1))["state"] == "done"


def test_a_run_is_computed_while_the_broker_is_down_and_messages_flow_again_after(team):
    team.redis.stop()
    try:
        run = team.finished(team.start_trial(2))
    finally:
        team.redis.start()
    assert stations_of(run) == ["T1", "T2"] and len(team.ledger()) == 2
    messages_repeated(team)
    assert wait_for(lambda: team.redis.client().llen("quick") == 0)


def test_without_the_database_requests_are_told_to_come_back(team):
    team.postgresql.stop()
    try:
        with pytest.raises(HTTPError) as refusal:
            team.api("surveys/", {"name": "Too early"})
        assert not team.healthy()
    finally:
        team.postgresql.start()
    assert refusal.value.status == 503 and refusal.value.headers["Retry-After"]
    assert team.api("surveys/?search=early")["count"] == 0


def test_cancelling_stops_a_part_that_never_reports(team):
    run = team.start_trial(2, seconds=600)
    process = psutil.Process(wait_for(team.ledger)[0][1])
    assert team.api(f"runs/{run}/cancel/", {})["state"] == "cancelled"
    assert gone([process]) and len(team.ledger()) == 1
    assert team.finished(team.start_trial(1))["state"] == "done"


@pytest.mark.parametrize(
    ("kind", "megabytes", "limit"),
    [("trial-brief", 0, "time limit of 1 s"), ("trial-small", 700, "memory limit of 600 MB")],
)
def test_a_part_is_held_to_its_limits(team, kind, megabytes, limit):
    run = team.finished(team.start_trial(1, kind, seconds=600, megabytes=megabytes))
    assert run["state"] == "failed" and limit in run["error"] and len(team.ledger()) == 1


def test_twin_requests_at_once_start_one_run(team):
    survey, datasets = team.survey_of(samples.tem_line(2))
    body = {"kind": "invert-1d", "datasets": datasets}
    with ThreadPoolExecutor(6) as pool:
        answers = pool.map(
            lambda _: team.api(f"surveys/{survey}/runs/", body, Idempotency_Key="twin"), range(6)
        )
    (run,) = {answer["id"] for answer in answers}
    assert team.api(f"runs/?survey={survey}")["count"] == 1
    assert team.finished(run)["state"] == "done"


def test_two_workers_never_take_the_same_part(team):
    team.add_worker("quick-worker")
    wait_for(
        lambda: team.finished(team.start_trial(40)) and len(dict(map(reversed, team.ledger()))) == 2
    )
    assert len(team.ledger()) == len(dict(team.ledger())) == 40
    team.workers.pop().stop()
    assert len(team.api("queue/")["workers"]) == 1
