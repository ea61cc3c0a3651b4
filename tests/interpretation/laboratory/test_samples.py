from pathlib import Path

import pytest

import compute
from interpretation.laboratory.samples import FIT_KINDS
from interpretation.models import Run
from tests import spectra
from tests.interpretation.helpers import import_files, work
from tests.support import shared


def fits_of(api, sample):
    return api.get(f"/api/v1/samples/{sample.pk}/").json()["spectra"][0]["fits"]


def test_readings_are_typed_in_bench_units(editor, api, survey, strata, borehole):
    form = {"name": "P1", "unit": strata[0].pk, "borehole": borehole.pk, "depth": 3}
    for row, voltage in enumerate((450, 550)):
        form |= {f"row{row}-spacing": 50, f"row{row}-voltage": voltage, f"row{row}-current": 100}
    address = f"/surveys/{survey.pk}/samples/new/"
    assert "need the diameter" in editor.post(address, form).text
    editor.post(address, form | {"diameter": 35.6825}, follow=True)
    sample = survey.samples.get()
    assert [sample.resistivity, sample.resistivity_spread] == pytest.approx([100, 14.14], abs=0.01)
    span = api.get(f"/api/v1/units/{strata[0].pk}/").json()["range"]
    assert [span["low"], span["high"]] == pytest.approx([85.86, 114.14], abs=0.01)


@pytest.mark.parametrize("kind", FIT_KINDS)
def test_one_click_fits_all_but_the_dummies(kind, editor, api, survey, sample, users):
    import_files(survey, users["editor"], {"Resistor.csv": spectra.table(50, [(1e-4, 1, 1)])})
    dummy = survey.samples.get(name="Resistor")
    api.patch(f"/api/v1/samples/{dummy.pk}/", {"dummy": True})
    editor.post(f"/surveys/{survey.pk}/fit/?kind={kind}")
    work()
    run = Run.objects.get()
    assert [row["sample"] for row in run.result["samples"]] == ["Plug"]
    assert fits_of(api, sample)[kind]["rho0"] == pytest.approx(200, rel=0.01)
    assert (
        compute.run(editor.get(f"/runs/{run.pk}/job.json").json())["samples"]
        == run.result["samples"]
    )

    address = f"{sample.get_absolute_url()}?dummy={dummy.datasets.get().pk}"
    page = editor.get(address)
    assert "The model fits the spectrum" in page.text
    for figure in page.context["figures"].values():
        assert editor.get(f"{address}&csv={figure.name}").text.count("\n") > 5
    for page_address in (run.get_absolute_url(), f"/surveys/{survey.pk}/samples/"):
        assert "Plug" in editor.get(page_address).text


def test_a_band_limits_the_next_fit_and_outdates_the_last(editor, api, survey, sample):
    dataset = sample.datasets.get()
    start = {"kind": "fit-cole-cole", "datasets": [dataset.pk]}
    api.post(f"/api/v1/surveys/{survey.pk}/runs/", start)
    work()
    kept = [f"{dataset.pk}:spectrum:{index}" for index in range(5, 25)]
    page = editor.post(
        f"/datasets/{dataset.pk}/edit/", {"checklist": "", "unmask": kept}, follow=True
    )
    assert "Out of date" in page.text
    editor.post(f"/runs/{Run.objects.get().pk}/repeat/")
    work()
    assert len(fits_of(api, sample)["fit-cole-cole"]["residual"]["frequency"]) == 20


def test_every_field_spectrum_is_fitted_and_shown(editor, api, empty_survey, users):
    paths = [Path(path) for path in shared("field/sip/*/*") if "quickstart" not in path]
    datasets = import_files(empty_survey, users["editor"], {p.name: p.read_bytes() for p in paths})
    start = {"kind": "fit-cole-cole", "datasets": [dataset.pk for dataset in datasets]}
    api.post(f"/api/v1/surveys/{empty_survey.pk}/runs/", start)
    work()
    assert len(Run.objects.get().result["samples"]) == 15
    for sample in empty_survey.samples.all():
        assert "95 % interval" in editor.get(sample.get_absolute_url()).text


def test_archies_law_on_its_page_and_as_a_run(editor, api, survey):
    settings = {"resistivity": 125, "water_resistivity": 5, "cementation": 2}
    page = editor.get(f"/surveys/{survey.pk}/archie/", settings | {"saturation": 100})
    assert page.context["answer"].porosity == pytest.approx(0.2)
    api.post(f"/api/v1/surveys/{survey.pk}/runs/", {"kind": "archie", "settings": settings})
    work()
    assert Run.objects.get().result["porosity"] == pytest.approx(0.2)
    assert editor.get(Run.objects.get().get_absolute_url()).status_code == 200


def test_pages_show_the_stored_verdict_or_that_there_is_none(editor, api, survey, sample):
    start = {"kind": "fit-cole-cole", "datasets": [sample.datasets.get().pk]}
    api.post(f"/api/v1/surveys/{survey.pk}/runs/", start | {"settings": {"terms": 3}})
    work()
    run, page = Run.objects.get(), sample.get_absolute_url()
    addresses = (page, run.get_absolute_url(), f"/surveys/{survey.pk}/samples/")
    assert fits_of(api, sample)["fit-cole-cole"]["trust"] == "caution"
    assert all("badge trust caution" in editor.get(address).text for address in addresses)
    assert "Fit 1 term" in editor.get(page).text
    assert ",caution" in editor.get(f"{addresses[2]}?csv=rho0-m").text

    part = run.parts.get()
    del part.result["trust"], part.result["findings"]
    part.save()
    assert all(">no verdict<" in editor.get(address).text for address in addresses)
    assert "The model fits" not in editor.get(page).text
