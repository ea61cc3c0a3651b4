"""The subcommands that work on a site's database. Each imports only what it needs."""

import argparse
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from compute import InputError


def declare(commands: Any) -> None:
    def command(name: str, action: Any, summary: str) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=summary)
        parser.add_argument("--data-dir", metavar="DIR", help="default: ~/.emweb")
        parser.set_defaults(command=action)
        return parser

    cores = min(os.cpu_count() or 1, 8)
    per_core = {"type": int, "default": cores, "help": "default: one per core, at most 8"}
    serve = command("serve", _serve, "serve the site, with its workers")
    serve.add_argument("--demo", action="store_true", help="add synthetic surveys, if absent")
    serve.add_argument(
        "--wait-for-demo", action="store_true", help="as --demo, but serve only once they are made"
    )
    serve.add_argument("--workers", **per_core)  # type: ignore[arg-type]
    web = command("web", _web, "serve a team's site through gunicorn, without workers")
    for subcommand in (serve, web):
        subcommand.add_argument(
            "--port", type=int, default=8000, help="default: 8000; 0 takes a free one"
        )
        subcommand.add_argument("--host", default="127.0.0.1", help="default: this machine only")
    worker = command("worker", _work, "compute for the site of DATABASE_URL and CELERY_BROKER_URL")
    worker.add_argument("--queue", choices=("quick", "long"), help="default: both")
    worker.add_argument("--check", action="store_true", help="only ask if this machine has one")
    for subcommand in (web, worker):
        subcommand.add_argument("--processes", **per_core)  # type: ignore[arg-type]

    adduser = command("adduser", _add_user, "make an account, and print its password")
    adduser.add_argument("name", metavar="NAME")
    adduser.add_argument("--token", action="store_true", help="print only a new API token")
    adduser.add_argument("--admin", action="store_true", help="let it make accounts in the browser")
    adduser.add_argument("--reset", action="store_true", help="give an account a new password")

    command("migrate", _migrate, "bring the database up to this release")
    backup = command("backup", _back_up, "write the whole site to one file, also while it serves")
    restore = command("restore", _restore, "load a backup, or another site's emweb.sqlite3")
    restore.add_argument("--replace", action="store_true", help="even if this site is in use")
    restore.add_argument(
        "--keep-in",
        type=Path,
        metavar="DIR",
        help="for the copy of what is replaced; default: EMWEB_BACKUP_DIR, or the data folder",
    )
    for subcommand in (backup, restore):
        subcommand.add_argument("file", type=Path, metavar="FILE")


@contextmanager
def _site(options: argparse.Namespace, *, migrate: bool = True) -> Iterator[None]:
    """Set Django up on a data folder. What the disk or the database refuses becomes a message."""
    import django
    from django.db import DatabaseError

    if options.data_dir:
        os.environ["EMWEB_DATA_DIR"] = str(Path(options.data_dir).expanduser().resolve())
    os.environ["DJANGO_SETTINGS_MODULE"] = "emweb.settings"
    try:
        django.setup()
        from emweb import database

        if migrate:
            database.migrate()
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{error.filename or 'The data folder'}: {error.strerror or error}."
        ) from None
    except DatabaseError as error:
        raise InputError(f"The database cannot be used: {' '.join(str(error).split())}") from None


def _default_to(name: str, value: str) -> None:
    """Set a variable that is absent or empty."""
    os.environ[name] = os.environ.get(name) or value


def _serve(options: argparse.Namespace) -> None:
    from emweb import server

    listener = server.listen(options.host, options.port)
    with _site(options):
        if options.demo or options.wait_for_demo:
            server.serve_with_demo(listener, workers=options.workers, wait=options.wait_for_demo)
        else:
            server.serve(listener, workers=options.workers)


def _web(options: argparse.Namespace) -> None:
    if sys.platform == "win32" or find_spec("gunicorn") is None:
        raise InputError(
            "emweb web needs gunicorn, which is not installed or, on Windows, cannot run. "
            "emweb serve --workers 0 serves the same site without it."
        )
    _default_to("EMWEB_LOG_FORMAT", "json")
    with _site(options):
        from emweb import team

        team.web(options.host, options.port, max(options.processes, 1))


def _work(options: argparse.Namespace) -> None:
    _default_to("EMWEB_LOG_FORMAT", "json")
    _default_to("EMWEB_SECRET_KEY", secrets.token_urlsafe(50))  # It signs nothing.
    with _site(options, migrate=False):
        from compute.kinds.base import QUEUES
        from emweb import team

        if options.check:
            team.check_workers()
        else:
            team.work(max(options.processes, 1), [options.queue] if options.queue else QUEUES)


def _migrate(options: argparse.Namespace) -> None:
    with _site(options):
        print("The database is up to date.")


def _add_user(options: argparse.Namespace) -> None:
    with _site(options):
        from axes.utils import reset as lift_lock_out

        from interpretation.models import User
        from interpretation.team import accounts, audit, tokens

        user = User.objects.filter(username=options.name).first()
        if user is None or not (options.token or options.reset):
            user = accounts.create(options.name, administrator=options.admin)
        elif not options.token:
            audit.note(accounts.OPERATOR, f"gave {user} a new password")
            lift_lock_out(username=user.username)
        if options.token:
            print(tokens.issue(user, "command line", actor=accounts.OPERATOR))
        else:
            print(f"Sign in as {user.username} with the password {accounts.new_password(user)}")


def _back_up(options: argparse.Namespace) -> None:
    # It does not migrate, so that a backup before an upgrade holds the data as they were.
    with _site(options, migrate=False):
        from emweb import backups

        backups.back_up(options.file)
        print(f"Wrote {options.file} ({options.file.stat().st_size / 1e6:.1f} MB).")


def _restore(options: argparse.Namespace) -> None:
    with _site(options):
        from django.conf import settings

        from emweb import backups

        folder = options.keep_in or os.environ.get("EMWEB_BACKUP_DIR") or settings.DATA_DIRECTORY
        kept = backups.restore(options.file, options.replace, Path(folder).expanduser().resolve())
        print(f"Restored {options.file}. Everybody signs in again.")
        if kept:
            print(f"What the site held before is kept in {kept}. Restore that file to go back.")
