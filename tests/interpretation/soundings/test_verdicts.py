"""Every colour and sentence about a 1D model comes from its verdict and its findings."""

import csv
import io
import json
import re
import zipfile

import ezdxf
import numpy as np
import pytest

from compute import InputError
from compute.data.masking import NOISE
from interpretation.common.trust import TRUST_COLOURS
from interpretation.geology import maps, starting_models
from interpretation.models import Run
from interpretation.soundings import station_models
from tests.interpretation.findings import plant, without_verdicts

COUPLING = {"code": "coupling", "message": "A <b>fence</b> rings.", "trust": "poor"}
RAMP = {"code": "ramp", "message": "The ramp is not stated.", "trust": "caution"}


def on_gates(dataset, *gates):
    axis = dataset.sounding().time[list(gates)].tolist()
    return [{"dataset": dataset.pk, "channel": "voltage", "index": list(gates), "axis": axis}]


def named(figure):
    return {trace.get("name"): trace for trace in reversed(figure.traces)}


@pytest.fixture
def judged(run):
    """All four stations fit, but T2 is poor, and T3 and T4 need caution."""
    retry = {"remedies": [{"label": "Try again", "settings": {"layers": 9}}]}
    for label, findings in {"T1": [], "T2": [RAMP, COUPLING], "T3": [RAMP | retry]}.items():
        plant(run, label, *findings)
    plant(run, "T4", RAMP | {"remedies": [*retry["remedies"], {"label": "Only here"}]})
    return run


def test_sections_hatch_doubtful_ground(judged, editor, profile, section):
    page = editor.get(profile.get_absolute_url())
    figure, columns = page.context["figures"]["section"], page.context["section"].columns
    spans = [(column.left + column.right) / 2 for column in columns]
    assert named(figure)["Poor: do not use"]["x"] == spans[1:2]
    assert named(figure)["Caution"]["x"] == spans[2:]
    (bars,) = [trace for trace in figure.traces if trace.get("yaxis") == "y2"]
    levels = ("good", "poor", "caution", "caution")
    assert bars["marker"]["color"] == [TRUST_COLOURS[trust] for trust in levels]
    assert "A &lt;b&gt;fence&lt;/b&gt; rings." in bars["hovertext"][1]
    assert "4 stations: 1 good, 2 caution and 1 poor." in page.text

    for address in (section.get_absolute_url(), f"/profiles/{profile.pk}/report/"):
        text = editor.get(address).text
        assert 'class="doubt poor"' in text
        assert 'class="doubt caution"' in text
        assert "A &lt;b&gt;fence&lt;/b&gt; rings." in text
    thumbnail = editor.get(f"/profiles/{profile.pk}/picture.svg").text
    assert (thumbnail.count("url(#poor)"), thumbnail.count("url(#caution)")) == (1, 2)


def test_run_offers_a_remedy_for_all_its_stations(judged, browser_of):
    text = browser_of("editor").get(judged.get_absolute_url()).text
    assert "Ramp at 3 stations: T2, T3 and T4" in text
    assert re.findall(r'name="remedy"[^>]*>\s*(.*?)\s*<', text) == [
        "Only here",
        "Try again (2 stations)",
    ]
    viewer = browser_of("viewer")
    assert "Try again" not in viewer.get(judged.get_absolute_url()).text
    (row,) = viewer.get(f"/surveys/{judged.survey_id}/runs/").context["rows"]
    assert [entry["count"] for entry in row["verdicts"]] == [1, 2, 1]


def test_sentence_follows_the_verdict(judged):
    good, poor, caution, _ = (model.sentence for model in station_models.of_run(judged).values())
    assert all(words in good for words in ("fits the data", " %)", "Ωm"))
    assert all(words in caution for words in ("caution", "suggests"))
    assert poor.startswith("Do not use")
    assert "Ωm" not in poor


def test_point_of_an_l_curve_has_its_own_verdict(judged, api, editor, station, survey):
    page = editor.get(f"{station.get_absolute_url()}?run={judged.pk}&point=0")
    assert page.context["solution"].rms > 5
    assert 'class="notice poor"' in page.text
    adopted = {"run": judged.pk, "point": 0}
    answer = api.post(f"/api/v1/stations/{station.pk}/adopt/", adopted, format="json")
    assert answer.json()["current_models"][0]["trust"] == "poor"
    poor = api.get("/api/v1/stations/?trust=poor").json()["results"]
    assert sorted(entry["name"] for entry in poor) == ["T1", "T2"]
    overview = editor.get(survey.get_absolute_url())
    assert "Models: 2 caution and 2 poor." in overview.text
    assert len(named(overview.context["figures"]["map"])["Poor"]["x"]) == 2


def test_figure_marks_the_points_of_findings(run, editor, station, dataset):
    spike = {"code": "spike", "message": "Off.", "trust": "good", "action": "masked"}
    plant(
        run,
        "T1",
        spike | {"points": on_gates(dataset, 5)},
        COUPLING | {"points": on_gates(dataset, 8, 9)},
    )
    figure = editor.get(station.get_absolute_url()).context["curve_figures"][0]
    traces, time = named(figure), dataset.sounding().time
    assert traces["Left out: spike"]["x"] == [time[5]]
    assert time[5] not in traces["Measured"]["x"]
    assert traces["Coupling"]["x"] == time[8:10].tolist()
    assert sum("Coupling" in text for text in traces["Measured"]["text"]) == 2


