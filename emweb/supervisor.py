"""Starts worker processes, speaks for them, and holds them to their limits.

It is a process apart from them, so that it can stop any computation at once.
"""

import contextlib
import logging
import os
import socket
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.db.models.functions import Now

from compute.kinds import KINDS
from compute.kinds.base import Limits
from emweb import database, processes
from interpretation.models import Part, State, Worker
from interpretation.models.workers import SILENCE
from interpretation.runs import executing, recovery
from interpretation.runs.scheduling import waiting_runs

_LOOK, _BEAT, _TIDY = 0.25, 1.0, 600.0  # s between looks at the workers, heartbeats and tidying
_GRACE = 0.7  # s in which a cancelled part may stop by itself, before its process is killed

logger = logging.getLogger(__name__)


@dataclass
class _Child:
    """`doing` is its part's id, attempt and state, and `since` when that was first seen."""

    worker: int
    process: "subprocess.Popen[bytes]"
    doing: object = None
    since: float = field(default_factory=time.monotonic)
    blameless: bool = False

    def nudge(self) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):  # It has just ended.
            os.write(self.process.stdin.fileno(), b".")

    def stop(self) -> None:
        processes.kill(self.process)


class Supervisor:
    """Each worker holds a pipe to this process and exits when it closes, even after a SIGKILL."""

    def __init__(self, count: int, queues: Sequence[str]) -> None:
        self._count, self._queues = count, list(queues)
        self._wanted: list[Sequence[str]] = [self._queues] * count
        self._children: dict[int, _Child] = {}
        self._beat_at = self._tidy_at = self._start_at = 0.0
        self._connected_at = time.monotonic()

    def run(self, stopping: threading.Event) -> None:
        """Supervise until `stopping` is set. Parts that are running then go back to the queue."""
        try:
            while True:
                self.look()
                if stopping.wait(_LOOK):
                    break
        finally:
            for child in self._children.values():
                child.stop()
            with contextlib.suppress(DatabaseError, InterfaceError):
                for child in self._children.values():
                    recovery.retire(child.worker, blameless=True)

    def look(self) -> None:
        try:
            self._watch()
            self._fill()
            if time.monotonic() >= self._beat_at:
                self._beat()
        except (DatabaseError, InterfaceError) as error:
            logger.warning("The database does not answer; trying again. %s", error)
            connection.close()
            time.sleep(1)
            self._connected_at = time.monotonic()

    def _beat(self) -> None:
        started = time.monotonic()
        if self._children:
            Worker.objects.filter(
                pk__in=[child.worker for child in self._children.values()]
            ).update(seen_at=Now())
        now = time.monotonic()
        if now - started > SILENCE.seconds / 2:
            self._connected_at = now
        # After an outage or a long lock, the other supervisors get time to speak first.
        if now - self._connected_at > SILENCE.seconds / 2:
            recovery.recover()
        self._nudge_the_idle()
        if now >= self._tidy_at:
            recovery.tidy_up()
            if connection.vendor == "sqlite":  # PostgreSQL does it by itself.
                database.analyse()
            self._tidy_at = now + _TIDY
        self._beat_at = now + _BEAT

    def _nudge_the_idle(self) -> None:
        """Stand in for messages that were lost, or never sent."""
        idle = [
            (self._wanted[at], child) for at, child in self._children.items() if not child.doing
        ]
        waiting = {queue for queue in self._queues if idle and waiting_runs(queue).exists()}
        for queues, child in idle:
            if waiting.intersection(queues):
                child.nudge()

    def _watch(self) -> None:
        rows = Worker.objects.filter(pk__in=[child.worker for child in self._children.values()])
        rows = rows.select_related("part__run").only(
            "part__state", "part__attempts", "part__label", "part__run__kind", "part__run__queue"
        )
        parts = {row.pk: row.part for row in rows}
        for place, child in list(self._children.items()):
            if child.process.poll() is None and child.worker not in parts:
                logger.warning("A worker had been given up for dead; starting another.")
                child.stop()
            elif child.process.poll() is None:
                self._enforce(child, parts[child.worker])
            elif not child.blameless:
                logger.warning(
                    "A worker ended with status %s; starting another.", child.process.returncode
                )
                self._start_at = time.monotonic() + 0.5  # One that cannot start must not spin.
            if child.process.poll() is not None:
                recovery.retire(child.worker, blameless=child.blameless)
                del self._children[place]
        busy = [part for part in parts.values() if part and part.run.queue == "long"]
        if "quick" in self._queues and len(self._wanted) == self._count == len(busy) > 0:
            self._wanted.append(["quick"])  # So that quick work never waits behind long work.

    def _enforce(self, child: _Child, part: Part | None) -> None:
        doing = part and (part.pk, part.attempts, part.state)
        if doing != child.doing:
            child.doing, child.since = doing, time.monotonic()
        if part is None or part.state in (State.DONE, State.FAILED):
            return
        seconds, kind = time.monotonic() - child.since, KINDS.get(part.run.kind)
        limits = kind.limits_in(part.run.queue) if kind else Limits()
        longest, largest = (
            settings.LIMIT_FACTOR * limit for limit in (limits.seconds, limits.megabytes)
        )
        excess = ""
        if seconds > longest:
            excess = f"It ran past the time limit of {longest:g} s for one part"
        elif processes.megabytes(child.process) > largest:
            excess = f"It went past the memory limit of {largest:g} MB for one part"
        if excess or (part.state != State.RUNNING and seconds > _GRACE):
            child.blameless = True  # It may have gone on to another part this very moment.
            child.stop()
        if excess:
            message = f"{excess} of {part.run.kind}. Use fewer data or a coarser model."
            executing.finish(part, executing.claim_on(part), None, message)

    def _fill(self) -> None:
        for place, queues in enumerate(self._wanted):
            if place not in self._children and time.monotonic() >= self._start_at:
                names = " ".join(queues)
                row = Worker.objects.create(
                    host=socket.gethostname(), queues=names, code_version=settings.CODE_VERSION
                )
                own = {"EMWEB_WORKER": str(row.pk), "EMWEB_QUEUES": names}
                process = processes.start("emweb.worker", env=os.environ | own)
                self._children[place] = _Child(row.pk, process)
