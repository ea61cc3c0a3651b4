"""What each edit changed."""

from typing import Self

from django.db import models

from interpretation.models.base import CompressedJSONField, RecordQuerySet, SurveyRecord
from interpretation.models.surveys import Activity
from interpretation.models.team import Comment


class ChangeQuerySet(RecordQuerySet["Change"]):
    def alive(self, *, deleted: bool = False) -> Self:
        """Also leave out the earlier wordings of deleted comments."""
        withdrawn = Comment.objects.exclude(deleted_at=None).values("pk")
        return super().alive(deleted=deleted).exclude(subject="comment", subject_id__in=withdrawn)


class Change(SurveyRecord):
    """Some fields of one record, before and after an edit. Its activity says who, when and how."""

    parents = ("activity", "survey")

    activity = models.ForeignKey(Activity, models.CASCADE, related_name="changes")
    subject = models.CharField(max_length=20, help_text="The kind of record, such as station.")
    subject_id = models.BigIntegerField()
    before = CompressedJSONField()
    after = CompressedJSONField()

    objects = ChangeQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["subject", "subject_id"])]

    def __str__(self) -> str:
        return f"change of {self.subject} {self.subject_id}"
