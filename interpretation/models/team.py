"""Discussion, and the links that let others in."""

from django.db import models
from django.utils import timezone

from interpretation.models.accounts import User
from interpretation.models.base import Removable, Role, Tracked
from interpretation.models.places import Profile
from interpretation.models.surveys import Survey


class Thread(Tracked):
    """A discussion of one record, which is named by its model and id."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="threads")
    subject = models.CharField(max_length=20)
    subject_id = models.BigIntegerField()
    pin = models.JSONField(null=True, help_text="On a section: [distance, elevation] in m.")
    anchors = models.JSONField(default=dict, help_text="The stations' distances when pinned.")
    resolved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["subject", "subject_id"])]

    def __str__(self) -> str:
        return f"thread on {self.subject} {self.subject_id}"

    def get_absolute_url(self) -> str:
        return f"/{self.subject}s/{self.subject_id}/#thread-{self.pk}"

    @property
    def standing_comments(self) -> "list[Comment]":
        return [comment for comment in self.comments.all() if not comment.deleted_at]


class Comment(Removable):
    """Only its author edits or deletes it. Once it is deleted, nobody else sees its text."""

    parents = ("thread", "survey")

    thread = models.ForeignKey(Thread, models.CASCADE, related_name="comments")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    text = models.TextField(max_length=5000)
    created_at = models.DateTimeField(auto_now_add=True)
    edited_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text

    def get_absolute_url(self) -> str:
        return self.thread.get_absolute_url()


class Notification(Tracked):
    """A comment in somebody's inbox, because it mentions them or answers them."""

    parents = ("comment", "thread", "survey")

    user = models.ForeignKey(User, models.CASCADE, related_name="notifications")
    comment = models.ForeignKey(Comment, models.CASCADE, related_name="+")
    mentioned = models.BooleanField()
    read = models.BooleanField(default=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.comment} for {self.user}"


class Link(Tracked):
    """An invitation to join with a role, or a view of one profile's report without an account.

    Only a digest of its secret is stored.
    """

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="links")
    role = models.CharField(max_length=20, choices=Role, blank=True)
    profile = models.ForeignKey(
        Profile, models.CASCADE, null=True, blank=True, related_name="links"
    )
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return (
            f"a read-only link to {self.profile}"
            if self.profile
            else f"an invitation as {self.role}"
        )

    @property
    def expired(self) -> bool:
        return self.expires_at <= timezone.now()
