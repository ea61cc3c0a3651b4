"""What holds for every import: it finds something, uses its options, and doubts the unlikely."""

from pathlib import Path

import pytest

from compute.errors import InputError
from tests.compute.formats.reading import read, read_shared
from tests.support import shared

PLACES = "Station,Latitude,Longitude\nA,50.0,7.0\nB,50.001,7.0\nC,50.002,7.0\nD,{},7.0\n"


def dc(rho=100.0, error=3.0, stations="A"):
    rows = [f"{name},{ab2},0.5,{rho * ab2**0.1},{error}" for name in stations for ab2 in (2, 5, 9)]
    return "\n".join(["Station,AB/2 (m),MN/2 (m),Rho (ohm m),Error (%)", *rows])


def said(batch, words):
    return [warning for warning in batch.warnings if words in warning]


def test_positions_that_no_station_takes_are_refused():
    with pytest.raises(InputError, match=r"places\.csv: there are only positions"):
        read({"places.csv": PLACES.format(50.003)})


@pytest.mark.parametrize(
    ("pattern", "name"),
    [
        ("ert/ert-borehole-bert/bedrock.dat", "BERT"),
        ("ert/ert-ip-chiapas/01_raw/MET19-5-DD.bin", "Syscal binary"),
        ("ert/ert-ip-chiapas/02_processed/tzi1_f2_dd.crt", "CRTomo"),
        ("ert/ert-resipy/parser/res2dinv-dd.dat", "RES2DINV"),
        ("ert/ert-resipy/parser/res2dinv-ga.dat", "RES2DINV"),
        ("ert/ert-resipy/parser/sting_2D_noIP.stg", "SuperSting"),
        ("ert/ert-resipy/dc-2d-topo/syscal.csv", "Syscal export"),
        ("models/gdf2-musgrave/Mugrave_WB_MGA52.dfn", "ASEG-GDF2"),
        ("models/mt2d-occam-paralana/OccamDataFile.dat", "Occam2D data"),
        ("models/mt3d-modem-39/Modular_MPI_NLCG_028.rho", "ModEM or WS model"),
        ("mt/mt-timeseries-lemi424/example_lemi.txt", "time series"),
        ("tem/skytem-delaware/prod_726_729raw_RAW_export.xyz", "Aarhus Workbench"),
        ("tem/stem-salling/40x40.gex", "sTEM"),
        ("tem/temfast-tzibana/models/tzi13.txt", "ZondTEM1D"),
        ("dem/vinschgau/elev_vinschgau.tif", "TIFF"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(pattern, name):
    (path,) = map(Path, shared(f"field/{pattern}"))
    with pytest.raises(InputError, match=name):
        read({path.name: path.read_bytes()[:30_000]})


def test_an_option_that_changes_nothing_is_named():
    wenner = "a (m),Rho (ohm m)\n1,50\n2,60\n4,70\n"
    files = {"a.csv": dc(), "b.csv": wenner.replace("a (m)", "Spacing (m)")}
    batch = read(files, array="wenner", loop_side=40, depth_unit="ft")
    assert said(batch, "The options depth_unit and loop_side change nothing")
    assert not said(read(files, array="wenner"), "nothing")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"rho": 1e-4}, "about 0.0001 Ωm"),
        ({"rho": 1e8}, "check the units"),
        ({"error": 0.001}, "errors of about 0.001 % of the values"),
        ({"error": 900}, "That is very large"),
    ],
)
def test_unlikely_values_are_kept_with_a_warning(values, words):
    batch = read(dc(**values))
    assert len(batch.soundings) == 1 and said(batch, words) and not said(read(dc()), words)


def test_a_station_far_from_the_rest_is_named():
    def warnings(latitude):
        files = {"data.csv": dc(stations="ABCD"), "places.csv": PLACES.format(latitude)}
        return said(read(files), "from the other stations")

    assert warnings(51.8)[0].startswith("D: 200 km or more") and not warnings(50.02)


@pytest.mark.parametrize("pattern", ["mt/profile-kap03/*.edi", "tem/temfast-metzabok/raw/*"])
def test_real_surveys_raise_no_such_doubt(pattern):
    batch = read_shared(pattern)
    assert not said(batch, "from the other") and not said(batch, "That is very")
