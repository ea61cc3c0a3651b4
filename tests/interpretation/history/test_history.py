"""Every edit is kept with its values before and after, and can be reverted."""

import pytest

from interpretation.common import history_fields
from interpretation.datasets import editing
from interpretation.models import Change, Survey
from interpretation.surveys import removal, units
from tests import samples
from tests.interpretation.helpers import import_files, order_of, uploads

EDITS = {
    "survey": {"name": "Pond", "description": "Wet", "colour_minimum": 1, "colour_maximum": 99},
    "station": {"name": "Far", "latitude": 50.9, "longitude": 6.9, "elevation": None},
    "profile": {"name": "Short", "reversed": True, "vertices": [[0, 0], [1e6, 1e6]]},
    "unit": {"name": "Loam", "colour": "#000000", "order": 2, "descriptions": ["clay"]},
    "borehole": {"name": "Dry", "intervals": [], "elevation": 3},
    "sample": {"description": "Grey", "resistivity": 5, "analysis": {"SiO2": 50}},
    "section": {"name": "Second"},
    "outline": {"name": "Trace", "points": [[1, 1], [5, 7]]},
    "layer": {"name": "Ground", "shown": False},
    "comment": {"text": "Seen twice"},
}
STAMPS = ("version", "changed_at", "edited_at", "proposed")  # An edited profile stays claimed.


def read(api, address):
    return {name: value for name, value in api.get(address).json().items() if name not in STAMPS}


def changes_of(api, record):
    query = {"subject": record._meta.model_name, "subject_id": record.pk}
    return api.get("/api/v1/changes/", query).json()["results"]


def revert(api, change, **body):
    return api.post(f"/api/v1/changes/{change['id']}/revert/", body)


def table_moving(station, north):
    row = f"{station.name},{station.latitude + north / 111_195:.8f},{station.longitude:.8f}"
    return {"positions.csv": f"Station,Latitude,Longitude\n{row}\n"}


def test_every_record_that_can_be_edited_has_a_history():
    never_edited = {"Recording"}
    assert {
        model.__name__ for model in {*removal.MODELS} - {*history_fields.GROUPS}
    } == never_edited
    assert {*EDITS, "dataset"} == set(history_fields.SUBJECTS)


def test_each_kind_of_edit_is_kept_and_reverted_and_the_revert_too(records, api_of, browser_of):
    api, browser = api_of("owner"), browser_of("owner")
    for subject, edit in EDITS.items():
        record = records[subject]
        address = f"/api/v1/{subject}s/{record.pk}/"
        original = read(api, address)
        assert api.patch(address, edit).status_code == 200
        edited, change = read(api, address), changes_of(api, record)[0]
        assert (change["user"], change["standing"]) == ("owner", "in force"), subject
        assert set(edit) <= set(change["before"]) == set(change["after"])
        assert "Revert" in browser_of("owner").get(f"/{subject}s/{record.pk}/history/").text
        assert "Revert<" not in browser_of("viewer").get(f"/{subject}s/{record.pk}/history/").text

        assert revert(api, change).json()["standing"] == "reverted"
        assert read(api, address) == original != edited
        assert "already as it was" in revert(api, change).json()["detail"]
        browser.post(f"/changes/{changes_of(api, record)[0]['id']}/revert/")
        assert read(api, address) == edited
        revert(api, change)


def test_a_preview_shows_what_would_move_and_the_import_is_reverted(api, editor, station, profile):
    address, before = f"/surveys/{station.survey_id}/import/", station.position
    stops = list(profile.stops.values_list("station", "distance", "offset"))
    preview = editor.post(address, {"files": uploads(table_moving(station, 900))}).text
    assert "Would move" in preview and "moves T1 (900 m on the map)" in preview

    editor.post(address, {"files": uploads(table_moving(station, 900)), "confirm": ""})
    history = editor.get(f"/stations/{station.pk}/history/").text
    assert "Moved by 900 m" in history and "imported 1 position" in history
    assert f"<del>{station.easting:.9g}</del>" in history
    assert revert(api, changes_of(api, station)[0]).status_code == 200
    station.refresh_from_db()
    assert station.position == before
    assert list(profile.stops.values_list("station", "distance", "offset")) == stops


def test_the_api_says_what_an_import_moves(api, station):
    address = f"/api/v1/surveys/{station.survey_id}/imports/"
    for north, preview, expected in ((0, True, []), (900, True, [900]), (900, False, [900])):
        body = {"files": uploads(table_moving(station, north)), "preview": preview}
        answer = api.post(address, body, "multipart").json()
        assert [round(move["distance"]) for move in answer["moves"]] == expected
        assert any("moves T1" in warning for warning in answer["warnings"]) == bool(expected)


def test_a_preview_that_is_asked_for_in_the_address_moves_nothing(api, station):
    address = f"/api/v1/surveys/{station.survey_id}/imports/?preview=true"
    assert api.post(address, {"files": uploads(table_moving(station, 900))}, "multipart").json()[
        "moves"
    ]
    assert not Change.objects.exists()


