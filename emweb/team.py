"""`emweb web` and `emweb worker`: the two halves of a team's site."""

import gc
import socket
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.db import connection

from compute import InputError
from emweb import database, server
from emweb.supervisor import Supervisor
from interpretation.models import Worker


def web(host: str, port: int, processes: int) -> None:
    """Serve the pages and the API through gunicorn, until terminated."""
    from gunicorn.app.base import BaseApplication

    server.listen(host, port).close()  # A busy port is reported as by `emweb serve`.
    options = {
        "bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
        "workers": processes,
        "worker_class": "gthread",
        "threads": 4,
        "preload_app": True,
        "graceful_timeout": 8,
        "control_socket_disable": True,
        "logconfig_dict": settings.LOGGING,
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            application = server.warm_application()
            connection.close()  # The processes must not share it.
            gc.freeze()
            return application

    Application().run()


def work(processes: int, queues: Sequence[str]) -> None:
    """Supervise workers until terminated."""
    stopping = server.stop_signal()
    database.wait_until_current(stopping)
    if not stopping.is_set():
        server.prepare_broker()
        Supervisor(processes, queues).run(stopping)


def check_workers() -> None:
    """Refuse unless a worker of this machine has a fresh heartbeat."""
    if not Worker.objects.living().filter(host=socket.gethostname()).exists():
        raise InputError("No worker of this machine is alive.")
