import csv
import io
import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from interpretation.runs import starting
from interpretation.soundings import station_models
from interpretation.surveys import places
from tests import samples
from tests.interpretation.helpers import import_files, order_of, work

MARKUP = "=1+1<img src=x>"


def edit(client, station, **fields):
    return client.post(f"/stations/{station.pk}/data/", {"method": "tem", **fields}, follow=True)


def masked(dataset):
    dataset.refresh_from_db()
    return [index for index, reason in enumerate(dataset.current.masks["voltage"]) if reason]


def table(client, address):
    return list(csv.reader(io.StringIO(client.get(address).content.decode("utf-8-sig"))))


def test_masks_and_floors_are_undone_step_by_step(editor, station, dataset):
    measured = dataset.measured
    edit(editor, station, mask=[f"{dataset.pk}:voltage:{index}" for index in (3, 4)])
    edit(editor, station, unmask=f"{dataset.pk}:voltage:3")
    edit(editor, station, error_floor="2.5")
    assert masked(dataset) == [4] and dataset.current.error_floor == 0.025
    for expected in ([4], [3, 4], []):
        edit(editor, station, undo="")
        assert masked(dataset) == expected
    assert "no edit to undo" in edit(editor, station, undo="").text
    assert dataset.measured == measured


def test_the_checklist_sets_every_point_and_the_timing(editor, station, dataset):
    used = [f"{dataset.pk}:voltage:{index}" for index in range(2, 20)]
    edit(editor, station, dataset=dataset.pk, checklist="", unmask=used, ramp="3", delay="0")
    assert masked(dataset) == [0, 1] and dataset.current.system == {"ramp": 3e-6}
    edit(editor, station, reset="")
    assert masked(dataset) == [] and dataset.sounding().system.ramp == 3e-6


def test_a_bad_edit_changes_nothing(editor, station, dataset):
    assert "no point 99" in edit(editor, station, mask=f"{dataset.pk}:voltage:99").text
    assert "Error floor (%): Ensure" in edit(editor, station, error_floor="500").text
    assert dataset.revisions.count() == 1


def test_an_adopted_model_reaches_the_section_and_leaves_the_run_alone(editor, station, run):
    before = run.result
    assert "Adopt this model" in editor.get(f"/stations/{station.pk}/?run={run.pk}&point=1").text
    editor.post(f"/stations/{station.pk}/adopt/", {"run": run.pk, "point": 1})
    smoother = before["stations"][0]["l_curve"][1]["rms"]
    assert station_models.current([station], "tem")[station.pk].rms == smoother
    rows = table(editor, f"/profiles/{run.profile_id}/?csv=section")
    assert float(rows[1][3]) == pytest.approx(smoother)
    run.refresh_from_db()
    assert run.result == before


def test_the_form_starts_a_layered_run_with_constraints(editor, station):
    fields = {"style": "layered", "layers": 2, "error_floor": 2, "max_depth": 5}
    fields |= {"constraints-1-layer": 1, "constraints-1-parameter": "thickness"}
    address = f"/stations/{station.pk}/invert/?method=tem"
    assert "either a fixed value or bounds" in editor.post(address, fields).text
    editor.post(address, fields | {"constraints-1-value": 15})
    work()
    run = station.survey.runs.get()
    assert (run.settings["error_floor"], run.settings["max_depth"]) == (0.02, None)
    assert run.result["stations"][0]["model"]["resistivity"] == pytest.approx([25, 5], rel=0.01)
    assert "fixed" in editor.get(station.get_absolute_url()).text
    assert 'value="15"' in editor.get(f"{address}&like={run.pk}").text


def test_methods_of_one_station_invert_apart_or_together(editor, survey, station, profile, users):
    import_files(survey, users["editor"], {"m.edi": samples.edi("T1", "0", "0")})
    editor.post(f"/surveys/{survey.pk}/invert/")
    editor.post(f"/stations/{station.pk}/invert/?method=mt%2Btem", {"polarisation": "off"})
    work()
    assert sorted(survey.runs.values_list("method", flat=True)) == ["mt", "mt+tem", "tem"]
    figures = editor.get(f"{station.get_absolute_url()}?method=mt+tem").context["figures"]
    assert set(figures) == {"mt_sounding", "tem_sounding", "model", "l_curve"}
    assert "MT at 1 station" in editor.get(f"{profile.get_absolute_url()}?method=mt").text


