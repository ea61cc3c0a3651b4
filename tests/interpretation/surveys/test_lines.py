"""No station is left off the profiles without a word."""

from pathlib import Path

import pytest

from compute.formats.options import ImportOptions
from interpretation.datasets import importing
from interpretation.surveys import lines, profiles
from tests import samples
from tests.interpretation.helpers import import_files, uploads
from tests.support import shared

NAMES = ("A1", "A2", "A3", "A4", "FAR", "LOST", "TAPED")
TABLE = "Station,X,Y,Distance\nA1,0,0,\nA2,10,0,\nA3,20,0,\nA4,30,0,\nFAR,15,900,\nTAPED,,,5\n"


def soundings(*names):
    return {f"{name}.tem": samples.temfast(name, top=sum(map(ord, name)) / 4) for name in names}


def test_the_report_and_the_page_say_who_is_on_no_profile(empty_survey, users, editor):
    files = uploads(soundings(*NAMES) | {"places.csv": TABLE})
    batch = importing.read(empty_survey, users["editor"], files, ImportOptions())
    importing.store(empty_survey, users["editor"], batch)
    said = [
        "FAR is on no profile: too far from any line of stations.",
        "LOST is on no profile: no position.",
        "TAPED is on no profile: a distance, but no coordinates.",
    ]
    assert lines.left_out(empty_survey) == said
    assert set(said) <= set(batch.warnings)
    page = editor.get(empty_survey.get_absolute_url()).text
    assert all(sentence in page for sentence in said)


def test_a_station_beyond_an_edited_profile_is_named(survey, profile, users):
    assert lines.left_out(survey) == []
    profiles.save(profile, users["editor"], {"reversed": True})
    import_files(survey, users["editor"], samples.tem_line(5))
    (sentence,) = lines.left_out(survey)
    assert sentence.startswith("T5 is on no profile") and "edited ones are not extended" in sentence


@pytest.mark.parametrize("table", [None, "p10_xz.csv", "20221109_TEM-p10_GKeast_dem.csv"])
def test_the_hengstberg_profile_keeps_both_ends(empty_survey, users, table):
    folder = Path(*shared("field/tem/temfast-hengstberg-ip"))
    files = {name: (folder / name).read_bytes() for name in ("hb-p10-sel.tem", table) if name}
    import_files(empty_survey, users["editor"], files)
    stops = list(empty_survey.profiles.get().stops.all())
    assert (stops[0].station.name, stops[-1].station.name, len(stops)) == ("L01", "L16", 14)
    # The instrument has nominal places, and both tables the surveyed ones.
    assert stops[-1].distance - stops[0].distance == pytest.approx(283 if table else 300, abs=8)
