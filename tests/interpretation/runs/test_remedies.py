"""One click on a finding's remedy."""

import pytest
from django.template.loader import render_to_string

from compute.results.trust import Judged
from interpretation.datasets import editing
from interpretation.models import Dataset, Run, State
from interpretation.runs import starting
from tests.interpretation.findings import plant, without_verdicts
from tests.interpretation.helpers import work

ASKED = {"code": "ringing", "remedy": "Mask them"}


def ringing(dataset, gates=(3, 4), **settings):
    remedy = {
        "label": "Mask them",
        "settings": settings or {"layers": 12},
        "edits": [{"dataset": dataset.pk, "edit": {"mask": {"voltage": list(gates)}}}],
    }
    return {"code": "ringing", "message": "It rings.", "trust": "caution", "remedies": [remedy]}


def masked(dataset):
    reasons = Dataset.objects.get(pk=dataset.pk).current.masks["voltage"]
    return [gate for gate, reason in enumerate(reasons) if reason == editing.BY_HAND]


def labels(run):
    return [part.label for part in run.parts.all()]


@pytest.fixture
def second(survey):
    return survey.datasets.get(station__name="T2")


def test_remedy_edits_and_runs_one_station_once(run, editor, station, dataset, second, users):
    plant(run, "T1", ringing(dataset), ringing(dataset, [7]))
    plant(run, "T2", ringing(second))
    for _ in range(2):  # A double click.
        answer = editor.post(
            f"/runs/{run.pk}/remedy/", ASKED | {"station": station.pk, "layers": 5, "point": 0}
        )
        new = Run.objects.exclude(pk=run.pk).get()
        assert answer.url == new.get_absolute_url()
    assert (labels(new), new.settings) == (["T1"], run.settings | {"layers": 12})
    assert (masked(dataset), masked(second)) == ([3, 4, 7], [])
    assert not new.out_of_date
    editing.undo([dataset.pk], users["editor"])
    assert masked(dataset) == []


def test_remedy_for_all_stations_is_one_step(run, api, dataset, second, users):
    plant(run, "T1", ringing(dataset))
    plant(run, "T2", ringing(second, [5], layers=20))
    answer = api.post(f"/api/v1/runs/{run.pk}/remedy/", ASKED, format="json")
    started = [Run.objects.get(pk=entry["id"]) for entry in answer.json()]
    assert [(labels(new), new.settings["layers"]) for new in started] == [
        (["T1"], 12),
        (["T2"], 20),
    ]
    editing.undo([dataset.pk, second.pk], users["editor"])
    assert masked(dataset) == masked(second) == []


def test_tied_stations_are_all_run_again(profile, api, station, dataset, users):
    settings = {"along": "constrained", "layers": 6}
    (tied,) = starting.start_on(profile, users["editor"], "invert-1d", settings, None)
    work()
    plant(tied, "T1", ringing(dataset))
    body = ASKED | {"stations": [station.pk]}
    (new,) = api.post(f"/api/v1/runs/{tied.pk}/remedy/", body, format="json").json()
    assert labels(Run.objects.get(pk=new["id"])) == labels(tied)


def test_remedy_of_a_whole_run_keeps_its_drawing(api, section, dataset):
    feature = section.latest.features[0] | {"resistivity": 30}
    api.post(
        f"/api/v1/sections/{section.pk}/revisions/",
        {"base": 1, "features": [feature]},
        format="json",
    )
    run = Run.objects.get(pk=api.post(f"/api/v1/sections/{section.pk}/test/").json()["id"])
    run.state, run.result = State.DONE, {"findings": [ringing(dataset, fineness=0.5)]}
    run.save()
    for _ in range(2):
        (answer,) = api.post(f"/api/v1/runs/{run.pk}/remedy/", ASKED, format="json").json()
    new = Run.objects.exclude(pk=run.pk).get()
    assert (new.pk, new.settings["fineness"], masked(dataset)) == (answer["id"], 0.5, [3, 4])
    assert new.test.revision == run.test.revision


def test_refused_remedy_changes_nothing(run, api, dataset, second, users):
    def refusal(**changes):
        answer = api.post(f"/api/v1/runs/{run.pk}/remedy/", ASKED | changes, format="json")
        assert (answer.status_code, Run.objects.count(), masked(dataset)) == (400, 1, [])
        return answer.content.decode()

    plant(run, "T1", ringing(dataset, layers=1))
    assert "3 layers or more" in refusal()
    plant(run, "T1", ringing(dataset))
    assert "no finding" in refusal(remedy="Another")
    assert "no finding" in refusal(stations=[second.station_id])
    assert "no point 999" in refusal(point=999)
    editing.apply({dataset.pk: editing.Edit(error_floor=0.1)}, users["editor"])
    assert "edited since" in refusal()
    api.delete(f"/api/v1/datasets/{dataset.pk}/")
    assert "deleted" in refusal()


def test_only_editors_get_buttons(run, dataset):
    judged = Judged(trust="caution", findings=[ringing(dataset) | {"message": "<b>Rings"}])
    for can_edit in (True, False):
        context = {"judged": judged, "run_id": run.pk, "can_edit": can_edit, "csrf_token": "x"}
        text = render_to_string("common/findings.html", context)
        assert "&lt;b&gt;Rings" in text
        assert ("Mask them" in text) == can_edit


def test_old_run_is_repeated_with_the_present_defaults(run, users):
    present = dict(run.settings)
    without_verdicts(run)
    assert starting.repeat(run, users["editor"]).settings == present
    run.settings["component"] = "yx"
    assert starting.repeat(run, users["editor"]).settings == present | {"component": "yx"}
    run.settings = present | {"robust": False}
    assert starting.repeat(run, users["editor"]).settings["robust"] is False
