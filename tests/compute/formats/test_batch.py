import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute import InputError
from compute.formats import limits
from compute.formats.collecting import digest
from tests import samples
from tests.compute.formats.reading import only, read

SAMPLES = [samples.edi, samples.temfast, samples.usf]


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")],
)
def test_how_a_file_was_saved_makes_no_difference(sample, encoding, line_end):
    text = sample(name="Müller 1")
    saved = only(read(text.replace("\n", line_end).encode(encoding)))
    assert saved.station == "Müller 1"
    assert digest(saved) == digest(only(read(text)))


def test_a_zip_is_opened_and_its_litter_ignored():
    files = {f"line/{name}": text for name, text in samples.tem_line().items()}
    batch = read({"all.zip": samples.zipped(files | {"__MACOSX/._t1.tem": b"\0\1"})})
    assert [found.file for found in batch.soundings] == [f"all.zip/line/t{n}.tem" for n in "1234"]
    assert batch.positions["T3"].elevation == 103


def test_the_same_data_twice_are_noticed():
    batch = read({"a.edi": samples.edi(), "b.edi": samples.edi().replace("\n", "\r\n")})
    assert list(batch.files) == ["a.edi"]
    assert batch.warnings == ["b.edi: The same data are already in a.edi; not imported twice."]


def test_one_name_at_two_places_makes_two_stations():
    batch = read({"a.edi": samples.edi(), "b.edi": samples.edi(latitude="50:31:00", top=50)})
    assert list(batch.positions) == ["M1", "M1 (2)"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (bytes(range(256)) * 8, "this is a binary file"),
        (b"Dear colleague,\nthe data follow.", "this is none of the formats"),
        (samples.zipped({"a.txt": "x" * 500})[:60], "the zip file is damaged"),
        (samples.zipped({}), "the zip file is empty"),
    ],
    ids=["empty", "binary", "prose", "cut zip", "empty zip"],
)
def test_one_bad_file_stops_the_batch_unless_it_may_be_left_out(content, cause):
    files = {"good.edi": samples.edi(), "bad.dat": content}
    with pytest.raises(InputError, match=f"^bad.dat: {cause}"):
        read(files)
    batch = read(files, skip_unreadable=True)
    assert only(batch).station == "M1"
    assert batch.warnings[0].startswith(f"Left out bad.dat: {cause}")


def test_size_limits_hold_inside_a_zip_too(monkeypatch):
    large = b"0 " * (limits.LARGEST_FILE // 2 + 1)
    for files in ({"large.edi": large}, {"a.zip": samples.zipped({"large.edi": large})}):
        with pytest.raises(InputError, match=r"large\.edi: it is larger than the limit of 20 MB"):
            read(files)
    monkeypatch.setattr(limits, "MOST_FILES", 3)
    with pytest.raises(InputError, match="at most 3 files"):
        read({"a.zip": samples.zipped(samples.tem_line())})


@pytest.mark.parametrize("sample", SAMPLES)
@given(st.floats(0, 1), st.integers(0, 30), st.text("0123456789eE+-.,:=/> \n\tx", max_size=6))
def test_damage_is_read_or_refused_but_never_crashes(sample, where, removed, inserted):
    text = sample()
    start = int(where**2 * len(text))
    with contextlib.suppress(InputError):
        for found in read(text[:start] + inserted + text[start + removed :]).soundings:
            assert not any(np.isinf(column).any() for column in found.sounding.columns.values())
