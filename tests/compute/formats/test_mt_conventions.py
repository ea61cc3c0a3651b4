"""North, the sign of time, sensors, units and datums, as MT files state them."""

import re
from pathlib import Path

import numpy as np
import pytest

from compute import InputError
from compute.data.positions import Position
from compute.exports import edi, spreadsheets, tables
from tests import samples
from tests.compute.formats import instruments
from tests.compute.formats.instruments import FREQUENCY, TENSOR, TIPPER
from tests.compute.formats.reading import only, read, read_shared

MORE = Path(__file__).with_name("misread") / "more"
MAGNETIC = "COORDINATE_SYSTEM=Geomagnetic North\n"


def edi_file(head="", info="", layout="", blocks=None, tensor=TENSOR, tipper=TIPPER):
    listed = {"FREQ": FREQUENCY, **(blocks or {})}
    elements = dict(zip(("ZXX", "ZXY", "ZYX", "ZYY"), tensor.reshape(-1, 4).T, strict=True))
    elements |= {"TX": np.full(4, tipper[0]), "TY": np.full(4, tipper[1])}
    for name, values in elements.items():
        listed |= {f"{name}R": values.real, f"{name}I": values.imag}
    data = "".join(f">{name} //4\n{' '.join(map(str, row))}\n" for name, row in listed.items())
    return (
        f">HEAD\nDATAID=M1\nLAT=36\nLONG=-120\n{head}\n>INFO\n{info}\n>=DEFINEMEAS\n{layout}\n"
        f">=MTSECT\n{data}>END\n"
    )


def directions(*azimuths):
    return np.column_stack([np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))])


def said(remarks, words):
    return any(words in remark for remark in remarks)


def assert_is_the_earth(sounding):
    listed = np.array([sounding.impedance(name)[0] for name in ("xx", "xy", "yx", "yy")])
    np.testing.assert_allclose(listed.T.reshape(-1, 2, 2), TENSOR, rtol=1e-5)
    np.testing.assert_allclose(sounding.tipper()[0], [TIPPER] * 4, rtol=1e-5)


@pytest.mark.parametrize(
    ("parts", "options", "frame", "doubt"),
    [
        ({"head": MAGNETIC + "DECLINATION=14.5"}, {}, 14.5, ""),
        ({"head": 'COORDINATE_SYSTEM="magnetic" DECL=14:30:00W'}, {}, -14.5, ""),
        ({"info": "Coordinate system: geomagnetic\nDeclination: 3,5° East"}, {}, 3.5, ""),
        ({"head": MAGNETIC + "DECLINATION.VALUE=10", "blocks": {"ZROT": [30] * 4}}, {}, 40, ""),
        ({"head": MAGNETIC + "DECLINATION=10", "layout": ">HMEAS CHTYPE=HX AZM=5"}, {}, 15, ""),
        ({"head": MAGNETIC + "DECLINATION=10", "blocks": {"ZROT": [10] * 4}}, {}, 10, "again"),
        ({"head": "COORDINATE_SYSTEM=geographic\nDECLINATION=10"}, {"declination": 3}, 0, ""),
        ({"head": MAGNETIC + "DECLINATION=None"}, {}, 0, "no declination"),
        ({"head": "DECLINATION=8"}, {}, 0, "which north"),
        ({"head": "DECLINATION=8"}, {"declination": 8}, 8, ""),
    ],
)
def test_azimuths_count_from_true_north(parts, options, frame, doubt):
    batch = read(edi_file(**parts), **options)
    assert_is_the_earth(only(batch))
    assert {*only(batch).frame, *only(batch).tipper_frame} == {frame}
    assert said(batch.warnings, doubt or "(option declination)") == bool(doubt)


def test_the_declination_of_j_and_z_files_and_tables():
    header = "#Reference frame: magnetic\n>DECLINATION = 3 W\n"
    assert only(read(header + instruments.j_file())).frame[0] == 9
    assert only(read(instruments.z_file(), declination=-2)).frame[0] == -2
    true = instruments.z_file().replace("orientations", "orientations from geographic north")
    assert only(read(true)).frame[0] == 0
    table = "Frequency (Hz),Rho xy,Phase xy,Rotation\n10,100,45,5\n1,100,45,5\n"
    batch = read("# Reference frame: magnetic\n# Declination: 4\n" + table)
    assert only(batch).frame[0] == 9 and not said(batch.assumed, "not used")


def test_facts_that_disagree_are_one_question():
    text = edi_file(MAGNETIC + "DECLINATION=10\nSIGNCONVENTION=+", "DECL: 4\nsign_convention = -")
    with pytest.raises(InputError, match=r"4° here, but 10° .*declination.*time_convention"):
        read(text)
    assert only(read(text, declination=4, time_convention="plus")).frame[0] == 4


def test_both_time_conventions_give_one_earth():
    minus, plus = (
        read((MORE / f"time-sign-{sign}.edi").read_bytes()) for sign in ("minus", "plus")
    )
    assert minus.describe()["datasets"][0]["columns"] == plus.describe()["datasets"][0]["columns"]
    assert said(minus.assumed, "the impedance and the tipper are conjugated")


@pytest.mark.parametrize(
    "info",
    ["SIGNCONVENTION=exp(- i\\omega t)", "tf.sign_convention = -", "Fields vary as e^(-iwt)"],
)
def test_a_stated_convention_holds_for_impedance_and_tipper(info):
    batch = read(edi_file(info=info, tensor=TENSOR.conj(), tipper=np.conj(TIPPER)))
    assert_is_the_earth(only(batch))
    assert said(batch.assumed, "The data are in exp(-iωt)")


