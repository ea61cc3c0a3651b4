"""Tensor analysis, corrections, and 2D modelling and inversion, through pages and the API."""

import io
from functools import cache

import numpy as np
import pytest

import compute
from compute.data.drawings import Drawing, Feature
from interpretation.exchange.archive import packing, unpacking
from interpretation.geology import sections
from interpretation.geology.sections import Backdrop
from interpretation.models import Dataset, Run, Unit
from interpretation.runs import executing
from interpretation.soundings import sections_2d
from interpretation.surveys import profiles, units
from tests import lines
from tests.interpretation.geology.old_results import without_verdict
from tests.interpretation.helpers import every_figure_saves, import_files, run_by, work
from tests.support import synthetic
from tests.systems import SYSTEMS, table_of

QUICK = {"columns": 2, "error_floor": 8}


@cache
def files(frequency=(300, 30, 3)):
    model = {"resistivity": [100], "bodies": [lines.box(0, 900, 200, 1200, 5)]}
    return lines.edi_files(lines.line(model, np.linspace(-1500, 1500, 6), frequency, strike=10))


@pytest.fixture
def line(empty_survey, users):
    import_files(empty_survey, users["editor"], files())
    return empty_survey.profiles.get()


def resistivities(station):
    columns = Dataset.objects.get(station=station, method="mt").sounding().columns
    return np.array([columns["rho_xy"], columns["rho_yx"]])


def test_the_analysis_hands_its_advice_to_the_form(line, editor, browser_of, api):
    page = every_figure_saves(editor, f"/profiles/{line.pk}/analysis/?max_period=0.1")
    assert "strike is 10° ± 1°, as the induction arrows confirm" in page.context["verdict"]
    form = editor.get(f"/profiles/{line.pk}/invert-2d/?{page.context['handed_over']}").context[
        "form"
    ]
    assert float(form["strike"].value()) == pytest.approx(10, abs=0.2)
    assert form["max_period"].value() == "0.03333"
    station = line.stations.first()
    every_figure_saves(browser_of("viewer"), f"/stations/{station.pk}/analysis/?frame=30")
    for query, words in (("min_period=99", "No station has data"), ("frame=x", "Enter a number")):
        assert words in editor.get(f"/profiles/{line.pk}/analysis/?{query}").text

    body = {"kind": "mt-strike", "profile": line.pk, "settings": {"max_period": 0.1}}
    run = api.post(f"/api/v1/surveys/{line.survey_id}/runs/", body, format="json").data["id"]
    work()
    assert (
        api.get(f"/api/v1/runs/{run}/").data["result"]["strike"] == page.context["analysis"].strike
    )
    every_figure_saves(editor, f"/runs/{run}/")


def test_scalar_data_have_an_analysis_page_too(empty_survey, users, editor):
    table = "Station,Frequency (Hz),Apparent resistivity (ohm m),Phase (deg),Azimuth (deg)\n"
    table += "".join(f"R{n},{f},50,45,30\n" for n in (1, 2) for f in (2e4, 6e4, 2e5))
    station = import_files(empty_survey, users["editor"], {"rmt.csv": table})[0].station
    line = empty_survey.profiles.get()
    for address in (f"/stations/{station.pk}/analysis/", f"/profiles/{line.pk}/analysis/"):
        assert "No period has the whole tensor" in every_figure_saves(editor, address).text
    assert "has no position" in editor.post(f"/profiles/{line.pk}/invert-2d/").text


def test_corrections_add_up_and_are_undone(line, editor, api):
    station = line.stations.get(name="L00")
    measured, address = resistivities(station), f"/stations/{station.pk}/correct/"
    for _ in range(2):
        editor.post(address, {"way": "factors", "factor_xy": 2, "factor_yx": 0.5})
    assert resistivities(station) == pytest.approx(measured * [[0.25], [4]])
    assert "Distortion taken out" in editor.get(station.get_absolute_url()).text

    for way in ("slide", "matrix"):
        body = {"way": way, "max_period": 0.01}
        assert api.post(f"/api/v1/profiles/{line.pk}/correct/", body, format="json").data == {
            "warnings": []
        }
        assert resistivities(station) == pytest.approx(measured, rel=0.1)
        editor.post(f"/profiles/{line.pk}/correct/", {"undo": ""})
        assert resistivities(station) == pytest.approx(measured * [[0.25], [4]])
    editor.post(address, {"way": "none"})
    assert resistivities(station) == pytest.approx(measured)


