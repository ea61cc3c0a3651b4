"""Warnings about unknown fields and query parameters."""

import json

import pytest
from django.db import transaction
from django.urls import reverse

import compute
from interpretation.common.api import unknown_names
from interpretation.common.api.operations import Operation
from tests import samples, signals
from tests.interpretation.datasets.test_recordings import upload
from tests.interpretation.helpers import uploads
from tests.interpretation.routes import ROUTES, UPLOADS


def warnings_of(response):
    return json.loads(response.get("Emweb-Warnings", "[]"))


def test_every_route_names_what_it_does_not_know(records, users, api_of):
    users["owner"].is_staff = True
    users["owner"].save()
    api, checked = api_of("owner"), 0
    for route, (subject, methods) in ROUTES.items():
        if not route.startswith("api:") or route in ("api:schema", "api:docs"):
            continue
        record = records.get(subject, [])
        address = reverse(route, args=record if isinstance(record, list) else [record.pk])
        for method in methods:
            body = {} if method == "get" else {"qqq": "1"}
            options = {"format": "multipart"} if route in UPLOADS else {}
            with transaction.atomic():
                response = getattr(api, method)(f"{address}?zzz=1", body, **options)
                transaction.set_rollback(True)
            expected = ["'zzz' is not a known query parameter."]
            expected += ["'qqq' is not a known field."] * bool(body)
            if response.status_code != 404 or "restore" not in route:
                assert warnings_of(response) == expected, f"{method} {route}"
                checked += 1
    assert checked > 140


def test_the_request_is_done_and_the_nearest_name_suggested(api, station):
    moved = api.patch(f"/api/v1/stations/{station.pk}/", {"elevaton": 5, "name": "A"})
    expected = ["'elevaton' is not a known field. Did you mean 'elevation'?"]
    assert moved.json()["warnings"] == warnings_of(moved) == expected
    assert (moved.json()["name"], moved.json()["elevation"]) == ("A", 101)
    assert api.get(f"/api/v1/stations/{station.pk}/")["ETag"] == moved["ETag"]


def test_lists_and_jobs_keep_their_shape(api, run):
    page = api.get("/api/v1/stations/?survy=1&page_size=2&search=T&format=json")
    assert warnings_of(page) == ["'survy' is not a known query parameter. Did you mean 'survey'?"]
    assert set(page.json()) == {"count", "next", "previous", "results"}
    assert isinstance(api.get("/api/v1/kinds/?a=1").json(), list)
    assert compute.run(api.get(f"/api/v1/runs/{run.pk}/job/?a=1").json())["stations"]


def test_an_import_keeps_its_own_warnings_and_knows_its_options(api, survey):
    def send(**more):
        body = {"files": uploads(samples.tem_line(1)), "ramp": 0} | more
        return api.post(f"/api/v1/surveys/{survey.pk}/imports/", body, "multipart").json()

    own, more = send()["warnings"], send(file=uploads({"a.txt": "1"}))["warnings"]
    assert own and more == [*own, "'file' is not a known field. Did you mean 'files'?"]
    raw = upload(api, survey, {"T1.npy": signals.transients(4, 64)}, **signals.OPTIONS)
    assert (raw.status_code, warnings_of(raw)) == (201, [])


@pytest.mark.parametrize(
    ("settings", "path", "meant"),
    [
        ({"modle": {}}, "settings.modle", "model"),
        ({"model": {"resistivty": [1]}}, "settings.model.resistivty", "resistivity"),
        ({"system": {"method": "dc", "ab": [1]}}, "settings.system.ab", "ab2"),
    ],
)
def test_a_nested_name_that_is_refused_gets_the_advice_too(
    api, empty_survey, settings, path, meant
):
    body = {"kind": "forward-1d", "settings": settings}
    refusal = api.post(f"/api/v1/surveys/{empty_survey.pk}/runs/", body)
    assert refusal.status_code == 400
    assert refusal.json()["warnings"] == [f"'{path}' is not a known field. Did you mean '{meant}'?"]


def test_nested_serializers_are_walked_and_free_objects_are_not():
    schemas = {"StopRequest": {"properties": {"station": {}}}, "Stop": {"properties": {"id": {}}}}
    stops = {"type": "array", "items": {"$ref": "#/components/schemas/StopRequest"}}
    schema = {"properties": {"stops": stops, "free": {"additionalProperties": {}}}}
    body = {"stops": [{"id": 1, "station": 1}, {"staton": 2}], "free": {"any": {"thing": 1}}}
    assert list(unknown_names._unknown_fields(Operation({}, schemas), schema, body, "")) == [
        "'stops.1.staton' is not a known field. Did you mean 'station'?"
    ]


@pytest.mark.parametrize(
    "name", ["survey", "station", "profile", "unit", "borehole", "sample", "section", "layer"]
)
def test_a_record_may_be_sent_back_as_it_was_read(api, records, name):
    address = reverse(f"api:{name}-detail", args=[records[name].pk])
    read = api.get(f"{address}?zzz=1").json()
    del read["version"]
    for new in ("First", "Second"):  # The second time, the copy is out of date.
        saved = api.patch(address, read | {"name": new})
        assert (saved.status_code, warnings_of(saved)) == (200, [])
    assert warnings_of(api.patch(address, saved.json() | {"id": 999})) == [
        "'id' is read-only, and was ignored."
    ]


def test_a_read_only_field_of_a_new_record(api, survey, strata):
    address = f"/api/v1/surveys/{survey.pk}/units/"
    copy = api.get(f"/api/v1/units/{strata[0].pk}/").json() | {"name": "Copy"}
    assert "warnings" not in api.post(address, copy).json()
    assert "warnings" not in api.post(address, {"name": "A", "survey": survey.pk}).json()
    assert api.post(address, {"name": "B", "survey": 999}).json()["warnings"] == [
        "'survey' is read-only, and was ignored."
    ]


def test_the_header_stays_short_and_harmless(api):
    names = ["a\r\nSet-Cookie: b=c", '"\\\x7f', *(f"{n}{'🌍' * 5000}" for n in range(40))]
    response = api.post("/api/v1/surveys/", {"name": "Lake"} | dict.fromkeys(names, 1))
    header = response["Emweb-Warnings"]
    assert response.status_code == 201
    assert header.isascii() and header.isprintable() and len(header) <= 2000
    assert warnings_of(response)[0] == f"'{names[0]}' is not a known field."
    assert (
        warnings_of(response)[-1] == response.json()["warnings"][20] == "There are more warnings."
    )
