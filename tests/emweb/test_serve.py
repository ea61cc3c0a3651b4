"""`emweb serve` with its real processes."""

import os
import signal
import urllib.request
from pathlib import Path

import pytest

from tests import samples, trial_kinds
from tests.site import Site, emweb, gone, wait_for
from tests.support import shared, tzibana_files


def start_run(site, files, kind="invert-1d", **settings):
    site.use_account("partner")
    return site.start(kind, *site.survey_of(files), **settings)


def start_slow_run(site):
    run = start_run(site, samples.tem_line(16), layers=200, target_rms=0.01)
    wait_for(lambda: site.api(f"runs/{run}/")["progress"] > 0)
    return run


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_starts_safely_and_leaves_no_process_behind(tmp_path, stop):
    with Site(tmp_path, "--workers", "2") as site:
        assert site.origin.startswith("http://127.0.0.1:")
        assert "Sign in as admin with the password" in site.output
        handlers = urllib.request.HTTPCookieProcessor(), urllib.request.ProxyHandler({})
        assert (
            urllib.request.build_opener(*handlers).open(site.sign_in_link).url == f"{site.origin}/"
        )
        for path in ("healthz", "static/plotly/plotly.min.js", "api/v1/docs/"):
            assert site.open(f"{site.origin}/{path}").status == 200
        assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0
        busy = emweb("serve", "--port", site.origin.split(":")[-1], "--data-dir", tmp_path)
        assert busy.returncode == 1 and "Cannot listen" in busy.stderr
        workers = site.process.children()
        wait_for(lambda: all(worker.nice() == min(os.nice(0) + 5, 19) for worker in workers))
        site.process.send_signal(stop)
        assert site.process.wait(20) == 0
    assert len(workers) == 2 and gone(workers)


@pytest.mark.thorough
def test_field_profiles_go_through_the_api(tmp_path):
    profiles = [tzibana_files(), shared("field/mt/*L18/*"), shared("field/mt/profile-paralana/*")]
    with Site(tmp_path) as site:
        for paths, count in zip(profiles, (10, 28, 15), strict=True):
            run = site.finished(
                start_run(site, {Path(p).name: Path(p).read_bytes() for p in paths})
            )
            assert run["state"] == "done" and len(run["result"]["stations"]) == count
            assert len(site.api(f"profiles/{run['profile']}/section/")["stations"]) == count
    assert "Traceback" not in site.output


def test_a_run_survives_the_kill_of_a_worker_and_of_the_server(tmp_path):
    with Site(tmp_path, "--workers", "1") as site:
        run = start_slow_run(site)
        site.process.children()[0].kill()
        reached = site.api(f"runs/{run}/")["progress"]
        wait_for(lambda: site.api(f"runs/{run}/")["progress"] > reached)
        workers = site.process.children()
        site.process.kill()
    assert gone(workers)
    with Site(tmp_path) as site:
        site.use_account("partner")
        ended = site.finished(run)
    assert ended["state"] == "done" and len(ended["result"]["stations"]) == 16
    assert "Taken up again (1 of 3)" in ended["log"]


def test_quick_work_does_not_wait_behind_long_work(tmp_path):
    with Site(tmp_path, "--workers", "1", environment=trial_kinds.environment(tmp_path)) as site:
        long = start_run(site, samples.tem_line(), "trial-long", seconds=600)
        wait_for((tmp_path / "ledger").read_text)
        assert site.finished(start_run(site, samples.tem_line()))["state"] == "done"
        assert site.api(f"runs/{long}/")["state"] == "running"
