from dataclasses import replace

import compute
from compute.kinds import KINDS
from interpretation.datasets import editing
from interpretation.datasets.editing import Edit
from interpretation.models import CurrentModel, Part, Run, State
from interpretation.runs import executing, starting
from interpretation.surveys import removal
from tests import samples
from tests.interpretation.helpers import import_files, new_worker, work


def compute_with(monkeypatch, function):
    monkeypatch.setitem(KINDS, "invert-1d", replace(KINDS["invert-1d"], compute=function))


def mask_everything(dataset, user):
    editing.apply({dataset.pk: Edit(mask={"voltage": list(range(20))})}, user)


def test_a_finished_run_gives_every_station_its_model(run):
    assert (run.state, run.progress) == (State.DONE, 1)
    assert [entry["station"] for entry in run.result["stations"]] == ["T1", "T2", "T3", "T4"]
    assert CurrentModel.objects.count() == 4


def test_the_job_file_reproduces_the_run_even_after_edits(run, dataset, users, editor):
    mask_everything(dataset, users["editor"])
    assert compute.run(editor.get(f"/runs/{run.pk}/job.json").json()) == run.result


def test_one_bad_station_does_not_fail_its_profile(profile, dataset, users, editor):
    mask_everything(dataset, users["editor"])
    editor.post(f"/profiles/{profile.pk}/invert/")
    work()
    run = profile.runs.get()
    assert run.state == State.DONE and len(run.result["stations"]) == 3
    page = editor.get(profile.get_absolute_url()).text
    assert "T1: Only 0 of its values" in page and "There is no model of T1" in page


def test_a_station_with_nothing_to_fit_is_refused_at_once(
    run, station, dataset, users, editor, api
):
    mask_everything(dataset, users["editor"])
    assert "unmask the points that you trust" in editor.post(f"/stations/{station.pk}/invert/").text
    body = {"kind": "invert-1d", "datasets": [dataset.pk]}
    assert "T1: Only 0" in api.post(f"/api/v1/surveys/{run.survey_id}/runs/", body).json()["detail"]

    repeated = starting.repeat(run, users["editor"], [station.pk])
    work()
    for address in (repeated.get_absolute_url(), station.get_absolute_url()):
        assert "unmask the points that you trust" in editor.get(address).text


def test_a_crash_is_reported_without_its_traceback(queued_run, monkeypatch):
    compute_with(monkeypatch, lambda *_: 1 / 0)
    work()
    queued_run.refresh_from_db()
    assert queued_run.state == State.FAILED
    assert "an error of its own (ZeroDivisionError)" in queued_run.error


def test_cancelling_drops_a_result_that_arrives_later(queued_run, users, monkeypatch):
    compute_with(
        monkeypatch, lambda *_: starting.cancel(queued_run, users["editor"]) or {"model": 1}
    )
    work()
    assert (queued_run.state, queued_run.result) == (State.CANCELLED, None)
    assert set(queued_run.parts.values_list("state", flat=True)) == {State.CANCELLED}


def test_an_edit_outdates_a_run_and_its_undo_restores_it(run, dataset, users):
    assert not run.out_of_date
    editing.apply({dataset.pk: Edit(error_floor=0.1)}, users["editor"])
    assert run.out_of_date
    editing.undo([dataset.pk], users["editor"])
    assert not run.out_of_date
    removal.delete(dataset, users["editor"])
    assert run.out_of_date


def test_a_further_segment_outdates_a_run_and_joins_its_repeat(run, survey, users):
    import_files(survey, users["editor"], {"m.edi": samples.edi("T2", "0", "0")})
    assert not run.out_of_date
    import_files(survey, users["editor"], {"again.tem": samples.temfast("T1", top=26)})
    assert run.out_of_date
    assert len(starting.job_of(starting.repeat(run, users["editor"]))["datasets"]) == 5


def test_a_section_runs_only_its_stale_stations_again(run, profile, dataset, users, editor):
    editing.apply({dataset.pk: Edit(error_floor=0.1)}, users["editor"])
    assert "the data of T1 have changed" in editor.get(profile.get_absolute_url()).text
    editor.post(f"/profiles/{profile.pk}/refresh/", {"method": "tem"})
    assert [part.label for part in Part.objects.filter(state=State.QUEUED)] == ["T1"]
    work()
    assert "Out of date" not in editor.get(profile.get_absolute_url()).text


def test_progress_is_shown_until_the_page_can_reload(queued_run, editor):
    address = f"/surveys/{queued_run.survey_id}/runs/progress/?run={queued_run.pk}"
    assert "No worker" in editor.get(address).text
    worker = new_worker()
    assert "Waiting for a worker" in editor.get(address).text
    executing.step(worker, ["quick"])
    assert "1 of 4 done" in editor.get(address).text
    work()
    assert editor.get(address)["HX-Refresh"] == "true"


def test_settings_that_would_exhaust_a_worker_are_refused(api, survey, dataset):
    type(dataset).objects.update(points=100_000)
    body = {"kind": "invert-1d", "settings": {"layers": 200}, "datasets": [dataset.pk]}
    refusal = api.post(f"/api/v1/surveys/{survey.pk}/runs/", body).json()["detail"]
    assert "above the limit of 5,000,000" in refusal and not survey.runs.exists()


def test_a_run_of_a_kind_that_this_site_lacks_fails_and_says_so(queued_run):
    Run.objects.update(kind="gravity")
    work()
    queued_run.refresh_from_db()
    assert queued_run.state == "failed" and 'no kind "gravity"' in queued_run.error
