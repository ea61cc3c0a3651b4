"""Noting what an edit changes."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Model, QuerySet

from compute.constants import Document
from interpretation.common.history_fields import GROUPS, fields_of, states
from interpretation.models import Activity, Change


class Watch:
    """Remembers records as they are stored, to note later what has become of them.

    Make it inside the edit's transaction, before anything is saved. It locks the rows. A record
    that is not stored yet has no earlier state, and is passed over.
    """

    def __init__(self, *records: Model | QuerySet[Any]) -> None:
        self._before: dict[tuple[Any, int], Document] = {}
        for watched in records:
            self.add(watched)

    def add(self, records: Model | QuerySet[Any], fields: Iterable[str] = ()) -> None:
        """Watch further records, in all their fields or in some."""
        rows: Any = records
        if isinstance(records, Model):
            rows = type(records)._base_manager.filter(pk=records.pk or 0)
        locked = rows.select_for_update(no_key=True, of=("self",)).order_by("pk")
        ids = locked.values_list("pk", flat=True)
        for pk, state in states(rows.model, ids, fields or fields_of(rows.model)).items():
            self._before[rows.model, pk] = state | self._before.get((rows.model, pk), {})

    def store(self, activity: Activity) -> None:
        """Add a change to the history of every watched record that differs now."""
        changes = []
        for model, groups in GROUPS.items():
            own = {pk: state for (kind, pk), state in self._before.items() if kind is model}
            watched = {name for state in own.values() for name in state}
            for pk, after in states(model, own, watched).items():
                differing = {name for name, value in own[pk].items() if value != after[name]}
                fields = [name for group in groups if differing & set(group) for name in group]
                if fields:
                    change = Change(
                        activity=activity,
                        subject=model._meta.model_name,
                        subject_id=pk,
                        before={name: own[pk][name] for name in fields},
                        after={name: after[name] for name in fields},
                    )
                    changes.append(change)
        Change.objects.bulk_create(changes, 500)
