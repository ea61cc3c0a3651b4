import numpy as np
import pytest
from defusedxml import ElementTree

from interpretation.geology import sections
from interpretation.models import Section
from interpretation.surveys import units
from interpretation.team import discussion
from tests.interpretation.helpers import import_files, revisions_of

FAULT = {"id": "f", "kind": "fault", "points": [[10, 100], [30, 40]]}


def save(api, section, base, features, **more):
    body = {"base": base, "features": features} | more
    return api.post(f"/api/v1/sections/{section.pk}/revisions/", body)


@pytest.fixture
def mapped(survey, borehole, strata, users):
    units.assign(survey, users["editor"], ["grey clay"], strata[1])


def test_saving_comparing_and_restoring(api, editor, section):
    assert save(api, section, 1, [FAULT], note="Faulted").json()["author"] == "editor"
    changes = editor.get(f"/sections/{section.pk}/compare/?revision=1").context["changes"]
    assert changes == ["Removed: Top of Clay", "Added: Fault"]
    editor.post(f"/sections/{section.pk}/revert/", {"revision": 1, "base": 2})
    assert revisions_of(section) == [(1, ""), (2, "Faulted"), (3, "Restored revision 1")]
    assert section.latest.features == section.revisions.get(number=1).features


def test_a_save_over_a_newer_revision_is_refused(api, api_of, section):
    save(api_of("owner"), section, 1, [])
    late = save(api, section, 1, [FAULT])
    assert (late.status_code, late.json()["latest"]) == (409, 2)
    assert "owner saved revision 2" in late.json()["detail"] and section.latest.features == []


@pytest.mark.parametrize(
    "features",
    [[FAULT, FAULT], [FAULT | {"kind": "body"}], [FAULT | {"unit": 999}], [FAULT | {"points": []}]],
)
def test_a_bad_drawing_is_refused(features, api, section):
    assert save(api, section, 1, features).status_code == 400 and section.latest.number == 1


def test_only_one_rival_is_accepted(api, section, profile):
    api.post(f"/api/v1/sections/{section.pk}/accept/")
    rival = api.post(f"/api/v1/sections/{section.pk}/copy/").json()
    assert (rival["name"], rival["accepted"]) == ("First (rival)", False)
    api.post(f"/api/v1/sections/{rival['id']}/accept/")
    assert Section.objects.get(accepted=True).pk == sections.leading(profile).pk == rival["id"]


def test_picks_are_held_against_projected_boreholes(api, editor, section, mapped):
    (tie,) = api.get(f"/api/v1/sections/{section.pk}/ties/").json()
    # 0.001° of longitude are 70.9 m here, and 0.0001° of latitude 11.1 m.
    assert [tie["distance"], tie["offset"]] == pytest.approx([70.9, -11.1], abs=0.1)
    assert [tie["drawn"], tie["drilled"]] == pytest.approx([102 - 75 + 70.9 / 20, 31], abs=0.01)
    assert "11 m N" in editor.get(section.get_absolute_url()).text


def test_a_drawing_and_its_pins_turn_with_their_profile(api, section, profile, users, mapped):
    thread = discussion.start(section, users["editor"], "Here", [0, 75])
    ties = f"/api/v1/sections/{section.pk}/ties/"
    before = api.get(ties).json()[0]["drawn"]
    api.patch(f"/api/v1/profiles/{profile.pk}/", {"reversed": True})
    assert api.get(ties).json()[0]["drawn"] == pytest.approx(before, abs=0.01)
    pin = api.get(f"/api/v1/threads/{thread.pk}/").json()["pin"]
    assert pin == pytest.approx([3 * 70.9, 75], abs=0.3)


def test_horizons_are_proposed_at_the_true_depths(api, section, run):
    top = api.get(f"/api/v1/sections/{section.pk}/proposal/").json()["features"][0]
    depths = np.array([101, 102, 103, 104]) - np.array(top["points"])[:, 1]
    np.testing.assert_allclose(depths, 15, rtol=0.2)
    assert section.latest.number == 1


