"""A survey with a line of TEM stations, and a user in each role."""

import pytest
from django.test import Client
from rest_framework.test import APIClient

from compute.data.drawings import Drawing, Feature
from compute.synthetic.records import as_npy
from interpretation.datasets import recordings
from interpretation.geology import sections
from interpretation.geology.sections import Backdrop
from interpretation.models import Change, Role, Survey, Token, Unit, User
from interpretation.runs import starting
from interpretation.surveys import layers, units
from interpretation.team import discussion, links, members
from tests import grids, samples, signals, spectra
from tests.interpretation.helpers import import_files, uploads, work


@pytest.fixture
def users(db):
    return {name: User.objects.create_user(name) for name in [*Role.values, "outsider"]}


@pytest.fixture
def empty_survey(users):
    survey = Survey(name="Lake")
    members.save_survey(survey, users["owner"], {})
    for role in ("editor", "commenter", "viewer"):
        members.set_role(survey, users["owner"], role, role)
    return survey


@pytest.fixture
def survey(empty_survey, users):
    import_files(empty_survey, users["editor"], samples.tem_line())
    empty_survey.refresh_from_db()
    return empty_survey


@pytest.fixture
def profile(survey):
    return survey.profiles.get()


@pytest.fixture
def station(survey):
    return survey.stations.get(name="T1")


@pytest.fixture
def dataset(station):
    return station.datasets.get()


@pytest.fixture
def queued_run(profile, users):
    return starting.start_on(profile, users["editor"], "invert-1d", {}, None)[0]


@pytest.fixture
def run(queued_run):
    work()
    queued_run.refresh_from_db()
    return queued_run


@pytest.fixture
def strata(survey, users):
    """Sand over clay."""
    return [
        units.save(Unit(survey=survey), users["editor"], {"name": name})
        for name in ("Sand", "Clay")
    ]


@pytest.fixture
def borehole(survey, strata, users):
    """Beside T2, 11 m to the north of the line. It meets the clay at 31 m."""
    import_files(survey, users["editor"], {"holes.csv": samples.BOREHOLE})
    return survey.boreholes.get()


@pytest.fixture
def sample(survey, users):
    import_files(survey, users["editor"], {"Plug.csv": spectra.table()})
    return survey.samples.get()


@pytest.fixture
def section(profile, strata, users):
    """The top of the clay, falling from 75 m to 65 m along 200 m."""
    top = Feature(id="top", kind="horizon", points=[(0, 75), (200, 65)], unit=strata[1].pk)
    return sections.create(profile, users["editor"], "First", Drawing(features=[top]), Backdrop())


@pytest.fixture
def recording(survey, users):
    files, options = uploads({"T1 low.npy": as_npy(signals.transients(8, 256))}), signals.OPTIONS
    return recordings.add(survey, users["editor"], files, options)[0][0]


@pytest.fixture
def records(
    users, survey, station, profile, dataset, run, strata, borehole, sample, section, recording
):
    """One of everything that an address may name."""
    Token.issue(users["owner"], "own")
    units.save(strata[0], users["editor"], {"name": "Fine sand"})
    thread = discussion.start(section, users["editor"], "@owner Look")
    link, invitation = links.issue(survey, users["owner"], 1, role="viewer")
    view = links.issue(survey, users["owner"], 1, profile=profile)[1]
    return {
        "sign-in": [1, "x"],
        "reset": ["MQ", "x"],
        "user": users["viewer"],
        "invitation": invitation.split("/")[2:3],
        "view": view.split("/")[2:3],
        **{
            f"{record._meta.model_name} as xyz": [record.pk, "xyz"]
            for record in (survey, profile, station, section)
        },
        "preset": users["owner"].presets.create(name="Own", options={"ramp": 1e-6}),
        "mapping": users["owner"].mappings.create(key="k", method="dc", headings=["AB/2", "Rho"]),
        "link": link,
        "unit": strata[0],
        "borehole": borehole,
        "sample": sample,
        "section": section,
        "recording": recording,
        "layer": layers.add(
            survey,
            users["editor"],
            layers.LayerOptions(),
            *uploads({"a.tif": grids.around(station)}),
        ),
        "outline": survey.outlines.create(name="Line", kind="fault", points=[[0, 0], [9, 9]]),
        "thread": thread,
        "comment": discussion.reply(thread, users["owner"], "Seen"),
        "edit": Change.objects.get().activity,
        "change": Change.objects.get(),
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


@pytest.fixture
def browser_of(users):
    def signed_in(name):
        client = Client()
        if name != "anonymous":
            client.force_login(users[name])
        return client

    return signed_in


@pytest.fixture
def api_of(users):
    def with_token(name):
        client = APIClient()
        if name != "anonymous":
            client.credentials(HTTP_AUTHORIZATION=f"Bearer {Token.issue(users[name], 'test')}")
        return client

    return with_token


@pytest.fixture
def editor(browser_of):
    return browser_of("editor")


@pytest.fixture
def api(api_of):
    return api_of("editor")
