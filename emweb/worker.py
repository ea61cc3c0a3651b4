"""One supervised Celery worker.

It lives as long as the supervisor's pipe stays open, and looks for work when a byte comes there.
"""

import contextlib
import os
import socket
import threading
import traceback
import warnings
from pathlib import Path

import django
from django.db import connection

import compute
from emweb import processes
from emweb.celery import app

_NICENESS = 5  # A quarter of a contested core. At 15 a worker starved on a busy machine.
_nudged = threading.Event()


def _answer_nudges() -> None:
    from interpretation.runs.tasks import work

    try:
        while _nudged.wait():
            _nudged.clear()
            work.run()
            connection.close()  # An idle worker holds only one.
    except BaseException:
        traceback.print_exc()
        os._exit(1)  # The supervisor takes its part back, and starts another.


def _load_kernels() -> None:
    """Compile or load the kernels now, so that the first run does not wait for them."""
    model = {"resistivity": [100, 10], "thickness": [10]}
    for system in (
        {"method": "mt", "frequency": [1]},
        {"method": "tem", "time": [1e-4], "loop_side": 10},
        {"method": "dc", "ab2": [10]},
    ):
        compute.run({"kind": "forward-1d", "settings": {"model": model, "system": system}})


def _give_way() -> None:
    """On a shared machine, pages come first."""
    with contextlib.suppress(AttributeError, OSError):
        os.nice(_NICENESS)
        # Linux may share the cores among sessions first, and this process has one of its own.
        Path("/proc/self/autogroup").write_text(str(_NICENESS))


def main() -> None:
    _give_way()
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # They would load the whole web application.
    # In a container, Celery would bury the sign-in lines under a warning for each worker.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    django.setup()
    processes.follow_parent(_nudged.set)
    _load_kernels()
    threading.Thread(target=_answer_nudges, daemon=True).start()
    app.Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        queues=os.environ["EMWEB_QUEUES"].split(),
        pool_cls="solo",
        use_eventloop=False,  # The event loop can stay deaf after Redis has restarted.
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


if __name__ == "__main__":
    main()