def test_a_tem_model_gives_the_static_shift(line, users, editor, api):
    station, address = line.stations.get(name="L00"), f"/api/v1/profiles/{line.pk}/correct/"
    assert "no TEM model" in str(api.post(address, {"way": "tem"}, format="json").data)
    late = SYSTEMS["tem"] | {"time": np.geomspace(2e-5, 2e-2, 20).tolist(), "loop_side": 200}
    transient = synthetic(([50], []), late, 0.01, station="L00")
    import_files(line.survey, users["editor"], {"L00 tem.csv": table_of(transient)})
    run_by(editor, f"/stations/{station.pk}/invert/?method=tem")
    assert len(api.post(address, {"way": "tem"}, format="json").data["warnings"]) == 5
    assert resistivities(station)[:, 0].mean() == pytest.approx(50, rel=0.05)


def test_a_doubtful_section_says_why_offers_a_remedy_and_an_old_one_has_no_verdict(line, editor):
    run = run_by(editor, f"/profiles/{line.pk}/invert-2d/", {"columns": 2, "iterations": 1})
    page = editor.get(run.get_absolute_url())
    assert run.result["trust"] != "good" and 'data-finding="early_stop"' in page.text
    grounds = {ground.trust for _, ground in page.context["section"].painted}
    assert grounds - {"good"} and None not in grounds
    editor.post(f"/runs/{run.pk}/remedy/", {"code": "early_stop", "remedy": "Allow 20 iterations"})
    assert Run.objects.exclude(pk=run.pk).get().settings["iterations"] == 20

    run.result = without_verdict(run.result)
    run.save()
    assert "computed without a verdict" in editor.get(run.get_absolute_url()).text


def test_an_inversion_is_shown_drawn_over_and_reproduced(line, editor, api, users):
    estimate = editor.post(f"/profiles/{line.pk}/invert-2d/", QUICK | {"estimate": 1}).text
    assert "108 data at 6 stations" in estimate and not Run.objects.exists()
    run = run_by(editor, f"/profiles/{line.pk}/invert-2d/", QUICK | {"leave_out": ["L00"]})
    assert run.queue == "long" and run.result["target_reached"] and len(run.result["stations"]) == 5
    for mode in ("te", "tipper"):
        assert "fits its data" in every_figure_saves(editor, f"/runs/{run.pk}/?mode={mode}").text
    assert compute.run(api.get(f"/api/v1/runs/{run.pk}/job/").json())["rms"] == pytest.approx(
        run.result["rms"]
    )

    section = editor.post(f"/profiles/{line.pk}/sections/new/", {"over": f"run:{run.pk}"}).url
    for address in (section, f"/profiles/{line.pk}/report/", line.get_absolute_url()):
        assert f"un {run.pk}" in editor.get(address).text
    key = line.sections.get().pk
    assert api.get(f"/api/v1/sections/{key}/proposal/?run={run.pk}").status_code == 200
    for name in api.get(f"/api/v1/sections/{key}/formats/").data:
        assert api.get(f"/api/v1/sections/{key}/exports/{name['name']}/").status_code == 200

    def conductor():
        painted = Backdrop(run=run).stitched(line).painted
        return min(painted, key=lambda pair: pair[1].earth.resistivity.min())[0].distance

    assert 1500 < conductor() < 2400
    profiles.save(line, users["editor"], {"reversed": True})
    assert 600 < conductor() < 1500

    archive = io.BytesIO()
    packing.pack(line.survey, archive)
    copy = unpacking.unpack("copy.zip", archive, users["editor"]).runs.get()
    assert "section" in editor.get(copy.get_absolute_url()).context["figures"]


def test_an_l_curve_has_a_part_for_each_point_and_any_is_continued(line, editor, api):
    run = run_by(editor, f"/profiles/{line.pk}/invert-2d/", QUICK | {"l_curve": 3, "iterations": 4})
    assert [part.label for part in run.parts.all()] == [f"Trade-off {n}" for n in (800, 20, 0.5)]
    assert len(api.get(f"/api/v1/runs/{run.pk}/job/").data["datasets"]) == 6
    page = every_figure_saves(editor, f"/runs/{run.pk}/?point=0")
    assert page.context["result"].trade_off == 800 and f"run:{run.pk}:0" in page.text

    body = {"start_from": f"run:{run.pk}:0", "settings": {"columns": 2, "error_floor": 0.08}}
    later = api.post(f"/api/v1/profiles/{line.pk}/invert-2d/", body, format="json").data["id"]
    work()
    first = Run.objects.get(pk=later).result["iterations"][0]["rms"]
    assert first == pytest.approx(run.result["l_curve"][0]["rms"], rel=0.05)


