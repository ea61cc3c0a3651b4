"""Deleting and restoring. Nothing is erased."""

from django.db import transaction
from django.utils import timezone

from compute import InputError
from interpretation import audit, places, profiles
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


def role_needed(model: type[Removable]) -> Role:
    return Role.OWNER if model is Survey else Role.EDITOR


@transaction.atomic
def delete(record: Removable, user: User) -> None:
    record.deleted_at = timezone.now()
    _save(record, user, "deleted")


@transaction.atomic
def restore(record: Removable, user: User) -> None:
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
        audit.note(user, f"{verb} it", record)
    record.home.record(user, f"{verb} {record}")
