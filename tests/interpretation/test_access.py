"""Every URL, with every method that it takes, as every kind of visitor."""

from copy import deepcopy

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from interpretation import discussion, links
from interpretation.models import Role, Token

PUBLIC, SIGNED_IN, STAFF, ONESELF = "public", "signed in", "staff", "oneself"
VIEWER, COMMENTER, EDITOR, OWNER = Role
READ, EDIT, FORM = {"get": VIEWER}, {"post": EDITOR}, {"get": EDITOR, "post": EDITOR}
CHANGE = {"get": VIEWER, "patch": EDITOR, "delete": EDITOR}
COMMENT, GEOLOGY = {"post": COMMENTER}, ("unit", "borehole", "sample", "section")
UPLOADS = ("api:survey-imports", "api:survey-archives")

# By route: the record in its address, and what each method needs.
ROUTES = {
    "health": (None, {"get": PUBLIC}),
    "sign-in": (None, {"get": PUBLIC, "post": PUBLIC}),
    "sign-in-link": ("sign-in", {"get": PUBLIC}),
    "sign-out": (None, {"post": SIGNED_IN}),
    "account": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "revoke-token": ("token", {"post": ONESELF}),
    **{f"forget-{name}": (name, {"post": ONESELF}) for name in ("preset", "mapping")},
    **{
        f"api:{name}-detail": (name, {"get": ONESELF, "delete": ONESELF})
        for name in ("preset", "mapping")
    },
    "api:preset-list": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "api:mapping-list": (None, {"get": SIGNED_IN}),
    "open-archive": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "api:survey-archives": (None, {"post": SIGNED_IN}),
    **dict.fromkeys(("import-progress", "api:survey-import-progress"), ("survey", READ)),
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
    "report": ("profile", READ),
    **dict.fromkeys(("units", "boreholes", "samples", "archie"), ("survey", READ)),
    **dict.fromkeys(("maps", "fence", "activity", "pulse"), ("survey", READ)),
    **dict.fromkeys(("new-unit", "new-borehole", "new-sample", "fit-survey"), ("survey", FORM)),
    "map-descriptions": ("survey", EDIT),
    "unit": ("unit", READ | EDIT),
    "borehole": ("borehole", READ),
    "edit-borehole": ("borehole", FORM),
    "sample": ("sample", READ),
    "edit-sample": ("sample", FORM),
    "fit-sample": ("sample", FORM),
    "edit-spectrum": ("dataset", EDIT),
    "new-section": ("profile", EDIT),
    **dict.fromkeys(("section", "section-picture", "compare"), ("section", READ)),
    **dict.fromkeys(("revert-section", "copy-section", "accept-section"), ("section", EDIT)),
    "edit-section": ("section", FORM),
    "revoke-link": ("link", {"post": OWNER}),
    "join": ("invitation", {"get": PUBLIC, "post": PUBLIC}),
    "shared": ("view", {"get": PUBLIC}),
    "answer": ("thread", COMMENT),
    "inbox": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "open-notification": ("notification", {"post": ONESELF}),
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
    **{f"api:survey-{name}": ("survey", EDIT) for name in ("units", "boreholes", "samples")},
    **{f"api:{name}-detail": (name, CHANGE) for name in GEOLOGY},
    "api:survey-map": ("survey", READ),
    "api:survey-links": ("survey", {"post": OWNER}),
    "api:profile-sections": ("profile", EDIT),
    "api:section-revisions": ("section", READ | EDIT),
    **{f"api:section-{name}": ("section", EDIT) for name in ("revert", "copy", "accept")},
    **{f"api:section-{name}": ("section", READ) for name in ("proposal", "ties")},
    "api:thread-detail": ("thread", READ),
    **{f"api:thread-{name}": ("thread", COMMENT) for name in ("comments", "resolve", "reopen")},
    "api:notification-list": (None, {"get": SIGNED_IN}),
    "api:notification-detail": ("notification", {"get": ONESELF}),
    "api:notification-read": ("notification", {"post": ONESELF}),
    "api:link-detail": ("link", {"get": VIEWER, "delete": OWNER}),
}
LISTED = ("membership", "activity", "sourcefile", "station", "profile", "dataset", "run")
LISTED += (*GEOLOGY, "thread", "link")
ROUTES |= {f"api:{name}-list": (None, {"get": SIGNED_IN}) for name in LISTED}
ROUTES |= {f"invert-{name}": (name, FORM) for name in ("survey", "profile", "station")}
ROUTES |= {f"discuss-{name}": (name, COMMENT) for name in discussion.SUBJECTS}
for name in ("survey", "profile", "station", "section"):
    ROUTES |= dict.fromkeys((f"export-{name}", f"api:{name}-formats"), (name, READ))
    ROUTES[f"api:{name}-export"] = (f"{name} as xyz", READ)
ROUTES["api:thread-list"][1]["post"] = COMMENTER
for name in ("survey", "profile", "station", "dataset", *GEOLOGY):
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
def records(users, survey, station, profile, dataset, run, strata, borehole, sample, section):
    Token.issue(users["owner"], "own")
    link, invitation = links.issue(survey, users["owner"], 1, role="viewer")
    view = links.issue(survey, users["owner"], 1, profile=profile)[1]
    return {
        "sign-in": [1, "x"],
        "invitation": invitation.split("/")[2:3],
        "view": view.split("/")[2:3],
        **{
            f"{each._meta.model_name} as xyz": [each.pk, "xyz"]
            for each in (survey, profile, station, section)
        },
        "preset": users["owner"].presets.create(name="Own", options={"ramp": 1e-6}),
        "mapping": users["owner"].mappings.create(key="k", method="dc", headings=["AB/2", "Rho"]),
        "link": link,
        "unit": strata[0],
        "borehole": borehole,
        "sample": sample,
        "section": section,
        "thread": discussion.start(section, users["editor"], "@owner Look"),
        "notification": users["owner"].notifications.get(),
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
