"""Computes the demo in a process of its own, which reports to the server in lines of JSON."""

import contextlib
import json
import logging
import subprocess
import threading
from dataclasses import asdict, replace

import django

from emweb import processes
from interpretation.demo import progress
from interpretation.demo.progress import Progress

READY = "The demo surveys are ready."
FAILED = "The demo surveys could not be made."

logger = logging.getLogger("emweb.background_demo")


class BackgroundDemo:
    """The server's side. Making one adds the demo's accounts and starts the work."""

    def __init__(self) -> None:
        from interpretation.demo import making

        self._progress = Progress(tuple(demo.name for demo in making.missing()))
        self._process, self._stopped = None, False
        self.ended = threading.Event()
        if self._progress.waiting:
            making.add_accounts()
            progress.current = self._progress
            self._process = processes.start(__name__, stdout=subprocess.PIPE)

    @property
    def error(self) -> str:
        return self._progress.error

    def follow(self) -> None:
        """From now on, pass its progress on to the pages and the terminal."""
        threading.Thread(target=self._follow, daemon=True).start()

    def stop(self) -> None:
        self._stopped = True
        if self._process:
            processes.kill(self._process)

    def _follow(self) -> None:
        if self._process and self._process.stdout:
            _say(f"Computing {self._progress.waiting[0]}…")
            for line in self._process.stdout:
                with contextlib.suppress(ValueError, TypeError):  # Something else has printed.
                    self._update(Progress(**json.loads(line)))
                if not self._progress.waiting or self.error:
                    break
            else:
                cause = f"Its process ended with status {self._process.wait()}."
                self._update(replace(self._progress, error=cause))
        if not self._stopped:
            _say(f"{FAILED} {self.error} The next start tries again." if self.error else READY)
        self.ended.set()
        if self._process:
            self._process.wait()

    def _update(self, new: Progress) -> None:
        if 0 < len(new.waiting) < len(self._progress.waiting):
            _say(f"Computing {new.waiting[0]}…")
        progress.current = self._progress = new


def _say(line: str) -> None:
    with contextlib.suppress(OSError):  # Whoever started the server may have stopped reading.
        print(line, flush=True)


def _send(now: Progress) -> None:
    print(json.dumps(asdict(now)), flush=True)


def main() -> None:
    django.setup()
    processes.follow_parent()
    from interpretation.demo import making

    demos = making.missing()
    waiting = tuple(demo.name for demo in demos)

    def report(step: str, share: float) -> None:
        _send(Progress(waiting, step, share))

    try:
        report("Starting", 0.0)
        for demo in demos:
            making.make(demo, report)
            waiting = waiting[1:]
            report("Starting", 0.0)
    except Exception as error:
        logger.exception("A demo survey could not be made.")
        cause = " ".join(str(error).split()) or type(error).__name__
        _send(Progress(waiting, error=f"{cause.rstrip('.')}."))


if __name__ == "__main__":
    main()