def test_a_stated_convention_beats_the_phases_and_survives_exports(tmp_path):
    batch = read(edi_file(info="SIGNCONVENTION=+", tensor=TENSOR.conj()))
    assert said(batch.warnings, "phases look like")
    with (tmp_path / "data.csv").open("wb") as stream:
        spreadsheets.write_csv(*tables.by_method([only(batch)]).values(), stream)
    exported = edi.write(only(batch), Position()), (tmp_path / "data.csv").read_bytes()
    for sounding in (only(batch), *(only(read(content)) for content in exported)):
        assert sounding.time_sign == 1 and sounding.columns["phase_xy"][0] < 0
        np.testing.assert_allclose(sounding.standard_tipper()[0][0], TIPPER)


def test_the_edi_export_unfolds_phases_and_states_its_convention():
    table = "Frequency (Hz),Rho xy,Phase xy,Rho yx,Phase yx\n10,100,-50,100,-40\n1,90,-50,90,-40\n"
    text = edi.write(only(read(table)), Position())
    back = only(read(text)).columns
    assert (back["phase_xy"][0], back["phase_yx"][0]) == pytest.approx((50, -140))
    assert all(words in text for words in ("exp(+ i", "conjugated", "180 degrees", "unknown"))


@pytest.mark.parametrize("hx, hy, ex, ey", [(20, 110, 0, 75), (0, 80, 180, 90), (0, 270, 30, 120)])
def test_an_edi_file_in_the_axes_of_its_sensors(hx, hy, ex, ey):
    # Each sensor measures the field along its own direction.
    magnetic, electric = directions(0, hy - hx), directions(ex - hx, ey - hx)
    north, east = 50 * directions(ey)[0]
    layout = (
        f">HMEAS CHTYPE=HX AZM={hx}\n>HMEAS CHTYPE=HY AZM={hy}\n>EMEAS CHTYPE=EX AZM={ex}\n"
        f">EMEAS CHTYPE=EY X=0 Y=0 X2={north} Y2={east}"
    )
    listed = {
        "tensor": electric @ TENSOR @ np.linalg.inv(magnetic),
        "tipper": TIPPER @ np.linalg.inv(magnetic),
    }
    sounding = only(read(edi_file(layout=layout, **listed)))
    assert_is_the_earth(sounding)
    assert set(sounding.frame) == {hx}
    assert_is_the_earth(only(read(edi_file(layout=layout, blocks={"ZROT": [0] * 4}))))


def test_an_xml_file_in_the_layout_of_its_site():
    layout = (
        '<SiteLayout><InputChannels><Magnetic name="Hx" orientation="30"/>'
        '<Magnetic name="Hy" orientation="120"/></InputChannels><OutputChannels>'
        '<Electric name="Ex" orientation="10"/><Electric name="Ey" orientation="130"/>'
        "</OutputChannels></SiteLayout><Data"
    )
    text = instruments.emtf_xml().replace("<Data", layout)
    assert_is_the_earth(only(read(text)))
    sounding = only(read(text.replace("orthogonal", "sitelayout")))
    np.testing.assert_allclose(directions(-20, 100) @ sounding.tensor()[0], TENSOR, rtol=1e-5)
    assert set(sounding.frame) == {30}


@pytest.mark.parametrize(
    ("head", "layout"),
    [
        ("ELEV=1000\nUNITS=FT", ""),
        ("ELEV=1000 ft", "UNITS=M"),
        ("ELEV=1000", "UNITS=feet\nREFELEV=1000"),
        ("ELEV=304.8", "UNITS=FT\nREFELEV=1000"),
        ("", "UNITS=FT\nREFELEV=1000"),
    ],
)
def test_elevations_in_feet(head, layout):
    assert read(edi_file(head, layout=layout)).positions["M1"].elevation == pytest.approx(304.8)


def test_an_edi_file_that_states_ohms():
    assert_is_the_earth(only(read(edi_file("UNITS=Ohms", tensor=TENSOR * 4e-4 * np.pi))))


def test_a_stated_datum_moves_the_site():
    xml = instruments.emtf_xml().replace("50.5", "36").replace(">7.25<", ">-120<")
    for text in (edi_file("DATUM=NAD27"), xml.replace("<Location>", '<Location datum="NAD27">')):
        assert 80 < read(text).positions["M1"].distance_to(Position(36, -120)) < 95
    with pytest.raises(InputError, match=r"line 5: .*option crs"):
        read(edi_file("DATUM=Old Survey"))
    assert read(edi_file("DATUM=Old Survey"), crs=4267).positions["M1"].longitude < -120


@pytest.mark.parametrize("suffix", ["r", "R", "_rr"])
def test_zonge_components_with_a_remote_reference(suffix):
    text = re.sub(r"(Rx\.Cmp *= *\w+)", rf"\1{suffix}", instruments.mt_avg())
    assert text != instruments.mt_avg()
    assert_is_the_earth(only(read(text)))


def test_zonge_lists_what_it_leaves_out():
    batch = read_shared("mt/j-z-avg/tf_avg_newer.avg")
    assert only(batch).channels == ("xy", "yx")
    assert said(batch.assumed, "Not used: components Rxxr and Ryxr; columns b.mag, coher")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (edi_file("GAIN=2", blocks={"ZSKEW": [0] * 4}), "blocks ZSKEW; header values GAIN."),
        (">GAIN = 2\n" + instruments.j_file(), "header values GAIN."),
        ("$Rx.Gain=2\n" + instruments.tem_avg(), "rx.gain"),
        (samples.usf().replace("/LOOP_SIZE", "/GAIN: 2\n/LOOP_SIZE"), "GAIN"),
        (samples.temfast(), "Stacks"),
    ],
    ids=["EDI", "J", "TEMAVG", "USF", "TEM-FAST"],
)
def test_what_is_not_used_is_listed(text, words):
    assert said([remark for remark in read(text).assumed if "Not used" in remark], words)
