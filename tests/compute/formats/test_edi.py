import numpy as np
import pytest

from compute import InputError
from compute.formats.batch import read_paths
from tests import samples
from tests.compute.formats.reading import only, read
from tests.support import forward, shared

FIRST_ROW = ("frequency", "rho_xy", "phase_xy", "rho_yx", "phase_yx")


@pytest.mark.parametrize(
    ("path", "count", "first"),
    [
        ("profile-paralana/pb23c", 43, (78.125, 4.174, 52.5, 4.992, -126.9)),
        ("profile-baohuashan-amt-L18/18-001A", 53, (10400, 68.04, 32.7, 87.13, -152.4)),
        ("profile-baohuashan-amt-L22/22-013VF", 53, (10400, 242.4, 20.7, 196.4, -157.0)),
        ("edi-dialects/tf_edi_phoenix", 80, (320, 169.8, 37.6, 68.76, -149.8)),
        ("edi-dialects/PHXTest01", 80, (320, 81.38, 39.3, 65.52, -137.5)),
        ("edi-dialects/tf_edi_quantec", 41, (9939.1, 2.702, 47.4, 2.454, -131.3)),
        ("edi-dialects/tf_edi_spectra_in", 33, (238.3, 39.57, 29.7, 30.14, -134.2)),
        ("edi-dialects/tf_edi_metronix", 73, (194, 3.546, 25.5, 3.57, -157.1)),
        ("edi-dialects/tf_edi_cgg", 73, (825.404, 44.93, 57.8, 55.89, -123.6)),
        ("edi-dialects/tf_edi_empower", 98, (10000, 17.34, 60.5, 13.95, -125.9)),
        ("edi-dialects/tf_edi_no_error", 47, (1376.6, 201.3, 17.5, 414.1, -146.8)),
        ("edi-dialects/tf_edi_rho_only", 28, (125.945, 0.2819, 35.8, 0.2582, 36.7)),
        ("edi-dialects/15125A_spe", 60, (10400, 11.35, 46.1, 11.8, -134.6)),
        ("edi-dialects/15125A_imp", 60, (10400, 11.35, 46.1, 11.8, -134.6)),
        ("edi-dialects/gv100", 48, (767.99, 2281, 68.4, 455, 95.0)),
        ("edi-dialects/tf_edi_spectra_out", 33, (238.3, 39.57, 29.7, 30.14, -134.2)),
        ("mt-array-gabbs/gv101", 42, (767.99, 41.76, 58.9)),
        ("profile-kap03/kap103", 20, (5.85937e-5, 4.455, 82.1, 2.76, -167.0)),
    ],
)
def test_field_files_give_their_known_answers(path, count, first):
    sounding = only(read_paths(shared(f"field/mt/{path}.edi"), {}))
    assert len(sounding) == count
    ours = [sounding.columns[name][0] for name in FIRST_ROW[: len(first)]]
    np.testing.assert_allclose(ours, first, rtol=2e-3)


def test_spectra_give_the_impedances_and_errors_of_another_program():
    ours, theirs = (
        only(read_paths([path], {})) for path in shared("field/mt/edi-dialects/tf_edi_spectra_*")
    )
    for name in ("rho_xy", "phase_yx", "rho_yx_error", "tipper_x_real", "tipper_y_error"):
        np.testing.assert_allclose(ours.columns[name], theirs.columns[name], rtol=2e-3)


def test_values_errors_and_position():
    batch = read(samples.edi(latitude="-0:30:00"))
    columns = only(batch).columns
    expected = forward([100, 10], [300], method="mt", frequency=samples.FREQUENCY)
    for name in FIRST_ROW:
        np.testing.assert_allclose(columns[name], expected[name], rtol=1e-5)
    np.testing.assert_allclose(columns["rho_xy_error"], 0.02 * expected["rho_xy"], rtol=1e-5)
    assert batch.positions["M1"].known() == {"latitude": -0.5, "longitude": 7.25, "elevation": 120}


def first_value_of(block):
    return samples.edi().split(f">{block} // 13\n")[1].split()[0]


def test_the_empty_value_becomes_missing():
    text = samples.edi().replace("1.0E32", "-999").replace(f" {first_value_of('ZXYR')}", " -999", 1)
    columns = only(read(text)).columns
    assert np.isnan(columns["rho_xy"][0]) and np.isfinite(columns["rho_yx"][0])


@pytest.mark.parametrize(
    "change",
    [str.lower, lambda text: text.replace(">", "  >"), lambda text: text.replace(" -", "-")],
)
def test_loose_spellings_read_alike(change):
    loose, clean = (only(read(text)).columns for text in (change(samples.edi()), samples.edi()))
    np.testing.assert_array_equal(loose["rho_yx"], clean["rho_yx"])


def test_a_zero_position_counts_as_missing():
    batch = read(samples.edi(latitude="0.0", longitude="0:00:00"))
    assert not batch.positions["M1"].on_map
    assert "No position for M1" in batch.warnings[-1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: text.index(">ZYX.VAR") - 30], "line 19: >ZYXI announces 13 values"),
        (lambda text: text[: text.index(">ZYXI")], "line 17: >ZYXR has no >ZYXI"),
        (
            lambda text: text.replace(first_value_of("ZXYR"), "oops"),
            'line 12: "oops" is not a number',
        ),
        (lambda text: text.replace("50:30:00", "95:00:00"), "line 3: latitude 95"),
        (lambda text: text[: text.index(">=MTSECT")], "no >=MTSECT"),
    ],
)
def test_damage_is_named_with_its_line(change, message):
    with pytest.raises(InputError, match=f"sample.txt.*{message}"):
        read(change(samples.edi()))
