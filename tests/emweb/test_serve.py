"""`emweb serve` with its real processes."""

import signal
from pathlib import Path

import psutil
import pytest

from tests import samples
from tests.site import Site, emweb, wait_for
from tests.support import shared, tzibana_files


def start_run(site, files, **settings):
    site.use_account("partner")
    survey = site.api("surveys/", {"name": "Line"})["id"]
    datasets = site.api(f"surveys/{survey}/imports/", files=files)["datasets"]
    body = {"kind": "invert-1d", "settings": settings, "datasets": datasets}
    return site.api(f"surveys/{survey}/runs/", body)["id"]


def start_slow_run(site):
    files = [(name, text.encode()) for name, text in samples.tem_line(16).items()]
    run = start_run(site, files, layers=200, target_rms=0.01)
    wait_for(lambda: site.api(f"runs/{run}/")["progress"] > 0)
    return run


def gone(processes):
    return wait_for(
        lambda: (
            not any(
                each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in processes
            )
        ),
        10,
    )


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_starts_safely_and_leaves_no_process_behind(tmp_path, stop):
    with Site(tmp_path, "--workers", "2") as site:
        assert site.origin.startswith("http://127.0.0.1:")
        assert "Sign in as admin with the password" in site.output
        for path in ("healthz", "static/plotly/plotly.min.js", "api/v1/docs/"):
            assert site.open(f"{site.origin}/{path}").status == 200
        assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0
        busy = emweb("serve", "--port", site.origin.split(":")[-1], "--data-dir", tmp_path)
        assert busy.returncode == 1 and "Cannot listen" in busy.stderr
        workers = site.process.children()
        site.process.send_signal(stop)
        assert site.process.wait(20) == 0
    assert len(workers) == 2 and gone(workers)


def test_field_profiles_go_through_the_api(tmp_path):
    profiles = [tzibana_files(), shared("field/mt/*L18/*"), shared("field/mt/profile-paralana/*")]
    with Site(tmp_path) as site:
        for paths, count in zip(profiles, (10, 28, 15), strict=True):
            run = site.finished(
                start_run(site, [(Path(p).name, Path(p).read_bytes()) for p in paths])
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
