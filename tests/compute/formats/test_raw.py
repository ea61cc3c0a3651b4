import io

import numpy as np
import pytest

from compute import InputError
from compute.formats.raw.reading import read_record
from compute.synthetic.records import as_npy
from tests.signals import CHANNELS, OPTIONS

VALUES = np.random.default_rng(0).standard_normal((40, 5)).round(4)
SERIES = {"sample_rate": 4, "channels": CHANNELS}


def text(head="", separator=" ", values=VALUES):
    return head + "".join(separator.join(map(str, row)) + "\n" for row in values)


def npz(**arrays):
    np.savez_compressed(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (as_npy(VALUES), SERIES),
        (as_npy(np.asfortranarray(VALUES.T.astype(">f8"))), SERIES),
        (npz(**dict(zip(CHANNELS, VALUES.T, strict=True)), fs=4), {}),
        (text().encode(), SERIES),
        (text("# Sample rate: 4 Hz\nBx (nT),By,Bz,Ex,Ey\n", ",").encode("utf-16"), {}),
        ((text("fs = 4\nhx;hy;hz;ex;ey\n", ";").replace(".", ",") + "End\r\n").encode(), {}),
        (
            text(
                "time (ms)\thx\thy\thz\tex\tey\n", "\t", np.c_[250 * np.arange(40), VALUES]
            ).encode(),
            {},
        ),
    ],
)
def test_every_form_gives_the_same_series(content, options):
    record = read_record("a", content, options)
    assert record.acquisition.rate == 4 and list(record.channels) == CHANNELS
    assert pytest.approx(VALUES) == record.samples.T


def test_skipped_times_are_gaps_and_units_are_converted():
    rows = np.delete(np.c_[np.arange(40), VALUES[:, :3]], [7, 8], axis=0)
    record = read_record("a", text("t (s),Hx_pT,hy [nT],Ex mV/m\n", ",", rows).encode(), {})
    assert np.isnan(record.samples[:, 7:9]).all() and "skip 2" in record.assumed[0]
    assert record.samples[:, 0] == pytest.approx(VALUES[0, :3] * [1e-3, 1, 1e3])


def test_moments_text_and_a_row_of_units_are_understood():
    rows = [[f"2024-05-01T10:00:{n:02}", *row[:3], "fine"] for n, row in enumerate(VALUES)]
    rows[0][1] = "#DIV/0!"
    record = read_record(
        "a", text("Date,Bx,By,Ex,State\n,pT,nT,mV/km,[]\n", ",", rows).encode(), {}
    )
    assert (record.acquisition.rate, record.acquisition.start) == (1, "2024-05-01T10:00:00+00:00")
    assert np.isnan(record.samples[0, 0]) and record.samples[0, 1] == 1e-3 * VALUES[1, 0]


def test_transients_may_follow_each_other_in_one_column():
    record = read_record("a", as_npy(VALUES.ravel()), OPTIONS | {"samples": 64, "layout": None})
    assert record.samples.shape == (3, 64) and "last 8 samples" in record.assumed[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (as_npy(np.array([{}] * 9)), SERIES, "pickled"),
        (npz(data=np.array([{}] * 9)), SERIES, "pickled"),
        (as_npy(VALUES)[:-9], SERIES, "cut short"),
        (as_npy(VALUES * 1j), SERIES, "real numbers"),
        (as_npy(VALUES), {"channels": CHANNELS}, "sample rate"),
        (as_npy(VALUES[:, :4]), SERIES, "4 columns, but 5"),
        (as_npy(VALUES), OPTIONS | {"polarity": None}, "polarity"),
        (as_npy(VALUES.T), OPTIONS | {"voltage_unit": "V"}, "current"),
        ((text() + "1 2 x 4 5\n" + text()).encode(), SERIES, "line 41.*is not a number"),
        (("1 2 x 4 5\n" + text()).encode(), SERIES, "line 1.*is not a number"),
        (b"", SERIES, "empty"),
    ],
)
def test_what_cannot_be_read_is_named(content, options, message):
    with pytest.raises(InputError, match=f"a.dat.*{message}"):
        read_record("a.dat", content, options)
