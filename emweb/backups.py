"""Backups. One is an SQLite database, whichever kind the site runs on, and restores to either."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count, islice
from pathlib import Path
from typing import Any

from django.apps import apps
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection, connections, models, transaction
from django.utils import timezone

from compute import InputError
from emweb import database
from interpretation.common.snapshots import snapshot
from interpretation.models import Part, SourceFile, State, Survey, Token, User, Worker
from interpretation.surveys import administration
from interpretation.team import accounts, audit

_READ, _WRITTEN = "read", "written"  # The aliases of backups that are open as databases.
_SQLITE_MARK = b"SQLite format 3\0"


def back_up(path: Path) -> None:
    """Write the site as it is at one moment. The file appears whole or not at all."""
    if path.exists() and (
        path.resolve() == Path(connection.settings_dict["NAME"]).resolve() or not _is_database(path)
    ):
        raise InputError(f"{path}: it exists, and is not a backup. Choose another name.")
    if "interpretation_survey" not in connection.introspection.table_names():
        raise InputError("There is no site to back up. Check --data-dir or DATABASE_URL.")
    if connection.vendor != "sqlite" and database.is_behind():
        raise InputError("The database is of an earlier release. Back it up with that one.")
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / "backup"
        if connection.vendor == "sqlite":
            _clone(connection.settings_dict["NAME"], draft)
        else:
            with _opened(draft, _WRITTEN), snapshot(), transaction.atomic(_WRITTEN):
                _copy(DEFAULT_DB_ALIAS, _WRITTEN)
        draft.chmod(0o600)
        draft.replace(path)


def restore(path: Path, replace: bool, keep_in: Path) -> Path | None:
    """Put a backup, or another site's SQLite file, in place of all that this site holds.

    Unless the site was empty, return the backup of it that was first written into `keep_in`.
    """
    if not _is_database(path):
        raise InputError(f"{path}: this is not a backup of emweb.")
    in_use = (
        Survey.objects.exists()
        or Token.objects.exists()
        or User.objects.exclude(last_login=None).exists()
    )
    if in_use and not replace:
        raise InputError(
            "This site is in use. To replace all its surveys and accounts, add --replace."
        )
    with tempfile.TemporaryDirectory() as folder:
        try:
            _clone(path, Path(folder) / "copy")
        except sqlite3.Error as error:
            raise InputError(
                f"{path}: it is damaged, or not a backup of emweb ({error})."
            ) from None
        with _opened(Path(folder) / "copy", _READ), transaction.atomic():
            _stop_writers()  # First, so that nothing is stored between the copy and the deletion.
            occupied = User.objects.exists() or Survey.objects.exists()
            kept = _keep_copy(keep_in) if replace and occupied else None
            _empty()
            _copy(_READ, DEFAULT_DB_ALIAS)
            Part.objects.filter(state=State.RUNNING).update(state=State.QUEUED, progress=0.0)
            for statement in connection.ops.sequence_reset_sql(no_style(), _models()):
                connection.cursor().execute(statement)
            administration.renew_grace()
            audit.note(accounts.OPERATOR, "restored the site from a backup")
    database.analyse()
    return kept


def _keep_copy(folder: Path) -> Path:
    name = f"before-restore-{timezone.now():%Y-%m-%d-%H%M%S}"
    paths = (folder / f"{name}{f'-{number}' if number else ''}.sqlite3" for number in count())
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = next(path for path in paths if not path.exists())
        back_up(path)
    except (OSError, sqlite3.Error, DatabaseError) as error:
        cause = getattr(error, "strerror", None) or " ".join(str(error).split())
        raise InputError(
            f"Nothing was restored, since a copy of this site cannot be written to {folder} "
            f"({cause}). Name another folder with --keep-in."
        ) from None
    return path


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK


def _clone(source: Path, target: Path) -> None:
    with (
        closing(sqlite3.connect(source, timeout=60)) as reading,
        closing(sqlite3.connect(target)) as writing,
    ):
        reading.backup(writing)
        writing.execute("PRAGMA journal_mode=DELETE")  # One file, without a log beside it.
        writing.execute("SELECT count(*) FROM interpretation_survey")
        if (verdict := writing.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict)


@contextmanager
def _opened(path: Path, alias: str) -> Iterator[None]:
    """Open an SQLite file as a second database, brought up to this release."""
    own = {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": {}}
    connections.settings[alias] = connection.settings_dict | own
    try:
        if database.is_behind(alias):
            call_command("migrate", database=alias, verbosity=0, skip_checks=True)
        yield
    finally:
        connections[alias].close()
        del connections[alias], connections.settings[alias]


def _models() -> list[Any]:
    """Workers belong to the running site, and emweb has no use for groups and permissions."""
    own = apps.get_app_config("interpretation").get_models(include_auto_created=True)
    unused = (Worker, User.groups.through, User.user_permissions.through)
    return [model for model in own if model not in unused]


def _tables() -> list[str]:
    return [
        connection.ops.quote_name(model._meta.db_table) for model in (Worker, Session, *_models())
    ]


def _stop_writers() -> None:
    """Make them wait for the commit. On SQLite, every transaction does."""
    if connection.vendor == "postgresql":
        connection.cursor().execute(f"LOCK TABLE {', '.join(_tables())} IN EXCLUSIVE MODE")


def _empty() -> None:
    """Delete everything. Pages go on reading the old data until the commit."""
    with connection.cursor() as cursor:
        for table in _tables():
            cursor.execute(f"DELETE FROM {table}")


def _copy(source: str, target: str) -> None:
    """Copy all rows. Foreign keys are checked at the commit, so their order does not matter."""
    into = connections[target]
    for model in _models():
        fields = model._meta.concrete_fields
        # Compressed arrays travel as the bytes that they are.
        packed = [field.get_internal_type() == "BinaryField" for field in fields]
        columns = [
            models.ExpressionWrapper(models.F(field.attname), models.BinaryField())
            if raw
            else field.attname
            for field, raw in zip(fields, packed, strict=True)
        ]
        names = ", ".join(into.ops.quote_name(field.column) for field in fields)
        table = into.ops.quote_name(model._meta.db_table)
        statement = f"INSERT INTO {table} ({names}) VALUES ({', '.join(['%s'] * len(fields))})"
        size = 10 if model is SourceFile else 200
        rows = model._base_manager.using(source).order_by("pk").values_list(*columns).iterator(size)
        while batch := list(islice(rows, size)):
            values = [
                [
                    value if raw else field.get_db_prep_save(_storable(value), into)
                    for field, raw, value in zip(fields, packed, row, strict=True)
                ]
                for row in batch
            ]
            into.cursor().executemany(statement, values)


def _storable(value: Any) -> Any:
    """SQLite takes null characters in text, which PostgreSQL refuses."""
    if isinstance(value, dict):
        return {_storable(key): _storable(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_storable(inner) for inner in value]
    return value.replace("\0", "") if isinstance(value, str) else value
