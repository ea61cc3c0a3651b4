"""The API covers every page."""

import re

from django.urls import get_resolver

from tests.interpretation.routes import route_names

# Passwords, and tokens that could outlast the one that made them, stay in the browser.
BROWSER_ONLY = "health sign-in sign-in-link sign-out reset set-password"
PAGES_BY_ENDPOINT = {
    "user-me": "account",
    "user-list": "people",
    "site-survey-list": "all-surveys",
    "auditevent-list": "audit",
    "token-detail": "revoke-token",
    "preset-detail": "forget-preset",
    "mapping-detail": "forget-mapping",
    "queue": "queue",
    "survey-list": "surveys new-survey",
    "survey-detail": "survey survey-settings",
    "survey-imports": "import",
    "survey-straighten": "straighten-survey",
    "survey-import-progress": "import-progress",
    "survey-archives": "open-archive",
    "survey-invert": "invert-survey",
    "survey-runs": "invert-profile invert-station fit-survey fit-sample archie appraise study "
    "calculate study-dips calibrate processing model-2d analyse-station analyse-profile",
    "profile-invert-2d": "invert-2d",
    "section-test": "test-section",
    "section-adopt-fit": "adopt-fit",
    "survey-test-3d": "model-3d",
    "survey-add-recordings": "recordings",
    "survey-add-layer": "terrain",
    "survey-analyses": "geochemistry",
    "survey-ages": "ages",
    **{name: name for name in ("layer-picture", "layer-heights")},
    "run-save": "save-outcome",
    "survey-map": "maps",
    "survey-fence": "fence",
    "survey-members": "members",
    "sourcefile-content": "source-file",
    "station-adopt": "adopt",
    "dataset-edit": "edit-data edit-spectrum",
    "profile-section": "profile-picture quality",
    "station-trial": "modelling trial",
    "profile-report": "report shared",
    "profile-refresh": "refresh-profile",
    "profile-sections": "new-section",
    "run-list": "runs progress",
    "run-detail": "run uncertainty compare-runs",
    **{f"run-{name}": name for name in ("cancel", "repeat", "remedy", "job")},
    "unit-detail": "map-descriptions",
    "section-revisions": "compare section-picture",
    **{f"section-{name}": f"{name}-section" for name in ("revert", "copy", "accept")},
    "membership-detail": "remove-member",
    "link-detail": "revoke-link",
    "link-accept": "join",
    "thread-comments": "answer",
    "notification-list": "inbox",
    "notification-read": "open-notification",
    "activity-list": "activity pulse",
    "change-list": "activity-changes",
    **{f"{name}-revert": f"revert-{name}" for name in ("change", "activity")},
}
BY_RULE = {
    r"(?:edit-|delete-)(\w+)": r"\1-detail",
    r"(station|profile|unit|borehole|sample|section|outline|layer)": r"\1-detail",
    r"(restore|export|correct|split|merge)-(\w+)": r"\2-\1",
    r"new-(\w+)": r"survey-\1s",
    r"(unit|borehole|sample)s": r"\1-list",
    r"history-\w+": "change-list",
    r"discuss-\w+": "thread-list",
}


def test_every_page_has_its_counterpart_in_the_api():
    routes = set(route_names(get_resolver()))
    named = {page: route for route, pages in PAGES_BY_ENDPOINT.items() for page in pages.split()}
    for page in {route for route in routes if ":" not in route} - set(BROWSER_ONLY.split()):
        ruled = (
            m.expand(route) for rule, route in BY_RULE.items() if (m := re.fullmatch(rule, page))
        )
        assert f"api:{named.get(page) or next(ruled, None)}" in routes, page
