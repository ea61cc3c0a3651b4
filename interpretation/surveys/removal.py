"""Deleting and restoring. Only a survey is ever erased, after its time in the bin."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from compute import InputError
from interpretation.models import (
    Borehole,
    Dataset,
    Layer,
    Outline,
    Place,
    Profile,
    Recording,
    Role,
    Sample,
    Section,
    Station,
    Survey,
    Unit,
    User,
)
from interpretation.models.base import Removable
from interpretation.surveys import places, profiles
from interpretation.team import audit

MODELS: tuple[type[Removable], ...] = (
    Survey,
    Profile,
    Station,
    Dataset,
    Unit,
    Borehole,
    Sample,
    Section,
    Outline,
    Recording,
    Layer,
)
_LONGEST_GRACE_DAYS = 36_500  # Keeps the date within what databases store.


def role_needed(model: type[Removable]) -> Role:
    """Return the least role that may delete or restore such a record."""
    return Role.OWNER if model is Survey else Role.EDITOR


def end_of_grace() -> datetime:
    """Return when a survey that is deleted now will be erased."""
    return timezone.now() + timedelta(days=min(settings.BIN_DAYS, _LONGEST_GRACE_DAYS))


@transaction.atomic
def delete(record: Removable, user: User) -> None:
    """Hide a record. A survey goes to the bin."""
    record.deleted_at = timezone.now()
    _save(record, user, "deleted")


@transaction.atomic
def restore(record: Removable, user: User) -> None:
    """Undo a deletion, unless its name or its data have been taken since."""
    if isinstance(record, Place):
        places.check_name_is_free(record)
    if isinstance(record, Dataset) and record.survey.datasets.alive().filter(digest=record.digest):
        raise InputError("The same data have been imported again since.")
    record.deleted_at = None
    _save(record, user, "restored")


def _save(record: Removable, user: User, verb: str) -> None:
    record.save(update_fields=["deleted_at"])
    if isinstance(record, Station):
        for profile in record.profiles.all():
            profiles.measure(profile)
    if isinstance(record, Survey):
        record.erase_after = record.deleted_at and end_of_grace()
        record.save(update_fields=["erase_after"])
        audit.note(user, f"{verb} it", record)
    record.home.record(user, f"{verb} {record}")