def test_fitted_negative_gates_are_drawn_as_such(run, editor, station, dataset):
    # The last gate becomes a masked negative one, which the stored fit still holds.
    dataset.measured["columns"]["voltage"][-1] *= -1
    dataset.save()
    dataset.current.masks["voltage"][-1] = NOISE
    dataset.current.save()
    part = run.parts.get(station=station)
    part.result["response"][0][-1] *= -1
    part.result["data"][0]["axis"] = [time - 5e-6 for time in part.result["data"][0]["axis"]]
    part.result["adjustments"] = [
        {"name": "offset", "dataset": dataset.pk, "method": "tem", "value": -1e-9}
    ]
    part.save()
    page = editor.get(station.get_absolute_url())
    figure = page.context["curve_figures"][0]
    used = named(figure)["Measured"]
    assert (used["meta"]["used"], used["marker"]["symbol"][-1]) == (True, "triangle-down")
    (dotted,) = [
        trace
        for trace in figure.traces
        if trace.get("name") == "Model response" and trace["line"]["dash"] == "dot"
    ]
    assert dotted["y"][-2:] == [None, -part.result["response"][0][-1]]
    assert dotted["x"] == used["x"], "though the fit counts time from the start of a ramp"
    assert page.context["adjustments"] == []

    gate = f"{dataset.pk}:voltage:{len(dataset.sounding()) - 1}"
    editor.post(f"/stations/{station.pk}/data/", {"method": "tem", "mask": gate})
    figure = editor.get(station.get_absolute_url()).context["curve_figures"][0]
    assert named(figure)["Measured"]["x"] == used["x"][:-1]


def test_old_results_are_never_green(run, editor, api, profile, station, survey):
    without_verdicts(run)
    for address in (profile, station, run, survey):
        text = editor.get(address.get_absolute_url()).text
        assert "no verdict" in text
        assert "trust good" not in text
        assert TRUST_COLOURS["good"] not in text
    column = api.get(f"/api/v1/profiles/{profile.pk}/section/").json()["stations"][0]
    assert (column["trust"], column["findings"], column["relative_misfit"]) == (None, [], None)
    editor.post(f"/profiles/{profile.pk}/refresh/", {"method": "tem", "unjudged": ""})
    assert Run.objects.exclude(pk=run.pk).get().size == 4


def test_api_and_exports_carry_the_verdicts(judged, api, profile):
    def export(name):
        return b"".join(api.get(f"/api/v1/profiles/{profile.pk}/exports/{name}/").streaming_content)

    def of_t2(content):
        rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
        return [row for row in rows if row["Station"] == "T2"]

    column = api.get(f"/api/v1/profiles/{profile.pk}/section/").json()["stations"][1]
    assert (column["trust"], column["findings"]) == ("poor", [COUPLING, RAMP])
    assert 0 < column["relative_misfit"] < 0.1
    assert api.get(f"/api/v1/runs/{judged.pk}/").json()["verdicts"]["caution"] == 2

    tables = zipfile.ZipFile(io.BytesIO(export("csv")))
    for row in (of_t2(tables.read("Models.csv"))[0], point := of_t2(export("xyz"))[0]):
        assert (row["Verdict"], row["Findings"]) == ("poor", "coupling ramp")
    assert point["Resolved"] == "0"
    messages = [row["Message"] for row in of_t2(tables.read("Findings.csv"))]
    assert messages == [COUPLING["message"], RAMP["message"]]
    facts = json.loads(export("geojson"))["features"][1]["properties"]
    assert (facts["name"], facts["trust"], facts["findings"]) == ("T2", "poor", "coupling ramp")
    numbers = export("vtk").decode().partition("\ntrust ")[2].splitlines()[1:]
    assert list(dict.fromkeys(numbers)) == ["2", "0", "1", "-1"]
    hatches = ezdxf.read(io.StringIO(export("dxf").decode())).modelspace().query("HATCH")
    assert [hatch.dxf.layer for hatch in hatches] == ["Verdict poor", *["Verdict caution"] * 2]


def test_nothing_is_built_on_a_poor_model(judged, api, survey, profile, section):
    part = judged.parts.get(label="T2")
    part.outline["model"]["resistivity"] = [1e5] * len(part.outline["model"]["resistivity"])
    part.save()
    start, origin = starting_models._stitched(profile, "tem", np.arange(0, 200.0), np.array([9.0]))
    assert start.max() < 1000
    assert origin.endswith("without the poor ones of T2")
    bodies = api.get(f"/api/v1/sections/{section.pk}/sketch/").json()["features"]
    assert 0 < max(body["resistivity"] for body in bodies) < 1000

    for station in survey.stations.filter(name__in=["T2", "T3"]):  # A map needs an area.
        station.northing += 80
        station.save()
    found = maps.make(survey, maps.MapQuery(show="slice", depth=10, method="tem"))
    assert len(found.values) == 3
    ((east, north),) = found.doubts["poor"]
    near = np.hypot(*np.meshgrid(found.grid.easting - east, found.grid.northing - north)) < 15
    assert np.isnan(found.grid.values[near]).all()

    for label in ("T1", "T3", "T4"):
        plant(judged, label, COUPLING)
    assert api.get(f"/api/v1/sections/{section.pk}/proposal/").status_code == 400
    with pytest.raises(InputError, match="are poor"):
        starting_models._stitched(profile, "tem", np.arange(0, 200.0), np.array([9.0]))
