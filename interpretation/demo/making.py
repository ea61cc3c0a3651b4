"""Adding the demo to a site that is in use.

A survey is computed in a database in memory, and reaches the site as an archive. So it appears
whole or not at all, and SQLite's one write lock is held only while its rows are stored.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper

from interpretation.demo import ACCOUNTS, OWNER
from interpretation.demo.surveys import DEMOS, Demo, Report
from interpretation.exchange.archive import packing, unpacking
from interpretation.models import AuditEvent, Role, Survey, User
from interpretation.team import accounts, audit, members


def missing() -> list[Demo]:
    """Return the demos that were never made here. Deleted ones stay away."""
    return [demo for demo in DEMOS if not _is_made(demo)]


def _is_made(demo: Demo) -> bool:
    return (
        Survey.objects.filter(synthetic=True, activities__text=demo.mark).exists()
        or AuditEvent.objects.filter(actor=accounts.OPERATOR, text=demo.mark).exists()
    )


@transaction.atomic
def add_accounts() -> list[User]:
    """Return the demo's owner and the colleague, making those that are absent."""
    return [
        User.objects.filter(username=name).first()
        or accounts.create(name, administrator=name == OWNER)
        for name in ACCOUNTS
    ]


def make(demo: Demo, report: Report = lambda step, share: None) -> Survey | None:
    """Compute a demo and store it, unless another server has done so meanwhile."""
    archive = io.BytesIO()
    with _scratch_database():
        author = User.objects.create(username=OWNER)
        draft = members.save_survey(Survey(name=demo.name), author, {"synthetic": True})
        draft.record(author, demo.mark)
        furnish = demo.compute(draft, author, report)
        report("Saving", 0.95)
        packing.pack(draft, archive)
    with transaction.atomic():
        owner, colleague = add_accounts()
        User.objects.select_for_update(no_key=True).get(pk=owner.pk)  # Servers take turns.
        if _is_made(demo):
            return None
        survey = unpacking.unpack(demo.name, archive, owner)
        survey.activities.filter(pk=survey.last_activity).delete()  # It tells of the archive.
        members.set_role(survey, owner, colleague.username, Role.EDITOR)
        furnish(survey, owner, colleague)
        audit.note(accounts.OPERATOR, demo.mark)  # It outlasts the survey's time in the bin.
    return survey


@contextmanager
def _scratch_database() -> Iterator[None]:
    """Let this thread's queries go to an empty database in memory."""
    site = connections[DEFAULT_DB_ALIAS]
    in_memory = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:", "OPTIONS": {}}
    scratch = connections[DEFAULT_DB_ALIAS] = DatabaseWrapper(site.settings_dict | in_memory)
    try:
        with scratch.schema_editor() as editor:
            for model in apps.get_models():
                editor.create_model(model)
        yield
    finally:
        connections[DEFAULT_DB_ALIAS] = site
        if scratch.connection:
            scratch.connection.close()  # Django never closes a database in memory.
