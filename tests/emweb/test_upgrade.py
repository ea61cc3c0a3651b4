"""What a release stored opens, whole, in this one."""

import gzip
import json
import sqlite3
from contextlib import closing
from urllib.error import HTTPError

import pytest

import compute
from tests.site import Site, emweb
from tests.support import ROOT

RELEASES = ROOT / "tests" / "releases"


def unzipped(name):
    return gzip.decompress((RELEASES / name).read_bytes())


def load_database(name, folder):
    with closing(sqlite3.connect(folder / "emweb.sqlite3")) as database:
        database.executescript(unzipped(name).decode())


def load_backup(name, folder):
    (folder / "backup").write_bytes(unzipped(name))
    restored = emweb("restore", folder / "backup", "--data-dir", folder)
    assert restored.returncode == 0, restored.stderr


def differences(old, new, path=""):
    """Yield the places where an answer no longer says what it did. It may say more."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], f"{path}.{key}")
            else:
                yield f"{path}.{key}"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}.{index}")
    elif isinstance(old, str) and old.startswith("http://testserver"):
        if not new.endswith(old.removeprefix("http://testserver")):
            yield path
    elif new != (pytest.approx(old) if isinstance(old, float) else old):
        yield path


def test_the_first_database_opens_and_works_on(tmp_path):
    load_database("1.sql.gz", tmp_path)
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
        assert all(dataset["points"] > 1 for dataset in site.api("datasets/")["results"])
        section = site.api("profiles/1/section/?method=tem")["stations"]
        assert [station["out_of_date"] for station in section] == [True, False, False]
        assert site.finished(site.api("runs/2/repeat/", {})["id"])["state"] == "done"


@pytest.mark.parametrize(
    ("load", "name"), [(load_database, "5.sql.gz"), (load_backup, "5.backup.gz")]
)
def test_a_released_site_gives_the_answers_that_it_gave(load, name, tmp_path):
    load(name, tmp_path)
    with Site(tmp_path, "--workers", "1") as site:
        site.token = "kept"
        changed = {
            place
            for address, old in json.loads(unzipped("5.answers.json.gz")).items()
            for place in differences(old, site.api(address.removeprefix("/api/v1/")), address)
        }
        # It was edited after it had been accepted.
        assert changed == {"/api/v1/sections/.results.0.accepted", "/api/v1/sections/1/.accepted"}
        section = site.api("sections/1/")
        assert (section["accepted_revision"], section["accepted_by"]) == (2, "owner")
        assert site.finished(site.api("runs/1/repeat/", {})["id"])["state"] == "done"

        assert [link["created_by"] for link in site.api("links/")["results"]] == ["owner"] * 2
        for kind in ("join", "shared"):
            assert site.open(f"{site.origin}/{kind}/owner-{kind}/").status == 200
            with pytest.raises(HTTPError, match="404"):
                site.open(f"{site.origin}/{kind}/former-{kind}/")
        # It was deleted when deleting promised to erase nothing.
        assert site.api("all-surveys/2/")["erase_after"] is None
        assert site.api("surveys/2/restore/", {})["name"] == "Synthetic, deleted"
        assert site.api("accounts/6/reopen/", {})["username"] == "closed"
        site.token = "closed"
        with pytest.raises(HTTPError, match="401"):
            site.api("surveys/")


def test_a_released_job_file_runs():
    stations = compute.run(json.loads(unzipped("1.job.json.gz")))["stations"]
    assert [station["station"] for station in stations] == ["T1", "T2", "T3"]
    assert all(station["rms"] < 1.5 for station in stations)
