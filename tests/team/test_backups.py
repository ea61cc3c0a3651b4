import json
import re
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

import pytest

from tests import samples
from tests.site import Site, emweb, wait_for
from tests.support import ROOT
from tests.team.deployment import SERVICES, Team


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


def kept_by(restore):
    assert restore.returncode == 0, restore.stderr
    return Path(re.search(r"is kept in (.+)\. Restore", restore.stdout)[1])


@pytest.mark.thorough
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
        assert team.run("backup", files / "replaced").returncode == 0
        assert rows(kept_by(team.run("restore", files / "laptop", "--replace"))) == rows(
            files / "replaced"
        )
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


def test_a_restore_can_be_undone_and_does_nothing_without_its_copy(tmp_path):
    def run(*arguments, **environment):
        return emweb(*arguments, "--data-dir", tmp_path, environment=environment)

    def names(path=tmp_path / "emweb.sqlite3"):
        return [user["username"] for user in rows(path)["interpretation_user"]]

    monday = tmp_path / "monday"
    run("adduser", "early")
    run("backup", monday)
    run("adduser", "late")
    refused = run("restore", monday, "--replace", "--keep-in", monday / "no folder")
    assert refused.returncode == 1 and "Nothing was restored" in refused.stderr
    assert names() == ["early", "late"]

    kept = kept_by(run("restore", monday, "--replace"))
    assert kept.parent == tmp_path and kept.stat().st_mode & 0o077 == 0 and names() == ["early"]
    second = kept_by(run("restore", kept, "--replace", EMWEB_BACKUP_DIR=str(tmp_path / "volume")))
    assert names() == ["early", "late"]
    assert second.parent == tmp_path / "volume" and names(second) == ["early"]


def test_the_image_keeps_the_copy_on_a_volume_and_a_server_does_nothing_without_it(team, tmp_path):
    image = (ROOT / "docker" / "Dockerfile").read_text()
    (folder,) = re.findall(r"^ENV EMWEB_BACKUP_DIR=(\S+)", image, re.M)
    assert f"backups:{folder}" in SERVICES["web"]["volumes"]
    assert team.run("backup", tmp_path / "file").returncode == 0
    survey = team.api("surveys/", {"name": "Since the backup"})["id"]
    refused = team.run("restore", tmp_path / "file", "--replace", "--keep-in", tmp_path / "file")
    assert refused.returncode == 1 and "Nothing was restored" in refused.stderr
    assert team.api(f"surveys/{survey}/")["name"] == "Since the backup"


def test_a_backup_overwrites_no_other_file(tmp_path):
    (tmp_path / "thesis").write_text("Years of work")
    refused = emweb("backup", tmp_path / "thesis", "--data-dir", tmp_path)
    assert "is not a backup" in refused.stderr
    assert "no site to back up" in emweb("backup", tmp_path / "new", "--data-dir", tmp_path).stderr
    assert (tmp_path / "thesis").read_text() == "Years of work"
