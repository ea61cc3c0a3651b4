import io
import zipfile
from datetime import timedelta

import pytest
from django.utils import timezone

from interpretation.exchange.archive import packing
from interpretation.models import Change, Comment, Link, Thread, User
from interpretation.team import members


def inbox(api):
    notifications = api.get("/api/v1/notifications/?read=false").json()["results"]
    return [
        (notification["comment"]["text"], notification["mentioned"])
        for notification in notifications
    ]


def link(api_of, survey, **body):
    return api_of("owner").post(f"/api/v1/surveys/{survey.pk}/links/", body).json()


def test_mentions_and_replies_reach_members_only(api_of, browser_of, station, survey, users):
    text = "Noisy, @Editor. And @outsider, or me@owner.org?"
    browser_of("commenter").post(f"/stations/{station.pk}/discuss/", {"text": text})
    assert inbox(api_of("editor")) == [(text, True)]
    assert inbox(api_of("outsider")) == inbox(api_of("owner")) == []

    thread, editor = Thread.objects.get(), browser_of("editor")
    opened = editor.post(f"/inbox/{users['editor'].notifications.get().pk}/")
    assert opened.url == f"/stations/{station.pk}/#thread-{thread.pk}"
    editor.post(f"/threads/{thread.pk}/", {"text": "Masked", "resolved": "true"})
    assert inbox(api_of("editor")) == [] and inbox(api_of("commenter")) == [("Masked", False)]
    assert "Resolved by editor" in editor.get(opened.url).text

    members.remove(survey.memberships.get(role="commenter"), users["owner"])
    assert inbox(api_of("commenter")) == []


def test_every_subject_shows_its_threads(api, editor, run, station, borehole, sample, section):
    survey = station.survey
    for record in (survey, section.profile, station, run, survey.units.first(), borehole, sample):
        subject = type(record).__name__.lower()
        body = {"subject": subject, "subject_id": record.pk, "text": f"<i>On the {subject}"}
        page = api.post("/api/v1/threads/", body).json()["page"]
        assert f"&lt;i&gt;On the {subject}" in editor.get(page).text
        assert api.post("/api/v1/threads/", body | {"pin": [1, 2]}).status_code == 400


def test_the_pulse_follows_the_activity(api, editor, survey, station):
    before = editor.get(f"/surveys/{survey.pk}/pulse/").json()["activity"]
    api.patch(f"/api/v1/stations/{station.pk}/", {"name": "Moved"})
    assert editor.get(f"/surveys/{survey.pk}/pulse/").json()["activity"] > before
    assert "edited the station Moved" in editor.get(f"/surveys/{survey.pk}/activity/").text


def test_an_invitation_lets_one_newcomer_in(api_of, browser_of, survey):
    address = link(api_of, survey, role="commenter")["address"]
    form = {"username": "partner", "password1": "lignite-seam", "password2": "lignite-seam"}
    assert browser_of("anonymous").post(address, form, follow=True).context["survey"] == survey
    assert survey.memberships.get(user__username="partner").role == "commenter"
    assert browser_of("anonymous").post(address, form | {"username": "second"}).status_code == 404
    assert not User.objects.filter(username="second").exists()


def test_an_invitation_changes_no_members_role(api_of, browser_of, survey):
    browser_of("viewer").post(link(api_of, survey, role="owner")["address"])
    assert survey.memberships.get(user__username="viewer").role == "viewer"


@pytest.mark.parametrize("ending", ["expiry", "revocation", "deletion"])
def test_a_read_only_link_ends(ending, api_of, browser_of, survey, profile, run, section):
    made, stranger = link(api_of, survey, profile=profile.pk, days=1), browser_of("anonymous")
    report = stranger.get(made["address"]).text
    assert all(words in report for words in ("Top of Clay", "t1.tem", run.code_version))
    assert "<form" not in report and 'href="/s' not in report.replace('href="/static', "")
    assert stranger.get(made["address"].replace("shared", "join")).status_code == 404
    assert api_of("owner").get(f"/api/v1/links/{made['id']}/").json()["address"] is None

    if ending == "expiry":
        Link.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    else:
        record = f"links/{made['id']}" if ending == "revocation" else f"profiles/{profile.pk}"
        api_of("owner").delete(f"/api/v1/{record}/")
    assert stranger.get(made["address"]).status_code == 404


def test_only_its_author_rewords_a_comment(api_of, browser_of, station):
    author, other = browser_of("commenter"), api_of("owner")
    author.post(f"/stations/{station.pk}/discuss/", {"text": "Noisy, @editor"})
    comment = Comment.objects.get()
    assert other.patch(f"/api/v1/comments/{comment.pk}/", {"text": "Fine"}).status_code == 403

    author.post(f"/comments/{comment.pk}/edit/", {"text": "Noisy, @editor and @owner"})
    assert inbox(other) == inbox(api_of("editor")) == [("Noisy, @editor and @owner", True)]
    assert ">edited</a>" in author.get(station.get_absolute_url()).text
    (change,) = other.get("/api/v1/changes/?subject=comment").json()["results"]
    assert change["before"] == {"text": "Noisy, @editor"}
    assert other.post(f"/api/v1/changes/{change['id']}/revert/").status_code == 403
    assert api_of("commenter").post(f"/api/v1/changes/{change['id']}/revert/").status_code == 200


def test_a_deleted_comment_is_for_its_author_alone(api_of, browser_of, station):
    author, other = api_of("commenter"), api_of("owner")
    body = {"subject": "station", "subject_id": station.pk, "text": "Regrettable, @owner"}
    address = (
        f"/api/v1/comments/{author.post('/api/v1/threads/', body).json()['comments'][0]['id']}/"
    )
    author.patch(address, {"text": "Regrettable indeed, @owner"})
    assert other.delete(address).status_code == 403 and author.delete(address).status_code == 204

    lists = ("threads/", "comments/", "comments/?deleted=true", "changes/", "notifications/")
    assert [other.get(f"/api/v1/{name}").json()["count"] for name in lists] == [0] * 5
    edit = Change.objects.get().activity_id
    for page in (station.get_absolute_url(), "/inbox/", f"/activities/{edit}/"):
        assert "Regrettable" not in browser_of("owner").get(page).text
    stream = io.BytesIO()
    packing.pack(station.survey, stream)
    with zipfile.ZipFile(stream) as archive:
        assert not any(b"Regrettable" in archive.read(name) for name in archive.namelist())

    assert "You deleted" in browser_of("commenter").get(station.get_absolute_url()).text
    assert author.post(f"{address}restore/").json()["text"] == "Regrettable indeed, @owner"
    assert other.get("/api/v1/threads/").json()["count"] == 1
