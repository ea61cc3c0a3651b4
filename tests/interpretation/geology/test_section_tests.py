import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

import compute
from interpretation.exchange.archive import packing, unpacking
from interpretation.models import Run, SectionTest
from tests.interpretation.geology.old_results import without_verdict
from tests.interpretation.helpers import work

QUICK = {"settings": {"fineness": 0.5}, "stations": ["T1"]}


def post(api, address, body=None, status=201):
    response = api.post(f"/api/v1/{address}/", body or {}, format="json")
    assert response.status_code == status, response.content
    return response.json()


def redraw(api, section, **changes):
    latest = api.get(f"/api/v1/sections/{section.pk}/revisions/").json()["results"][0]
    body = {"base": latest["number"], "features": [latest["features"][0] | changes]}
    post(api, f"sections/{section.pk}/revisions", body)


def test_rivals_are_ranked_and_a_fit_is_saved(api, editor, section, profile, users):
    refusal = post(api, f"sections/{section.pk}/test", status=400)
    assert "Clay has no resistivity" in refusal["detail"] and refusal["feature"] == "top"
    assert refusal["place"] == [200, 65] and not Run.objects.exists()

    redraw(api, section, resistivity=300)
    coarse = {"settings": {"fineness": 0.5}, "host": {"resistivity": [100]}}
    first = post(api, f"sections/{section.pk}/test", coarse)["id"]
    rival = profile.sections.get(pk=post(api, f"sections/{section.pk}/copy")["id"])
    redraw(api, rival, resistivity=20)
    editor.post(reverse("test-section", args=[rival.pk]), {"fineness": 0.5})
    fit = post(
        api, f"sections/{section.pk}/fit", QUICK | {"settings": {"fineness": 0.5, "iterations": 2}}
    )["id"]
    work()
    ranking = api.get(f"/api/v1/profiles/{profile.pk}/ranking/").json()
    assert [row["section"] for row in ranking] == [rival.pk, section.pk]
    assert all(row["current"] for row in ranking) and rival.host["resistivity"] == [100]
    page, rms = editor.get(section.get_absolute_url()).text, f"{ranking[1]['rms']:.2f}"
    strip = page.split("misfit-strip")[1].split("</g>")[0]
    assert f'href="/runs/{first}/"' in strip and "T1: RMS" in strip
    assert f"RMS {rms}" in strip.rpartition("<text")[2]
    assert f'of its test">{rms}<' in page.split("?kind=fit-section")[1]
    page = editor.get(f"/runs/{first}/").text
    assert all(name in page for name in ("Like with like", "The mesh for", "do not bear this"))
    assert 'data-finding="misfit"' in page and ranking[1]["trust"] == "poor"
    listed = api.get(f"/api/v1/sections/{section.pk}/tests/").json()["results"]
    assert listed[-1]["trust"] == "poor"
    old = Run.objects.get(pk=first)
    old.result = without_verdict(old.result)
    old.save()
    assert "tested without a verdict" in editor.get(f"/runs/{first}/").text
    assert "no verdict" in editor.get(section.get_absolute_url()).text.split("?kind=fit-section")[1]
    assert api.get(f"/api/v1/profiles/{profile.pk}/ranking/").json()[1]["trust"] is None
    assert api.get(f"/api/v1/sections/{section.pk}/tests/").json()["results"][-1]["trust"] is None
    assert "Modelled" in editor.get(f"/runs/{first}/?csv=curves").text

    start, *_, end = Run.objects.get(pk=fit).result["history"]
    assert f"the RMS falls from {start:.2f} to {end:.2f}" in editor.get(f"/runs/{fit}/").text
    assert (
        post(api, f"sections/{section.pk}/adopt-fit", {"run": fit})["features"][0]["resistivity"]
        < 100
    )
    assert not api.get(f"/api/v1/profiles/{profile.pk}/ranking/").json()[1]["current"]
    post(api, f"sections/{section.pk}/adopt-fit", {"run": first}, 400)

    packing.pack(profile.survey, stream := io.BytesIO())
    copy = unpacking.unpack("a.zip", stream, users["owner"])
    assert (
        SectionTest.objects.filter(
            run__survey=copy, revision__section__profile__survey=copy
        ).count()
        == 3
    )


