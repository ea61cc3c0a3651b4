"""People and their API tokens."""

import hashlib
import secrets
from typing import Any

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone

AWAY = " (archived)"  # Ends the name of an author who came with an archive, and has no account.


class User(AbstractUser):
    """An account. Staff may make accounts, but see only the surveys that they belong to."""

    served_at = models.DateTimeField(null=True, editable=False, help_text="By a worker, last.")
    closed_at = models.DateTimeField(
        null=True, editable=False, help_text="When it was last closed. Reopening keeps this."
    )

    # While a token that is limited to some surveys acts for the user: their ids.
    only_surveys: list[int] | None = None

    @property
    def closure_mark(self) -> str:
        """Goes into whatever is signed for the account, so that closing it ends those for good."""
        return self.closed_at.isoformat() if self.closed_at else ""

    def get_session_auth_hash(self) -> str:
        return super().get_session_auth_hash() + self.closure_mark


class Token(models.Model):
    """Lets a program act as a user, within limits. Only a digest of the secret is stored."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    read_only = models.BooleanField(default=False)
    surveys = models.JSONField(null=True, help_text="The ids that it is limited to. Null for all.")
    created_by = models.CharField(
        max_length=150, default="", help_text="Its user, or the operator."
    )
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True)
    used_at = models.DateTimeField(null=True, help_text="Last, to within an hour.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return bool(self.expires_at and self.expires_at <= timezone.now())

    @staticmethod
    def digest_of(secret: str) -> str:
        return hashlib.sha256(secret.encode()).hexdigest()

    @classmethod
    def issue(cls, user: User, name: str, **limits: Any) -> str:
        """Make a token and return its secret, which cannot be had again."""
        secret = f"emweb_{secrets.token_urlsafe(32)}"
        values = {"created_by": user.username} | limits
        cls.objects.create(user=user, name=name, digest=cls.digest_of(secret), **values)
        return secret
