import numpy as np
import pytest

from compute import InputError
from compute.data.boreholes import formation_log
from compute.data.positions import Position
from compute.formats.batch import read_paths
from tests.compute.formats.reading import read
from tests.compute.formats.test_misread import FOLDER
from tests.support import shared

CURVES = "DEPT.M : depth\nGR.GAPI : gamma\nILD.OHMM : deep"
ROWS = "10 41 120\n11 42 130\n12 43 140"


def las(rows=ROWS, well="", version="VERS. 2.0 :\nWRAP. NO :", curves=CURVES, title="~A"):
    return f"~V\n{version}\n~W\nNULL. -999.25 :\n{well}\n~C\n{curves}\n{title}\n{rows}\n"


def hole(content, **options):
    ((record, _),) = read(content, **options).boreholes
    return record


def said(content, **options):
    batch = read(content, **options)
    return " ".join(batch.assumed + batch.warnings)


@pytest.mark.parametrize("name", ["borehole/las/6038187*", "borehole/las/100*", "awkward/F03*"])
def test_field_logs_agree_with_lasio(name):
    import lasio

    (path,) = shared(f"field/{name}")
    theirs = lasio.read(str(path))
    (ours,) = read_paths([str(path)], {}).describe()["datasets"]
    scale = 0.3048 if theirs.curves[0].unit == "FT" else 1
    np.testing.assert_allclose(ours["columns"].pop("depth"), theirs.index * scale, atol=1e-6)
    assert ours["units"] == {curve.mnemonic: curve.unit for curve in theirs.curves[1:]}
    for name, values in ours["columns"].items():
        expected = np.where(theirs[name] == -9999, np.nan, theirs[name])
        np.testing.assert_array_equal(np.array(values, float), expected)


