"""Bringing the database up to date, or waiting until somebody has."""

import logging
import threading

from django.apps import apps
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections
from django.db.migrations.executor import MigrationExecutor

from compute import InputError

_LOCK = 0x656D7765  # Any number that all servers agree on.

logger = logging.getLogger(__name__)


def is_behind(alias: str = DEFAULT_DB_ALIAS) -> bool:
    """Tell whether migrations are due. A database from a later release is refused."""
    executor = MigrationExecutor(connections[alias])
    loader = executor.loader
    if any(
        key[0] == "interpretation" and key not in loader.disk_migrations
        for key in loader.applied_migrations
    ):
        raise InputError("These data were stored by a later emweb. Upgrade this one first.")
    return bool(executor.migration_plan(loader.graph.leaf_nodes()))


def migrate() -> None:
    """Migrate. On PostgreSQL, servers that start together take turns."""
    if connection.vendor == "sqlite" and not connection.introspection.table_names():
        _create_tables()
    if not is_behind():
        return
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [_LOCK])
    try:
        call_command("migrate", verbosity=0, skip_checks=True)
    finally:
        connection.close()  # That releases the lock.


def _create_tables() -> None:
    """Make a new SQLite database as it is today. Replaying every migration would take seconds."""
    with connection.schema_editor() as editor:
        if connection.introspection.table_names():  # Another process was first.
            return
        executor = MigrationExecutor(connection)
        editor.create_model(executor.recorder.Migration)
        for model in apps.get_models():
            editor.create_model(model)
        for migration, _ in executor.migration_plan(executor.loader.graph.leaf_nodes()):
            executor.record_migration(migration)  # type: ignore[call-arg, arg-type]
    emit_post_migrate_signal(verbosity=0, interactive=False, db=DEFAULT_DB_ALIAS)


def wait_until_current(stopping: threading.Event) -> None:
    """A worker never migrates, so that starting a newer one cannot break a running site."""
    said = ""
    while not stopping.is_set():
        try:
            if not is_behind():
                return
            reason = "it is migrated by emweb web, serve or migrate."
        except OperationalError as error:
            reason = f"it answers. {error}"
            connection.close()
        if reason != said:
            logger.warning("Waiting for the database, until %s", said := reason)
        stopping.wait(1)


def analyse() -> None:
    """Give the query planner fresh figures. Without any, SQLite scans whole tables."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("PRAGMA analysis_limit=1000")
        cursor.execute("ANALYZE")
