"""Terrain, rocks, and the small kinds, from their pages and through the API."""

import numpy as np
import pytest
from django.urls import reverse

from compute.formats.rasters import read_raster, written
from compute.synthetic import jingsutu_setting
from interpretation.models import Layer, Run, Station
from tests import grids, signals
from tests.interpretation.datasets.test_recordings import upload
from tests.interpretation.geology.test_section_tests import post
from tests.interpretation.helpers import import_files, uploads, work


def add(api, survey, name, content, status=201, **options):
    body = {"file": uploads({name: content})} | options
    response = api.post(f"/api/v1/surveys/{survey.pk}/layers/", body, "multipart")
    assert response.status_code == status, response.content
    return response.json()


def heights(survey):
    return list(survey.stations.values_list("elevation", flat=True))


def test_a_grid_gives_relief_profiles_and_heights_that_can_be_undone(
    api, editor, survey, station, profile
):
    Station.objects.filter(pk=station.pk).update(elevation=None)
    page = editor.post(
        reverse("terrain", args=[survey.pk]), {"file": uploads({"a.tif": grids.around(station)})}
    ).url
    layer = Layer.objects.get()
    assert all(
        words in editor.get(page).text
        for words in ("The ground along", "10 m in a km", "1 without a height")
    )
    assert "picture.png?box=" in editor.get(survey.get_absolute_url()).text
    picture = editor.get(reverse("layer-picture", args=[layer.pk])).content
    control = np.array([(0, 0, 0, 9), (9, 0, 9, 9), (0, 9, 0, 0)], float)
    assert read_raster("a", picture, True, "", control).values[..., 3].min() == 255

    editor.post(reverse("layer-heights", args=[layer.pk]))
    assert heights(survey) == [110, 102, 103, 104]
    assert post(api, f"layers/{layer.pk}/heights", {"which": "all"}, 200) == {"changed": 3}
    found = api.get(f"/api/v1/layers/{layer.pk}/terrain/?along=profile:{profile.pk}").json()
    assert found["comparison"]["mean"] == pytest.approx(8.4, abs=0.1) and heights(survey)[3] > 112
    Station.objects.filter(name="T4").update(elevation=99)
    post(api, f"layers/{layer.pk}/heights", {"which": "undo"}, 200)
    assert heights(survey) == [None, 102, 103, 99]
    assert api.get(f"/api/v1/layers/{layer.pk}/terrain/?along=profile:99").status_code == 400


def test_images_points_and_lines_lie_on_the_map(api, editor, survey, station, section, run):
    east, north = station.easting, station.northing
    image = written(np.ones((1, 9, 9), np.uint8), "PNG")
    assert "control points" in add(api, survey, "a.png", image, 400, kind="image")["detail"]
    control = f"0 0 {east} {north}; 9 0 {east + 90} {north}; 0 9 {east} {north - 90}"
    placed = add(api, survey, "a.png", image, kind="image", control=control)
    assert placed["box"][1] == pytest.approx([east + 90, north], abs=0.01)
    quakes = add(
        api, survey, "q.csv", b"Lat,Lon,Mag,Depth (km),Place\n50.5,7,4,9,<b>Here", kind="points"
    )
    assert "&lt;b&gt;Here, 9 km deep, size 4" in editor.get(quakes["page"]).text
    api.patch(f"/api/v1/layers/{quakes['id']}/", {"shown": False}, format="json")
    points = [[east + 100, north - 50], [east + 100, north + 450]]
    post(
        api,
        f"surveys/{survey.pk}/outlines",
        {"name": "Big fault", "kind": "fault", "points": points},
    )
    address = reverse("terrain", args=[survey.pk])
    assert (
        "Here" not in editor.get(address).text
        and "\n0,0.5" in editor.get(f"{address}?csv=rose").text
    )
    assert all(
        "Big fault" in editor.get(record.get_absolute_url()).text
        for record in (section, section.profile)
    )


def test_the_first_grid_places_an_empty_survey(api, editor, empty_survey):
    add(api, empty_survey, "a.tif", grids.tiff(np.ones((9, 9)), (9, 50), 1e-3, "EPSG:4326"))
    empty_survey.refresh_from_db()
    assert empty_survey.crs == "EPSG:32632"
    assert (
        "picture.png"
        in editor.get(reverse("new-outline", args=[empty_survey.pk]) + "?kind=fault").text
    )


