from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from compute.data.drawings import Drawing
from interpretation.geology import sections
from interpretation.laboratory import samples as rocks
from interpretation.models import Profile, Survey, Unit, User
from interpretation.runs import starting
from interpretation.surveys import units
from interpretation.surveys.profiles import measure
from interpretation.team import discussion, links, members, tokens
from tests import samples, spectra
from tests.interpretation.helpers import import_files, new_worker, work
from tests.interpretation.routes import ROUTES


def grow(records, user, step):
    """Add to the survey a few of everything that a page may list."""
    survey, profile, section = records["survey"], records["profile"], records["section"]
    files = samples.tem_line(4 + 3 * step)
    for name in (f"{step}{letter}" for letter in "abc"):
        files |= {f"{name}.csv": spectra.table(rho0=100 + len(files))}
        files |= {f"hole {name}.csv": samples.BOREHOLE.replace("B1", f"B{name}")}
        units.save(Unit(survey=survey), user, {"name": name})
        members.set_role(survey, user, User.objects.create_user(name).username, "viewer")
        members.save_survey(Survey(name=name), user, {})
        sections.create(profile, user, name, Drawing(features=[]), sections.Backdrop())
        measure(Profile(survey=survey, name=name), list(survey.stations.all()))
        links.issue(survey, user, 1, profile=profile)
        tokens.issue(user, name, surveys=[survey])
        for subject in (survey, profile, section, records["station"]):
            discussion.start(subject, User.objects.get(username=name), "@owner Look")
        starting.start_on(records["station"], user, "invert-1d", {"layers": 8}, None)
        new_worker()
    import_files(survey, user, files)
    measure(profile, list(survey.stations.all()))
    starting.start(survey, user, "fit-cole-cole", {"terms": 1}, rocks.spectra_of(survey))
    (records["run"],) = starting.start_on(profile, user, "invert-1d", {"layers": 8}, None)
    work()
    for _ in range(3):
        starting.start_on(profile, user, "invert-1d", {}, None)


def test_query_counts_do_not_grow_with_rows(records, users, browser_of):
    def counts():
        found = {}
        for route, (subject, methods) in ROUTES.items():
            record = records.get(subject, [])
            if "get" in methods and route not in ("api:schema", "sign-in-link"):
                address = reverse(route, args=record if isinstance(record, list) else [record.pk])
                with CaptureQueriesContext(connection) as queries:
                    assert browser.get(address).status_code < 500
                found[route] = len(queries)
        return found

    browser = browser_of("owner")
    grow(records, users["owner"], 1)
    few = counts()
    grow(records, users["owner"], 2)
    assert {route: (few[route], n) for route, n in counts().items() if n > few[route]} == {}
