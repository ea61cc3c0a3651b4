import numpy as np
import pytest

from compute import InputError
from tests import samples
from tests.compute.formats import instruments
from tests.compute.formats.instruments import FREQUENCY, TENSOR, TIPPER
from tests.compute.formats.reading import only, read, read_shared

OHM = 4e-4 * np.pi  # Of one (mV/km)/nT.
FIRST_ROW = ("frequency", "rho_xy", "phase_xy", "rho_yx", "phase_yx")
FILES = {
    "xml": instruments.emtf_xml,
    "xml, other sign": lambda: instruments.emtf_xml(sign="-"),
    "xml in ohm": lambda: instruments.emtf_xml(unit="[V/m]/[A/m]", factor=OHM),
    "xml in SI": lambda: instruments.emtf_xml(unit="[V/m]/[T]", factor=1e3),
    "j": instruments.j_file,
    "j in ohm": lambda: instruments.j_file("SI units (ohms)", OHM, resistivities=False),
    "j mislabelled": lambda: instruments.j_file("field", OHM),
    "z": instruments.z_file,
    "z, dipoles askew": lambda: instruments.z_file(electric=(180, 70)),
    "avg": instruments.mt_avg,
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_tensor(name):
    batch = read(FILES[name]())
    sounding = only(batch)
    np.testing.assert_allclose(sounding.frequency, FREQUENCY)
    np.testing.assert_allclose(sounding.tensor()[0], TENSOR, rtol=1e-5)
    np.testing.assert_allclose(sounding.tensor()[1][:, 0, 1], 0.2, rtol=1e-4)
    np.testing.assert_allclose(sounding.tipper()[0], [TIPPER] * 4, rtol=1e-5)
    assert set(sounding.frame) == {12}
    assert batch.positions["M1"].known() == {"latitude": 50.5, "longitude": 7.25}
    assert any("labelled" in words for words in batch.warnings) == (name == "j mislabelled")


@pytest.mark.parametrize(
    ("path", "count", "first"),
    [
        ("emtf-xml/NMX20.xml", 33, (1 / 4.65455, 10.33, 19.3, 6.247, -162.5)),
        ("emtf-xml/tf_poor_xml.xml", 33, (1 / 4.65455, 4.208, 61.8, 2.035, 124.0)),
        ("emtf-xml/tf_xml_no_site_layout.xml", 26, (1 / 0.0064, 153.2, 39.4, 145.5, -145.4)),
        ("j-z-avg/tf_jfile.j", 12, (0.75, 349.4, -47.9, 544.1, 122.5)),
        ("j-z-avg/tf_zmm.zmm", 38, (1 / 1.16364, 107.1, 36.4, 742.8, -155.9)),
        ("j-z-avg/tf_avg.avg", 28, (0.023438, 57.08, np.degrees(-2.3205))),
        ("j-z-avg/tf_avg_tipper.avg", 51, (7.3242e-4, 7.4616e5, np.degrees(0.0913))),
        ("j-z-avg/tf_avg_newer.avg", 37, (9.7656e-4, 8.5776, np.degrees(-2.427))),
        ("mt-timeseries-adelaide/birrp/BP05.j", 12, (0.75, 349.4, -47.9, 544.1, 122.5)),
        ("timeseries-emtf-synthetic/test1.zss", 25, (1 / 4.65455, 97.28, -134.9, 97.92, 45.1)),
    ],
)
def test_field_files_give_their_known_answers(path, count, first):
    sounding = only(read_shared(f"mt/{path}"))
    assert len(sounding) == count
    ours = [sounding.columns[name][0] for name in FIRST_ROW[: len(first)]]
    np.testing.assert_allclose(ours, first, rtol=2e-3)


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ("mt-array-gabbs/*.edi", 58),
        ("profile-kap03/*.edi", 26),
        ("mt-timeseries-adelaide/birrp/*.edi", 1),
        ("timeseries-emtf-synthetic/test2*.z??", 2),
    ],
)
def test_the_other_field_files_read_at_the_first_try(pattern, count):
    assert len(read_shared(f"mt/{pattern}").soundings) == count


