"""Twenty users browse a large survey while runs execute, on PostgreSQL and on SQLite.

Each pauses between pages, for 3 s on average and then for 1 s, and polls as an open page does.

    python -m benchmarks.large_survey DATA_DIR
    python -m benchmarks.load DATA_DIR [SECONDS]
"""

import random
import re
import shutil
import sys
import tempfile
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests

from tests.site import Partner, Site, wait_for
from tests.team.deployment import Team

USERS = 20
# By name: the address, the range of its number, and how often it is opened.
VISITS = {
    "Survey page": ("/surveys/1/", 1, 2),
    "Station page": ("/stations/{}/", 5000, 8),
    "Profile page": ("/profiles/{}/", 100, 4),
    "List of runs": ("/surveys/1/runs/?page={}", 1000, 1),
    "API: stations": ("/api/v1/stations/?survey=1&page={}", 50, 2),
    "API: datasets": ("/api/v1/datasets/?survey=1&page={}", 50, 1),
    "API: runs": ("/api/v1/runs/?survey=1&page={}", 500, 2),
    "API: profiles": ("/api/v1/profiles/?survey=1", 1, 1),
}


def signed_in(site: Partner, password: str) -> requests.Session:
    session = requests.Session()
    session.trust_env = False
    form = session.get(f"{site.origin}/sign-in/").text
    fields = {"csrfmiddlewaretoken": re.search(r'csrfmiddlewaretoken" value="(\w+)', form)[1]}
    fields |= {"username": "geophysicist", "password": password}
    session.post(f"{site.origin}/sign-in/", fields).raise_for_status()
    return session


def keep_workers_busy(site: Partner, ended: threading.Event) -> None:
    while not ended.wait(0.5):
        if site.api("queue/")["queues"][0]["waiting"] < 100:
            site.api("surveys/1/runs/", {"kind": "invert-1d", "profile": random.randint(1, 100)})


def browse(
    origin: str, session: requests.Session, seed: int, pause: float, ended: threading.Event
) -> list:
    generator, visits, polled = random.Random(seed), [], 0.0
    while not ended.wait(pause * generator.uniform(0.2, 1.8)):
        (name,) = generator.choices(list(VISITS), [visits[2] for visits in VISITS.values()])
        due = {name: VISITS[name][0].format(generator.randint(1, VISITS[name][1]))}
        if time.monotonic() - polled > 3 - pause:
            due["Polling"], polled = "/surveys/1/pulse/", time.monotonic()
        for name, address in due.items():
            start = time.perf_counter()
            status = session.get(origin + address, allow_redirects=False).status_code
            visits.append((name, 1000 * (time.perf_counter() - start), status))
    return visits


def measure(title: str, site: Partner, seconds: float) -> None:
    site.use_account("geophysicist")
    password = site.add_user("geophysicist", "--reset")
    sessions = [signed_in(site, password) for _ in range(USERS)]
    site.finished(site.start("invert-1d", 1, list(range(1, 100))))
    for pause in (3, 1):
        print(f"{title}, pausing {pause} s", end=": ")
        one_round(site, sessions, pause, seconds)


def one_round(site: Partner, sessions: list, pause: float, seconds: float) -> None:
    before, ended = site.api("runs/?state=done")["count"], threading.Event()
    with ThreadPoolExecutor(USERS + 1) as pool:
        feeder = pool.submit(keep_workers_busy, site, ended)
        users = [
            pool.submit(browse, site.origin, session, n, pause, ended)
            for n, session in enumerate(sessions)
        ]
        time.sleep(seconds)
        ended.set()
    feeder.result()
    visits, times = [visit for user in users for visit in user.result()], defaultdict(list)
    for name, milliseconds, _ in visits:
        times[name].append(milliseconds)
    errors = sum(status != 200 for *_, status in visits) + site.api("runs/?state=failed")["count"]
    runs = site.api("runs/?state=done")["count"] - before
    print(f"{len(visits)} requests, {errors} errors, {runs} runs of 50 stations done")
    times["All of these"] = [seconds for name in VISITS for seconds in times[name]]
    for name in [*VISITS, "All of these"]:
        median, high = np.percentile(times[name], [50, 95])
        print(f"  {name:14} {len(times[name]):4}  median {median:4.0f} ms  p95 {high:4.0f} ms")


def main(folder: str, seconds: str = "60") -> None:
    source = Path(folder) / "emweb.sqlite3"
    with tempfile.TemporaryDirectory() as scratch, Team(Path(scratch)) as team:
        start = time.monotonic()
        team.run("restore", source, "--replace").check_returncode()
        print(f"Restored {source.stat().st_size / 1e6:.0f} MB in {time.monotonic() - start:.0f} s")
        team.add_worker(processes=2)
        wait_for(lambda: team.query("SELECT 1 FROM interpretation_worker"))
        measure("PostgreSQL", team, float(seconds))
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(source, scratch)
        with Site(scratch) as site:
            measure("SQLite", site, float(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
