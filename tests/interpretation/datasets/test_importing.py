import pytest
from django.urls import reverse
from django.utils import timezone

from compute import InputError
from compute.formats.limits import LARGEST_FILE
from compute.formats.options import ImportOptions
from interpretation.datasets import import_progress, importing
from interpretation.models import Dataset, Profile, Section, SourceFile, Station
from interpretation.surveys import profiles
from tests import samples
from tests.compute.formats import instruments
from tests.interpretation.helpers import import_files, order_of, uploads, work


def send(client, survey, files, **fields):
    return client.post(f"/surveys/{survey.pk}/import/", {"files": uploads(files), **fields})


def stored():
    return [model.objects.count() for model in (Station, Dataset, SourceFile)]


def test_a_preview_stores_nothing_and_confirming_stores_all(editor, empty_survey):
    preview = send(editor, empty_survey, samples.tem_line()).text
    assert "Found 4 datasets at 4 stations" in preview and "no turn-off ramp" in preview
    assert stored() == [0, 0, 0]
    send(editor, empty_survey, {"line.zip": samples.zipped(samples.tem_line())}, confirm="", ramp=2)
    assert stored() == [4, 4, 5]
    assert Dataset.objects.first().sounding().system.ramp == 2e-6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (bytes(range(256)) * 4, "binary file"),
        (b"1" * (LARGEST_FILE + 1), "larger than the limit"),
        (samples.edi()[:600].encode(), "cut short"),
    ],
    ids=["empty", "binary", "oversized", "broken"],
)
def test_a_bad_file_is_named_and_nothing_is_stored(editor, api, empty_survey, content, cause):
    files = samples.tem_line() | {"bad.edi": content}
    page = send(editor, empty_survey, files, confirm="").text
    answer = api.post(
        f"/api/v1/surveys/{empty_survey.pk}/imports/", {"files": uploads(files)}, "multipart"
    )
    assert answer.status_code == 400
    for message in (page, answer.json()["detail"], answer.json()["errors"]["files"][0]):
        assert "bad.edi" in message and cause in message
    assert stored() == [0, 0, 0]


def test_the_same_files_again_add_nothing(editor, survey):
    assert "already in this survey (t1.tem)" in send(editor, survey, samples.tem_line()).text
    send(editor, survey, samples.tem_line(), confirm="")
    assert stored() == [4, 4, 5]


def test_a_batch_confirmed_twice_is_stored_once(empty_survey, users):
    batch = importing.read(
        empty_survey, users["editor"], uploads(samples.tem_line()), ImportOptions()
    )
    stored = [importing.store(empty_survey, users["editor"], batch) for _ in range(2)]
    assert [len(stored_files.datasets) for stored_files in stored] == [4, 0]


def test_the_source_comes_back_byte_for_byte(editor, empty_survey, users):
    content = samples.edi().encode("utf-16")
    (dataset,) = import_files(empty_survey, users["editor"], {"a.edi": content})
    response = editor.get(f"/files/{dataset.source_id}/")
    assert response.content == content
    assert response["Content-Disposition"] == 'attachment; filename="a.edi"'


def test_more_files_than_descriptors(api, empty_survey):
    files = {f"{n}.csv": f"Station,Elevation\nA{n},1\n" for n in range(1500)}
    files["data.csv"] = "Station,AB/2 (m),Rho (ohm m)\nA1,2,50\nA1,4,60\nA1,8,70\n"
    body = {"files": uploads(files), "preview": True}
    assert (
        api.post(f"/api/v1/surveys/{empty_survey.pk}/imports/", body, "multipart").status_code
        == 200
    )


def test_positions_choose_the_utm_zone_and_a_profile(survey, profile):
    assert survey.crs == "EPSG:32632"
    assert order_of(profile) == ["T1", "T2", "T3", "T4"]
    assert profile.stops.last().distance == pytest.approx(3 * 70.9, abs=0.5)
    assert profiles.compass_ends(profile) == ("W", "E")


def test_a_profile_without_positions_gains_them_later_and_grows(empty_survey, users):
    files = samples.tem_line(5)
    table, last = files.pop("positions.csv"), files.pop("t5.tem")
    import_files(empty_survey, users["editor"], files)
    profile = empty_survey.profiles.get()
    assert profile.by_order
    import_files(empty_survey, users["editor"], {"positions.csv": table, "t5.tem": last})
    assert empty_survey.profiles.get() == profile
    assert not empty_survey.profiles.get().by_order and len(order_of(profile)) == 5


def test_an_edited_profile_is_left_alone(survey, profile, users):
    profiles.save(profile, users["editor"], {"reversed": True})
    import_files(survey, users["editor"], samples.tem_line(5))
    assert order_of(profile) == ["T4", "T3", "T2", "T1"]


def test_distances_from_the_table_are_used_where_they_agree(survey, profile, users):
    table = "Station,Distance\nT1,1210\nT2,1140\nT3,1070\nT4,1000\n"
    import_files(survey, users["editor"], {"chainage.csv": table})
    profile.refresh_from_db()
    assert [stop.distance for stop in profile.stops.all()] == [1000, 1070, 1140, 1210]
    assert profiles.compass_ends(profile) == ("E", "W")


def test_a_local_grid_is_not_mixed_with_the_globe(empty_survey, users):
    local = {"t.tem": samples.temfast(), "grid.csv": "Station,X,Y\nT1,10,20\n"}
    import_files(empty_survey, users["editor"], local)
    with pytest.raises(InputError, match="T1 is placed in a local grid"):
        import_files(empty_survey, users["editor"], {"m.edi": samples.edi()})


