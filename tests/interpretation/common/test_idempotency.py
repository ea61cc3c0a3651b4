"""`Idempotency-Key` on every POST."""

import hashlib
import io
import json

import pytest
from django.db import connection, transaction
from django.http import FileResponse, HttpResponse
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver, reverse
from django.utils import timezone
from rest_framework.response import Response
from rest_framework.test import APIClient

from interpretation.datasets import importing
from interpretation.models import Receipt, Run, Survey, Token
from interpretation.soundings import inversion_2d
from interpretation.surveys import removal
from interpretation.surveys.api.places import StationViewSet
from interpretation.team import tokens
from tests import samples
from tests.interpretation.helpers import uploads
from tests.interpretation.routes import ROUTES, UPLOADS

KEY = {"Idempotency-Key": "a key"}
POSTS = {
    f"api:{pattern.name}": pattern.callback
    for pattern in get_resolver().namespace_dict["api"][1].url_patterns
    if "post" in getattr(pattern.callback, "actions", vars(pattern.callback.cls))
}


@pytest.fixture
def owner(users, api_of):
    users["owner"].is_staff = True
    users["owner"].save()
    return api_of("owner")


def limited(user, survey):
    return APIClient(
        headers={"Authorization": f"Bearer {tokens.issue(user, 't', surveys=[survey])}"}
    )


def address_of(route, records):
    record = records.get(ROUTES[route][0], [])
    return reverse(route, args=record if isinstance(record, list) else [record.pk])


def test_every_post_is_done_once(records, owner, monkeypatch):
    """A counter stands in for each action, so that a new route needs no body here."""
    assert len(POSTS) > 60
    for route, view in POSTS.items():
        calls = []

        def count(self, request, calls=calls, **_):
            calls.append(request)
            return Response({"calls": len(calls)}, 201)

        with monkeypatch.context() as patch:
            patch.setattr(view.cls, view.actions["post"], count)
            address, key = address_of(route, records), {"Idempotency-Key": route}
            _, again, other = (
                owner.post(address, {"text": text}, "multipart", headers=key) for text in "aab"
            )
        assert (again.status_code, again.json()["calls"], len(calls)) == (201, 1, 1), route
        assert (again["Idempotent-Replayed"], other.status_code) == ("true", 422), route


def test_the_real_actions_answer_alike_and_write_nothing_again(records, owner):
    run, station = records["run"].pk, records["station"].pk
    bodies = {
        **{f"survey-{name}": {"name": "New"} for name in ("list", "units", "boreholes", "samples")},
        "survey-profiles": {"name": "New", "stations": [station, station + 1]},
        "survey-outlines": {"name": "New", "kind": "fault", "points": [[0, 0], [9, 9]]},
        "survey-members": {"username": "outsider", "role": "viewer"},
        "survey-links": {"role": "viewer"},
        "survey-runs": {"kind": "invert-1d", "profile": records["profile"].pk},
        "survey-imports": {"text": samples.BOREHOLE.replace("B1", "B2")},
        "link-accept": {"address": records["invitation"][0]},
        "user-list": {"username": "new"},
        "preset-list": {"name": "New", "options": {"ramp": 1e-6}},
        "profile-refresh": {"method": "tem"},
        "station-adopt": {"run": run},
        "dataset-edit": {"error_floor": 0.1},
        "section-revisions": {"base": 1, "features": []},
        "thread-list": {"subject": "station", "subject_id": station, "text": "Hm"},
        "thread-comments": {"text": "Hm"},
    }
    done = set()
    for route in POSTS:
        name, address = route.removeprefix("api:"), address_of(route, records)
        sent = (address, bodies.get(name, {}), "multipart" if route in UPLOADS else "json")
        with transaction.atomic():
            if name.endswith("-restore"):
                record = records[ROUTES[route][0]]
                type(record).objects.filter(pk=record.pk).update(deleted_at=timezone.now())
            first = owner.post(*sent, headers=KEY)
            with CaptureQueriesContext(connection) as queries:
                again = owner.post(*sent, headers=KEY)
            transaction.set_rollback(True)
        assert (again.status_code, again.content) == (first.status_code, first.content), route
        if first.status_code < 400:
            done.add(name)
            assert again.get("ETag") == first.get("ETag"), route
            assert all(query["sql"].startswith("SELECT") for query in queries), route
    assert done >= {*bodies, "survey-restore", "station-restore", "user-close", "run-cancel"}


@pytest.mark.parametrize(
    ("path", "body"),
    [("surveys/{}/links/", {"role": "owner"}), ("accounts/", {"username": "new"})],
)
def test_a_link_is_not_stored_and_not_given_to_a_narrower_token(
    owner, users, empty_survey, path, body
):
    address = f"/api/v1/{path.format(empty_survey.pk)}"
    link = owner.post(address, body, headers=KEY).json()["address"]
    stored = str(Receipt.objects.values().get())
    assert link.split("/")[-2] not in stored and "a key" not in stored
    assert owner.post(address, body, headers=KEY).json()["address"] == link
    assert limited(users["owner"], empty_survey).post(address, body, headers=KEY).status_code == 403

    empty_survey.memberships.filter(role="owner").update(role="editor")
    type(users["owner"]).objects.update(is_staff=False)
    assert owner.post(address, body, headers=KEY).status_code == 403