def test_a_whole_import_goes_back_to_the_local_grid(empty_survey, users, api):
    def place(rows):
        import_files(empty_survey, users["editor"], {"at.csv": rows})

    names = ("A", "B", "C")
    for name in names:
        empty_survey.stations.create(name=name)
    place("Station,Easting,Northing\nA,10,5\nB,20,5\nC,30,5\n")
    place("Station,Latitude,Longitude\nA,51,6.501\nB,51,6.502\nC,51,6.503\n")
    change = changes_of(api, empty_survey.stations.first())[0]
    assert "Revert the whole import" in revert(api, change).json()["detail"]

    assert api.post(f"/api/v1/activities/{change['activity']}/revert/").status_code == 200
    positions = empty_survey.stations.values_list("latitude", "easting")
    assert list(positions) == [(None, 10), (None, 20), (None, 30)]
    assert Survey.objects.get().crs == ""
    api.post(f"/api/v1/activities/{empty_survey.activities.first().pk}/revert/")
    assert Survey.objects.get().crs == "EPSG:32632" and positions.all()[0][0] == 51


def test_a_later_change_is_not_replaced_unknowingly(api, editor, station):
    address = f"/api/v1/stations/{station.pk}/"
    api.patch(address, {"easting": station.easting + 10})
    api.patch(address, {"northing": station.northing + 20, "elevation": 7})
    first = changes_of(api, station)[1]
    assert first["standing"] == "superseded" and revert(api, first).status_code == 409
    assert "changed again since" in editor.post(f"/changes/{first['id']}/revert/", follow=True).text

    assert revert(api, first, overwrite=True).status_code == 200
    now = api.get(address).json()
    assert [now[name] for name in history_fields.COORDINATES] == [
        getattr(station, name) for name in history_fields.COORDINATES
    ]
    assert now["elevation"] == 7
    assert api.patch(address, {"version": now["version"] - 1, "name": "Late"}).status_code == 409


def test_a_revert_obeys_the_rules_of_an_edit(api, survey, station):
    api.patch(f"/api/v1/stations/{station.pk}/", {"name": "Renamed"})
    api.patch(f"/api/v1/stations/{survey.stations.get(name='T2').pk}/", {"name": "t1"})
    assert "Another station is called" in revert(api, changes_of(api, station)[0]).json()["detail"]
    assert Change.objects.count() == 2


def test_stations_return_to_a_profile(api, editor, profile):
    everybody = order_of(profile)
    kept = list(profile.stations.values_list("pk", flat=True)[:2])
    api.patch(f"/api/v1/profiles/{profile.pk}/", {"stations": kept})
    assert "<del>T3 and T4</del>" in editor.get(f"/profiles/{profile.pk}/history/").text
    revert(api, changes_of(api, profile)[0])
    assert order_of(profile) == everybody


def test_emptied_intervals_are_shown_and_come_back(api, editor, borehole):
    api.patch(f"/api/v1/boreholes/{borehole.pk}/", {"intervals": []})
    assert "<del>0 to 31 m: " in editor.get(f"/boreholes/{borehole.pk}/history/").text
    revert(api, changes_of(api, borehole)[0])
    assert api.get(f"/api/v1/boreholes/{borehole.pk}/").json()["depth"] == borehole.depth > 0


def test_a_reverted_description_can_be_imported_again(api, survey, users):
    hole = survey.boreholes.create(name="B1")
    import_files(survey, users["editor"], {"holes.csv": samples.BOREHOLE})
    revert(api, changes_of(api, hole)[0])
    assert survey.boreholes.get().intervals == []
    import_files(survey, users["editor"], {"holes.csv": samples.BOREHOLE})
    assert survey.boreholes.get().intervals


def test_descriptions_return_to_their_unit(api, survey, users, strata):
    sand, clay = strata
    units.assign(survey, users["editor"], ["Loam"], sand)
    units.assign(survey, users["editor"], ["Loam"], clay)
    revert(api, changes_of(api, clay)[0])
    assert list(survey.units.values_list("descriptions", "order")) == [(["loam"], 1), ([], 2)]


def test_edits_of_data_are_in_their_stations_history(api, editor, dataset, users):
    editing.apply({dataset.pk: editing.Edit(mask={"voltage": [3, 4]})}, users["editor"])
    history = editor.get(f"/stations/{dataset.station_id}/history/").text
    assert "Points 4 and 5" in history and "<ins>masked</ins>" in history
    first = dataset.revision
    revert(api, changes_of(api, dataset)[0])
    dataset.refresh_from_db()
    assert dataset.revision == first


def test_heights_from_a_grid_are_reverted(records, api, survey):
    heights = survey.stations.values_list("elevation", flat=True)
    measured = list(heights)
    api.post(f"/api/v1/layers/{records['layer'].pk}/heights/", {"which": "all"})
    assert list(heights.all()) != measured
    api.post(f"/api/v1/activities/{survey.activities.first().pk}/revert/")
    assert list(heights.all()) == measured


@pytest.mark.parametrize("page", ["stations/{station}/history", "activities/{activity}"])
def test_users_text_stays_text(page, api, editor, station):
    api.patch(f"/api/v1/stations/{station.pk}/", {"name": "<script>"})
    address = page.format(station=station.pk, activity=Change.objects.get().activity_id)
    assert "<ins>&lt;script&gt;</ins>" in editor.get(f"/{address}/").text
