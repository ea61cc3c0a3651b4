"""Tables of the controlled-source methods, and the options that describe a source."""

import numpy as np
import pytest

from compute import InputError
from compute.methods.documents import from_document
from tests import samples
from tests.compute.formats.reading import only, read
from tests.support import synthetic
from tests.systems import EARTH, SYSTEMS, table_of

WIRE = {"wire_length": 1000, "wire_across": 4000}
GATES = "1,9\n2,4\n4,1\n"


@pytest.mark.parametrize("name", ["csamt", "fdem", "lotem-bz", "lotem-by", "lotem-ex", "lotem-ey"])
def test_an_exported_table_reads_back(name):
    dataset = synthetic(EARTH, SYSTEMS[name])
    written, back = from_document(dataset), only(read(table_of(dataset)))
    assert (back.label, back.system) == (written.label, written.system)
    for column, values in written.columns.items():
        np.testing.assert_allclose(back.columns[column], values, rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "field", "first"),
    [
        ("Time (ms),Ex (mV/km)\n", WIRE | {"current": 30}, "ex", 9e-6 / 30),
        (
            "Time (ms),Voltage (uV/A)\n",
            WIRE | {"receiver_area": 1e4, "wire_field": "by"},
            "by",
            9e-10,
        ),
        (
            "Wire length: 1 km\nBroadside offset: 4000 m\nCurrent: 3 A\nTime (ms),dBz/dt (nT/s)\n",
            {},
            "bz",
            3e-9,
        ),
    ],
)
def test_lotem_takes_its_units_and_its_wire_from_the_file_or_the_options(
    text, options, field, first
):
    sounding = only(read(text + GATES, **options))
    assert (sounding.system.field, sounding.system.receiver) == (field, (0, 4000))
    assert sounding.columns["voltage"][0] == pytest.approx(first)


def test_left_of_the_wire_a_negative_transient_is_right():
    text = "Time (ms),dBz/dt (nV/Am2)\n" + GATES.replace(",", ",-")
    left, right = (read(text, **WIRE | {"wire_across": value}) for value in (-4000, 4000))
    assert only(left).columns["voltage"][0] < 0 < only(right).columns["voltage"][0]
    assert any("negated" in words for words in right.assumed)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Time (ms),Ex (mV/km)\n", {}, "options wire_length"),
        ("Time (ms),Ex (mV/km)\n", {"wire_length": 500}, "where the receiver is"),
        ("Time (ms),Ex (mV/km)\n", WIRE, "option current"),
        ("Time (ms),Ex (mV)\n", WIRE, "such as mV/km"),
        ("Frequency (Hz),Hz/Hr\n", {}, "option receiver_offset"),
        (
            "Time (ms),Voltage (nV/Am2)\n",
            {"loop_side": 40, "waveform": "-50 1; 0"},
            "pairs of a time",
        ),
    ],
)
def test_what_is_not_stated_is_asked_for(text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text + GATES, **options)


def test_options_give_any_format_its_source():
    assert only(read(samples.edi(), **WIRE)).label == "CSAMT"
    system = only(read(samples.temfast(), waveform="-2000 0; -1000 1; -2.5 1; 0 0")).system
    assert (system.ramp, system.turn_off, len(system.waveform)) == (0, 2.5e-6, 4)
