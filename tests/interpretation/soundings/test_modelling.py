"""Joint and tied inversions, live modelling, appraisal and studies, through pages and the API."""

import io

import pytest

import compute
from interpretation.datasets import editing
from interpretation.exchange.archive import packing, unpacking
from interpretation.models import Run, State
from interpretation.runs import recovery, scheduling, starting
from interpretation.soundings import station_models
from interpretation.surveys import units
from tests.interpretation.helpers import every_figure_saves, import_files, new_worker, run_by, work
from tests.support import synthetic
from tests.systems import EARTH, POLARISABLE, SYSTEMS, table_of


def add(survey, user, station, *names, **options):
    files = {
        f"{station} {name}.csv": table_of(
            synthetic(EARTH, SYSTEMS[name], station=station, **options)
        )
        for name in names
    }
    return import_files(survey, user, files)[0].station


@pytest.mark.parametrize("name", ["dc", "csamt", "fdem", "lotem-bz", "lotem-by"])
def test_each_method_goes_from_a_table_to_a_section(name, empty_survey, users, editor, api):
    station, _ = (
        add(empty_survey, users["editor"], letter, name, seed=n) for n, letter in enumerate("AB")
    )
    profile = empty_survey.profiles.get()
    run = run_by(editor, f"/profiles/{profile.pk}/invert/")
    assert max(entry["rms"] for entry in run.result["stations"]) < 1.3
    for address in (
        station.get_absolute_url(),
        profile.get_absolute_url(),
        f"/profiles/{profile.pk}/quality/",
    ):
        every_figure_saves(editor, address)
    assert editor.get(f"/profiles/{profile.pk}/report/").status_code == 200

    system = {
        key: getattr(value, "tolist", lambda value=value: value)()
        for key, value in SYSTEMS[name].items()
    }
    body = {"kind": "forward-1d", "settings": {"model": {"resistivity": [30]}, "system": system}}
    address = api.post(f"/api/v1/surveys/{empty_survey.pk}/runs/", body).json()["page"]
    work()
    assert "response" in every_figure_saves(editor, address).context["figures"]


def test_a_joint_section_takes_whatever_mix_each_station_has(empty_survey, users, editor, api):
    mixes = {"A": ("tem", "mt", "dc"), "B": ("tem", "mt"), "C": ("mt",)}
    _, partial, _ = (add(empty_survey, users["editor"], name, *mix) for name, mix in mixes.items())
    profile = empty_survey.profiles.get()
    assert "Weight of DC" in editor.get(f"/profiles/{profile.pk}/invert/?method=dc%2Bmt%2Btem").text
    assert "Weight of" not in editor.get(f"/profiles/{profile.pk}/invert/?method=mt").text
    run_by(editor, f"/profiles/{profile.pk}/invert/?method=dc%2Bmt%2Btem", {"style": "layered"})
    columns = api.get(f"/api/v1/profiles/{profile.pk}/section/?method=dc%2Bmt%2Btem").json()[
        "stations"
    ]
    assert [set(row["misfits"]) for row in columns] == [{"tem", "mt", "dc"}, {"tem", "mt"}]
    assert (
        "adjustments" in every_figure_saves(editor, profile.get_absolute_url()).context["figures"]
    )
    assert (
        "MT static shift ×" in editor.get(f"{partial.get_absolute_url()}?method=dc%2Bmt%2Btem").text
    )