def test_an_answer_is_given_again_to_those_who_may_still_ask(owner, users, empty_survey):
    def send(client=owner):
        address = f"/api/v1/surveys/{empty_survey.pk}/units/"
        return client.post(address, {"name": "Clay"}, headers=KEY).status_code

    membership = empty_survey.memberships.filter(user=users["owner"])
    assert send() == send(limited(users["owner"], empty_survey)) == 201
    assert send(limited(users["owner"], Survey.objects.create(name="Other"))) == 404
    for role, status in (("viewer", 403), ("editor", 201)):
        membership.update(role=role)
        assert send() == status
    removal.delete(empty_survey, users["owner"])
    assert send() == 404
    removal.restore(empty_survey, users["owner"])
    Token.objects.update(read_only=True)
    assert send() == 403
    Token.objects.update(read_only=False)
    membership.delete()
    assert send() == 404


def test_a_route_without_an_id_forgets_a_removed_member(api, survey, station):
    body = {"subject": "station", "subject_id": station.pk, "text": "Hm"}
    assert api.post("/api/v1/threads/", body, headers=KEY).status_code == 201
    survey.memberships.filter(role="editor").delete()
    assert api.post("/api/v1/threads/", body, headers=KEY).status_code == 404


def test_a_repeat_is_not_refused_for_the_change_that_it_made(api, dataset):
    address = f"/api/v1/datasets/{dataset.pk}/"
    read = {"If-Match": api.get(address)["ETag"]}
    statuses = [
        api.post(f"{address}edit/", {"error_floor": 0.1}, headers=read | key).status_code
        for key in (KEY, KEY, {"Idempotency-Key": "another"})
    ]
    assert statuses == [200, 200, 412] and Receipt.objects.count() == 1


@pytest.mark.parametrize(
    "answer",
    [
        lambda: Response(status=204),
        lambda: HttpResponse(b"\x89PNG\x00", "image/png"),
        lambda: FileResponse(io.BytesIO(b"\xff\x00"), as_attachment=True, filename="a.zip"),
    ],
)
def test_an_action_that_deletes_and_answers_no_json(api, users, station, monkeypatch, answer):
    def delete(self, request, pk):
        removal.delete(self.get_object(), self.user)
        return answer()

    monkeypatch.setattr(StationViewSet, "adopt", delete)
    first, again = (
        (sent.status_code, sent.getvalue(), *map(sent.get, ("Content-Type", "Content-Disposition")))
        for sent in (api.post(f"/api/v1/stations/{station.pk}/adopt/", headers=KEY) for _ in "12")
    )
    assert first == again and first[0] < 300 and (first[0] == 204 or first[1])


def test_a_bad_body_is_refused_only_by_an_action_that_reads_it(api, run):
    def send(action):
        address = f"/api/v1/runs/{run.pk}/{action}/"
        return api.post(address, "{", content_type="application/json", headers=KEY).status_code

    assert (send("repeat"), send("cancel"), send("cancel")) == (400, 200, 200)


@pytest.mark.parametrize(
    ("module", "function", "path", "sent"),
    [
        (inversion_2d, "prepared", "profiles/{profile}/estimate-2d", lambda: ({}, "json")),
        (
            importing,
            "read",
            "surveys/{survey}/imports",
            lambda: ({"files": uploads(samples.tem_line(5)), "preview": True}, "multipart"),
        ),
    ],
)
def test_what_only_computes_does_so_outside_a_transaction(
    api, profile, monkeypatch, module, function, path, sent
):
    compute, depths = getattr(module, function), []

    def watched(*arguments, **options):
        depths.append(len(connection.atomic_blocks))
        return compute(*arguments, **options)

    monkeypatch.setattr(module, function, watched)
    address = f"/api/v1/{path.format(profile=profile.pk, survey=profile.survey_id)}/"
    first, again = (api.post(address, *sent(), headers=KEY) for _ in "12")
    assert (first.status_code, first.json()) == (200, again.json())
    assert depths == [len(connection.atomic_blocks)]


def test_a_receipt_of_the_first_release_is_replayed(api, users, survey):
    address, body = f"/api/v1/surveys/{survey.pk}/runs/", {"kind": "invert-1d", "datasets": [1]}
    request = f'["{address}", {{"datasets": [1], "kind": "invert-1d"}}]'
    Receipt.objects.create(
        user=users["editor"],
        key="a key",
        fingerprint=hashlib.sha256(request.encode()).hexdigest(),
        status=201,
        body=json.dumps({"id": 7, "state": "queued"}),
    )
    again = api.post(address, body, headers=KEY)
    assert (again.status_code, again.json()) == (201, {"id": 7, "state": "queued"})
    survey.memberships.filter(role="editor").delete()
    assert api.post(address, body, headers=KEY).status_code == 404 and not Run.objects.exists()


def test_after_a_change_of_the_secret_key_nothing_is_done_twice(api, settings):
    api.post("/api/v1/surveys/", {"name": "Lake"}, headers=KEY)
    settings.SECRET_KEY = "another"
    assert api.post("/api/v1/surveys/", {"name": "Lake"}, headers=KEY).status_code == 409
    assert Survey.objects.count() == 1
