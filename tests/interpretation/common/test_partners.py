"""What a program that uses the API relies on."""

import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from rest_framework.test import APIClient

from interpretation.datasets import editing
from interpretation.models import Run, Survey, Token
from interpretation.surveys import removal
from interpretation.team import members
from tests import samples
from tests.interpretation.helpers import import_files, uploads, work
from tests.interpretation.routes import LISTED, ROUTES, STAFF


def token_from(browser, **fields):
    secret = re.search(r"emweb_[\w-]{40,}", browser.post("/account/", {"name": "n"} | fields).text)
    return APIClient(headers={"Authorization": f"Bearer {secret[0]}"})


def test_a_token_to_read_changes_nothing(records, browser_of):
    reader = token_from(browser_of("owner"), read_only="True")
    assert reader.get(f"/api/v1/surveys/{records['survey'].pk}/").status_code == 200
    for route, (subject, methods) in ROUTES.items():
        for method in set(methods) - {"get"} if route.startswith("api:") else ():
            address = reverse(route, args=[records[subject].pk] if subject else [])
            assert getattr(reader, method)(address).status_code == 403, f"{method} {route}"


def test_a_token_for_one_survey_reaches_no_other(records, users, browser_of):
    shared = members.save_survey(Survey(name="Shared"), users["owner"], {})
    partner = token_from(browser_of("owner"), surveys=[shared.pk], read_only="False")
    assert [row["name"] for row in partner.get("/api/v1/surveys/").json()["results"]] == ["Shared"]
    for name in {*LISTED, "notification", "auditevent"} - {"membership", "activity"}:
        assert partner.get(reverse(f"api:{name}-list")).json()["count"] == 0, name
    for route, (subject, methods) in ROUTES.items():
        if route.startswith("api:") and hasattr(records.get(subject), "home"):
            for method in methods:
                response = getattr(partner, method)(reverse(route, args=[records[subject].pk]))
                refusals = (400, 404) if "adopt" in route else (404,)
                expected = (403,) if methods[method] == STAFF else refusals
                assert response.status_code in expected, f"{method} {route}"
    assert partner.post(f"/api/v1/surveys/{shared.pk}/units/", {"name": "Clay"}).status_code == 201
    for path, body in (
        ("", {"name": "Another"}),
        (f"{shared.pk}/members/", {"username": "outsider", "role": "owner"}),
        (f"{shared.pk}/links/", {"role": "editor"}),
    ):
        assert partner.post(f"/api/v1/surveys/{path}", body).status_code == 403


def test_a_token_expires(editor):
    partner = token_from(editor, days=2)
    assert partner.get("/api/v1/tokens/").json()["results"][0]["expires_at"]
    Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert "has expired" in partner.get("/api/v1/tokens/").json()["detail"]


def test_a_key_makes_a_repeated_upload_or_run_harmless(api, api_of, empty_survey):
    def send(path, body, key, client=api, **options):
        address = f"/api/v1/surveys/{empty_survey.pk}/{path}/"
        return client.post(address, body, headers={"Idempotency-Key": key}, **options)

    def upload(count):
        return send("imports", {"files": uploads(samples.tem_line(count))}, "a", format="multipart")

    first, again = upload(2), upload(2)
    assert (again.status_code, again.json()) == (201, first.json())
    assert again["Idempotent-Replayed"] == "true" and upload(3).status_code == 422

    body = {"kind": "invert-1d", "datasets": first.json()["datasets"]}
    assert send("runs", body | {"kind": "none"}, "b").status_code == 400  # It uses up no key.
    assert send("runs", body, "b").json() == send("runs", body, "b").json()
    assert Run.objects.count() == 1
    send("runs", body, "b", api_of("owner"))
    assert Run.objects.count() == 2
    empty_survey.memberships.filter(role="editor").delete()
    assert send("runs", body, "b").status_code == 404


@pytest.mark.parametrize(
    "name", ["survey", "station", "profile", "unit", "borehole", "sample", "section"]
)
def test_an_etag_prevents_a_lost_update(name, records, api_of):
    api, address = api_of("owner"), reverse(f"api:{name}-detail", args=[records[name].pk])
    read = api.get(address)["ETag"]
    assert api.get(address, headers={"If-None-Match": read}).status_code == 304
    saved = api.patch(address, {"name": "First"}, headers={"If-Match": read})
    assert saved.status_code == 200
    for change in (api.patch, api.delete):
        assert change(address, {"name": "Second"}, headers={"If-Match": read}).status_code == 412
    latest = api.get(address)
    assert (latest.json()["name"], latest["ETag"]) == ("First", saved["ETag"])


def test_the_rate_is_limited_by_account(api_of, settings, monkeypatch):
    settings.API_REQUESTS_PER_MINUTE = 3
    monkeypatch.setattr("time.time", lambda: 6045.0)
    answers = [api_of("editor").get("/api/v1/surveys/") for _ in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert answers[3]["Retry-After"] == "15" and set(answers[3].json()) == {"detail", "errors"}
    assert api_of("viewer").get("/api/v1/surveys/").status_code == 200
    monkeypatch.setattr("time.time", lambda: 6060.0)
    assert api_of("editor").get("/api/v1/surveys/").status_code == 200


def test_changed_since_finds_each_kind_of_change(api, queued_run, survey, dataset, users):
    def changed(action, query=""):
        since = timezone.now().isoformat().replace("+00:00", "Z")
        action()
        counts = {
            name: api.get(f"/api/v1/{name}/?changed_since={since}{query}").json()["count"]
            for name in ("stations", "datasets", "runs", "files")
        }
        return {name: count for name, count in counts.items() if count}

    user, edit = users["editor"], {dataset.pk: editing.Edit(error_floor=0.1)}
    assert changed(lambda: None) == {}
    assert changed(work) == {"runs": 1, "stations": 4}
    assert changed(lambda: editing.apply(edit, user)) == {"datasets": 1}
    assert changed(lambda: removal.delete(dataset, user), "&deleted=true") == {"datasets": 1}
    new = changed(lambda: import_files(survey, user, {"m.edi": samples.edi("M", "51", "7")}))
    assert new == {"stations": 1, "datasets": 1, "files": 1}


@pytest.mark.parametrize(
    ("method", "path", "options", "status"),
    [
        ("get", "nothing/", {}, 404),
        ("get", "runs/0/", {}, 404),
        ("get", "runs/?changed_since=yesterday", {}, 400),
        ("get", "stations/?search=%00", {}, 400),
        ("get", "runs/", {"headers": {"Accept": "text/html"}}, 406),
        ("get", "accounts/", {}, 403),
        ("put", "surveys/", {}, 405),
        ("post", "surveys/", {"data": "{", "content_type": "application/json"}, 400),
        ("post", "surveys/", {"data": "[]", "content_type": "application/json"}, 400),
        ("post", "surveys/", {"data": "name", "content_type": "text/plain"}, 415),
    ],
)
def test_every_refusal_has_one_shape(api, method, path, options, status):
    response = getattr(api, method)(f"/api/v1/{path}", **options)
    assert (response.status_code, set(response.json())) == (status, {"detail", "errors"})


def test_an_upload_comes_back_only_as_an_attachment(api, editor, dataset):
    for response in (
        editor.get(f"/files/{dataset.source_id}/"),
        api.get(f"/api/v1/files/{dataset.source_id}/content/"),
    ):
        assert response["Content-Disposition"].startswith("attachment")
        assert response["Content-Type"] == "application/octet-stream"
        assert response["X-Content-Type-Options"] == "nosniff"
        assert response["Content-Security-Policy"].startswith("default-src 'self';")
