"""`emweb serve`: the site and its workers on one machine."""

import gc
import logging
import signal
import socket
import sys
import threading
from collections.abc import Callable
from typing import Any

from compute import InputError
from emweb import terminal
from emweb.background_demo import BackgroundDemo

logger = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    """Take the port before anything else, so that a busy one is reported at once."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        # Not os.strerror, which knows neither Windows' socket errors nor those of host names.
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0].rstrip(".")
        raise InputError(f"Cannot listen on {host}:{port} ({cause}). Try --port.") from None


def serve_with_demo(listener: socket.socket, *, workers: int, wait: bool) -> None:
    """Serve while the missing demo surveys are computed, or with `wait` once they have been."""
    demo = BackgroundDemo()
    try:
        if wait:
            demo.follow()
            while not demo.ended.wait(0.25):  # On Windows, Ctrl+C does not end an endless wait.
                pass
            if demo.error:
                raise InputError(f"The demo is incomplete. {demo.error}")
        serve(listener, workers=workers, after_greeting=None if wait else demo.follow)
    finally:
        demo.stop()


def serve(
    listener: socket.socket, *, workers: int, after_greeting: Callable[[], None] | None = None
) -> None:
    """Serve until interrupted or terminated. Django must be set up."""
    from django.conf import settings
    from waitress import create_server

    from compute.kinds.base import QUEUES
    from emweb.supervisor import Supervisor

    host, port = listener.getsockname()[:2]
    if host not in ("127.0.0.1", "::1"):
        settings.ALLOWED_HOSTS += [host, socket.gethostname()]
    address = socket.gethostname() if host in ("0.0.0.0", "::") else host
    greeting = _greeting(f"http://{f'[{address}]' if ':' in address else address}:{port}")

    stopping = stop_signal()
    prepare_broker()
    # Django reads the proxy's headers itself, and only if it is told that there is one.
    web = create_server(
        warm_application(),
        sockets=[listener],
        threads=6,
        ident="emweb",
        clear_untrusted_proxy_headers=not settings.BEHIND_PROXY,
    )
    gc.freeze()  # Otherwise a large page makes the collector walk through every loaded library.
    threading.Thread(target=web.run, daemon=True).start()
    supervisor = Supervisor(workers, QUEUES)
    supervisor.look()  # Only now, since starting workers would take the cores from the above.
    print(greeting, flush=True)
    if after_greeting:
        after_greeting()
    supervisor.run(stopping)


def warm_application() -> Any:
    """Return the WSGI application, with its views loaded ahead of the first request."""
    from django.urls import reverse

    from emweb.wsgi import application

    reverse("health")
    # A thread gives up the interpreter for each query, and would wait 5 ms to get it back.
    sys.setswitchinterval(0.001)
    return application


def stop_signal() -> threading.Event:
    """Return an event that Ctrl+C, termination and a closed terminal set."""
    stopping = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stopping.set())
    return stopping


def prepare_broker() -> None:
    """Create the queues once, so that starting workers do not race for them."""
    from compute.kinds.base import QUEUES
    from emweb.celery import app

    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            for queue in QUEUES:
                app.amqp.queues[queue](connection.default_channel).declare()
    except Exception as error:  # Each transport has errors of its own.
        logger.warning("The broker cannot be reached; runs will start a little later. %s", error)


def _greeting(origin: str) -> str:
    """Say where the site is and how to sign in. Unused first accounts get a fresh password."""
    from django.conf import settings

    from interpretation import demo
    from interpretation.models import User
    from interpretation.team import accounts

    administrator = User.objects.filter(is_staff=True, is_active=True).order_by("pk").first()
    if administrator is None and not User.objects.filter(username__iexact="admin").exists():
        administrator = accounts.create("admin", administrator=True)
    lines = [f"emweb is running at {origin}/", ""]
    first_accounts = User.objects.filter(
        username__in=["admin", *demo.ACCOUNTS], password__startswith="!"
    )
    lines += [
        f"  Sign in as {user.username} with the password {accounts.new_password(user)}"
        for user in first_accounts.order_by("pk")
    ]
    guide = User.objects.filter(username=demo.OWNER, is_staff=True).first() or administrator
    if guide:
        guide.refresh_from_db()  # The link is signed with the password that was just set.
        link = origin + accounts.sign_in_path(guide)
        lines += [f"  This link signs you in once, as {guide.username}: {link}"]
    adding = terminal.command("adduser", "NAME", "--data-dir", settings.DATA_DIRECTORY)
    lines += [f"  More accounts: {adding}"]
    lines += ["  A lost password: the same command with --reset", "", "Ctrl+C stops it."]
    return "\n".join(lines)
