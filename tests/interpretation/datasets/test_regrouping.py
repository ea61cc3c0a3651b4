"""Which station a dataset is at: chosen in an import, and changed later."""

from django.urls import reverse

from interpretation.datasets.views import import_rows
from interpretation.history import reverting
from interpretation.models import Survey
from interpretation.runs import starting
from interpretation.soundings import station_models
from interpretation.surveys import profiles
from interpretation.team import discussion
from tests.compute.formats.test_grouping import PLACES, SPACINGS, VILLAGES, named
from tests.interpretation.exchange.test_archive import open_as, packed
from tests.interpretation.helpers import import_files, order_of, uploads


def held(survey):
    stations = survey.stations.alive()
    return {station.name: station.datasets.alive().count() for station in stations}


def stale(survey):
    models = station_models.current(survey.stations.alive(), "tem")
    return {survey.stations.get(pk=pk).name for pk, model in models.items() if model.out_of_date}


def revert_last(survey, user):
    activity = survey.activities.order_by("pk").last()
    reverting.revert(activity, list(activity.changes.all()), user)


def test_later_imports_are_compared_with_what_the_survey_has(empty_survey, users):
    survey, user = empty_survey, users["editor"]
    for file, text in VILLAGES.items():
        import_files(survey, user, {file: text})
    assert list(held(survey)) == ["S1", "S2", "south S1", "south S2"]
    assert not import_files(survey, user, VILLAGES)
    import_files(survey, user, {"deep.csv": named("S1", 400, 40 * SPACINGS)})
    assert held(survey) == {"S1": 1, "S2": 1, "south S1": 2, "south S2": 1}
    import_files(survey, user, {"gps.csv": PLACES.format("north S1", "south S2")})
    placed = survey.stations.exclude(latitude=None).values_list("name", flat=True)
    assert list(placed) == ["S1", "south S2"]


def test_the_api_takes_the_selectors_of_its_preview(api, empty_survey):
    def send(**fields):
        address = reverse("api:survey-imports", args=[empty_survey.pk])
        return api.post(address, {"files": uploads(VILLAGES), **fields}, format="multipart")

    found = send(preview=True).json()["found"]
    assert send(stations=f"{found[2]['selector']} = {found[0]['station']}").status_code == 201
    assert held(empty_survey) == {"north S1": 2, "north S2": 1, "south S2": 1}
    assert send().json()["datasets"] == []


def test_a_long_preview_lists_doubts_first_and_can_be_searched(editor, empty_survey, monkeypatch):
    monkeypatch.setattr(import_rows, "MAX_ROWS", 4)

    def listed(search):
        files = uploads({"a.csv": named("Church", 5)} | VILLAGES)
        page = editor.post(
            reverse("import", args=[empty_survey.pk]), {"files": files, "search": search}
        )
        return [row["name"] for row in page.context["rows"]]

    assert listed("") == ["north S1", "north S2", "south S1", "south S2"]
    assert listed("church") == ["Church"]


def test_merging_and_splitting_keep_models_comments_and_profiles_right(
    api, editor, survey, station, dataset, profile, run, users
):
    user, other = users["editor"], survey.stations.get(name="T2")
    profiles.save(profile, user, {"stations": survey.stations.exclude(pk=other.pk)})
    thread = discussion.start(station, user, "Noisy")
    answer = api.post(reverse("api:station-merge", args=[station.pk]), {"into": other.pk})
    assert answer.json()["name"] == "T2"
    assert held(survey) == {"T2": 2, "T3": 1, "T4": 1} and stale(survey) == {"T2"}
    thread.refresh_from_db()
    assert thread.subject_id == other.pk and order_of(profile) == ["T2", "T3", "T4"]
    assert starting.repeat(run, user, [other.pk]).parts.get().revisions.count() == 2
    assert editor.get(run.get_absolute_url()).status_code == 200

    merged = survey.activities.get(text="merged T1 into T2")
    assert "T1" in editor.get(reverse("activity-changes", args=[merged.pk])).text
    reverting.revert(merged, list(merged.changes.all()), user)
    assert held(survey) == {"T1": 1, "T2": 1, "T3": 1, "T4": 1} and not stale(survey)
    assert order_of(profile) == ["T1", "T3", "T4"] and station.current_models.exists()

    editor.post(reverse("merge-station", args=[other.pk]), {"into": station.pk})
    editor.post(
        reverse("split-station", args=[station.pk]), {"datasets": dataset.pk, "name": "New"}
    )
    assert held(survey) == {"T1": 1, "T3": 1, "T4": 1, "New": 1} and stale(survey) == {"T1"}
    assert not survey.stations.get(name="New").position
    revert_last(survey, user)
    assert held(survey) == {"T1": 2, "T3": 1, "T4": 1}

    assert open_as(api, packed(survey)).status_code == 201
    copy = Survey.objects.order_by("pk").last()
    assert held(copy) == held(survey) and stale(copy) == stale(survey)


def test_a_model_whose_method_has_left_is_no_longer_current(
    api, survey, station, dataset, run, users
):
    import_files(survey, users["editor"], {"ves.csv": named("T1", 50)})
    body = {"datasets": [dataset.pk], "name": "Loop", "same_place": True}
    answer = api.post(reverse("api:station-split", args=[station.pk]), body, format="json").json()
    assert answer["latitude"] == station.latitude
    assert not station.current_models.exists() and run.out_of_date


def test_what_makes_no_sense_is_refused(api, survey, station, dataset):
    foreign = survey.datasets.exclude(pk=dataset.pk).first()
    elsewhere = Survey.objects.create(name="Other").stations.create(name="X")
    for route, body, cause in (
        ("split", {"datasets": [dataset.pk], "name": "A"}, "without data"),
        ("split", {"datasets": [foreign.pk], "name": "A"}, "among those of T1"),
        ("merge", {"into": station.pk}, "with itself"),
        ("merge", {"into": elsewhere.pk}, "has no station"),
    ):
        answer = api.post(reverse(f"api:station-{route}", args=[station.pk]), body, format="json")
        assert answer.status_code == 400 and cause in answer.text
