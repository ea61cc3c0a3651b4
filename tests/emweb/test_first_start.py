"""The first start: a new database, and the demo in the background."""

import json
import sqlite3
import sys
from contextlib import closing

from tests import trial_demos
from tests.site import Site, emweb, gone, wait_for
from tests.support import ROOT


def surveys(site):
    return [survey["name"] for survey in site.api("surveys/")["results"]]


def test_the_site_works_meanwhile_and_the_next_start_finishes_a_killed_demo(tmp_path):
    environment = trial_demos.environment(tmp_path)
    (tmp_path / "hold Second").touch()
    with Site(tmp_path, "--demo", "--workers", "0", environment=environment) as site:
        assert "Sign in as geologist with" in site.output and site.sign_in_link
        site.use_account("geophysicist")
        wait_for((tmp_path / "reached Second").exists)
        site.api("surveys/", {"name": "Mine"})  # No lock is held while a demo computes.
        children = site.process.children()
        site.process.kill()
    assert len(children) == 1 and gone(children)
    with closing(sqlite3.connect(tmp_path / "emweb.sqlite3")) as database:
        stored = database.execute("SELECT name FROM interpretation_survey").fetchall()
    assert stored == [("First",), ("Mine",)]

    (tmp_path / "hold Second").unlink()
    with Site(tmp_path, "--wait-for-demo", "--workers", "0", environment=environment) as again:
        again.token = site.token
        assert surveys(again) == ["First", "Mine", "Second"]
    with Site(tmp_path, "--demo", "--workers", "0", environment=environment) as again:
        again.wait_for_demo()
        assert "Computing" not in again.output


def test_a_failure_is_said_once(tmp_path):
    environment = trial_demos.environment(tmp_path)
    (tmp_path / "hold First").touch()
    with Site(tmp_path, "--demo", "--workers", "0", environment=environment) as site:
        site.process.children()[0].kill()
        site.wait_to_say("The demo surveys could not be made. Its process ended with status -9")
        assert wait_for(lambda: not site.process.children())
        assert site.open(f"{site.origin}/healthz").status == 200

    (tmp_path / "hold First").rename(tmp_path / "fail First")
    arguments = "serve", "--wait-for-demo", "--port", 0, "--data-dir", tmp_path
    refused = emweb(*arguments, environment=environment)
    assert refused.returncode == 1 and refused.stderr.endswith("incomplete. No luck.\n")


def layout(path):
    """Return each table's columns, keys, indexes, checks and number of rows, in no order."""
    with closing(sqlite3.connect(path)) as database:

        def ask(pragma, name, start):
            return sorted(
                json.dumps(row[start:]) for row in database.execute(f"PRAGMA {pragma}('{name}')")
            )

        objects = database.execute("SELECT type, name, tbl_name, sql FROM sqlite_master").fetchall()
        tables = {
            name: (
                ask("table_info", name, 1),
                ask("foreign_key_list", name, 2),
                sql.count("CHECK"),
                sorted(
                    (ask("index_info", index, 2), unique, partial)
                    for _, index, unique, _, partial in database.execute(
                        f"PRAGMA index_list('{name}')"
                    ).fetchall()
                ),
                database.execute(f'SELECT count(*) FROM "{name}"').fetchone(),
            )
            for kind, name, _, sql in objects
            if kind == "table" and name != "sqlite_sequence"
        }
        return tables, {name for kind, name, *_ in objects if kind in ("trigger", "view")}


def test_a_new_database_is_what_the_migrations_would_make(tmp_path):
    assert emweb("migrate", "--data-dir", tmp_path / "direct").returncode == 0
    replayed = {"EMWEB_DATA_DIR": str(tmp_path / "replayed")}
    manage = [sys.executable, ROOT / "manage.py"]
    assert emweb("migrate", "--skip-checks", command=manage, environment=replayed).returncode == 0
    direct, replayed = (
        layout(tmp_path / name / "emweb.sqlite3") for name in ("direct", "replayed")
    )
    assert direct == replayed and "interpretation_survey" in direct[0]