def test_every_figure_has_finite_values_and_a_table(editor, survey, station, profile, run):
    for record in (survey, station, profile, run):
        figures = editor.get(record.get_absolute_url()).context["figures"].values()
        assert figures
        for figure in figures:
            json.dumps(figure.plot, allow_nan=False)
            headings, *rows = table(editor, f"{record.get_absolute_url()}?csv={figure.name}")
            assert rows and {len(row) for row in rows} == {len(headings)}


def test_a_section_hangs_from_the_elevations(editor, profile, run):
    cells = editor.get(profile.get_absolute_url()).context["figures"]["section"].traces[0]
    tops = {}
    for (_, name, *_), base, height in zip(
        cells["customdata"], cells["base"], cells["y"], strict=True
    ):
        tops.setdefault(name, base + height)
    assert tops == pytest.approx({"T1": 101, "T2": 102, "T3": 103, "T4": 104}, abs=0.01)


def test_a_name_stays_text_in_pages_figures_and_tables(
    editor, survey, station, profile, run, users
):
    places.save(station, users["editor"], {"name": MARKUP})
    for record in (survey, station, profile, run):
        response = editor.get(record.get_absolute_url())
        assert "<img src=x>" not in response.text
        assert not any(
            "<img" in str(figure.plot) for figure in response.context["figures"].values()
        )
    assert table(editor, f"{profile.get_absolute_url()}?csv=section")[1][0] == f"'{MARKUP}"


def test_moving_a_station_reorders_its_profile(editor, station, profile):
    fields = {name: getattr(station, name) for name in ("name", "latitude", "easting", "northing")}
    address = f"/stations/{station.pk}/edit/"
    assert "Another station" in editor.post(address, fields | {"name": "t2", "longitude": 7}).text
    editor.post(address, fields | {"longitude": 7.005})
    assert order_of(profile) == ["T2", "T3", "T4", "T1"]


def test_a_profile_is_made_from_ticked_stations(editor, survey):
    first, _, third, _ = survey.stations.values_list("pk", flat=True)
    address, fields = f"/surveys/{survey.pk}/profiles/new/", {"name": "Short", "shape": "straight"}
    assert "two stations or more" in editor.post(address, fields | {"stations": [first]}).text
    editor.post(address, fields | {"stations": [third, first]})
    assert order_of(survey.profiles.get(name="Short")) == ["T1", "T3"]


def test_deleting_is_undone(browser_of, survey, station, profile, dataset, run):
    owner = browser_of("owner")
    for noun, record in {"dataset": dataset, "station": station, "survey": survey}.items():
        owner.post(f"/{noun}s/{record.pk}/delete/")
        assert "T1</a>" not in owner.get(profile.get_absolute_url()).text
        assert owner.get(run.get_absolute_url()).status_code == (404 if noun == "survey" else 200)
        listing = "/" if noun == "survey" else f"/surveys/{survey.pk}/settings/"
        assert f"/{noun}s/{record.pk}/restore/" in owner.get(listing).text
        owner.post(f"/{noun}s/{record.pk}/restore/")
        assert "are good at every station" in owner.get(profile.get_absolute_url()).text


def test_queries_do_not_grow_with_the_stations(editor, survey, station, profile, users):
    def counts():
        (run,) = starting.start_on(profile, users["editor"], "invert-1d", {}, None)
        work()
        addresses = [record.get_absolute_url() for record in (survey, station, profile, run)]
        for address in [
            *addresses,
            *(f"/api/v1/{route}/" for route in ("stations", "datasets", "runs")),
        ]:
            with CaptureQueriesContext(connection) as queries:
                assert editor.get(address).status_code == 200
            yield len(queries)

    few = list(counts())
    import_files(survey, users["editor"], samples.tem_line(9))
    assert list(counts()) == few


def test_one_click_keeps_the_ticked_defaults_and_an_empty_box_turns_one_off(
    editor, survey, station
):
    address = f"/stations/{station.pk}/invert/"
    assert '<input type="hidden" name="robust" value="false">' in editor.get(address).text
    for sent, wanted in (([], True), (["false"], False), (["false", "on"], True)):
        editor.post(address, {"robust": sent})
        settings = survey.runs.latest("pk").settings
        assert (settings["robust"], settings["treat_troubles"]) == (wanted, True)
