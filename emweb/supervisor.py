"""Starts worker processes, replaces those that die, and ends them all."""

import logging
import subprocess
import sys
import time
from typing import Self

logger = logging.getLogger(__name__)


class Supervisor:
    """Each worker holds a pipe to this process and exits when it closes, even after a SIGKILL."""

    def __init__(self, count: int) -> None:
        self._workers = [self._start() for _ in range(count)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # Nothing is lost by killing: an unfinished part is taken up again at the next start.
        for worker in self._workers:
            worker.kill()
        for worker in self._workers:
            worker.wait()

    def replace_the_dead(self) -> None:
        for index, worker in enumerate(self._workers):
            if worker.poll() is not None:
                logger.warning(
                    "A worker ended with status %s; starting another.", worker.returncode
                )
                worker.communicate()
                time.sleep(0.5)  # A worker that cannot start must not spin.
                self._workers[index] = self._start()

    @staticmethod
    def _start() -> "subprocess.Popen[bytes]":
        # -P keeps a folder named like one of our packages from being imported in its place.
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "emweb.worker"],
            stdin=subprocess.PIPE,
            start_new_session=True,  # Ctrl+C is for the server to handle.
        )
