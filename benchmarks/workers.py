"""Times real workers on PostgreSQL and Redis: scaling, overhead, cancelling and each fault.

python -m benchmarks.workers
"""

import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median

import psutil

from tests import samples
from tests.site import gone, wait_for
from tests.team.deployment import Team
from tests.team.faults import FAULTS, run_through

STATIONS = 200
SPAN = "SELECT finished_at - created_at FROM interpretation_run WHERE id = {}"


def duration(team: Team, run: int) -> float:
    """Wait for a run without taking a core from the workers."""
    while (span := team.query(SPAN.format(run))[0][0]) is None:
        time.sleep(1)
    return span.total_seconds()


def ready(team: Team, processes: int) -> None:
    team.dismiss_workers()
    team.add_worker(processes=processes)

    def all_take_part() -> bool:
        team.finished(team.start_trial(4, seconds=0.2))
        return len({process for _, process in team.ledger()}) == processes

    wait_for(all_take_part)


def scaling(team: Team) -> None:
    line, times = team.survey_of(samples.tem_line(STATIONS)), {1: [], 2: []}
    for processes in (1, 2) * 3:
        ready(team, processes)
        times[processes].append(duration(team, team.start("invert-1d", *line, layers=60)))
    print(f"{STATIONS} TEM inversions, in s by workers: {times}")
    print(f"Two workers are {median(times[1]) / median(times[2]):.2f} times as fast as one")


def overhead(team: Team) -> None:
    def database_seconds() -> float:
        server = psutil.Process(team.postgresql.process.pid)
        return sum(sum(process.cpu_times()[:4]) for process in [server, *server.children()])

    ready(team, 1)
    line = team.survey_of(samples.tem_line(STATIONS))
    before = database_seconds()
    runs = [team.start("trial", *line) for _ in range(5)]
    each = duration(team, runs[-1]) / (5 * STATIONS)
    used = (database_seconds() - before) / (5 * STATIONS)
    print(f"An empty part takes {1000 * each:.1f} ms, with {1000 * used:.1f} ms of database CPU")
    start = median(duration(team, team.start_trial(1)) for _ in range(5))
    print(f"From the request to the end of an empty run: {1000 * start:.0f} ms")
    held = team.query("SELECT count(*) FROM pg_stat_activity WHERE datname = 'emweb'")[0][0]
    print(f"Connections to the database: {held}")


def cancelling(team: Team) -> None:
    times = []
    for _ in range(5):
        run = team.start_trial(1, seconds=600)
        process, start = psutil.Process(wait_for(team.ledger)[0][1]), time.monotonic()
        team.api(f"runs/{run}/cancel/", {})
        gone([process])
        times.append(time.monotonic() - start)
    print(f"Cancelling a part that never reports: at most {max(times):.2f} s")


def faults(team: Team) -> None:
    for fault in FAULTS:
        ready(team, 1)
        run, struck = run_through(team, fault)
        begun = Counter(station for station, _ in team.ledger())
        again, seconds = begun.total() - len(begun), time.monotonic() - struck
        print(f"{fault.__name__}: {run['state']} after {seconds:.1f} s, {again} begun again")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Team(Path(scratch)) as running:
        for measure in (scaling, overhead, cancelling, faults):
            measure(running)
