"""What all records of a survey share: who sees them, and undoable deletion."""

import json
import zlib
from functools import reduce
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from django.db import models

if TYPE_CHECKING:
    from interpretation.models.surveys import Survey

Record = TypeVar("Record", bound="SurveyRecord", covariant=True)


class Role(models.TextChoices):
    """From the least to the most that a member may do."""

    VIEWER = "viewer"
    COMMENTER = "commenter"
    EDITOR = "editor"
    OWNER = "owner"

    def includes(self, other: "Role") -> bool:
        return Role.values.index(self) >= Role.values.index(other)


class RecordQuerySet(models.QuerySet[Record]):
    def visible_to(self, user: Any, *, deleted: bool = False) -> Self:
        """Return the rows that a user may see. This is the only place that decides it.

        With `deleted`, return those that could be restored instead.
        """
        path = "".join(f"{step}__" for step in self.model.parents)
        return self.filter(**{f"{path}memberships__user": user.pk}).alive(deleted=deleted)

    def alive(self, *, deleted: bool = False) -> Self:
        """Leave out rows that are deleted, or that belong to something deleted."""
        conditions: dict[str, bool] = {}
        model: Any = self.model
        path = ""
        for step in ("", *self.model.parents):
            if step:
                model, path = model._meta.get_field(step).related_model, f"{path}{step}__"
            if issubclass(model, Removable):
                conditions[f"{path}deleted_at__isnull"] = bool(path) or not deleted
        conditions |= {f"{owner}__deleted_at__isnull": True for owner in self.model.owners}
        return self.filter(**conditions)


class SurveyRecord(models.Model):
    """Belongs to a survey, which is reached by following the foreign keys in `parents`.

    `owners` are further, optional keys to records whose deletion hides this one too.
    """

    parents: ClassVar[tuple[str, ...]] = ("survey",)
    owners: ClassVar[tuple[str, ...]] = ()

    objects = RecordQuerySet.as_manager()

    class Meta:
        abstract = True

    @property
    def home(self) -> "Survey":
        """The survey whose members may see this record."""
        return reduce(getattr, self.parents, self)  # type: ignore[return-value]


class Removable(SurveyRecord):
    """A record that users edit. Deleting only hides it."""

    version = models.PositiveIntegerField(
        default=0, editable=False, help_text="Send it back with a change, to be told of others'."
    )
    deleted_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        abstract = True


class CompressedJSONField(models.Field):
    """Holds arrays whole: JSON, compressed with zlib."""

    def get_internal_type(self) -> str:
        return "BinaryField"

    def from_db_value(self, value: Any, *_: Any) -> Any:
        return None if value is None else json.loads(zlib.decompress(value))

    def get_prep_value(self, value: Any) -> bytes | None:
        if value is None:
            return None
        return zlib.compress(json.dumps(value, allow_nan=False, separators=(",", ":")).encode(), 1)
