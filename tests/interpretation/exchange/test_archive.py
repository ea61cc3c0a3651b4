import io
import json
import re
import zipfile

import pytest
from django.apps import apps

from interpretation.common.survey_records import RECORDS
from interpretation.datasets import editing
from interpretation.exchange.archive import contents, packing
from interpretation.models import SectionTest, Survey, User
from interpretation.runs import starting
from interpretation.surveys import removal
from interpretation.team import discussion
from tests import samples
from tests.interpretation.helpers import uploads, work
from tests.support import ROOT


@pytest.fixture
def archive(survey, users, run, section, dataset, records):
    starting.cancel(stopped := starting.repeat(run, users["editor"]), users["editor"])
    SectionTest.objects.create(revision=section.latest, run=stopped)
    editing.apply(
        {dataset.pk: editing.Edit(mask={"voltage": [3]}, system={"ramp": 1e-6})}, users["editor"]
    )
    starting.start(survey, users["editor"], "fit-cole-cole", {}, records["sample"].datasets.all())
    work()
    discussion.start(section, users["commenter"], "Too deep?", [50, 70])
    removal.delete(survey.stations.get(name="T4"), users["editor"])
    return packed(survey)


def packed(survey):
    stream = io.BytesIO()
    packing.pack(survey, stream)
    return stream.getvalue()


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def open_as(client, content):
    return client.post(
        "/api/v1/surveys/archives/", {"archive": uploads({"a.zip": content})}, "multipart"
    )


def renumbered(content):
    """Return an archive's records and files, with every id replaced by its rank."""
    files = members(content)
    rows = {
        model._meta.model_name: [
            json.loads(line) for line in files.get(contents.member_name(model), b"").splitlines()
        ]
        for model in RECORDS
    }
    rank = {name: {row["id"]: index for index, row in enumerate(own)} for name, own in rows.items()}

    def ranked(value, key):
        key = {
            "source": "sourcefile",
            "recordings": "recording",
            "sources": "sourcefile",
            "parent": "revision",
            "revision_id": "revision",
            "revisions": "revision",
        }.get(key, key)
        if key == "anchors":
            return {rank["station"][int(key)]: at for key, at in value.items()}
        if isinstance(value, dict):
            return {
                name: ranked(inner, value["subject"] if name == "subject_id" else name)
                for name, inner in value.items()
            }
        if isinstance(value, list):
            return [ranked(inner, key) for inner in value]
        if key == "url":
            return re.sub(
                r"/(\w+)s/(\d+)",
                lambda match: f"{match[1]}{rank[match[1]][int(match[2])]}",
                re.sub(r"[=-]\d+", "", value),
            )
        return rank[key][value] if key in rank and isinstance(value, int) else value

    for row in rows["sectiontest"]:
        row["sectionrevision"] = row.pop("revision")
    return {
        name: [
            ranked(row, "") | {"id": files.get(f"files/{row['id']}") if name == "sourcefile" else 0}
            for row in own
        ]
        for name, own in rows.items()
    }


def test_every_record_of_a_survey_is_archived_or_known_not_to_be():
    left = {
        model.__name__
        for model in apps.get_app_config("interpretation").get_models()
        if model not in RECORDS
    }
    assert left == {
        *("User", "Token", "Preset", "Mapping", "Membership", "Link", "Notification"),
        *("Worker", "AuditEvent", "Receipt"),
    }


def test_nothing_is_lost(archive, api_of, browser_of):
    copy = Survey.objects.get(pk=open_as(api_of("outsider"), archive).json()["id"])
    before, after = renumbered(archive), renumbered(packed(copy))
    assert all(before.values())
    assert "Its members were owner (owner), editor (editor)" in after["activity"].pop()["text"]
    assert after == before

    browser = browser_of("outsider")
    assert "Out of date" in browser.get(copy.stations.get(name="T1").get_absolute_url()).text
    assert "Model response" in browser.get(copy.stations.get(name="T2").get_absolute_url()).text
    assert "commenter (archived)" in browser.get(copy.threads.latest("pk").get_absolute_url()).text
    assert all(
        browser.get(activity.url).status_code == 200 for activity in copy.activities.exclude(url="")
    )


