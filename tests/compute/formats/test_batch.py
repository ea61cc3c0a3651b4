import random
import re

import pytest

from compute import InputError
from compute.data.positions import Position
from compute.formats import limits
from compute.formats.collecting import Known, digest
from tests import samples
from tests.compute.formats.corpus import CORPUS
from tests.compute.formats.damage import damaged, use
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
    monkeypatch.setattr(limits, "MAX_FILES", 3)
    with pytest.raises(InputError, match="at most 3 files"):
        read({"a.zip": samples.zipped(samples.tem_line())})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("AB/2,Rho\n" + "1,2\n" * 300_000, "300,000 lines"),
        (">HEAD\n>FREQ\n" + "1 " * 3_000_001, "3,000,000 values"),
        ("Station,AB/2,Rho\n" + "".join(f"S{n},1,2\n" for n in range(30_001)), "30,000 soundings"),
    ],
    ids=["lines", "values", "soundings"],
)
def test_the_other_limits_are_named(content, cause):
    with pytest.raises(InputError, match=f"sample.txt: .*limit of {cause}"):
        read(content)


def test_a_zip_writes_nothing_whatever_its_names(tmp_path, monkeypatch):
    (inner := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.chdir(inner)
    names = ("../up.edi", str(tmp_path / "absolute.edi"))
    files = {name: samples.edi(f"M{number}") for number, name in enumerate(names)}
    assert len(read({"all.zip": samples.zipped(files)}).soundings) == 2
    assert not list(tmp_path.rglob("*.edi"))


@pytest.mark.parametrize("name", [name for name in CORPUS if name != "Zips"])
def test_every_format_reads_alike_from_windows(name):
    for text in (content for content in CORPUS[name]() if isinstance(content, str)):
        saved = f"{text}\n\n".replace("\n", "\r\n").encode("utf-16")
        known = Known({"A1": Position(), "T1": Position()})  # For the tables of positions.
        first, second = (read(content, known, voltage_unit="mV") for content in (saved, text))
        assert first.describe() == second.describe()


def test_text_in_another_code_page_is_flagged_until_it_is_named():
    content = samples.edi("Скважина").encode("cp1251")
    assert "option encoding" in read(content).warnings[0]
    assert only(read(content, encoding="cp1251")).station == "Скважина"
    assert only(read(samples.edi("Süd").encode() + b"\xff")).station == "Süd"


@pytest.mark.parametrize("name", CORPUS)
def test_damage_is_read_or_refused_but_never_crashes(name):
    generator, refused = random.Random(name), 0
    contents = [
        content.encode() if isinstance(content, str) else content for content in CORPUS[name]()
    ]
    for _ in range(60):
        try:
            use(damaged(generator.choice(contents), generator))
        except InputError:
            refused += 1
    assert 0 < refused < 60


@pytest.mark.parametrize(
    ("sample", "old", "new", "cause"),
    [
        (samples.usf, "32632", "3" * 5000, "not an EPSG code"),
        (samples.temfast, "R-LOOP (m)\t 25.000", "R-LOOP (m)\t 1e308", "of a likely size"),
        (
            lambda: re.sub(r"(10.00\t)\S+", r"\1V", samples.temfast()),
            "\tV\t",
            "\t1e-300\t",
            "out of range",
        ),
        (
            lambda: "GROUP,GEOL\nHEADING,LOCA_ID,GEOL_BASE\nUNIT,,?\nHEADING,LOCA_ID\nDATA,B1\n",
            "?",
            "ell",
            "line 3: there are 2 values under 1 heading",
        ),
        (samples.edi, "50:30:00", "50" * 100_000, "should be an angle"),
        (lambda: ">HEAD\n>FREQ //n\n>END", "n", ";", "holds 1 to 5000 points"),
    ],
    ids=["long code", "huge loop", "tiny voltage", "lost heading", "long word", "no count"],
)
def test_what_the_fuzzer_found(sample, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(sample().replace(old, new))


def test_a_table_of_one_gate():
    assert len(only(read("Time (us),V/Am2,Current\n10,1e-4,2\n", loop_side=40))) == 1


def test_a_row_of_separators_among_gates_is_empty():
    assert len(only(read(samples.temfast() + '";"\n'))) == len(only(read(samples.temfast())))
