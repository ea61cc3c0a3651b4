import numpy as np
import pytest

from compute import InputError
from tests import spectra
from tests.compute.formats.reading import only, read, read_shared, workbook


def at(spectrum, frequency):
    index = np.argmin(abs(spectrum.frequency - frequency))
    return [abs(spectrum.values[index]), spectrum.columns["phase"][index]]


def test_bisip_rocks():
    batch = read_shared("sip/bisip-rocks/*.dat")
    found = {entry.sounding.station: entry.sounding for entry in batch.soundings}
    assert len(found) == 6
    for spectrum in found.values():
        assert len(spectrum.frequency) == 20
        assert np.sort(spectrum.frequency)[[0, -1]] == pytest.approx([0.011444, 6000])
    assert at(found["SIP-K389175"], 6000) == pytest.approx([32537.55, -117.36], abs=0.01)
    assert any("The phase has no unit; read as mrad" in words for words in batch.assumed)


def test_sip_fuchs():
    found = {
        entry.sounding.station: entry.sounding for entry in read_shared("sip/fuchs*/*").soundings
    }
    assert len(found) == 8 and {int(sounding.usable.sum()) for sounding in found.values()} == {
        21,
        22,
    }
    assert at(found["group3WA_ore"], 2e4) == pytest.approx([6.480282, -55.5692])


def test_zel_impedances_stay_in_ohm_until_the_cell_is_given():
    batch = read_shared("sip/zel-sip04/*")
    assert at(only(batch), 0.01) == pytest.approx([91710.8781, -29.361])
    assert only(batch).unit == "Ω" and "geometric_factor" in batch.warnings[0]
    scaled = only(read_shared("sip/zel-sip04/*", geometric_factor=0.01))
    assert scaled.unit == "Ωm" and at(scaled, 0.01)[0] == pytest.approx(917.108781)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("unit", "scale"), [("mrad", 1), ("rad", 1e-3), ("deg", 0.18 / np.pi)])
def test_an_unstated_unit_or_sign_is_worked_out_and_said(unit, scale, sign):
    expected = only(read(spectra.table())).columns["phase"]
    batch = read(spectra.table(heading="Phase", scale=sign * scale))
    np.testing.assert_allclose(only(batch).columns["phase"], expected, rtol=1e-5)
    said = " ".join(batch.assumed)
    assert f"read as {unit}," in said and ("negated" in said) == (sign < 0)


def test_options_overrule_and_a_contradiction_is_named():
    batch = read(spectra.table(heading="Phase"), phase_unit="deg", phase_sign="positive")
    assert only(batch).columns["phase"].min() > 0 and not batch.assumed
    assert "suggests mrad" in batch.warnings[0]


def test_a_workbook_with_a_sheet_for_each_sample():
    rows = [["f (kHz)", "Real (ohm m)", "Imaginary (ohm m)"], [1.5, 400, -3], [3, 399.5, -2]]
    batch = read({"lab.xlsx": workbook(A=rows, B=rows[:2])})
    assert [entry.sounding.station for entry in batch.soundings] == ["A", "B"]
    assert at(batch.soundings[0].sounding, 1500) == pytest.approx([400.01125, -7.49986])


def test_a_bad_value_names_its_line():
    with pytest.raises(InputError, match=r"plug\.csv.*line 3"):
        read({"plug.csv": "Frequency,Magnitude,Phase\n1,10,-2\n2,ten,-2\n3,9,-2\n"})


def by_name(batch):
    return {entry.sounding.station: entry.sounding for entry in batch.soundings}


def test_lake_sediments_have_their_names_above_two_blocks():
    found = by_name(read_shared("awkward/lake-sediments/*"))
    assert list(found)[::5] == ["Nudeo Draga(3)", "Tsi19B"] and len(found) == 6
    assert at(found["Nudeo Draga(3)"], 0.001073) == pytest.approx([12.6488, -2.672], rel=1e-4)
    assert at(found["Tsi19B"], 2.4e5) == pytest.approx([10.94868, -225.56496])


BLOCKS = (
    ",A,B,,B,A\nf (Hz),Amp (ohm m),Amp (ohm m),f (Hz),Phase (mrad),Phase (mrad)\n"
    "1,10,20,1,-4,-2\n10,9,19,10,-5,-3\n"
)


def test_blocks_are_paired_by_name_and_must_share_their_frequencies():
    found = by_name(read(BLOCKS))
    assert [at(found[name], 1) for name in "AB"] == pytest.approx(np.array([[10, -2], [20, -4]]))
    with pytest.raises(InputError, match=r"line 4: .* is 10 in column 1 but 30 in column 4"):
        read(BLOCKS.replace("19,10", "19,30"))