@pytest.mark.parametrize("style", ["smooth", "layered"])
def test_tied_stations_are_one_piece_of_work_with_a_model_each(
    style, profile, dataset, users, editor
):
    editor.post(f"/profiles/{profile.pk}/invert/", {"style": style, "along": "constrained"})
    worker = new_worker()
    assert scheduling.claim(worker, ["long"]) and not scheduling.claim(new_worker(), ["long"])
    recovery.retire(worker)
    work()
    run = profile.runs.get()
    assert len(station_models.current(profile.stations.all(), "tem")) == 4
    assert compute.run(editor.get(f"/runs/{run.pk}/job.json").json()) == run.result
    for address in (dataset.get_absolute_url(), f"/profiles/{profile.pk}/quality/"):
        every_figure_saves(editor, address)

    editing.apply({dataset.pk: editing.Edit(mask={"voltage": list(range(20))})}, users["editor"])
    again = run_by(editor, f"/profiles/{profile.pk}/refresh/", {"method": "tem"})
    assert [len(again.result[name]) for name in ("stations", "failed")] == [3, 1]


def test_tied_stations_fail_together(profile, users):
    settings = {"style": "layered", "along": "walk", "control_station": "None such"}
    (run,) = starting.start_on(profile, users["editor"], "invert-1d", settings, None)
    work()
    run.refresh_from_db()
    assert "None such" in run.error and set(run.parts.values_list("state", flat=True)) == {
        State.FAILED
    }


def test_boreholes_and_units_give_priors_that_loosen_with_distance(
    profile, borehole, strata, users, editor
):
    address = f"/profiles/{profile.pk}/invert/"
    assert "No borehole near" in editor.post(address, {"borehole_priors": "on"}).text
    units.save(
        strata[1],
        users["editor"],
        {"descriptions": ["grey clay"], "lowest_resistivity": 4, "highest_resistivity": 6.25},
    )
    priors = run_by(editor, address, {"borehole_priors": "on"}).settings["priors"]
    assert [(row["station"], row["top"], row["resistivity"]) for row in priors] == [
        (f"T{n}", 29 + n, 5) for n in (1, 2, 3, 4)
    ]
    assert priors[1]["factor"] < priors[0]["factor"] < priors[3]["factor"]
    assert (
        "shares"
        in every_figure_saves(editor, profile.stations.first().get_absolute_url()).context[
            "figures"
        ]
    )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"layers": 11}, "more unknowns than its 20"),
        (
            {
                "constraints-0-layer": 1,
                "constraints-0-parameter": "thickness",
                "constraints-0-minimum": 9,
                "constraints-0-maximum": 2,
            },
            "above the maximum",
        ),
        ({"layers": 2, "polarisable_layer": 3}, "has no resistivity 3"),
    ],
)
def test_impossible_settings_are_refused_on_the_form(station, editor, fields, cause):
    assert (
        cause in editor.post(f"/stations/{station.pk}/invert/", {"style": "layered"} | fields).text
    )
    assert not Run.objects.exists()


def test_a_tried_model_is_answered_at_once(station, borehole, api_of, browser_of):
    api, address = api_of("viewer"), f"/api/v1/stations/{station.pk}/response/"
    first = api.get(address).json()
    from_hole = api.get(address, {"borehole": borehole.pk}).json()["model"]
    assert len(first["model"]["resistivity"]) == 4 and from_hole["thickness"] == [30]
    good, poor = (api.get(address, {"resistivity": text}).json()["rms"] for text in ("20", "200"))
    assert first["rms"] < poor and good < poor and not Run.objects.exists()
    assert "need 1 values of thickness" in api.get(address, {"resistivity": "1,2"}).json()["detail"]
    page = browser_of("viewer").get(f"/stations/{station.pk}/model/?borehole={borehole.pk}")
    assert (
        page.context["editor"]["locks"] == ["thickness-1"] and "Invert from here" not in page.text
    )


def test_an_inversion_starts_from_the_editor_and_keeps_its_locks(station, editor):
    fields = {"resistivity": "40,5.1", "thickness": "12", "lock": ["resistivity-2"]}
    (found,) = run_by(editor, f"/stations/{station.pk}/model/", fields).result["stations"]
    assert (
        found["model"]["resistivity"][1] == pytest.approx(5.1)
        and found["model"]["resistivity"][0] < 30
    )


