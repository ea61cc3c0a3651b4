from datetime import timedelta

import pytest
from django.utils import timezone

from interpretation.common.survey_records import RECORDS
from interpretation.models import AuditEvent, SourceFile, Survey
from interpretation.runs import recovery
from interpretation.surveys import administration, removal
from interpretation.team import members, tokens


@pytest.fixture(autouse=True)
def admin(users):
    users["outsider"].is_staff = True
    users["outsider"].save()
    return users["outsider"]


def roles(survey):
    return dict(survey.memberships.values_list("user__username", "role"))


def test_an_administrator_sees_sizes_and_owners_but_no_contents(survey, api_of, browser_of):
    api = api_of("outsider")
    (row,) = api.get("/api/v1/all-surveys/").json()["results"]
    assert (row["name"], row["owners"], row["members"]) == ("Lake", ["owner"], 4)
    assert row["size"] > sum(len(file.content) for file in survey.files.all())
    SourceFile.objects.create(survey=survey, name="large", content=bytes(3 * 2**20))
    assert api.get(f"/api/v1/all-surveys/{survey.pk}/").json()["size"] == row["size"] + 3 * 2**20
    assert "3.0\xa0MB" in browser_of("outsider").get("/all-surveys/").text
    assert api.get(f"/api/v1/surveys/{survey.pk}/").status_code == 404


def test_ownership_is_transferred_in_the_open(empty_survey, api_of, browser_of):
    address = f"/api/v1/all-surveys/{empty_survey.pk}/transfer/"
    assert "no account" in api_of("outsider").post(address, {"username": "x"}).json()["detail"]
    assert api_of("outsider").post(address, {"username": "viewer"}).json()["owners"] == ["viewer"]
    assert roles(empty_survey)["owner"] == "editor"
    browser_of("outsider").post("/all-surveys/", {"transfer": empty_survey.pk, "username": "owner"})
    assert (
        str(empty_survey.activities.first()) == "outsider passed the ownership from viewer to owner"
    )


def test_the_page_asks_who_succeeds_a_sole_owner(empty_survey, users, browser_of):
    browser, owner = browser_of("outsider"), users["owner"]
    assert "only owner of 1 survey" in browser.post("/people/", {"ask_to_close": owner.pk}).text
    assert empty_survey.active_owners().get().user == owner
    closed = browser.post("/people/", {"close": owner.pk, "successor": "editor"})
    assert "editor now owns Lake" in closed.text
    assert empty_survey.active_owners().get().user == users["editor"]
    assert "Closed viewer" in browser.post("/people/", {"ask_to_close": users["viewer"].pk}).text


@pytest.mark.parametrize(("body", "heir"), [({}, "outsider"), ({"successor": "viewer"}, "viewer")])
def test_closing_a_sole_owner_orphans_nothing(body, heir, empty_survey, users, api_of):
    shared = members.save_survey(Survey(name="Shared"), users["owner"], {})
    members.set_role(shared, users["owner"], "editor", "owner")
    closed = api_of("outsider").post(f"/api/v1/accounts/{users['owner'].pk}/close/", body).json()
    assert closed["transferred"] == [empty_survey.pk] and not closed["is_active"]
    assert empty_survey.active_owners().get().user.username == heir
    assert heir not in roles(shared)


def test_a_survey_is_erased_whole_when_its_time_is_up(records, users, api_of, settings):
    survey, settings.BIN_DAYS = records["survey"], 7
    other = members.save_survey(Survey(name="Other"), users["owner"], {})
    tokens.issue(users["editor"], "limited", surveys=[survey])
    api_of("owner").delete(f"/api/v1/surveys/{survey.pk}/")
    survey.refresh_from_db()
    assert abs(survey.erase_after - timezone.now() - timedelta(days=7)) < timedelta(minutes=1)
    recovery.tidy_up()
    assert Survey.objects.count() == 2

    Survey.objects.update(erase_after=timezone.now())
    recovery.tidy_up()
    assert Survey.objects.get() == other
    assert {model.__name__ for model in RECORDS if model.objects.exists()} == {"Survey", "Activity"}
    assert not users["editor"].tokens.exists()
    assert str(AuditEvent.objects.first()) == 'The bin erased it for good (survey "Lake")'


def test_restoring_stops_the_clock_and_a_backup_winds_it_up(empty_survey, users, api_of):
    address = f"/api/v1/all-surveys/{empty_survey.pk}/"
    api_of("outsider").delete(address)
    assert api_of("outsider").post(f"{address}restore/").json()["erase_after"] is None

    removal.delete(empty_survey, users["owner"])
    Survey.objects.update(erase_after=timezone.now())
    administration.renew_grace()
    administration.empty_bin()
    assert Survey.objects.exists()
