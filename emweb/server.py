"""`emweb serve`: the site and its workers on one machine."""

import gc
import logging
import os
import shlex
import signal
import socket
import threading

from compute import InputError
from emweb.supervisor import Supervisor

logger = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    """Take the port before anything else, so that a busy one is reported at once."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise InputError(f"Cannot listen on {host}:{port} ({cause}). Try --port.") from None


def serve(listener: socket.socket, *, demo: bool, workers: int | None) -> None:
    """Serve until interrupted or terminated. Django must be set up."""
    from django.conf import settings
    from django.db import DatabaseError, close_old_connections
    from waitress import create_server

    from emweb.wsgi import application
    from interpretation import demo as demonstration
    from interpretation.runs import recovery

    if demo and not demonstration.exists():
        print("Computing the demo survey…", flush=True)
        demonstration.create()
    host, port = listener.getsockname()[:2]
    if host not in ("127.0.0.1", "::1"):
        settings.ALLOWED_HOSTS += [host, socket.gethostname()]
    address = socket.gethostname() if host in ("0.0.0.0", "::") else host
    greeting = _greeting(f"http://{f'[{address}]' if ':' in address else address}:{port}")

    gc.freeze()  # Otherwise a large page makes the collector walk through every loaded library.

    stopping = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stopping.set())
    web = create_server(application, sockets=[listener], threads=6, ident="emweb")
    threading.Thread(target=web.run, daemon=True).start()
    _prepare_broker()
    recovery.restart_queue()
    with Supervisor(min(os.cpu_count() or 1, 8) if workers is None else workers) as supervisor:
        print(greeting, flush=True)
        while not stopping.wait(1.0):
            supervisor.replace_the_dead()
            try:
                recovery.recover()
            except DatabaseError:
                logger.exception("Runs could not be checked; trying again.")
                close_old_connections()


def _prepare_broker() -> None:
    """Create the queue once, so that starting workers do not race for it."""
    from emweb.celery import app

    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=1)
            app.amqp.queues[app.conf.task_default_queue](connection.default_channel).declare()
    except Exception as error:  # Each transport has errors of its own.
        raise InputError(f"The broker cannot be reached: {error}") from None


def _greeting(origin: str) -> str:
    """Say where the site is and how to sign in. Unused first accounts get a fresh password."""
    from django.conf import settings

    from interpretation import accounts, demo
    from interpretation.models import User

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
        link = origin + accounts.sign_in_path(guide)
        lines += [f"  This link signs you in once, as {guide.username}: {link}"]
    folder = shlex.quote(str(settings.DATA_DIRECTORY))
    lines += [f"  More accounts: emweb adduser NAME --data-dir {folder}"]
    lines += ["  A lost password: the same command with --reset", "", "Ctrl+C stops it."]
    return "\n".join(lines)