def test_negative_gates_reach_the_page_as_a_cole_cole_layer(empty_survey, users, editor):
    system = SYSTEMS["tem"] | {"time": 4 * SYSTEMS["tem"]["time"]}
    table = table_of(synthetic(([200, 30, 1000], [15, 25]), system, more=POLARISABLE))
    station = import_files(empty_survey, users["editor"], {"ip.csv": table})[0].station
    assert editor.get(f"/stations/{station.pk}/model/").context["editor"]["polarisable"]
    run_by(editor, f"/stations/{station.pk}/invert/", {"style": "layered", "layers": 3})
    page = editor.get(station.get_absolute_url())
    assert "is polarisable: m 0." in page.text and "Plain (alternative)" in page.text
    phases = editor.get(station.get_absolute_url(), {"csv": "phase"}).getvalue().decode()
    assert "Maximum phase (mrad)" in phases and len(phases.splitlines()) == 4
    verdict = editor.get(f"/stations/{station.pk}/model/").context["editor"]["verdict"]
    assert verdict["fit"] != "poor", verdict


def test_an_appraisal_has_its_page_and_leaves_the_model_alone(run, station, users, editor):
    fields = {"samples": 2000, "starts": 3, "layers": 2}
    appraisal = run_by(editor, f"/stations/{station.pk}/appraise/", fields)
    page = every_figure_saves(editor, f"/stations/{station.pk}/uncertainty/")
    assert "If the ground has 2 layers" in page.text and len(page.context["figures"]) == 6
    assert station_models.current([station], "tem")[station.pk].part.run == run
    assert "/uncertainty/?run=" in editor.get(appraisal.get_absolute_url()).text

    packed = io.BytesIO()
    packing.pack(station.survey, packed)
    copy = unpacking.unpack("copy.zip", packed, users["editor"]).stations.get(name="T1")
    assert "If the ground has 2 layers" in editor.get(f"/stations/{copy.pk}/uncertainty/").text


def test_runs_are_compared_as_sections_and_at_a_station(run, profile, station, editor, browser_of):
    other = run_by(editor, f"/profiles/{profile.pk}/invert/", {"style": "layered"})
    address = f"/surveys/{run.survey_id}/runs/compare/?run={run.pk}&run={other.pk}"
    assert len(every_figure_saves(editor, address).context["figures"]) == 2
    figures = every_figure_saves(editor, f"{address}&station={station.pk}").context["figures"]
    assert [len(figure.traces) for figure in figures.values()] == [2, 2]
    outsider = browser_of("outsider")
    own = outsider.post("/surveys/new/", {"name": "Mine"}).url.split("/")[2]
    assert "Nothing to compare" in outsider.get(f"/surveys/{own}/runs/compare/?run={run.pk}").text


def test_a_study_starts_from_a_borehole(borehole, editor):
    address = f"/surveys/{borehole.survey_id}/feasibility/?borehole={borehole.pk}"
    assert editor.get(address).context["form"]["ground-0-thickness"].value() == "31"
    fields = {
        "ground-0-thickness": 31,
        "ground-0-resistivity": 100,
        "ground-1-resistivity": 10,
        "vary": "cover",
    }
    run = run_by(editor, address, fields | {"layouts-0-instrument": "rmt"})
    assert (
        "detects the target for a cover up to"
        in every_figure_saves(editor, run.get_absolute_url()).text
    )


def test_a_source_is_given_on_the_page(empty_survey, users, editor):
    station = add(empty_survey, users["editor"], "A", "mt", "tem")
    for method, fields, words in (
        ("mt", {"wire_length": 900, "wire_across": 5000}, "900 m wire, receiver 0 m along"),
        ("tem", {"waveform": "-900 0; -800 1; -5 1; 0 0", "ramp": 5}, "waveform of 4 corners"),
    ):
        page = editor.post(
            f"/stations/{station.pk}/data/", fields | {"method": method}, follow=True
        )
        assert words in page.text
