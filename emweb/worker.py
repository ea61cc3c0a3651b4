"""One supervised Celery worker. It lives as long as its standard input stays open."""

import os
import sys
import threading
import warnings

import django

import compute
from emweb.celery import app


def _exit_with_the_server() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


def _load_kernels() -> None:
    """Compile or load the kernels now, so that the first run does not wait for them."""
    model = {"resistivity": [100, 10], "thickness": [10]}
    for system in (
        {"method": "mt", "frequency": [1]},
        {"method": "tem", "time": [1e-4], "loop_side": 10},
        {"method": "dc", "ab2": [10]},
    ):
        compute.run({"kind": "forward-1d", "settings": {"model": model, "system": system}})


def main() -> None:
    threading.Thread(target=_exit_with_the_server, daemon=True).start()
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # They would load the whole web application.
    # In a container, Celery would bury the sign-in lines under a warning for each worker.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    django.setup()
    _load_kernels()
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", "--pool=solo", f"--hostname={os.getpid()}@%h", *quiet])


if __name__ == "__main__":
    main()
