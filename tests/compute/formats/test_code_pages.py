"""Text that is not Unicode. The tables are synthetic."""

import pytest

from compute.formats import code_pages
from tests.compute.formats.reading import only, read

NAMES = {
    "cp1252": "Müller 1|Tromsø|São João|Peñón|Ærø|Þórshöfn|Crête|Öz 3|Å 1|Größe|L’Île|N° 5|50°|µ 2",
    "cp1250": "Łódź|Třebíč|Wałbrzych|Dąbrowa|Čáslav|Książ",
    "cp1251": "ВЭЗ-1|Скважина|ПК 12|Точка 3|Київ|Профиль 2|скв 5",
    "gbk": "测点1|北京|张家口|钻孔 3|一号测深点",
    "cp932": "測点1|東京|ボーリング 2|さくら|地点 A",
}


def table(name):
    return "Station;AB/2;Rho\n" + "".join(f"{name};{ab2};50\n" for ab2 in (1, 2, 4))


@pytest.mark.parametrize(
    ("encoding", "name"), [(page, name) for page, own in NAMES.items() for name in own.split("|")]
)
def test_the_code_page_is_guessed_and_stated(encoding, name):
    batch = read(table(name).encode(encoding))
    assert only(batch).station == only(read(table(name))).station
    assert code_pages.TITLES[encoding] in " ".join(batch.assumed + batch.warnings)


@pytest.mark.parametrize("text", ["t (µs)", "Phase (°)", "µV/Am²", "Ohm·m ± 5 °C", "kg/m³", "7°3´"])
def test_signs_of_units_stay_western(text):
    assert code_pages.guess(text.encode("cp1252")).encoding == "cp1252"


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1250", "Plzeň"), ("cp1253", "Αθήνα"), ("cp949", "서울")]
)
def test_a_name_that_reads_well_in_several_ways_is_offered(encoding, name):
    assert name in [own.sample for own in code_pages.readings(name.encode(encoding))[:5]]


def test_a_given_code_page_leaves_the_unicode_files_of_a_batch_alone():
    files = {"a.csv": table("Точка").encode("cp1251"), "b.csv": table("Скважина") + "Скважина;8;9"}
    assert set(read(files, encoding="cp1251").positions) == {"Точка", "Скважина"}
