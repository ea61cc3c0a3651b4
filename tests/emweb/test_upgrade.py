import gzip
import sqlite3
from contextlib import closing

import pytest

from tests.site import Site
from tests.support import ROOT


@pytest.mark.parametrize(
    "dump", sorted((ROOT / "tests" / "releases").glob("*.sql.gz")), ids=lambda path: path.name
)
def test_the_data_of_an_earlier_release_open_and_work_on(dump, tmp_path):
    with closing(sqlite3.connect(tmp_path / "emweb.sqlite3")) as database:
        database.executescript(gzip.decompress(dump.read_bytes()).decode())
    with Site(tmp_path, "--workers", "1") as site:
        site.token = "kept"
        counts = {
            "stations": 3,
            "datasets": 5,
            "runs": 4,
            "boreholes": 1,
            "sections": 1,
            "threads": 1,
        }
        assert {name: site.api(f"{name}/")["count"] for name in counts} == counts
        assert all(each["points"] > 1 for each in site.api("datasets/")["results"])
        section = site.api("profiles/1/section/?method=tem")["stations"]
        assert [each["out_of_date"] for each in section] == [True, False, False]
        assert site.finished(site.api("runs/2/repeat/", {})["id"])["state"] == "done"
