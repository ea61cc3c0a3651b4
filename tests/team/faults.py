"""What can go wrong in the middle of a run. Each leaves the site with a worker, and serving."""

import subprocess
import sys
import time

import psutil

from tests.site import gone, wait_for


def _kill_all(service):
    processes = [service.process, *service.process.children(recursive=True)]
    for process in processes:
        process.kill()
    assert gone(processes)


def worker_killed(team):
    psutil.Process(team.ledger()[-1][1]).kill()


def worker_leaves(team):
    team.dismiss_workers()
    team.add_worker()


def everything_killed(team):
    for service in (team.web, team.workers.pop()):
        _kill_all(service)
    team.start_web()
    team.add_worker()


def redis_flushed(team):
    team.redis.client().flushall()


def redis_restarted(team):
    team.redis.stop()
    time.sleep(1)
    team.redis.start()


def postgresql_restarted(team):
    team.postgresql.stop()
    time.sleep(1)
    team.postgresql.start()


def messages_repeated(team):
    send = "from emweb.celery import app\n" + "app.send_task('emweb.work', queue='quick')\n" * 20
    environment = team.environment("web") | {"DJANGO_SETTINGS_MODULE": "emweb.settings"}
    subprocess.run([sys.executable, "-c", send], env=environment, check=True)


# With the number of parts that may have to be begun again.
FAULTS = {
    worker_killed: 1,
    worker_leaves: 1,
    everything_killed: 1,
    redis_flushed: 0,
    redis_restarted: 0,
    postgresql_restarted: 0,
    messages_repeated: 0,
}
PARTS = 6


def run_through(team, fault):
    """Let a fault strike while the third part runs. Return the ended run and when it struck."""
    run = team.start_trial(PARTS, seconds=0.5)
    wait_for(lambda: len(team.ledger()) >= 3)
    struck = time.monotonic()
    fault(team)
    wait_for(team.healthy)
    return team.finished(run), struck
