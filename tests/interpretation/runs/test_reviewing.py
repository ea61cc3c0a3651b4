"""A finding that comes from the neighbours is the same wherever a model is read."""

from dataclasses import replace

import pytest
from django.db import connection

import compute
from compute.kinds import KINDS
from interpretation.models import State
from interpretation.runs import executing, starting
from interpretation.soundings import station_models
from tests import samples
from tests.interpretation.helpers import import_files, work


@pytest.fixture
def survey(empty_survey, users):
    """A line on which T3 alone has its conductor near the surface."""
    tops = {"T1": 40.0, "T2": 41.0, "T3": 5.0, "T4": 42.0, "T5": 40.0}
    files = {f"{name.lower()}.tem": samples.temfast(name, top=top) for name, top in tops.items()}
    import_files(empty_survey, users["editor"], samples.tem_line(5) | files)
    empty_survey.refresh_from_db()
    return empty_survey


def review_with(monkeypatch, function):
    monkeypatch.setitem(KINDS, "invert-1d", replace(KINDS["invert-1d"], review=function))


def standing_out(results):
    return [
        (result["station"], result["trust"])
        for result in results
        if "neighbours" in [finding["code"] for finding in result["findings"]]
    ]


def test_the_finding_reaches_the_run_its_parts_and_its_job_file(run, survey, editor):
    parts = list(run.parts.all())
    assert standing_out(run.result["stations"]) == [("T3", "caution")]
    assert [part.result for part in parts] == run.result["stations"]
    assert standing_out(part.outline for part in parts) == [("T3", "caution")]
    assert parts[2].result["l_curve"] and not parts[2].outline["l_curve"]
    assert compute.run(starting.job_of(run)) == run.result
    assert "than at T2 and T4" in editor.get(parts[2].station.get_absolute_url()).text


def test_a_tied_run_is_reviewed_too(profile, users):
    settings = {"style": "layered", "along": "walk"}
    (tied,) = starting.start_on(profile, users["editor"], "invert-1d", settings, None)
    work()
    assert standing_out(part.outline for part in tied.parts.all()) == [("T3", "caution")]


def test_a_station_that_runs_again_alone_is_compared_with_the_current_models(run, survey, users):
    for name, expected in (("T3", [("T3", "caution")]), ("T2", [])):
        station = survey.stations.get(name=name)
        again = starting.repeat(run, users["editor"], [station.pk])
        work()
        model = station_models.current([station], "tem")[station.pk]
        assert model.part.run == again and again.size == 1
        assert standing_out([model.values.dump()]) == expected


def test_the_review_runs_once_and_outside_the_transaction(queued_run, monkeypatch):
    depths, outside = [], len(connection.atomic_blocks)

    def review(own, others):
        depths.append(len(connection.atomic_blocks))
        return [{} for _ in own]

    review_with(monkeypatch, review)
    executing.work_here([queued_run])
    assert depths == [outside]


def test_a_review_that_crashes_costs_no_model(queued_run, monkeypatch):
    review_with(monkeypatch, lambda *_: 1 / 0)
    work()
    queued_run.refresh_from_db()
    assert queued_run.state == State.DONE and len(queued_run.result["stations"]) == 5
    assert "not compared with their neighbours" in queued_run.log
