"""What must work once the toy method is registered. test_registry.py runs these in a process."""

import io
import zipfile

import numpy as np
import pytest

from compute.data.earth import LayeredEarth
from interpretation.models import Dataset
from tests.interpretation.datasets.toy_method import linearise
from tests.interpretation.helpers import every_figure_saves, import_files, run_by, uploads, work
from tests.jacobians import check_jacobian
from tests.support import forward, invert, synthetic

LENGTH = np.geomspace(1, 300, 16)
# 100 Ωm over 10 Ωm from 20 m down, in closed form.
READING = 1 / (0.01 + 0.09 * np.exp(-20 / LENGTH))
NEGATIVE = 3


@pytest.fixture
def survey(editor, empty_survey):
    readings = np.where(np.arange(len(LENGTH)) == NEGATIVE, -READING, READING)
    rows = [
        f"P{station},{50 * station},{length:.8g},{reading:.8g}"
        for station in range(3)
        for length, reading in zip(LENGTH, readings, strict=True)
    ]
    table = "\n".join(["Station,Distance (m),Probe length (m),Probe reading (ohm m)", *rows])
    address = f"/surveys/{empty_survey.pk}/import/"
    preview = editor.post(address, {"files": uploads({"probe.csv": table})}).text
    assert "Probe, 16 readings" in preview and "a synthetic probe" in preview
    editor.post(address, {"files": uploads({"probe.csv": table}), "confirm": ""})
    return empty_survey


def figures_at(browser, record):
    page = every_figure_saves(browser, record.get_absolute_url())
    return {figure.name: figure for figure in page.context["figures"].values()}


def test_its_jacobian():
    def response(parameters):
        return linearise(LayeredEarth(*np.split(np.exp(parameters), [3])), LENGTH)

    point = np.log([100, 10, 300, 20, 30])
    check_jacobian(lambda parameters: response(parameters)[0], response(point)[1], point)


def test_it_is_modelled_and_inverted_jointly():
    assert np.allclose(forward([100, 10], [20], method="probe", length=LENGTH)["reading"], READING)
    probe, dc = (
        synthetic(([100, 10], [20]), system, noise=0.01)
        for system in ({"method": "probe", "length": LENGTH}, {"method": "dc", "ab2": LENGTH})
    )
    joint = invert(probe, dc, style="layered", layers=2)
    assert list(joint["misfits"]) == ["probe", "dc"]
    assert joint["model"]["thickness"] == pytest.approx([20], rel=0.03)
    assert list(invert(probe, dc, weight_probe=0)["misfits"]) == ["dc"]


def test_it_is_imported_masked_inverted_and_drawn(editor, survey):
    assert [dataset.label for dataset in Dataset.objects.all()] == ["Probe"] * 3
    station, profile = survey.stations.get(name="P1"), survey.profiles.get()
    editor.post(f"/stations/{station.pk}/data/", {"mask": f"{station.datasets.get().pk}:reading:9"})
    reasons = station.datasets.get().current.masks["reading"]
    assert {point: reason for point, reason in enumerate(reasons) if reason} == {
        NEGATIVE: "negative",
        9: "masked by hand",
    }

    run = run_by(editor, f"/profiles/{profile.pk}/invert/", {"style": "layered", "layers": 2})
    fit = run.parts.get(station=station).result
    assert fit["model"]["resistivity"] == pytest.approx([100, 10], rel=0.02)
    assert fit["model"]["thickness"] == pytest.approx([20], rel=0.02)

    figure = figures_at(editor, station)["probe-sounding"]
    (response,) = (trace for trace in figure.traces if trace.get("name") == "Model response")
    assert response["y"] == pytest.approx(np.delete(READING, [NEGATIVE, 9]), rel=0.02)
    (cells,) = figures_at(editor, profile)["probe-pseudosection"].traces
    shown = np.array(cells["text"], float)
    assert [np.nanmin(shown), np.nanmax(shown)] == pytest.approx(READING[[-1, 0]], rel=0.01)
    assert "Probe, 1 m to 300 m" in editor.get(f"/profiles/{profile.pk}/report/").text


def test_the_api_gives_its_result_with_units(api, editor, survey):
    profile, station = survey.profiles.get(), survey.stations.get(name="P1")
    run = run_by(editor, f"/profiles/{profile.pk}/invert/", {"style": "layered", "layers": 2})
    inverted = api.get(f"/api/v1/runs/{run.pk}/").json()["result"]["stations"][1]
    tried = api.get(f"/api/v1/stations/{station.pk}/response/").json()
    for fit in (inverted, tried):
        (curve,) = fit["data"]
        assert curve["units"] == {"axis": "m", "observed": "Ωm", "error": "Ωm", "response": "Ωm"}


def test_its_export_reads_back(api, survey, users):
    exported = api.get(f"/api/v1/surveys/{survey.pk}/exports/csv/").getvalue()
    table = zipfile.ZipFile(io.BytesIO(exported)).read("PROBE.csv").decode().replace("P0,", "Q0,")
    import_files(survey, users["editor"], {"again.csv": table})
    sounding = survey.stations.get(name="Q0").datasets.get().sounding()
    assert abs(sounding.columns["reading"]) == pytest.approx(READING)
    assert np.flatnonzero(sounding.columns["quality"] == 0).tolist() == [NEGATIVE]


def test_its_forward_response_has_a_page(api, editor, empty_survey):
    system = {"method": "probe", "length": LENGTH.tolist()}
    settings = {"model": {"resistivity": [100, 10], "thickness": [20]}, "system": system}
    body = {"kind": "forward-1d", "settings": settings}
    address = api.post(f"/api/v1/surveys/{empty_survey.pk}/runs/", body).json()["page"]
    work()
    (curve,) = every_figure_saves(editor, address).context["figures"]["response"].traces
    assert np.allclose(curve["y"], READING)
