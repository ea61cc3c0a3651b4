from unittest.mock import ANY

import pytest
from django.core.management import call_command

from tests import samples
from tests.interpretation.helpers import uploads, work


def test_files_in_section_out(api):
    survey = api.post("/api/v1/surveys/", {"name": "By API"}).json()["id"]
    address = f"/api/v1/surveys/{survey}"
    preview = api.post(
        f"{address}/imports/", {"files": uploads(samples.tem_line()), "preview": True}, "multipart"
    )
    assert (preview.json()["datasets"], len(preview.json()["found"])) == ([], 4)
    imported = api.post(
        f"{address}/imports/", {"files": uploads(samples.tem_line()), "ramp": 0}, "multipart"
    ).json()
    assert not any("ramp" in remark for remark in imported["assumed"])
    assert preview.json()["moves"] == imported["moves"] == []

    body = {"kind": "invert-1d", "settings": {"style": "layered"}, "datasets": imported["datasets"]}
    started = api.post(f"{address}/runs/", body)
    assert (started.status_code, started.json()["state"]) == (201, "queued")
    work()
    run = api.get(f"/api/v1/runs/{started.json()['id']}/").json()
    assert (run["state"], [run["profile"]]) == ("done", imported["profiles"])
    assert run["result"]["stations"][0]["model"]["resistivity"] == pytest.approx([25, 5], rel=0.02)
    section = api.get(f"/api/v1/profiles/{run['profile']}/section/").json()["stations"]
    assert [column["model"] for column in section] == [
        entry["model"] for entry in run["result"]["stations"]
    ]


@pytest.mark.parametrize(
    "system",
    [{"method": "mt", "frequency": [1, 10]}, {"method": "tem", "time": [1e-4], "loop_side": 40}],
)
def test_a_forward_run_needs_no_data_and_has_a_page(api, editor, empty_survey, system):
    body = {"kind": "forward-1d", "settings": {"model": {"resistivity": [30]}, "system": system}}
    page = api.post(f"/api/v1/surveys/{empty_survey.pk}/runs/", body).json()["page"]
    work()
    assert "response" in editor.get(page).context["figures"]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"kind": "invert-9d"}, "kind"),
        ({"settings": {"layers": 10**6}}, "layers"),
        ({"settings": []}, "settings"),
        ({"datasets": ["x"]}, "datasets.0"),
        ({"files": ["secret.edi"]}, "files"),
    ],
)
def test_refusals_have_one_shape_and_name_the_field(api, survey, dataset, body, field):
    body = {"kind": "invert-1d", "datasets": [dataset.pk]} | body
    response = api.post(f"/api/v1/surveys/{survey.pk}/runs/", body)
    assert response.status_code == 400
    assert list(response.json()["errors"]) == [field] and field in response.json()["detail"]
    assert not survey.runs.exists()


def test_lists_are_paged_and_filtered(api, survey, profile, run):
    page = api.get(f"/api/v1/stations/?survey={survey.pk}&page_size=3").json()
    assert (page["count"], len(page["results"]), len(api.get(page["next"]).json()["results"])) == (
        4,
        3,
        1,
    )
    for query, count in {
        "stations/?search=t2": 1,
        f"datasets/?profile={profile.pk}&method=tem": 4,
        "datasets/?method=mt": 0,
        "runs/?state=done": 1,
        "runs/?state=failed": 0,
    }.items():
        assert api.get(f"/api/v1/{query}").json()["count"] == count, query


def test_a_dataset_is_edited_and_the_edit_undone(api, dataset):
    address = f"/api/v1/datasets/{dataset.pk}"
    body = {"mask": {"voltage": [2]}, "error_floor": 0.05, "system": {"ramp": 4e-6}}
    edited = api.post(f"{address}/edit/", body).json()
    assert edited["masks"]["voltage"][2] and edited["error_floor"] == 0.05
    assert edited["system"]["ramp"] == 4e-6
    assert api.post(f"{address}/edit/", {"system": {"ramp": -1}}).status_code == 400
    assert api.post(f"{address}/undo/").json()["error_floor"] is None
    assert api.get(f"{address}/revisions/").json()["count"] == 2


def test_a_station_is_moved_deleted_and_restored(api, station):
    address = f"/api/v1/stations/{station.pk}/"
    moved = api.patch(address, {"northing": station.northing + 111.2}).json()
    assert moved["latitude"] == pytest.approx(50.501, abs=1e-5) and moved["elevation"] == 101
    api.delete(address)
    assert api.get(address).status_code == 404
    assert api.get("/api/v1/stations/?deleted=true").json()["count"] == 1
    assert api.post(f"{address}restore/").json() == moved | {"changed_at": ANY}


def test_a_profile_takes_a_given_line(api, profile, station):
    line = [
        [station.easting - 100, station.northing + 30],
        [station.easting + 900, station.northing + 30],
    ]
    first = api.patch(f"/api/v1/profiles/{profile.pk}/", {"vertices": line}).json()["stops"][0]
    assert (first["distance"], first["offset"]) == pytest.approx((100, 30), abs=0.02)


def test_a_point_of_the_l_curve_is_adopted(api, station, run):
    address = f"/api/v1/stations/{station.pk}/adopt/"
    assert "no point 99" in api.post(address, {"run": run.pk, "point": 99}).json()["detail"]
    adopted = api.post(address, {"run": run.pk, "point": 0}).json()["current_models"]
    assert adopted == [{"method": "tem", "run": run.pk, "point": 0, "trust": "poor"}]


def test_the_schema_is_valid_and_holds_the_settings(db, client, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    schemas = client.get("/api/v1/schema/?format=json").json()["components"]["schemas"]
    assert schemas["InversionSettings"]["properties"]["error_floor"]["x-unit"] == "fraction"


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", check=True, dry_run=True)
