"""What is kept about requests: changes of access, and answers that may be asked for again."""

from django.db import models
from django.utils import timezone

from interpretation.models.accounts import User
from interpretation.models.surveys import Survey


class AuditEvent(models.Model):
    """A change in who can get at what. Names are kept as text, so that they outlast accounts."""

    actor = models.CharField(max_length=150, blank=True)
    address = models.CharField(max_length=45, blank=True, help_text="Where the request came from.")
    survey = models.ForeignKey(Survey, models.SET_NULL, null=True, related_name="audit_events")
    text = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.actor or 'Somebody'} {self.text}"


class Receipt(models.Model):
    """The answer to a request that had an idempotency key."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_each")]

    def __str__(self) -> str:
        return self.key