def test_an_archive_gives_nobody_access_and_speaks_for_nobody(archive, api_of):
    copy = Survey.objects.get(pk=open_as(api_of("outsider"), archive).json()["id"])
    assert [str(membership) for membership in copy.memberships.all()] == ["outsider as owner"]
    author = User.objects.get(pk=copy.threads.latest("pk").comments.get().author_id)
    assert not (author.is_active or author.has_usable_password())


def changed(content, member, old, new):
    files = members(content)
    assert re.search(old, files[member])
    return samples.zipped(files | {member: re.sub(old, new, files[member], count=1)})


@pytest.mark.parametrize(
    ("member", "old", "new", "message"),
    [
        ("emweb-survey.json", b'"version": 2', b'"version": 3', "format version 3.*Upgrade"),
        ("emweb-survey.json", b'"station": 4', b'"station": 5', "station.jsonl is cut short"),
        (
            "records/dataset.jsonl",
            rb'"station": \d+',
            b'"station": 987654',
            "dataset.jsonl, line 1",
        ),
        ("records/dataset.jsonl", rb'"time": \[', b'"time": [1, ', "dataset.jsonl, line 1"),
        ("records/change.jsonl", rb'"revision_id": \d+', b'"revision_id": 987654', "change.jsonl"),
        ("records/change.jsonl", rb'"revision_id"', b'"survey_id"', "not the fields of a dataset"),
        ("records/change.jsonl", rb'"name": "Sand"', b'"name": null', "change.jsonl, line 1"),
        ("records/unit.jsonl", rb"#d9c58b", b"url(x)", "unit.jsonl, line 1"),
        (
            "records/station.jsonl",
            rb'"elevation": 101.0',
            b'"elevation": NaN',
            "station.jsonl, line 1",
        ),
        ("records/station.jsonl", rb'"name": "T2"', b'"name": "T1"', "station.jsonl, line 2"),
    ],
)
def test_a_bad_archive_is_refused_whole(archive, api, member, old, new, message):
    response = open_as(api, changed(archive, member, old, new))
    assert response.status_code == 400 and re.search(
        f"^a.zip: .*{message}", response.json()["detail"]
    )
    assert Survey.objects.count() == 1


def test_an_address_that_leads_elsewhere_is_dropped(archive, api):
    content = changed(
        archive, "records/activity.jsonl", rb'"url": "/runs/', b'"url": "javascript:/runs/'
    )
    copy = Survey.objects.get(pk=open_as(api, content).json()["id"])
    assert not copy.activities.filter(url__contains="script").exists()


def test_archives_and_field_files_are_told_apart(archive, survey, api):
    assert (
        "not the archive of a survey" in open_as(api, samples.zipped({"a": "b"})).json()["detail"]
    )
    assert "damaged" in open_as(api, archive[:-30]).json()["detail"]
    response = api.post(
        f"/api/v1/surveys/{survey.pk}/imports/", {"files": uploads({"a.zip": archive})}, "multipart"
    )
    assert "Open it from the list of surveys" in response.json()["detail"]


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "releases").glob("*.emweb.zip")), ids=lambda path: path.name
)
def test_archives_of_earlier_releases_open_whole(path, api_of):
    content = path.read_bytes()
    copy = Survey.objects.get(pk=open_as(api_of("outsider"), content).json()["id"])
    before, after = renumbered(content), renumbered(packed(copy))
    if path.name == "1-all-records.emweb.zip":  # It was edited after it had been accepted.
        before["section"][0] |= {"accepted": False, "accepted_revision": 2, "accepted_by": "owner"}
    for name, rows in before.items():
        assert [
            {key: new[key] for key in old} for old, new in zip(rows, after[name], strict=False)
        ] == rows
