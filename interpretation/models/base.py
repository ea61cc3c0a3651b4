"""What all records of a survey share: who sees them, and undoable deletion."""

import json
import zlib
from functools import reduce
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from django.db import models
from django.utils import timezone
from pydantic_core import from_json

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
        conditions = {f"{path}memberships__user": user.pk}
        if getattr(user, "only_surveys", None) is not None:
            conditions[f"{path}pk__in"] = user.only_surveys
        return self.filter(**conditions).alive(deleted=deleted)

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

    def update(self, **values: Any) -> int:
        stamp = {"changed_at": timezone.now()} if issubclass(self.model, Tracked) else {}
        return super().update(**stamp | values)

    def touch(self) -> int:
        """Mark rows as changed, when something that they show has."""
        return self.update()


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


class Tracked(SurveyRecord):
    """A record that the API lists. It notes when it changes, however it is saved."""

    changed_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        self.changed_at = timezone.now()
        if options.get("update_fields") is not None:
            options["update_fields"] = [*options["update_fields"], "changed_at"]
        super().save(**options)

    def touch(self) -> None:
        self.save(update_fields=[])


class Removable(Tracked):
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
        return None if value is None else from_json(zlib.decompress(value))

    def get_prep_value(self, value: Any) -> bytes | None:
        if value is None:
            return None
        return zlib.compress(json.dumps(value, allow_nan=False, separators=(",", ":")).encode(), 1)