def test_analyses_and_ages_join_their_samples(api, editor, survey):
    address = reverse("geochemistry", args=[survey.pk])
    assert "listed twice" in editor.post(address, {"table": "Sample\tRb\nA\t1\na\t2"}).text
    assert not survey.samples.exists()
    editor.post(address, {"table": jingsutu_setting.analyses()})
    for view, words in (("harker", "harker-MgO"), ("spider", "McDonough"), ("granite", "Whalen")):
        assert words in editor.get(f"{address}?diagram={view}").text
    body = {"file": uploads({"a.csv": jingsutu_setting.AGES})}
    first = api.post(f"/api/v1/surveys/{survey.pk}/ages/", body, "multipart").json()["samples"][0]
    assert "219.2 ± 3" in editor.get(reverse("ages", args=[survey.pk])).text
    assert all(words in editor.get(f"/samples/{first}/").text for words in ("219.2", "Rb "))
    assert survey.samples.count() == 10 and survey.samples.get(pk=first).unit.name == "Pluton"
    assert (
        api.patch(f"/api/v1/samples/{first}/", {"analysis": {"Xx": 1}}, format="json").status_code
        == 400
    )


def calculated(editor, survey, kind, **body):
    started = editor.post(f"{reverse('calculate', args=[survey.pk])}?kind={kind}", body)
    assert started.status_code == 302, started.context["form"].errors
    work()
    return editor.get(started.url).text


@pytest.mark.parametrize(
    ("kind", "body", "words"),
    [
        ("forward-anisotropic", {}, "differ by up to"),
        ("tidal-channel", {}, "-10 mV/km in the channel"),
        (
            "vertical-gradient",
            {
                "readings": "Frequency (cpm);Cxy real (km);Cxy imag (km);By ratio real;By ratio "
                "imag\n1;4.03;-3.33;0.869;-0.148",
                "depth": 600,
            },
            "287 S",
        ),
        ("pulse-decay", {"readings": "Pressure (bar),k (µD)\n0,32\n380,4\n760,1.185"}, "P₀ is 38"),
    ],
)
def test_a_calculation_runs_from_its_form_and_again(editor, survey, kind, body, words):
    assert words in calculated(editor, survey, kind, **body)
    form = editor.get(
        f"{reverse('calculate', args=[survey.pk])}?kind={kind}&like={Run.objects.get().pk}"
    ).context["form"]
    assert words in calculated(
        editor, survey, kind, **body | {name: form.initial[name] for name in body}
    )


def test_an_sq_response_becomes_a_sounding_that_inverts(editor, empty_survey):
    address = f"{reverse('calculate', args=[empty_survey.pk])}?kind=sq-sounding"
    assert "line 2" in editor.post(address, {"harmonics": "m,C real\n9,750"}).text
    table = "m,C real (km),C imag (km)\n1,750,-155\n2,560,-250\n3,430,-280"
    assert "430 to 750 km" in calculated(
        editor, empty_survey, "sq-sounding", harmonics_file=uploads({"a.csv": table})
    )
    editor.post(reverse("save-outcome", args=[Run.objects.get().pk]))
    station = empty_survey.stations.get(name="Sq")
    editor.post(reverse("invert-station", args=[station.pk]))
    work()
    assert "Model response" in editor.get(station.get_absolute_url()).text


def test_a_long_record_offers_its_tide(api, editor, survey, station):
    upload(api, survey, {"T1.npy": signals.tidal_series(60)}, **signals.TIDAL)
    assert "Tidal field" in editor.get(f"/stations/{station.pk}/processing/").text
    assert "At T1 the tide gives 0.5" in calculated(
        editor, survey, f"tidal-field&station={station.pk}"
    )


@pytest.mark.parametrize(
    ("rows", "words"), [([0], "Along the line"), (range(-200, 201, 25), "mode-rho")]
)
def test_vlf_tippers_from_a_table_become_resistivities(editor, empty_survey, users, rows, words):
    lines = ["Station,Easting (m),Northing (m),Frequency (Hz),Tx real,Tx imag,Ty real,Ty imag"]
    for x in rows:
        for y in range(-200, 201, 25):
            north, east = (3e7 * value / (x**2 + y**2 + 8e3) ** 2.5 for value in (x, y))
            lines.append(
                f"V{x}_{y},{y + 999},{x + 999},2e4,{north},{-north / 3},{east},{-east / 3}"
            )
    import_files(empty_survey, users["editor"], {"vlf.csv": "\n".join(lines)})
    page = calculated(editor, empty_survey, "separate-modes")
    assert words in page and "taken as 1000 Ωm" in page
    assert editor.get(f"/runs/{Run.objects.get().pk}/?show=p q").status_code == 200


def test_another_solver_is_shown_over_the_default(editor, empty_survey):
    body = {
        "host-0-resistivity": 100,
        "bodies-0-vertices": "-50 20; 50 20; 50 60; -50 60",
        "bodies-0-resistivity": 5,
    }
    body |= {"frequencies": 1, "stations": 3, "fineness": 0.5}
    for more, words in (
        ({"solver": "wavelet"}, "Sparsity against error"),
        ({"height": 900, "sheet": 1}, "Under the line current"),
    ):
        page = editor.post(reverse("model-2d", args=[empty_survey.pk]), body | more).url
        work()
        assert words in editor.get(page).text
