import numpy as np
import pytest
from django.urls import reverse

import compute
from compute.synthetic.records import as_npy
from interpretation.models import Dataset, Recording, Run
from tests import signals
from tests.interpretation.geology.test_section_tests import post
from tests.interpretation.helpers import uploads, work


def upload(api, survey, files, **options):
    body = {"files": uploads({name: as_npy(inner) for name, inner in files.items()})} | options
    return api.post(f"/api/v1/surveys/{survey.pk}/recordings/", body, "multipart")


def test_one_recipe_serves_a_profile_and_the_datasets_remember_it(api, editor, survey, profile):
    files = {f"T{n}_low.npy": signals.transients(8, 400, lines={900: 30}, seed=n) for n in (1, 2)}
    added = upload(api, survey, files, **signals.OPTIONS).json()["recordings"]
    first = Recording.objects.get(pk=added[0])
    assert first.station.name == "T1"
    editor.post(first.get_absolute_url(), {"profile": profile.pk, "per_decade": 6, "rank": "on"})
    work()
    run = Run.objects.get()
    assert "Save all as datasets" in editor.get(run.get_absolute_url()).text
    for view, words in (
        ("steps", "Noise predicted"),
        ("noise", "Noise spectrum"),
        ("wavelets", "Compression"),
        ("segments", "Outcome"),
    ):
        assert words in editor.get(f"{first.get_absolute_url()}&view={view}").text

    saved = post(api, f"runs/{run.pk}/save", status=200)["datasets"]
    recipe = api.get(f"/api/v1/datasets/{saved[0]}/").json()["recipe"]
    assert recipe["settings"]["per_decade"] == 6 and recipe["records"] == ["T1_low.npy"]
    assert len(saved) == 2 and post(api, f"runs/{run.pk}/save", status=200)["datasets"] == []
    again = compute.run(api.get(f"/api/v1/runs/{run.pk}/job/").json())["stations"][0]["datasets"][0]
    stored = Dataset.objects.get(pk=saved[0]).sounding().columns["voltage"]
    assert again["columns"]["voltage"] == pytest.approx(stored)

    editor.post(first.get_absolute_url(), {"per_decade": 8})
    work()
    editor.post(reverse("save-outcome", args=[Run.objects.latest("pk").pk]))
    assert set(Dataset.objects.alive().filter(pk__in=saved).values_list("pk")) == {(saved[1],)}
    download = editor.get(reverse("source-file", args=[first.source_id]))
    assert download.getvalue() == as_npy(files["T1_low.npy"])


def test_a_refused_import_stores_nothing(api, editor, survey):
    good = signals.transients(4, 64)
    refusal = upload(api, survey, {"a.npy": good, "b.npy": good * 1j}, **signals.OPTIONS)
    assert refusal.status_code == 400 and "b.npy" in refusal.json()["detail"]
    body = signals.OPTIONS | {"files": uploads({"a.npy": as_npy(good)}), "sample_rate": ""}
    assert "its sample rate" in editor.post(reverse("recordings", args=[survey.pk]), body).text
    assert not Recording.objects.exists() and survey.stations.count() == 4


def test_time_series_become_an_edi_file(api, editor, survey):
    files = {f"M{n}.npy": signals.series(12_000, magnetic=0.2, seed=n) for n in (1, 2)}
    options = {"sample_rate": 1, "channels": "hx hy hz ex ey", "start": "2024-05-01 10:00"}
    local = Recording.objects.get(pk=upload(api, survey, files, **options).json()["recordings"][0])
    editor.post(local.get_absolute_url(), {"remote": "M2.npy", "monitoring": 1})
    work()
    for view, words in (
        ("estimate", "The remote reference is M2"),
        ("biases", "Remote"),
        ("remote", "remote"),
        ("monitoring", "2024-05-01"),
        ("series&from=10&to=90", "Show all"),
    ):
        assert words in editor.get(f"{local.get_absolute_url()}&view={view}").text
    traces = api.get(f"/api/v1/recordings/{local.pk}/traces/?first=5&last=9").json()
    assert traces[0]["values"] == pytest.approx(files["M1.npy"][5:10, 0], rel=1e-4)
    post(api, f"runs/{Run.objects.get().pk}/save", status=200)
    edi = api.get(reverse("api:station-export", args=[local.station_id, "edi"]))
    assert b">ZXYR" in edi.getvalue()


def test_a_calibration_goes_into_a_preset_that_imports_use(api, editor, survey):
    ramps = {"ramps-0-current": 1, "ramps-0-ramp": 30, "ramps-1-current": 3, "ramps-1-ramp": 70}
    page = editor.post(reverse("calibrate", args=[survey.pk]), ramps).url
    work()
    assert "20 µs more for each ampere" in editor.get(page).text
    post(api, f"runs/{Run.objects.get().pk}/preset", {"name": "Box"}, 200)
    options = {name: value for name, value in signals.OPTIONS.items() if name != "ramp"}
    upload(api, survey, {"a.npy": signals.transients(4, 64)}, preset="Box", current=2, **options)
    assert Recording.objects.get().sounding().acquisition.system.ramp == pytest.approx(5e-5)


def test_a_loggers_files_become_one_recording_for_each_station(api, editor, survey):
    values, cuts = signals.series(1500), [(0, 700), (720, 1500)]
    files = signals.logger_files(values, cuts) | signals.logger_files(values, cuts, station="S2")
    files["survey.cfg"] = b"[S1]\nsampling_interval = 1\nlatitude = 17.1\nlongitude = -91.6\n"
    address = f"/api/v1/surveys/{survey.pk}/recordings/"
    added = api.post(address, {"files": uploads(files)} | signals.LOGGER, "multipart").json()
    local, other = Recording.objects.filter(pk__in=added["recordings"])
    assert (local.name, local.length, other.station.name) == ("S1.zip", 1500, "S2")
    assert (local.station.latitude, other.station.latitude) == (17.1, None)
    again = {"files": uploads(dict(reversed(files.items())))} | signals.LOGGER
    assert "already" in api.post(address, again, "multipart").json()["detail"]

    table = uploads({"coil.rsp": "B\nHz\n0.001 80 0\n1 80 0\n"})
    page = editor.post(local.get_absolute_url(), {"table_hy_file": table}).text
    assert "Fill in “Unit of the amplitudes”" in page and "0.001 80 0" in page
    recipe = {"table_hy": "B\nHz\n0.001 80 0\n1 80 0\n", "response_unit": "mV/nT"}
    editor.post(local.get_absolute_url(), recipe)
    work()
    assert "0.001 80 0" in editor.get(local.get_absolute_url()).text
    result = compute.run(api.get(f"/api/v1/runs/{Run.objects.get().pk}/job/").json())["columns"]
    assert (result["rho_xy"][2], result["rho_yx"][2]) == pytest.approx((400, 100), rel=0.05)


def test_a_sine_needs_only_its_rate(api, editor, survey):
    sine = {"sine.npy": np.sin(0.1 * np.pi * np.arange(4000) / 1.02)}
    upload(api, survey, sine, method="sine", sample_rate=2e4)
    address = Recording.objects.get().get_absolute_url()
    assert '"sine.npy" selected' in editor.get(address).text
    page = editor.post(address, {"sine": 1000, "sine_record": "sine.npy"}).url
    work()
    assert "It samples at 20400 Hz" in editor.get(page).text
