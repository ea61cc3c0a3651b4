"""Every URL, with every method that it takes, as every kind of visitor."""

from copy import deepcopy

import pytest
from django.db import transaction
from django.urls import get_resolver, reverse
from django.utils import timezone

from interpretation.models import Role
from tests.interpretation.routes import (
    LISTED,
    ONESELF,
    PUBLIC,
    ROUTES,
    SIGNED_IN,
    STAFF,
    UPLOADS,
    route_names,
)


def refusal(route, visitor, needed):
    """Return the status that the visitor should be turned away with, if any."""
    if needed == PUBLIC:
        return None
    if visitor == "anonymous":
        return 401 if route.startswith("api:") else 302
    if needed in (SIGNED_IN, STAFF, ONESELF):
        return {SIGNED_IN: None, STAFF: 403, ONESELF: None if visitor == "owner" else 404}[needed]
    if visitor == "outsider":
        return 404
    return None if Role(visitor).includes(needed) else 403


def body_for(route, records):
    """Return what a request must name for its access to be decided at all."""
    return {
        "revert-section": {"revision": 1},
        "api:thread-list": {"subject": "unit", "subject_id": records["unit"].pk, "text": "Hm"},
    }.get(route, {"run": records["run"].pk} if "adopt" in route else {})


def test_no_route_is_forgotten():
    assert set(route_names(get_resolver())) == set(ROUTES)


@pytest.mark.parametrize("visitor", [*Role.values, "outsider", "anonymous"])
def test_every_route(visitor, records, browser_of, api_of):
    browser, api = browser_of(visitor), api_of(visitor)
    session = browser.cookies
    for route, (subject, methods) in ROUTES.items():
        record = records.get(subject, [])
        arguments = record if isinstance(record, list) else [record.pk]
        # What even an owner cannot do by another method, nobody can.
        for method in ("get", "post", "patch", "put", "delete") if visitor == "owner" else methods:
            with transaction.atomic():
                if "restore" in route:
                    type(record).objects.filter(pk=arguments[0]).update(deleted_at=timezone.now())
                browser.cookies = deepcopy(session)  # Signing out is rolled back too.
                client = api if route.startswith("api:") else browser
                body = body_for(route, records) if method == "post" else {}
                options = {"format": "multipart"} if route in UPLOADS else {}
                before = records["survey"].activities.count()
                response = getattr(client, method)(reverse(route, args=arguments), body, **options)
                changed = records["survey"].activities.count() != before
                transaction.set_rollback(True)

            status, case = response.status_code, f"{method} {route}"
            if method not in methods:
                assert status < 500 and not changed, case
            elif expected := refusal(route, visitor, methods[method]):
                assert status == expected and not changed, case
                assert status != 302 or response.url.startswith("/sign-in/?next="), case
            else:
                assert status in (200, 201, 204, 302, 400), case
                assert not getattr(response, "url", "").startswith("/sign-in/?next="), case


@pytest.mark.parametrize("name", ["survey", *LISTED])
def test_lists_hold_only_ones_own_surveys(name, records, api_of):
    address = reverse(f"api:{name}-list")
    assert api_of("viewer").get(address).json()["count"] > 0
    assert api_of("outsider").get(address).json()["count"] == 0


def test_ids_in_a_body_obey_the_same_rule(records, api_of):
    outsider = api_of("outsider")
    own = outsider.post("/api/v1/surveys/", {"name": "Mine"}).json()["id"]
    for path, body in (
        ("runs", {"kind": "invert-1d", "datasets": [records["dataset"].pk]}),
        ("runs", {"kind": "invert-1d", "profile": records["profile"].pk}),
        ("profiles", {"name": "P", "stations": [records["station"].pk]}),
        ("samples", {"name": "S", "unit": records["unit"].pk}),
        ("samples", {"name": "S", "borehole": records["borehole"].pk, "depth": 1}),
        ("links", {"profile": records["profile"].pk}),
    ):
        response = outsider.post(f"/api/v1/surveys/{own}/{path}/", body)
        assert response.status_code == 400
        assert "This survey has no" in response.json()["detail"]