def test_a_crossing_profile_is_marked(api, editor, survey, section, users):
    table = "Station,Latitude,Longitude\nN,50.501,7.0025\nS,50.499,7.0025\n"
    ids = [survey.stations.create(name=name).pk for name in "NS"]
    import_files(survey, users["editor"], {"more.csv": table})
    api.post(f"/api/v1/surveys/{survey.pk}/profiles/", {"name": "<Across>", "stations": ids})
    picture = ElementTree.fromstring(editor.get(f"/sections/{section.pk}/picture.svg").content)
    assert "<Across> crosses" in picture.itertext()


def test_maps_join_picks_and_boreholes(api, editor, survey, section, strata, users, mapped):
    address = f"/api/v1/surveys/{survey.pk}/map/"
    # On the plane of the drawn horizon, 200 m to the north.
    far = "Hole,Latitude,Longitude,Elevation (m),Top (m),Base (m),Rock\n"
    far += "B2,50.5018,7.001,101,0,26,sand\nB2,50.5018,7.001,101,26,50,clay\n"
    import_files(survey, users["editor"], {"far.csv": far})
    top = api.get(address, {"show": "top", "unit": strata[1].pk}).json()["facts"]
    assert top["dip"] == pytest.approx(np.degrees(np.arctan(1 / 20)), abs=0.1)
    assert top["dip_azimuth"] == pytest.approx(90, abs=3)
    thickness = api.get(address, {"show": "thickness", "unit": strata[0].pk})
    assert thickness.status_code == 200 and thickness.json()["facts"]["minimum"] == pytest.approx(
        26, abs=0.01
    )
    assert "Top of Clay" in editor.get(f"/surveys/{survey.pk}/maps/").text
    lines = editor.get(f"/surveys/{survey.pk}/fence/?csv=fence").text
    assert "B2" in lines and "Top of Clay" in lines


def test_a_deleted_unit_leaves_the_drawing_whole(api, editor, section, strata, profile):
    api.delete(f"/api/v1/units/{strata[1].pk}/")
    for address in (section.get_absolute_url(), f"/profiles/{profile.pk}/report/"):
        assert editor.get(address).status_code == 200
    assert save(api, section, 1, section.latest.features).status_code == 201


def test_acceptance_stays_with_its_revision(api, editor, section, profile, run):
    address = f"/api/v1/sections/{section.pk}/"
    assert api.post(f"{address}accept/").json()["accepted"]
    later = [{"id": "f", "kind": "fault", "name": "Unseen", "points": [[50, 90], [60, 40]]}]
    api.post(f"{address}revisions/", {"base": 1, "features": later})

    now = api.get(address).json()
    assert (now["accepted"], now["accepted_revision"], now["revision"]) == (False, 1, 2)
    listed = api.get(f"{address}revisions/").json()["results"]
    assert [revision["accepted"] for revision in listed] == [False, True]
    report = editor.get(f"/profiles/{profile.pk}/report/").text
    assert "Accepted section: First, revision 1" in report and "Unseen" not in report
    assert "has been edited since" in report
    assert sections.leading_revisions(profile.survey)[profile.pk].number == 1
    assert "Nobody has accepted the changes" in editor.get(section.get_absolute_url()).text

    assert api.post(f"{address}accept/", {"revision": 3}).status_code == 400
    editor.post(f"/sections/{section.pk}/accept/", {"revision": 2})
    assert "Unseen" in editor.get(f"/profiles/{profile.pk}/report/").text


def test_reverting_an_acceptance_gives_it_back_to_the_rival(api, section, profile):
    rival = api.post(f"/api/v1/sections/{section.pk}/copy/").json()["id"]
    api.post(f"/api/v1/sections/{rival}/accept/")
    api.post(f"/api/v1/sections/{section.pk}/accept/")
    api.post(f"/api/v1/activities/{profile.survey.activities.first().pk}/revert/")
    assert list(Section.objects.values_list("pk", "accepted")) == [
        (rival, True),
        (section.pk, False),
    ]