def test_a_finished_point_shows_before_the_l_curve_is_whole(line, editor):
    run = run_by(editor, f"/profiles/{line.pk}/invert-2d/", QUICK | {"l_curve": 3, "iterations": 1})
    Run.objects.update(state="running", result=None)
    page = editor.get(run.get_absolute_url())
    assert (
        "A draft, after" in page.text and page.context["result"].dump() == run.result["l_curve"][-1]
    )


def test_drafts_show_while_it_runs(line, editor, monkeypatch):
    editor.post(f"/profiles/{line.pk}/invert-2d/", QUICK)
    run, finish, seen = Run.objects.get(), executing.finish, []
    assert (
        sections_2d.result_of(run) is None and editor.get(run.get_absolute_url()).status_code == 200
    )

    def look_first(*arguments):
        seen.append(editor.get(run.get_absolute_url()))
        finish(*arguments)

    monkeypatch.setattr(executing, "finish", look_first)
    work()
    assert "A draft, after" in seen[0].text and "section" in seen[0].context["figures"]


def test_it_starts_from_1d_models_or_a_drawing(empty_survey, editor, api, users):
    # A 1D model of fewer than five frequencies is poor, and no start.
    import_files(empty_survey, users["editor"], files((300, 100, 30, 10, 3)))
    line = empty_survey.profiles.get()
    address = f"/profiles/{line.pk}/invert-2d/"
    assert "Invert it in 1D first" in editor.post(address, {"start_from": "method:mt"}).text
    run_by(editor, f"/profiles/{line.pk}/invert/")
    stitched = run_by(editor, address, QUICK | {"start_from": "method:mt", "iterations": 1})
    assert stitched.settings["start"]["origin"] == "The stitched 1D models of MT"

    host, ore = (
        units.save(
            Unit(survey=line.survey),
            users["editor"],
            {"name": name, "lowest_resistivity": value / 2, "highest_resistivity": 2 * value},
        )
        for name, value in (("Host", 100), ("Ore", 5))
    )
    outline = [[1500, -200], [2400, -200], [2400, -1200], [1500, -1200]]
    features = [
        Feature(id="a", kind="horizon", points=[[0, 1], [3000, 1]], unit=host.pk),
        Feature(id="b", kind="body", points=outline, unit=ore.pk),
    ]
    section = sections.create(line, users["editor"], "", Drawing(features=features), Backdrop())
    key = f"section:{section.pk}"
    drawn = run_by(editor, address, {"start_from": key, "tears_from": key, "stay_near": "on"})
    assert drawn.result["iterations"][0]["rms"] < 2 < stitched.result["iterations"][0]["rms"]
    assert len(drawn.settings["tears"]) == 2 and "2 lines" in editor.get(f"/runs/{drawn.pk}/").text
    for body in (
        {"start_from": "run:0"},
        {"tears_from": "section:x"},
        {"settings": {"strike": 100}},
    ):
        assert (
            api.post(f"/api/v1/profiles/{line.pk}/invert-2d/", body, format="json").status_code
            == 400
        )
    assert (
        api.post(f"/api/v1/profiles/{line.pk}/estimate-2d/", {}, format="json").data["seconds"] < 60
    )


def test_a_typed_model_is_computed(empty_survey, editor):
    address = f"/surveys/{empty_survey.pk}/model-2d/"
    fields = {
        "host-0-resistivity": 100,
        "bodies-0-resistivity": "1 5 9",
        "frequencies": 2,
        "stations": 3,
    }
    assert "pairs of numbers" in editor.post(address, fields | {"bodies-0-vertices": "0 1 2"}).text
    run = run_by(editor, address, fields | {"bodies-0-vertices": "-500 50; 500 50; 0 900"})
    assert run.result["stations"][1]["columns"]["rho_te"][0] < 30
    assert len(every_figure_saves(editor, run.get_absolute_url()).context["figures"]) == 3
