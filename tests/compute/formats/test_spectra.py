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
