"""What is written reads back, by our readers and by another program's."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compute.data.names import tidy
from compute.data.positions import Position
from compute.data.soundings import DcSounding, MtSounding, TemSounding
from compute.data.spectra import Cell, Spectrum
from compute.data.tem_system import TemSystem
from compute.exports import edi, spreadsheets, tables, usf
from compute.formats.mt.impedance import impedance_columns, tipper_columns
from compute.methods.masking import default_masks
from tests.compute.formats.reading import only, read, read_shared
from tests.support import shared

FOLDED = ("phase_xy", "phase_yx")  # An EDI file has these in their usual quadrants.
SEEDS = st.integers(0, 2**32)
# In a table, some first characters start a comment.
NAMES = (
    st.text("AZaz09 äж深=+-@,;'/<>&#!:.", min_size=1, max_size=12)
    .map(tidy)
    .filter(lambda name: name[:1] not in "#!/'")
)


def holes(generator, count):
    """Return zeros with a few NaNs, never in the first place."""
    return np.where((generator.random(count) < 0.2) & (np.arange(count) > 0), np.nan, 0.0)


def mt(name, seed):
    generator = np.random.default_rng(seed)
    count = generator.integers(1, 12)
    frequency = np.sort(10 ** generator.uniform(-4, 5, count))[::-1]

    def complexes():
        return (
            generator.normal(size=count)
            + 1j * generator.normal(size=count)
            + holes(generator, count)
        )

    columns = {"frequency": frequency, "rotation": np.full(count, generator.uniform(0, 360))}
    for component in ("xy", "yx", "xx", "yy")[: generator.integers(1, 5)]:
        columns |= impedance_columns(component, frequency, 100 * complexes(), abs(complexes()))
    for axis in "xy"[: generator.integers(3)]:
        columns |= tipper_columns(axis, complexes(), abs(complexes()))
    sounding = MtSounding(station=name, columns=columns)
    return sounding.conjugated() if sounding.time_sign < 0 else sounding


def tem(name, seed):
    generator = np.random.default_rng(seed)
    time = np.geomspace(1e-5, 1e-2, generator.integers(2, 12))
    options = {
        "receiver": ["central", "coincident", (30.0, -5.0)][generator.integers(3)],
        "ramp": 4e-6,
        "delay": -2e-6,
        "calibration": 1.25,
        "dead_time": 8e-6,
        "gate_width": tuple(float(f"{time_value:.3g}") for time_value in time / 10),
        "low_pass": [{"cutoff": 3e5, "order": 2}],
        "base_frequency": 25,
    }
    chosen = {key: value for key, value in options.items() if generator.random() < 0.5}
    chosen |= {"on_time": 8e-3} if "base_frequency" in chosen and generator.random() < 0.5 else {}
    if not chosen.keys() & {"ramp", "on_time"} and generator.random() < 0.5:
        chosen |= {
            "waveform": [(-5e-3, 0), (-4e-3, 0.9), (-3e-6, 0.95), (0, 0)],
            "transmitter": "A 1",
        }
    loop = [{"loop_side": 40}, {"loop_side": (20, 50)}, {"loop_radius": 12}][generator.integers(3)]
    voltage = generator.uniform(1e-17, 1e-15) * time**-2.5 + holes(generator, len(time))
    masks = {"voltage": np.where(np.isnan(holes(generator, len(time))), "by hand", "").tolist()}
    columns = {"time": time, "voltage": voltage, "error": 0.03 * voltage}
    return TemSounding(
        station=name, columns=columns, system=TemSystem(**loop, **chosen), masks=masks
    )


def dc(name, seed):
    spacing = np.geomspace(3, 300, 6)
    layout = [
        {"ab2": spacing, "mn2": spacing / 3},
        {"ab2": np.ones(6), "mn2": np.ones(6), "separation": spacing},
    ]
    resistivity = np.random.default_rng(seed).uniform(1, 2000, 6).round(3)
    return DcSounding(
        station=name, columns=layout[seed % 2] | {"rho": resistivity, "error": resistivity / 20}
    )


def sip(name, seed):
    generator = np.random.default_rng(seed)
    columns = {
        "frequency": np.geomspace(0.1, 1e3, 4),
        "magnitude": generator.uniform(1, 1e4, 4),
        "phase": -generator.uniform(1, 90, 4),
    }
    return Spectrum(
        station=name, columns=columns, system=Cell(listed=["resistivity", "impedance"][seed % 2])
    )


def assert_alike(back, original, names=None):
    assert back.station == original.station
    for name in names or original.columns:
        np.testing.assert_allclose(
            back.column(name), original.columns[name], rtol=1e-7, atol=1e-30, err_msg=name
        )


@given(NAMES, SEEDS, st.floats(-89, 89), st.floats(1, 179), st.floats(-400, 5000))
def test_edi(name, seed, latitude, longitude, elevation):
    sounding = mt(name, seed)
    batch = read(edi.write(sounding, Position(latitude, -longitude, elevation=elevation)))
    back = only(batch)
    assert_alike(back, sounding, [name for name in sounding.columns if name not in FOLDED])
    np.testing.assert_allclose(back.tensor()[0], sounding.tensor()[0], rtol=1e-7)
    place = batch.positions[name]
    assert (place.latitude, place.longitude) == pytest.approx((latitude, -longitude), abs=1e-7)
    assert place.elevation == pytest.approx(elevation, abs=1e-3)


@given(NAMES, SEEDS, SEEDS)
def test_usf(name, first, second):
    segments = [tem(name, first), tem(name, second + 2**33)]
    place = Position(easting=500_000.5, northing=5_600_000.25, elevation=80)
    batch = read(usf.write([(place, segments)], "EPSG:32632"))
    assert batch.positions[name].northing == place.northing
    for found, original in zip(batch.soundings, segments, strict=True):
        assert_alike(found.sounding, original)
        assert found.sounding.system.delay == pytest.approx(original.system.delay, abs=1e-18)
        assert (
            found.sounding.system.model_copy(update={"delay": original.system.delay})
            == original.system
        )
        assert ((found.sounding.column("quality") != 0) == original.unmasked("voltage")).all()


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize("make", [mt, tem, dc, sip])
@settings(max_examples=15)
@given(NAMES, SEEDS)
def test_tables(make, workbook, name, seed):
    originals = [make(name, seed), make(name, seed + 2), make("Other", seed + 4)]
    sheets, stream = tables.by_method(originals), io.BytesIO()
    if workbook:
        spreadsheets.write_xlsx(sheets, stream)
    else:
        spreadsheets.write_csv(*sheets.values(), stream)
    for found, original in zip(read(stream.getvalue()).soundings, originals, strict=True):
        back = found.sounding
        if make is tem:
            np.testing.assert_allclose(back.time, original.time)
            np.testing.assert_allclose(
                *(
                    sounding.apparent_resistivity(sounding.time, sounding.columns["voltage"])
                    for sounding in (back, original)
                )
            )
            assert (back.station, back.system.receiver) == (
                original.station,
                original.system.receiver,
            )
        else:
            assert_alike(back, original)


def test_text_never_becomes_a_formula():
    rows = [["Name", "Value"], ["=1+1", -2.5], ["@SUM(A1)\x07", float("nan")]]
    text, book = io.BytesIO(), io.BytesIO()
    spreadsheets.write_csv(rows, text)
    spreadsheets.write_xlsx({"Sheet": rows}, book)
    assert text.getvalue().decode("utf-8-sig").splitlines()[1] == "'=1+1,-2.5"
    cells = [
        [(cell.value, cell.data_type) for cell in row]
        for row in openpyxl.load_workbook(book).active
    ]
    assert cells[1] == [("=1+1", "s"), (-2.5, "n")] and cells[2][0] == ("@SUM(A1) ", "s")


def test_masked_values_can_be_left_out_of_an_edi_file():
    sounding = only(read_shared("mt/edi-dialects/gv100.edi"))
    masked = replace(sounding, masks=default_masks(sounding))
    back = only(read(edi.write(edi.without_masked(masked), Position())))
    assert (np.isfinite(back.columns["rho_yx"]) == masked.unmasked("yx")).all()
    assert not masked.unmasked("yx").all()


@pytest.mark.parametrize(
    "path",
    [
        *(
            f"edi-dialects/{name}.edi"
            for name in ("gv100", "tf_edi_phoenix", "tf_edi_rho_only", "tf_edi_no_error")
        ),
        *(
            "emtf-xml/NMX20.xml",
            "j-z-avg/tf_zmm.zmm",
            "j-z-avg/tf_zss_tipper.zss",
            "j-z-avg/tf_jfile.j",
        ),
        "profile-paralana/pb23c.edi",
    ],
)
def test_mt_metadata_reads_our_edi_files(path, tmp_path):
    from mt_metadata.transfer_functions.io.edi import EDI

    batch = read_shared(f"mt/{path}")
    sounding, (place,) = only(batch), batch.positions.values()
    (tmp_path / "ours.edi").write_text(edi.write(sounding, place))
    theirs, order = EDI(tmp_path / "ours.edi"), np.argsort(-sounding.frequency)
    values, errors = sounding.tensor()
    tipper, tipper_errors = sounding.standard_tipper()
    pairs = [(theirs.frequency, sounding.frequency), (theirs.z, values), (theirs.z_err, errors)]
    pairs += [
        (theirs.t, tipper),
        (theirs.t_err, tipper_errors),
        (theirs.rotation_angle, sounding.frame),
    ]
    for read_by_them, ours in pairs:
        np.testing.assert_allclose(
            np.ravel(read_by_them), np.nan_to_num(ours[order]).ravel(), rtol=1e-7
        )
    assert (theirs.lat, theirs.lon) == pytest.approx(
        (place.latitude or 0, place.longitude or 0), abs=1e-6
    )


@pytest.mark.parametrize("path", ["emtf-xml/NMX20.xml", "j-z-avg/tf_zmm.zmm"])
def test_our_errors_are_those_of_mt_metadata(path):
    from mt_metadata.transfer_functions import TF

    theirs = TF(shared(f"field/mt/{path}")[0])
    theirs.read()
    np.testing.assert_allclose(
        only(read_shared(f"mt/{path}")).tensor()[1], theirs.impedance_error, rtol=1e-5
    )
