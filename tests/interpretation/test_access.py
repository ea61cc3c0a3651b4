"""Every URL, with every method that it takes, as every kind of visitor."""

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from interpretation.models import Role, Token

PUBLIC, SIGNED_IN, STAFF, ONESELF = "public", "signed in", "staff", "oneself"
VIEWER, EDITOR, OWNER = Role.VIEWER, Role.EDITOR, Role.OWNER
READ, EDIT, FORM = {"get": VIEWER}, {"post": EDITOR}, {"get": EDITOR, "post": EDITOR}
CHANGE = {"get": VIEWER, "patch": EDITOR, "delete": EDITOR}

# By route: the record in its address, and what each method needs.
ROUTES = {
    "health": (None, {"get": PUBLIC}),
    "sign-in": (None, {"get": PUBLIC, "post": PUBLIC}),
    "sign-in-link": ("link", {"get": PUBLIC}),
    "sign-out": (None, {"post": SIGNED_IN}),
    "account": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "revoke-token": ("token", {"post": ONESELF}),
    "people": (None, {"get": STAFF, "post": STAFF}),
    "surveys": (None, {"get": SIGNED_IN}),
    "new-survey": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "survey": ("survey", READ),
    "members": ("survey", {"get": VIEWER, "post": OWNER}),
    "remove-member": ("membership", {"post": OWNER}),
    "survey-settings": ("survey", FORM),
    "import": ("survey", FORM),
    "new-profile": ("survey", FORM),
    "runs": ("survey", READ),
    "progress": ("survey", READ),
    "cancel": ("survey", EDIT),
    "station": ("station", READ),
    "edit-station": ("station", FORM),
    "edit-data": ("station", EDIT),
    "adopt": ("station", EDIT),
    "source-file": ("sourcefile", READ),
    "profile": ("profile", READ),
    "edit-profile": ("profile", FORM),
    "profile-picture": ("profile", READ),
    "refresh-profile": ("profile", EDIT),
    "run": ("run", READ),
    "repeat": ("run", EDIT),
    "job": ("run", READ),
    "api:schema": (None, {"get": PUBLIC}),
    "api:docs": (None, {"get": PUBLIC}),
    "api:kinds": (None, {"get": SIGNED_IN}),
    "api:survey-list": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "api:survey-detail": ("survey", CHANGE | {"delete": OWNER}),
    "api:survey-imports": ("survey", EDIT),
    "api:survey-runs": ("survey", EDIT),
    "api:survey-profiles": ("survey", EDIT),
    "api:survey-members": ("survey", {"post": OWNER}),
    "api:membership-detail": ("membership", {"get": VIEWER, "delete": OWNER}),
    "api:activity-detail": ("activity", READ),
    "api:sourcefile-detail": ("sourcefile", READ),
    "api:sourcefile-content": ("sourcefile", READ),
    "api:station-detail": ("station", CHANGE),
    "api:station-adopt": ("station", EDIT),
    "api:profile-detail": ("profile", CHANGE),
    "api:profile-section": ("profile", READ),
    "api:dataset-detail": ("dataset", {"get": VIEWER, "delete": EDITOR}),
    "api:dataset-edit": ("dataset", EDIT),
    "api:dataset-undo": ("dataset", EDIT),
    "api:dataset-revisions": ("dataset", READ),
    "api:run-detail": ("run", READ),
    "api:run-cancel": ("run", EDIT),
    "api:run-repeat": ("run", EDIT),
    "api:run-job": ("run", READ),
}
LISTED = ("membership", "activity", "sourcefile", "station", "profile", "dataset", "run")
ROUTES |= {f"api:{name}-list": (None, {"get": SIGNED_IN}) for name in LISTED}
ROUTES |= {f"invert-{name}": (name, FORM) for name in ("survey", "profile", "station")}
for name in ("survey", "profile", "station", "dataset"):
    for route in (f"delete-{name}", f"restore-{name}", f"api:{name}-restore"):
        ROUTES[route] = (name, {"post": OWNER if name == "survey" else EDITOR})


def route_names(resolver, prefix=""):
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            yield from route_names(
                pattern, f"{pattern.namespace}:" if pattern.namespace else prefix
            )
        else:
            yield prefix + pattern.name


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


@pytest.fixture
def records(users, survey, station, profile, dataset, run):
    Token.issue(users["owner"], "own")
    return {
        "survey": survey,
        "station": station,
        "profile": profile,
        "dataset": dataset,
        "run": run,
        "sourcefile": dataset.source,
        "membership": survey.memberships.get(role="commenter"),
        "activity": survey.activities.first(),
        "token": users["owner"].tokens.get(),
    }


def test_no_route_is_forgotten():
    assert set(route_names(get_resolver())) == set(ROUTES)


@pytest.mark.parametrize("visitor", [*Role.values, "outsider", "anonymous"])
def test_every_route(visitor, records, browser_of, api_of):
    for route, (subject, methods) in ROUTES.items():
        arguments = [1, "x"] if subject == "link" else [records[subject].pk] if subject else []
        for method in ("get", "post", "patch", "put", "delete"):
            with transaction.atomic():
                if "restore" in route:
                    type(records[subject]).objects.filter(pk=arguments[0]).update(
                        deleted_at=timezone.now()
                    )
                client = (api_of if route.startswith("api:") else browser_of)(visitor)
                body = {"run": records["run"].pk} if "adopt" in route else {}
                options = {"format": "multipart"} if route == "api:survey-imports" else {}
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
    ):
        response = outsider.post(f"/api/v1/surveys/{own}/{path}/", body)
        assert response.status_code == 400
        assert "This survey has no" in response.json()["detail"]