def test_radic_sip256():
    batch = read_shared("awkward/radic-sip256c/*")
    found = by_name(batch)
    assert list(found) == ["data_nor 1.4", "data_nor 1.5", "data_nor 1.6"]
    assert at(found["data_nor 1.5"], 40) == pytest.approx([7664.82008, 9.08298 * np.pi / 0.18])
    noisy = found["data_nor 1.4"]
    touching = np.argmin(abs(noisy.frequency - 0.07813))
    assert noisy.columns["phase"][touching] == pytest.approx(6.65163 * np.pi / 0.18)
    assert noisy.columns["magnitude_error"][touching] == pytest.approx(0.00113 * 18.1399371)
    assert noisy.columns["quality"][noisy.frequency == 500] == 0
    assert "dated 1904" in str(batch.assumed)


def test_the_k_of_a_fuchs_file_is_not_applied_twice_and_is_doubted():
    batch = read_shared("sip/fuchs*/group1WA_ore.res")
    assert only(batch).system.geometric_factor is None
    assert "K is -1.885 m" in batch.warnings[0]


def test_zel_phases_are_in_the_unit_of_their_parts():
    batch = read_shared("awkward/zel-pygimli/*")
    assert len(only(batch)) == 60 and at(only(batch), 45e3) == pytest.approx([1575.5325, -23.254])
    assert "in rad, as the real and imaginary parts show" in str(batch.assumed)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Magnitude [ratio],Std Magnitude,Phase Shift [rad],Impedance [Ohms]", "0.5,9,-0.004,500"),
        ("Magnitude (dB),Phase (deg),Real (ohm),Imag (ohm)", "54,-0.23,499.996,-2"),
        ("Magnitude,Phase (mrad),|Z| (kohm)", "0.5,-4,0.5"),
    ],
)
def test_of_two_magnitudes_the_one_with_a_usable_unit_is_read(headings, cells):
    spectrum = only(read(f"Frequency (Hz),{headings}\n1,{cells}\n10,{cells}\n"))
    assert at(spectrum, 1) == pytest.approx([500, -4], rel=1e-4) and spectrum.unit == "Ω"
    assert "magnitude_error" not in spectrum.columns


def test_a_column_of_k_turns_impedances_into_resistivities():
    table = "f (Hz),Z (ohm),Phase (mrad),K (cm)\n1,500,-4,2\n10,490,-5,{}\n"
    assert at(only(read(table.format(2))), 1)[0] == pytest.approx(10)
    with pytest.raises(InputError, match=r"both 0\.02 and 0\.03 m.*option geometric_factor"):
        read(table.format(3))


def test_a_table_has_one_sign_of_phases():
    rows = "".join(
        f"{name},{f},9,{p}\n" for name, p in zip("ABC", (-3, -4, 5), strict=True) for f in (1, 9)
    )
    batch = read(f"Sample,f (Hz),Magnitude (ohm m),Phase (mrad)\n{rows}")
    assert by_name(batch)["C"].columns["phase"][0] == 5 and "phases of C" in batch.warnings[0]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Sample,f (Hz),Magnitude (ohm m),Phase (mrad)", "9,-4"),
        ("Station,AB/2,Rho", "9"),
        ("Station,Frequency (Hz),Rho xy (ohm m),Phase xy (deg)", "9,45"),
        ("Station,Frequency (Hz),Hz/Hr,Coil separation (m)", "2,50"),
        ("Station,Time (ms),Voltage (V/Am2),Loop side (m)", "1e-6,50"),
    ],
)
def test_letter_case_and_stray_spaces_split_no_curve(headings, cells):
    names = ["PIT 1", "Pit 1", " Pit  1 ", "pit1.", "Pit 1"]
    rows = "".join(f"{name},{number},{cells}\n" for number, name in enumerate(names, 1))
    batch = read(f"{headings}\n{rows}")
    assert (only(batch).station, len(only(batch))) == ("Pit 1", 5)
    assert '"PIT 1" is taken for "Pit 1"' in str(batch.assumed)


@pytest.mark.parametrize(
    ("name", "rows", "first"),
    [("ves_gbalo.csv", 32, 943), ("ves_gbalo.xlsx", 32, 943), ("boundiali_ves.csv", 33, 107)],
)
def test_soundings_of_cote_divoire(name, rows, first):
    soundings = list(by_name(read_shared(f"awkward/cote-divoire/{name}")).values())
    assert [len(sounding) for sounding in soundings] == [rows] * 4
    assert [soundings[0].columns[key][0] for key in ("ab2", "mn2", "rho")] == [1, 0.4, first]
