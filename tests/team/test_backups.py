import json
import sqlite3
from contextlib import closing, suppress
from datetime import datetime

import pytest

from tests import samples
from tests.site import Site, emweb, wait_for
from tests.support import ROOT
from tests.team.deployment import Team


def meaning(value):
    """The databases spell times and order the keys of JSON differently."""
    for parse in (datetime.fromisoformat, json.loads) if isinstance(value, str) else ():
        with suppress(ValueError):
            return parse(value)
    return value


def rows(path):
    """Return all that a backup holds, but for what a restore adds."""
    with closing(sqlite3.connect(path)) as database:
        names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        left_out = ("interpretation_worker", "interpretation_auditevent")
        tables = [name for (name,) in names if "interpretation" in name and name not in left_out]
        return {
            table: [
                {
                    name: meaning(value)
                    for (name, *_), value in zip(cursor.description, row, strict=True)
                }
                for row in cursor
            ]
            for table in tables
            for cursor in [database.execute(f"SELECT * FROM {table} ORDER BY id")]
        }


def test_a_laptop_moves_to_a_server_and_back_while_both_serve(tmp_path_factory):
    laptop, server, files = map(tmp_path_factory.mktemp, ("laptop", "server", "files"))
    with Site(laptop, "--workers", "1") as site, Team(server) as team:
        site.use_account("geophysicist")
        archive = (ROOT / "tests" / "releases" / "1.emweb.zip").read_bytes()
        site.api("surveys/archives/", files=[("1.emweb.zip", archive)], field="archive")
        line = site.survey_of(samples.tem_line())
        before = site.finished(site.start("invert-1d", *line))
        assert site.run("backup", files / "laptop").returncode == 0

        refused = team.run("restore", files / "laptop")
        assert refused.returncode == 1 and "--replace" in refused.stderr
        team.add_worker()
        assert team.run("restore", files / "laptop", "--replace").returncode == 0
        assert team.run("backup", files / "server").returncode == 0
        assert rows(files / "server") == rows(files / "laptop")
        assert len(rows(files / "server")["interpretation_sectionrevision"]) > 0

        team.token = site.token
        assert team.api(f"runs/{before['id']}/")["result"] == before["result"]
        running = team.start_trial(1, seconds=600)
        wait_for(team.ledger)
        waiting = team.start("invert-1d", *line)
        assert team.run("backup", files / "server").returncode == 0
        assert site.run("restore", files / "server", "--replace").returncode == 0
        assert site.finished(waiting)["result"] == before["result"]
        assert "no kind" in site.finished(running)["error"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"notes", "not a backup"), (b"SQLite format 3\0" + b"x" * 500, "it is damaged")],
    ids=["text", "damaged"],
)
def test_a_bad_backup_changes_nothing(team, tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    refused = team.run("restore", tmp_path / "file", "--replace")
    assert refused.returncode == 1 and cause in refused.stderr
    assert team.api("accounts/me/")["username"] == "partner"


def test_a_backup_overwrites_no_other_file(tmp_path):
    (tmp_path / "thesis").write_text("Years of work")
    refused = emweb("backup", tmp_path / "thesis", "--data-dir", tmp_path)
    assert "is not a backup" in refused.stderr
    assert "no site to back up" in emweb("backup", tmp_path / "new", "--data-dir", tmp_path).stderr
    assert (tmp_path / "thesis").read_text() == "Years of work"
