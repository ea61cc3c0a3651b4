from pathlib import Path

import pytest

from interpretation.models import Borehole
from tests import samples
from tests.interpretation.helpers import import_files, uploads
from tests.support import shared


def rows(*intervals):
    return {
        f"row{index}-{name}": value
        for index, interval in enumerate(intervals)
        for name, value in zip(("top", "base", "description"), interval, strict=True)
    }


def test_a_typed_borehole_with_a_gap_and_a_log(editor, api, survey, strata):
    log = "".join(f"{depth}\t{100 + depth}\n" for depth in range(1, 10))
    form = {"name": "B2", "log": log} | rows((12, 20, "Clay"), ("", "", ""), (0, 10, "sand"))
    page = editor.post(f"/surveys/{survey.pk}/boreholes/new/", form, follow=True)
    assert "from 10 to 12 m" in page.text
    assert survey.boreholes.get().depth == 20
    span = api.get(f"/api/v1/units/{strata[0].pk}/").json()["range"]
    assert span == {"low": 102.6, "high": 107.4, "source": "1 logged interval"}


def test_a_wrong_row_is_named_and_the_input_kept(editor, survey):
    form = {"name": "B2", "log": "1 2 3"} | rows((0, 5, "loess"), (9, 6, "clay"))
    text = editor.post(f"/surveys/{survey.pk}/boreholes/new/", form).text
    assert "base at 6 m lies above" in text and "line 1" in text and "loess" in text
    assert not Borehole.objects.exists()


def test_a_description_is_mapped_once_for_every_borehole(editor, survey, borehole, strata, users):
    page = editor.get(f"/surveys/{survey.pk}/units/").text
    assert "1 of 2 have no unit" in " ".join(page.split())
    chosen = {"unit": strata[1].pk, "description": "grey clay"}
    editor.post(f"/surveys/{survey.pk}/descriptions/", chosen)
    import_files(survey, users["editor"], {"B9.csv": "Top (m),Base (m),Rock\n0,4,Grey  CLAY\n"})
    later = editor.get(survey.boreholes.get(name="B9").get_absolute_url())
    assert [unit for _, unit in later.context["intervals"]] == [strata[1]]


def test_a_renamed_unit_keeps_its_intervals(api, editor, borehole, strata):
    api.patch(f"/api/v1/units/{strata[0].pk}/", {"name": "Dune"})
    assert editor.get(borehole.get_absolute_url()).context["intervals"][0][1].name == "Dune"


def test_a_new_unit_takes_its_place_in_the_order(api, survey, strata):
    api.post(f"/api/v1/surveys/{survey.pk}/units/", {"name": "Silt", "order": 2})
    assert [unit.name for unit in survey.units.all()] == ["Sand", "Silt", "Clay"]
    assert api.post(f"/api/v1/surveys/{survey.pk}/units/", {"name": "silt"}).status_code == 400


def test_the_panel_shows_the_nearest_models(editor, borehole, run):
    figure = editor.get(borehole.get_absolute_url()).context["figures"]["correlation"]
    assert "T2 TEM, 11 m away" in [trace.get("name") for trace in figure.traces]


def test_importing_again_changes_nothing(api, survey, borehole):
    body = {"files": uploads({"copy.csv": samples.BOREHOLE})}
    response = api.post(f"/api/v1/surveys/{survey.pk}/imports/", body, format="multipart")
    assert response.status_code == 200 and len(survey.boreholes.get().intervals) == 2


@pytest.mark.parametrize("folder", ["ags4/South*", "las/*", "lithology/*"])
def test_field_boreholes_have_pages(folder, editor, api, empty_survey, users):
    files = {path.name: path.read_bytes() for path in map(Path, shared(f"field/borehole/{folder}"))}
    import_files(empty_survey, users["editor"], files)
    assert empty_survey.boreholes.count() == 2
    for hole in empty_survey.boreholes.all():
        address = hole.get_absolute_url()
        for page_address in (address, f"{address}edit/", f"{address}?csv=correlation"):
            assert editor.get(page_address).status_code == 200
        assert api.get(f"/api/v1{address}").json()["logs"] == hole.logs


def test_the_second_to_save_is_told_and_keeps_their_entries(editor, api, borehole):
    address, seen = f"/boreholes/{borehole.pk}/", borehole.version
    assert api.patch(f"/api/v1{address}", {"name": "Theirs", "version": seen}).status_code == 200
    late = api.patch(f"/api/v1{address}", {"name": "Late", "version": seen})
    assert (late.status_code, late.json()["latest"]) == (409, seen + 1)

    form = {"name": "Mine", "version": seen} | rows((0, 7, "peat"))
    page = editor.post(f"{address}edit/", form)
    assert "Somebody else has changed" in page.text and "peat" in page.text
    assert Borehole.objects.get().name == "Theirs"
    editor.post(f"{address}edit/", form | {"version": page.context["form"]["version"].value()})
    assert Borehole.objects.get().name == "Mine"