def test_a_body_with_a_resistivity_at_each_vertex_is_fitted(api, editor, section):
    body = {"id": "lens", "kind": "body", "points": [[-90, 95], [300, 95], [100, 20]]}
    features = [body | {"resistivity": [10, 20, 40]}]
    post(api, f"sections/{section.pk}/revisions", {"base": 1, "features": features})
    asked = QUICK | {"settings": {"fineness": 0.5, "iterations": 1}}
    run = post(api, f"sections/{section.pk}/fit", asked)["id"]
    work()
    fitted = api.get(f"/api/v1/runs/{run}/").json()["result"]["resistivities"][0]
    assert (min(fitted["drawn"]), max(fitted["drawn"])) == pytest.approx((10, 40))
    assert 15 < editor.get(f"/runs/{run}/").context["resistivities"][0].drawn < 25
    (saved,) = post(api, f"sections/{section.pk}/adopt-fit", {"run": run})["features"]
    assert saved["resistivity"][2] == pytest.approx(40 * fitted["factor"], rel=0.01)


def test_a_variation_is_named_and_its_job_reproduces_it(api, section):
    redraw(api, section, resistivity=20, name="Clay top")
    asked = QUICK | {"off": ["top"], "settings": {"fineness": 0.5, "trial_depth": 50}}
    run = post(api, f"sections/{section.pk}/test", asked)
    work()
    (test,) = api.get(f"/api/v1/sections/{section.pk}/tests/").json()["results"]
    assert (
        test["variation"] == "Without Clay top, 30 Ωm below 50 m, at T1"
        and not run["settings"]["model"]["bodies"]
    )
    assert compute.run(api.get(f"/api/v1/runs/{run['id']}/job/").json())["rms"] == pytest.approx(
        test["rms"]
    )
    for wrong in (
        {"off": ["x"]},
        {"stations": ["x"]},
        {"method": "mt"},
        {"settings": {"trial_depth": "x"}},
    ):
        post(api, f"sections/{section.pk}/test", wrong, 400)


def test_a_prism_is_drawn_and_tested_in_3d(api, editor, survey, station):
    east, north = station.easting, station.northing
    corners = [(east, north), (east + 80, north + 80), (east + 80, north), (east, north + 80)]
    form = {"name": "Lens <b>", "top": 5, "base": 30, "resistivity": 3}
    address = reverse("new-outline", args=[survey.pk])
    refused = editor.post(address, form | {"points": "\n".join(f"{e} {n}" for e, n in corners)})
    assert f"crosses itself, or has no area, at easting {east + 40:.0f} m" in refused.text
    editor.post(address, form | {"points": "\n".join(f"{e} {n}" for e, n in corners[:3])})
    assert "Lens &lt;b&gt;" in editor.get(reverse("model-3d", args=[survey.pk])).text
    run = post(api, f"surveys/{survey.pk}/test-3d", QUICK)
    assert run["settings"]["model"]["prisms"][0]["outline"][1] == pytest.approx([80, -80], abs=1)
    work()
    page = editor.get(f"/runs/{run['id']}/").text
    assert "Block view" in page and "Slices" in page and "Lens <b>" not in page


def test_a_drawing_starts_from_the_models_or_from_a_file(api, editor, section, run):
    features = api.get(f"/api/v1/sections/{section.pk}/sketch/").json()["features"]
    assert len(features) > 1 and all(
        feature["kind"] == "body" and feature["resistivity"] for feature in features
    )
    post(api, f"sections/{section.pk}/revisions", {"base": 1, "features": features})
    table = SimpleUploadedFile(
        "drawing.csv", editor.get(f"{section.get_absolute_url()}?csv=drawing").content
    )
    read = api.post(
        f"/api/v1/sections/{section.pk}/polygons/", {"file": table}, "multipart"
    ).json()["features"]
    assert [(e["points"], e["resistivity"]) for e in read] == [
        (e["points"], e["resistivity"]) for e in features
    ]
    assert post(api, f"sections/{section.pk}/test")["state"] == "queued"


def test_a_dip_is_corrected(api, survey):
    found = api.get(f"/api/v1/surveys/{survey.pk}/dip/?apparent=21").json()
    assert found["low"] < 29 < found["high"] and found["run"] is None
    assert api.get(f"/api/v1/surveys/{survey.pk}/dip/?apparent=40").json()["true"] is None


def test_a_typed_model_has_its_tem_responses_drawn(editor, survey):
    form = {
        "host-0-resistivity": 50,
        "method": "tem",
        "stations": 2,
        "frequencies": 3,
        "fineness": 0.5,
    }
    address = editor.post(
        reverse("model-2d", args=[survey.pk]), form | {"first": 0, "last": 90}
    ).url
    work()
    assert "The mesh for 0 m to 90 m" in editor.get(address).text
