import io
import json
import zipfile
from xml.etree import ElementTree

import ezdxf
import meshio
import numpy as np
import openpyxl
import pytest

from interpretation.surveys import places
from tests import samples
from tests.compute.formats.reading import read
from tests.interpretation.helpers import import_files


def export(api, record, name, **query):
    response = api.get(f"/api/v1/{record._meta.model_name}s/{record.pk}/exports/{name}/", query)
    assert response.status_code == 200, response.json()
    assert response["Content-Disposition"].startswith("attachment")
    return b"".join(response.streaming_content)


@pytest.mark.parametrize("name", ["xlsx", "csv"])
def test_tables_hold_everything_and_import_again(name, api, survey, run, borehole, sample):
    content = export(api, survey, name)
    if name == "xlsx":
        book = openpyxl.load_workbook(io.BytesIO(content))
        assert book.sheetnames == ["Stations", "SIP", "TEM", "Models", "Boreholes"]
        assert [cell.value for cell in book["Models"][2]][5] == pytest.approx(
            run.result["stations"][0]["model"]["resistivity"][0]
        )
    batch = read({f"all.{name}": content}, skip_unreadable=True)
    assert [found.sounding.station for found in batch.soundings] == ["Plug", "T1", "T2", "T3", "T4"]
    assert batch.positions["T3"].longitude == pytest.approx(7.003)
    assert [interval.description for interval in batch.boreholes[0][0].intervals] == [
        "sand",
        "grey clay",
    ]


def test_usf_and_edi_carry_the_present_names_and_places(api, survey, station, users):
    import_files(survey, users["editor"], {"a.edi": samples.edi("T1", "50.5", "7.001")})
    station.refresh_from_db()
    places.save(station, users["editor"], {"name": "../West", "elevation": 55.0})
    for name in ("usf", "edi"):
        for scope in (station, survey):
            assert read(export(api, scope, name)).positions["../West"].elevation == 55
    assert zipfile.ZipFile(io.BytesIO(export(api, survey, "edi"))).namelist() == ["_._West.edi"]
    assert b"Off_Diagonal_Impedance" in export(api, survey, "modem")


def test_maps(api, survey, station, borehole, users):
    places.save(station, users["editor"], {"name": "<b>&</b>"})
    features = json.loads(export(api, survey, "geojson"))["features"]
    assert [feature["properties"]["kind"] for feature in features] == [
        *["station"] * 4,
        "borehole",
        "profile",
    ]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [7.001, 50.5]}
    np.testing.assert_allclose(
        features[-1]["geometry"]["coordinates"], [[7.001, 50.5], [7.004, 50.5]], atol=1e-6
    )
    marks = ElementTree.fromstring(export(api, survey, "kml")).findall(".//{*}Placemark")
    assert [marks[0].findtext(f".//{{*}}{tag}") for tag in ("name", "coordinates")] == [
        "<b>&</b>",
        "7.00100000,50.50000000",
    ]
    assert len(marks) == 6


def test_a_resistivity_section_as_points(api, profile, station, run):
    lines = export(api, profile, "xyz").decode().splitlines()
    model = run.result["stations"][0]["model"]
    expected = [
        station.easting,
        station.northing,
        101 - model["thickness"][0] / 2,
        model["resistivity"][0],
    ]
    assert lines[0].startswith("X,Y,Z,Resistivity") and len(lines) == 1 + 4 * 30
    assert [float(cell) for cell in lines[1].split(",")[:4]] == pytest.approx(expected, abs=0.01)


def test_a_drawn_section_opens_in_other_programs(api, run, borehole, section, station, tmp_path):
    drawing = ezdxf.read(io.StringIO(export(api, section, "dxf").decode()))
    assert not drawing.audit().has_errors and len(drawing.modelspace().query("SOLID")) == 120
    (horizon,) = drawing.modelspace().query('LWPOLYLINE[layer=="Clay"]')
    assert list(horizon.vertices()) == [(0, 75), (200, 65)]

    (tmp_path / "section.vtk").write_bytes(export(api, section, "vtk"))
    mesh = meshio.read(tmp_path / "section.vtk")
    assert len(mesh.cells_dict["quad"]) == 120
    top = mesh.points[mesh.cells_dict["line"][0, 0]]
    assert top == pytest.approx([station.easting, station.northing, 75], abs=0.01)
    expected = run.result["stations"][0]["model"]["resistivity"]
    assert mesh.cell_data["resistivity"][0][:30] == pytest.approx(expected, rel=1e-5)
    assert b"Top of Clay" in export(api, section, "xyz")


def test_what_cannot_be_written_says_why(api, browser_of, survey, profile):
    listed = {
        row["name"]: row["lack"]
        for row in api.get(f"/api/v1/profiles/{profile.pk}/formats/").json()
    }
    assert (listed["usf"], listed["edi"], listed["dxf"]) == (
        "",
        "There are no MT data.",
        "It has not been inverted.",
    )
    assert api.get(f"/api/v1/profiles/{profile.pk}/exports/edi/").json()["detail"] == listed["edi"]
    viewer = browser_of("viewer")
    assert listed["edi"] in viewer.get(f"/surveys/{survey.pk}/export/").text
    assert viewer.get(f"/surveys/{survey.pk}/export/?format=usf")["Content-Disposition"].endswith(
        '"Lake.usf"'
    )