def test_a_tipper_alone():
    sounding = only(read_shared("mt/j-z-avg/*.zss"))
    assert (len(sounding), sounding.label, sounding.channels) == (44, "Tipper", ())
    assert sounding.tipper()[0][0] == pytest.approx([-0.2039 + 0.09208j, 0.05996 + 0.03177j])
    edi = ">HEAD\n>=MTSECT\n>FREQ //2\n10 1\n>TXR.EXP //2\n.1 .2\n>TXI.EXP //2\n0 -.1\n>END\n"
    assert only(read(edi)).tipper()[0][1, 0] == 0.2 - 0.1j


def test_a_csamt_line_with_its_stations():
    batch = read_shared("mt/csamt-zonge-L14/*", crs=32649)
    assert [len(entry.sounding) for entry in batch.soundings] == [40] * 58
    first = batch.soundings[0].sounding.columns
    assert [first[name][0] for name in FIRST_ROW[:3]] == pytest.approx(
        [9600, 5934, np.degrees(-0.1874)]
    )
    place = batch.positions["1000"]
    assert (place.easting, place.northing, place.elevation) == (497563, 3180702, 439)
    assert "near field" in batch.warnings[0]


def test_both_curves_of_a_file_in_the_other_convention_change_sign():
    sounding = only(read_shared("mt/j-z-avg/tf_jfile.j"))
    assert [sounding.curve(component).phase[0] for component in ("xy", "yx")] == pytest.approx(
        [47.9, 57.5], abs=0.1
    )


def test_a_z_file_without_the_vertical_field():
    sounding = only(read(instruments.z_file(vertical=False)))
    np.testing.assert_allclose(sounding.tensor()[0], TENSOR, rtol=1e-5)
    assert "tipper_x_real" not in sounding.columns


def test_a_j_file_of_resistivities_with_a_rejected_one():
    sounding = only(read("S1\nRTE\n2\n-50 100 40 110 90 42 38 1 1\n2 -80 50 88 72 53 47 1 1\n"))
    listed = {
        name: sounding.columns[name].tolist() for name in ("frequency", "rho_xy", "rho_xy_error")
    }
    assert listed == {"frequency": [50, 0.5], "rho_xy": [100, 80], "rho_xy_error": [10, 8]}
    assert (sounding.columns["quality_xy"] == 0).tolist() == [False, True]


def test_entities_are_not_resolved(tmp_path):
    (tmp_path / "private.txt").write_text("private")
    declared = f'<!DOCTYPE EM_TF [<!ENTITY own SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>\n'
    text = (
        instruments.emtf_xml()
        .replace("<EM_TF>", f"{declared}<EM_TF>")
        .replace(">M1<", ">&own; &amp; 1<")
    )
    assert only(read(text)).station == "&own; & 1"


@pytest.mark.parametrize("name", ["xml", "j", "z", "avg"])
def test_a_file_that_is_cut_short_is_refused(name):
    text = FILES[name]()
    with pytest.raises(InputError, match=r"line \d+: .*(cut short|values under)"):
        read(text[: text.rindex("e", 0, int(0.8 * len(text))) - 4])


@pytest.mark.parametrize(
    ("written", "degrees"),
    [("50:29:60.00", 50.5), ("- 30: 7: 30. 0", -30.125), ("30-07-30 S", -30.125), ("+5:30", 5.5)],
)
def test_odd_coordinates_in_an_edi_file(written, degrees):
    assert read(samples.edi(latitude=written)).positions["M1"].latitude == pytest.approx(degrees)


def test_edi_rotations_and_padding():
    text = (
        ">HEAD\nEMPTY=-1\n>=DEFINEMEAS\n>HMEAS ID=1 CHTYPE=HX AZM=20\n>=MTSECT\n>FREQ "
        "//3\n1 10 -1\n"
        ">ZXYR //3\n3 9 -1\n>ZXYI //3\n4 12 -1\n>END\n"
    )
    sounding = only(read(text))
    assert (sounding.columns["rho_xy"].tolist(), sounding.frame.tolist()) == ([5, 4.5], [20, 20])
    assert only(read(text.replace(">ZXYR", ">ZXYR ROT=NORTH"))).frame.tolist() == [0, 0]
    in_ohm = only(read(text, impedance_unit="ohm"))
    assert in_ohm.columns["rho_xy"][0] == pytest.approx(5 / OHM**2)
