"""Ids and L-curves in a run's result, and results that do not fit their model."""

from dataclasses import replace

import pytest

from compute.kinds import KINDS
from compute.results import ResultMismatch
from interpretation.models import Run, State, Station
from interpretation.runs import starting
from tests import lines
from tests.interpretation.helpers import import_files, uploads, work
from tests.support import ROOT


def result_of(api, run, query=""):
    return api.get(f"/api/v1/runs/{run.pk}/{query}").json()["result"]


def ids_in(entries):
    return {entry["station"]: entry["station_id"] for entry in entries}


def opened(api, archive):
    body = {"archive": uploads({"a.zip": archive})}
    return api.post("/api/v1/surveys/archives/", body, "multipart").json()["id"]


def test_l_curves_are_left_out_and_nothing_else(api, run):
    address = f"/api/v1/runs/{run.pk}/"
    whole, short = api.get(address), api.get(f"{address}?l_curves=false")
    expected = whole.json()
    assert all(station.pop("l_curve") for station in expected["result"]["stations"])
    assert short.json() == expected and len(short.content) < len(whole.content) / 3
    assert api.post(f"{address}cancel/", headers={"If-Match": short["ETag"]}).status_code == 200


def test_failed_and_renamed_stations_keep_their_ids(api, survey, profile, dataset):
    api.post(f"/api/v1/datasets/{dataset.pk}/edit/", {"mask": {"voltage": list(range(20))}})
    ids = dict(survey.stations.values_list("name", "pk"))
    body = {"kind": "invert-1d", "profile": profile.pk}
    run = Run(pk=api.post(f"/api/v1/surveys/{survey.pk}/runs/", body).json()["id"])
    work()
    for station, name in (("T2", "Old"), ("T3", "T2")):
        api.patch(f"/api/v1/stations/{ids[station]}/", {"name": name})
    result = result_of(api, run)
    assert ids_in(result["failed"]) == {"T1": ids.pop("T1")} and ids_in(result["stations"]) == ids


def test_kinds_that_take_all_stations_have_ids_here_and_in_an_archive(api, empty_survey, users):
    line = lines.line(stations=range(-2400, 2401, 300), frequency=(3, 1))
    datasets = import_files(empty_survey, users["editor"], lines.edi_files(line))
    for kind, settings in (
        ("mt-strike", {}),
        ("separate-modes", {}),
        ("invert-2d", {"l_curve": 3, "iterations": 1}),
    ):
        starting.start(empty_survey, users["editor"], kind, settings, datasets[::-1])
    work()
    archive = api.get(f"/api/v1/surveys/{empty_survey.pk}/exports/archive/").getvalue()
    for survey in (empty_survey.pk, opened(api, archive)):
        stations = Station.objects.filter(survey=survey)
        ids = dict(stations.values_list("name", "pk"))
        api.patch(f"/api/v1/stations/{ids['L00']}/", {"name": "Renamed"})
        section, modes, strike = (result_of(api, run) for run in Run.objects.filter(survey=survey))
        assert ids_in(strike["stations"]) == ids_in(section["stations"]) == ids
        assert ids_in(section["l_curve"][2]["stations"]) == ids
        assert dict(zip(modes["stations"], modes["station_ids"], strict=True)) == ids


def test_the_runs_of_a_release_have_ids_and_units(api, survey, sample):
    pk = opened(api, (ROOT / "tests/releases/1.emweb.zip").read_bytes())
    runs = Run.objects.filter(survey=pk, state="done")
    ids = dict(Station.objects.filter(survey=pk).values_list("name", "pk"))
    run = api.get(f"/api/v1/runs/{runs.filter(kind='invert-1d').last().pk}/").json()
    assert run["result"]["stations"] and ids_in(run["result"]["stations"]).items() <= ids.items()
    assert run["units"]["stations.model.thickness"] == "m"


def test_a_fit_names_its_sample(api, survey, sample, users):
    run = starting.start(survey, users["editor"], "fit-debye", {}, sample.datasets.all())
    work()
    assert result_of(api, run)["samples"][0]["sample_id"] == sample.pk


@pytest.mark.parametrize("odd", [{"stations": 3}, {"stations": [{}, 1], "failed": None}])
def test_an_odd_result_from_an_archive_is_given_as_it_is(api, run, odd):
    Run.objects.update(result=odd)
    assert result_of(api, run) == odd


def run_of_changed_kind(monkeypatch, api, survey, **changes):
    monkeypatch.setitem(KINDS, "k-ar-age", replace(KINDS["k-ar-age"], **changes))
    body = {"kind": "k-ar-age", "settings": {"age": 300}}
    started = api.post(f"/api/v1/surveys/{survey.pk}/runs/", body).json()
    work()
    return Run.objects.get(pk=started["id"])


def test_a_result_that_does_not_fit_is_kept_and_logged(monkeypatch, api, empty_survey):
    odd = {"age": 300.0, "error": None, "era": "Palaeozoic"}
    with pytest.warns(ResultMismatch):
        run = run_of_changed_kind(monkeypatch, api, empty_survey, compute=lambda *_: odd)
    assert run.state == State.DONE and run.result == odd
    assert "does not fit AgeResult. era" in run.log


def test_a_merge_that_crashes_fails_the_run_and_keeps_its_parts(monkeypatch, api, empty_survey):
    run = run_of_changed_kind(monkeypatch, api, empty_survey, merge=lambda outcomes: 1 / 0)
    assert run.state == State.FAILED and "ZeroDivisionError" in run.error
    assert run.parts.get().result == {"age": 300, "error": None}