def test_numbered_lines_become_profiles_of_their_own_in_any_order_of_import(empty_survey, users):
    for name, top in (("A", 30.0), ("B", 60.0)):
        import_files(empty_survey, users["editor"], {f"{name}.avg": instruments.tem_avg(top=top)})
    lines = {record.name: order_of(record) for record in empty_survey.profiles.all()}
    assert lines == {"Line A": ["100", "120"], "Line B": ["B 100", "B 120"]}
    import_files(empty_survey, users["editor"], {"B.stn": "Station E N\n100 5 5\n120 25 5\n"})
    assert empty_survey.stations.get(easting=25).name == "B 120"


GATES = "Zeit [ms]\tWert\n0,01\t50\n0,02\t12\n0,04\t2,5\n"
INSTRUMENT = {"loop_side": 40, "current": 2, "receiver_area": 100, "ramp": 3e-6}


def test_a_mapping_and_a_preset_serve_the_next_import(api, api_of, empty_survey):
    def send_text(client, text, **fields):
        address = f"/api/v1/surveys/{empty_survey.pk}/imports/"
        return client.post(address, {"text": text, **fields}, "multipart")

    assert "option columns" in send_text(api, GATES).json()["detail"]
    assert api.post("/api/v1/presets/", {"name": "Ours", "options": INSTRUMENT}).status_code == 201
    assert (
        send_text(api, GATES, columns="time (ms), voltage (mV)", preset="Ours").status_code == 201
    )

    later = GATES.replace("50", "60")
    answer = send_text(api, later, preset="Ours", current=4).json()
    assert "as you mapped them before" in answer["assumed"][0]
    assert Dataset.objects.last().sounding().columns["voltage"][0] == pytest.approx(0.06 / 400)
    assert "no preset" in send_text(api_of("owner"), later, preset="Ours").json()["detail"]
    assert "option columns" in send_text(api_of("owner"), later).json()["detail"]

    api.delete(f"/api/v1/mappings/{api.get('/api/v1/mappings/').json()['results'][0]['id']}/")
    assert "option columns" in send_text(api, later).json()["detail"]


def test_progress_can_be_watched_from_another_request(api, empty_survey, users, monkeypatch):
    address, seen = f"/api/v1/surveys/{empty_survey.pk}/imports/progress/", []
    report = import_progress.Reporter.__call__

    def watched(reporter, done, total):
        report(reporter, done, total)
        seen.append(api.get(address).json())

    monkeypatch.setattr(import_progress.Reporter, "__call__", watched)
    import_files(empty_survey, users["editor"], samples.tem_line())
    assert seen[0] == {"stage": "reading", "done": 0, "total": 5}
    assert seen[-1] == {"stage": "storing", "done": 0, "total": 4}
    assert api.get(address).json()["stage"] == "idle"


def test_dc_soundings_and_a_bare_tipper_have_their_pages(editor, empty_survey, users):
    table = "AB/2,MN/2,V1,V2\n" + "".join(
        f"{2**n},0.5,{100 - 9 * n},{90 - 8 * n}\n" for n in range(8)
    )
    tipper = ">HEAD\n>=MTSECT\n>FREQ //2\n10 1\n>TXR //2\n.1 .2\n>TXI //2\n0 -.1\n>END\n"
    import_files(
        empty_survey, users["editor"], {"dc.csv": table.replace("V", "S"), "tip.edi": tipper}
    )
    editor.post(f"/surveys/{empty_survey.pk}/invert/")
    work()
    pages = {
        record.name: editor.get(record.get_absolute_url()).text
        for record in empty_survey.stations.all()
    }
    assert "DC data and response" in pages["S1"] and "Schlumberger" in pages["S1"]
    assert 'data-figure="tipper"' in pages["tip"] and "only a tipper" in pages["tip"]
    profile = empty_survey.profiles.get()
    for path in ("?method=dc", "?method=mt", "report/"):
        assert editor.get(profile.get_absolute_url() + path).status_code == 200


def warnings_of_moving(survey, user, station, north=0, up=0):
    row = f"{station.name},{station.easting},{station.northing + north},{station.elevation + up}"
    files = uploads({"positions.csv": f"Station,Easting (m),Northing (m),Elevation (m)\n{row}\n"})
    return " ".join(importing.read(survey, user, files, ImportOptions(crs=survey.crs)).warnings)


def test_a_move_names_the_profiles_whose_sections_it_distorts(survey, station, section, users):
    user = users["editor"]
    others = list(survey.stations.exclude(pk=station.pk))
    profiles.save(Profile(survey=survey), user, {"name": "Bare", "stations": [station, *others]})
    apart = profiles.save(Profile(survey=survey), user, {"name": "Apart", "stations": others})
    apart.sections.create(name="Elsewhere")

    warning = warnings_of_moving(survey, user, station, north=900)
    assert f"The sections drawn on {section.profile.name} follow their stations" in warning
    assert "badly distorted, and that profile can even turn round" in warning
    assert "Bare" not in warning and "Apart" not in warning

    warning = warnings_of_moving(survey, user, station, up=5)
    assert "moves T1 (5 m up)" in warning and "sections" not in warning

    Section.objects.filter(pk=section.pk).update(deleted_at=timezone.now())
    warning = warnings_of_moving(survey, user, station, north=900)
    assert "moves T1" in warning and "sections" not in warning


def test_what_many_files_lack_is_asked_once(editor, empty_survey):
    table = "Time (us),V/Am2\n10,1e-4\n20,2e-5\n"
    files = uploads({f"{number}.csv": table for number in range(4)})
    page = editor.post(reverse("import", args=[empty_survey.pk]), {"files": files}).text
    assert page.count("not state the loop side") == 1
    assert "0.csv and 3 more: they do not state" in page
