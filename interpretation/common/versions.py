"""Two people saving the same record never overwrite each other unknowingly."""

from django.db.models import F

from compute import InputError
from interpretation.models.base import Removable


class Conflict(InputError):
    """Somebody else has saved first. `latest` is the version to name, to save over theirs."""

    def __init__(self, message: str, latest: int) -> None:
        super().__init__(message)
        self.latest = latest


def claim(record: Removable, seen: int | None) -> None:
    """Start the record's next version, unless it is no longer the one that was `seen`.

    Call it inside the transaction that saves the record.
    """
    if record.pk is None:
        return
    row = type(record).objects.filter(pk=record.pk)
    claimed = (row if seen is None else row.filter(version=seen)).update(version=F("version") + 1)
    record.refresh_from_db(fields=["version"])
    if not claimed:
        raise Conflict(f"Somebody else has changed {record} since you opened it.", record.version)
