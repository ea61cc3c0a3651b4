"""Every URL, and what each of its methods needs."""

from django.urls import URLResolver

from interpretation.common import history_fields
from interpretation.models import Role
from interpretation.team import discussion

PUBLIC, SIGNED_IN, STAFF, ONESELF = "public", "signed in", "staff", "oneself"
VIEWER, COMMENTER, EDITOR, OWNER = Role
AUTHOR = OWNER  # Of the comment that the tests name.
READ, EDIT, FORM = {"get": VIEWER}, {"post": EDITOR}, {"get": EDITOR, "post": EDITOR}
CHANGE = {"get": VIEWER, "patch": EDITOR, "delete": EDITOR}
COMMENT, GEOLOGY = (
    {"post": COMMENTER},
    ("unit", "borehole", "sample", "section", "outline", "layer"),
)
UPLOADS = (
    "api:survey-imports",
    "api:survey-archives",
    "api:section-polygons",
    *(f"api:survey-{route}" for route in ("add-recordings", "add-layer", "analyses", "ages")),
)

# By route: the record in its address, and what each method needs.
ROUTES = {
    "health": (None, {"get": PUBLIC}),
    "sign-in": (None, {"get": PUBLIC, "post": PUBLIC}),
    "sign-in-link": ("sign-in", {"get": PUBLIC}),
    "reset": (None, {"get": PUBLIC, "post": PUBLIC}),
    "set-password": ("reset", {"get": PUBLIC, "post": PUBLIC}),
    **dict.fromkeys(
        ("audit", "queue", "api:auditevent-list", "api:queue"), (None, {"get": SIGNED_IN})
    ),
    **dict.fromkeys(("api:token-list", "api:user-me"), (None, {"get": SIGNED_IN})),
    "api:user-list": (None, {"get": STAFF, "post": STAFF}),
    **{f"api:user-{name}": ("user", {"post": STAFF}) for name in ("reset", "close", "reopen")},
    "sign-out": (None, {"post": SIGNED_IN}),
    "account": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "revoke-token": ("token", {"post": ONESELF}),
    **{f"forget-{name}": (name, {"post": ONESELF}) for name in ("preset", "mapping")},
    **{
        f"api:{name}-detail": (name, {"get": ONESELF, "delete": ONESELF})
        for name in ("preset", "mapping", "token")
    },
    "api:preset-list": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "api:mapping-list": (None, {"get": SIGNED_IN}),
    "open-archive": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "api:survey-archives": (None, {"post": SIGNED_IN}),
    **dict.fromkeys(("import-progress", "api:survey-import-progress"), ("survey", READ)),
    **dict.fromkeys(("people", "all-surveys"), (None, {"get": STAFF, "post": STAFF})),
    "api:site-survey-list": (None, {"get": STAFF}),
    "api:site-survey-detail": ("survey", {"get": STAFF, "delete": STAFF}),
    **{f"api:site-survey-{name}": ("survey", {"post": STAFF}) for name in ("restore", "transfer")},
    "surveys": (None, {"get": SIGNED_IN}),
    "new-survey": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "survey": ("survey", READ),
    "members": ("survey", {"get": VIEWER, "post": OWNER}),
    "remove-member": ("membership", {"post": OWNER}),
    "survey-settings": ("survey", FORM),
    **dict.fromkeys(("straighten-survey", "api:survey-straighten"), ("survey", EDIT)),
    "import": ("survey", FORM),
    "new-profile": ("survey", FORM),
    "runs": ("survey", READ),
    "progress": ("survey", READ),
    "cancel": ("survey", EDIT),
    "station": ("station", READ),
    "modelling": ("station", READ | EDIT),
    **dict.fromkeys(("trial", "uncertainty", "api:station-trial"), ("station", READ)),
    "appraise": ("station", FORM),
    "study": ("survey", FORM),
    "compare-runs": ("survey", READ),
    "quality": ("profile", READ),
    "model-2d": ("survey", FORM),
    "invert-2d": ("profile", FORM),
    **{f"api:profile-{name}-2d": ("profile", EDIT) for name in ("invert", "estimate")},
    **{f"analyse-{name}": (name, READ) for name in ("profile", "station")},
    **{f"correct-{name}": (name, EDIT) for name in ("profile", "station")},
    **{f"api:{name}-correct": (name, EDIT) for name in ("profile", "station")},
    "edit-station": ("station", FORM),
    "split-station": ("station", FORM),
    **dict.fromkeys(("merge-station", "api:station-split", "api:station-merge"), ("station", EDIT)),
    "edit-data": ("station", EDIT),
    "adopt": ("station", EDIT),
    "source-file": ("sourcefile", READ),
    "profile": ("profile", READ),
    "edit-profile": ("profile", FORM),
    "profile-picture": ("profile", READ),
    "refresh-profile": ("profile", EDIT),
    "run": ("run", READ),
    "repeat": ("run", EDIT),
    "remedy": ("run", EDIT),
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
    **dict.fromkeys(("section", "compare"), ("section", READ)),
    "section-picture": ("section", READ | EDIT),
    **dict.fromkeys(("revert-section", "copy-section", "accept-section"), ("section", EDIT)),
    **dict.fromkeys(("study-dips", "new-outline"), ("survey", FORM)),
    "test-section": ("section", FORM),
    "model-3d": ("survey", READ | EDIT),
    "outline": ("outline", READ | EDIT),
    **dict.fromkeys(("api:survey-test-3d", "api:survey-outlines"), ("survey", EDIT)),
    "api:survey-dip": ("survey", READ),
    "api:profile-ranking": ("profile", READ),
    **{f"api:section-{name}": ("section", EDIT) for name in ("test", "fit", "test-3d", "polygons")},
    **dict.fromkeys(("adopt-fit", "api:section-adopt-fit"), ("section", EDIT)),
    "recordings": ("survey", READ | EDIT),
    "calibrate": ("survey", FORM),
    "processing": ("station", READ | EDIT),
    **dict.fromkeys(("save-outcome", "api:run-save", "api:run-preset"), ("run", EDIT)),
    "api:survey-add-recordings": ("survey", EDIT),
    "api:recording-detail": ("recording", {"get": VIEWER, "delete": EDITOR}),
    "api:recording-traces": ("recording", READ),
    **dict.fromkeys(("terrain", "geochemistry", "ages"), ("survey", READ | EDIT)),
    **{f"api:survey-{name}": ("survey", EDIT) for name in ("add-layer", "analyses", "ages")},
    "calculate": ("survey", FORM),
    "layer": ("layer", READ | EDIT),
    **dict.fromkeys(("layer-picture", "api:layer-picture", "api:layer-terrain"), ("layer", READ)),
    **dict.fromkeys(("layer-heights", "api:layer-heights"), ("layer", EDIT)),
    "edit-section": ("section", FORM),
    "revoke-link": ("link", {"post": OWNER}),
    "join": ("invitation", {"get": PUBLIC, "post": PUBLIC}),
    "shared": ("view", {"get": PUBLIC}),
    "answer": ("thread", COMMENT),
    **{f"{name}-comment": ("comment", {"post": AUTHOR}) for name in ("edit", "delete", "restore")},
    "api:comment-detail": ("comment", {"get": VIEWER, "patch": AUTHOR, "delete": AUTHOR}),
    "api:comment-restore": ("comment", {"post": ONESELF}),
    **{f"history-{name}": (name, READ) for name in history_fields.SUBJECTS},
    "activity-changes": ("activity", READ),
    "api:change-detail": ("change", READ),
    **dict.fromkeys(("revert-change", "api:change-revert"), ("change", EDIT)),
    **dict.fromkeys(("revert-activity", "api:activity-revert"), ("edit", EDIT)),
    "inbox": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "open-notification": ("notification", {"post": ONESELF}),
    "api:schema": (None, {"get": PUBLIC}),
    "api:docs": (None, {"get": PUBLIC}),
    "api:kinds": (None, {"get": SIGNED_IN}),
    "api:survey-list": (None, {"get": SIGNED_IN, "post": SIGNED_IN}),
    "api:survey-detail": ("survey", CHANGE | {"delete": OWNER}),
    "api:survey-imports": ("survey", EDIT),
    "api:survey-runs": ("survey", EDIT),
    "api:survey-invert": ("survey", EDIT),
    "api:survey-fence": ("survey", READ),
    "api:profile-refresh": ("profile", EDIT),
    "api:profile-report": ("profile", READ),
    "api:borehole-models": ("borehole", READ),
    "api:link-accept": (None, {"post": SIGNED_IN}),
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
    "api:run-remedy": ("run", EDIT),
    "api:run-job": ("run", READ),
    **{f"api:survey-{name}": ("survey", EDIT) for name in ("units", "boreholes", "samples")},
    **{f"api:{name}-detail": (name, CHANGE) for name in GEOLOGY},
    "api:survey-map": ("survey", READ),
    "api:survey-links": ("survey", {"post": OWNER}),
    "api:profile-sections": ("profile", EDIT),
    "api:section-revisions": ("section", READ | EDIT),
    **{f"api:section-{name}": ("section", EDIT) for name in ("revert", "copy", "accept")},
    **{
        f"api:section-{name}": ("section", READ) for name in ("proposal", "sketch", "ties", "tests")
    },
    "api:thread-detail": ("thread", READ),
    **{f"api:thread-{name}": ("thread", COMMENT) for name in ("comments", "resolve", "reopen")},
    "api:notification-list": (None, {"get": SIGNED_IN}),
    "api:notification-detail": ("notification", {"get": ONESELF}),
    "api:notification-read": ("notification", {"post": ONESELF}),
    "api:link-detail": ("link", {"get": VIEWER, "delete": OWNER}),
}
LISTED = ("membership", "activity", "sourcefile", "station", "profile", "dataset", "run")
LISTED += (*GEOLOGY, "recording", "thread", "link", "comment", "change")
ROUTES |= {f"api:{name}-list": (None, {"get": SIGNED_IN}) for name in LISTED}
ROUTES |= {f"invert-{name}": (name, FORM) for name in ("survey", "profile", "station")}
ROUTES |= {f"discuss-{name}": (name, COMMENT) for name in discussion.SUBJECTS}
for name in ("survey", "profile", "station", "section"):
    ROUTES |= dict.fromkeys((f"export-{name}", f"api:{name}-formats"), (name, READ))
    ROUTES[f"api:{name}-export"] = (f"{name} as xyz", READ)
ROUTES["api:thread-list"][1]["post"] = COMMENTER
for name in ("survey", "profile", "station", "dataset", "recording", *GEOLOGY):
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