@pytest.mark.parametrize(
    "content",
    [
        las(ROWS.replace(" ", ","), version="VERS. 3.0 :\nDLM. COMMA :"),
        las("10,,120,\n11,,130,\n12,43,140,", version="VERS. 3.0 :\nDLM. COMMA :"),
        las("10\t\t120\n11\t42\t130\n12\t\t140", version="VERS. 3.0 :\nDLM. TAB :"),
        las(version="VERS. 3.0 :\nDLM. COMMA :"),
        las(ROWS.replace(" ", ", ")),
        las("10,0;41,5;120\n11,0;42;130\n12,0;43;140"),
        las("10,0 41,5 120,0\n11,0 42,5 130,0\n12,0 43,5 140,0"),
        las("10.0-999.25 120\n11.0-999.25 130\n12.0 43 1.4D+02"),
        las('10 "fine sand" 120\n11 clay 130\n12 "" 140'),
        las(ROWS.replace(" ", "\n"), version="VERS. 2.0 :\nWRAP. YES :"),
        las("10 41\n120\n11 42\n130\n12 43\n140", version="VERS. 2.0 :\nWRAP. YES :"),
        las(version="VERS. 2.0 :\nWRAP. YES :"),
        las("10\n41 120\n11\n42 130\n12\n43 140"),
        las("10 120 41\n11 130 42\n12 140 43", title="~A DEPTH ILD GR"),
        las("10 120\n11 130\n12 140", title="~A DEPT[M] ILD"),
        las(f"DEPT GR ILD\n# A comment.\n{ROWS}"),
        las(title="~ASCII LOG DATA"),
        las(title="~Log | Curve", curves=CURVES.replace("OHMM", "OHM M")),
        las("0.1 10 120\n0.2 11 130\n0.3 12 140", curves="TIME.S :\nDEPTH.M :\nILD.OHMM :"),
        las("-10 41 120\n-11 42 130\n-12 43 140"),
        las("1000 41 120\n1100 42 130\n1200 43 140", curves=CURVES.replace(".M ", ".CM ")),
        las(curves="DEPT. M : depth\nGR .GAPI\n see the report\nILD.OHM-M: 1:200"),
        las(title="~Core_Definition\nCORT.M :\n~Core_Data\n5\n~Log_Data | Curve"),
        las().replace("~C", "~Log_Definition").replace("~A", "~Log_Data | Log_Definition"),
    ],
)
def test_dialects_give_the_same_log(content):
    log = formation_log(hole(content).logs)
    assert (log.name, log.depth, log.values) == ("ILD", [10, 11, 12], [120, 130, 140])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (las("10 41 120\n11 42\n12 43 140"), "line 13.*2 values for 3 curves.*uneven_rows"),
        (las("10 7 41 120\n11 7 42 130\n12 7 43 140"), "line 12.*4 values for 3 curves"),
        (las("10\n41\n11\n42 130\n12\n43 140", version="WRAP. YES :"), "line 11.*wrapped"),
        (las("10\n41 120\n11\n42", version="WRAP. YES :"), "line 13.*wrapped"),
        (las("10\n41\n11\n42\n130\n12\n13\n44\n150", version="WRAP. YES :"), "one way"),
        (las("10 41 120\n-999.25 42 130"), "line 13.*the depth"),
        (las(curves=CURVES.replace("DEPT.M", "TIME.S")), "line 8.*not against depth"),
        (las(well="DREF. KB :\nLMF. GL :"), "line 7.*option depth_reference"),
        (las(well="DREF. KB :\nEREF.M 90 :\nEKB.M 104 :"), "90 m.*104 m.*option depth_reference"),
        (las(well="LATI. 36 :\nLONG. -120 :\nGDAT. Ours :"), "line 6.*Ours.*option crs"),
    ],
)
def test_what_cannot_be_settled_is_refused_by_line(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_one_option_settles_uneven_rows():
    assert hole(las("10 41 120 7\n11 42 130 7"), uneven_rows="from-left").logs[1].values == [
        120,
        130,
    ]
    content = las("10 41 120\n11 42\n12 43 140")
    assert hole(content, uneven_rows="from-left").logs[1].values == [120, None, 140]
    assert hole(content, uneven_rows="leave-out").logs[0].depth == [10, 12]


@pytest.mark.parametrize("name", ["007", "1E3", "1.10", "12,5", "A:1", "F/3-2"])
def test_a_name_stays_text(name):
    assert hole(las(well=f"WELL. {name} : well")).name == name
    assert hole(las(well=f"WELL. WELL : {name}", version="VERS. 1.2 :")).name == name


@pytest.mark.parametrize("mark", ["-9999", "-999.00", "1e30", "-32767", "NaN", "****", "-1.#IND"])
def test_undeclared_nulls_are_missing(mark):
    assert hole(las(ROWS.replace("130", mark))).logs[1].values == [120, None, 140]


def test_header_and_curve_must_agree_on_the_depth_unit():
    with pytest.raises(InputError, match=r'"M", but STRT.*"FT".*option depth_unit'):
        read(las(well="STRT.FT 10 :"))
    assert hole(las(well="STRT.FT 10 :"), depth_unit="ft").logs[0].depth[0] == 3.048
    assert hole(las(well="STRT.FT 32.81 :")).logs[0].depth[0] == 10
    assert (
        hole(las(well="STRT.F 10 :", curves=CURVES.replace(".M ", ". "))).logs[0].depth[0] == 3.048
    )


@pytest.mark.parametrize(
    ("well", "options", "ground", "depth"),
    [
        ("LMF. K.B. :\nEKB.M 104 :\nEGL.M 100 :", {}, 100, 6),
        ("LMF. Drill floor :\nEKB.M 104 :\nEDF.M 103 :\nEGL.M 100 :", {}, 100, 7),
        ("DREF. KB :\nEREF. 104 m :\nGL.FT 328.084 :", {}, 100, 6),
        ("LMF. KB :\nPDAT. GL :\nEPD.M 100 :\nAPD.M 4 :", {}, 100, 6),
        ("LMF. KB :\nPDAT. MSL :\nAPD.M 104 :\nEGL.M 100 :", {}, 100, 6),
        ("LMF. KB :\nPDAT. GL :\nAPD.M 4 :", {}, None, 6),
        ("EKB.M 104 :\nEGL.M 100 :", {}, 100, 6),
        ("EKB.M 104 :\nEGL.M 100 :", {"depth_reference": "ground"}, 100, 10),
        ("DREF. KB :\nEREF.M 103 :\nEKB.M 104 :\nEGL.M 100 :", {"depth_reference": "eref"}, 100, 7),
        ("DREF. Ground level :\nEREF.M 0 :\nEKB.M 104 :\nEGL.M 100 :", {}, 100, 10),
        ("DREF. KB :\nEKB.M 104 :\nEGL.M -999.25 :", {}, 104, 10),
        ("ELEV.M 100 :", {}, 100, 10),
    ],
)
def test_depths_are_stored_below_the_ground(well, options, ground, depth):
    record = hole(las(well=well), **options)
    assert record.position.elevation == pytest.approx(ground, abs=1e-3)
    assert record.logs[0].depth[0] == pytest.approx(depth, abs=1e-3)


def test_a_description_keeps_the_frame_of_the_file():
    (log,) = read(las(well="LMF. KB :\nEKB.M 104 :\nEGL.M 100 :")).describe()["datasets"]
    assert (log["columns"]["depth"][0], log["reference_height"]) == (10, 4)
    assert log["position"]["elevation"] == 104


def test_a_stated_datum_moves_the_hole_and_feet_hold_for_the_elevation():
    place = hole((FOLDER / "more/datum-nad27.las").read_bytes()).position
    assert place.distance_to(Position(36.0, -120.0)) == pytest.approx(87, abs=3)
    place = hole((FOLDER / "more/elevation-without-unit.las").read_bytes()).position
    assert place.elevation == pytest.approx(4300 * 0.3048)


@pytest.mark.parametrize(
    ("well", "options", "crs"),
    [
        ("HZCS. EPSG:32632 :", {}, "EPSG:32632"),
        ("GDAT. ED50 :\nHZCS. UTM zone 32N :", {}, "EPSG:23032"),
        ("ZONE. 32U :", {}, "EPSG:32632"),
        ("ZONE. 32U :", {"crs": 25832}, "EPSG:25832"),
        ("ZONE. 32U :", {"crs": 25833}, "EPSG:32632"),
        ("", {"crs": 25832}, "EPSG:25832"),
        ("", {}, ""),
    ],
)
def test_a_stated_grid_is_obeyed(well, options, crs):
    place = hole(las(well=f"X.M 500000 :\nY.M 5600000 :\n{well}"), **options).position
    assert (place.easting, place.northing, place.crs) == (500000, 5600000, crs)


def test_runs_with_other_depths_are_all_read():
    second = "~Log_Definition[2]\nDEPT.M :\nSP.MV :\n~Log_Data[2] | Log_Definition[2]\n20 5\n21 6\n"
    datasets = read(las() + second).describe()["datasets"]
    assert [dataset["columns"]["depth"] for dataset in datasets] == [[10, 11, 12], [20, 21]]


def test_lithology_follows_its_definition():
    content = (
        "~V\nVERS. 3.0 :\nDLM. COMMA :\n~Lithology_Definition\nLITHN. :\nLITHT.FT :\nLITHB.FT :\n"
        '~Lithology_Data\n"sand, fine",10,20\n'
    )
    (bed,) = hole(content).intervals
    assert (bed.top, bed.base, bed.description) == (3.048, 6.096, "sand, fine")


def test_what_is_not_used_is_listed():
    well = "COMP. Driller :\nFLD. :\nLMF. GL :\nEKB.M 104 :\nno colon here"
    remarks = said(las("10 sand 120\n11 clay 130", well=well) + "~Tops_Data\nChalk 11\n")
    assert "sections ~Tops_Data; header values COMP and EKB; free text at line 10." in remarks
    assert '"GR" holds text' in remarks
    assert 'no resistivity: "ILD"' in said(las(curves=CURVES.replace("OHMM", "")))


@pytest.mark.parametrize(
    ("unit", "ohm_metres"),
    [("OHM.M", 120), ("OHM-FT", 36.576), ("MMHO/M", 1e3 / 120), ("S/M", 1 / 120)],
)
def test_units_of_resistivity(unit, ohm_metres):
    log = hole(las(curves=CURVES.replace("OHMM", unit))).logs[1]
    assert log.resistivity()[0] == pytest.approx(ohm_metres)
