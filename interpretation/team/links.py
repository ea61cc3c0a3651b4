"""Invitations and read-only links. A link is shown once, expires, and can be revoked.

It holds only while its maker could make it again: as an owner, with an open account.
"""

import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone

from compute import InputError
from interpretation.models import Link, Membership, Profile, Role, Survey, Token, User
from interpretation.team import audit

LONGEST_DAYS = 365

_MAKER_IS_OWNER = Exists(
    Membership.objects.filter(
        survey=OuterRef("survey"),
        user=OuterRef("created_by"),
        role=Role.OWNER,
        user__is_active=True,
    )
)


@transaction.atomic
def issue(
    survey: Survey, user: User, days: int, role: str = "", profile: Profile | None = None
) -> tuple[Link, str]:
    """Make an invitation with a role, or a link to a profile's report. Return it with its path."""
    if bool(role) == bool(profile):
        raise InputError(
            "Give either a role, for an invitation, or a profile, for a read-only link."
        )
    secret = secrets.token_urlsafe(24)
    link = survey.links.create(
        role=role,
        profile=profile,
        digest=Token.digest_of(secret),
        created_by=user,
        expires_at=timezone.now() + timedelta(days=days),
    )
    audit.announce(survey, user, f"made {link}")
    return link, reverse("shared" if profile else "join", args=[secret])


def find(secret: str) -> Link | None:
    """Return the link with this secret, as long as it is valid."""
    valid = Link.objects.alive().filter(expires_at__gt=timezone.now(), profile__deleted_at=None)
    return valid.filter(_MAKER_IS_OWNER, digest=Token.digest_of(secret)).first()


@transaction.atomic
def revoke(link: Link, user: User) -> None:
    audit.announce(link.survey, user, f"revoked {link}")
    link.delete()


def revoke_unbacked(survey: Survey, actor: User) -> None:
    """Revoke the links whose makers are owners no longer, so that no later role revives them."""
    for link in survey.links.filter(~_MAKER_IS_OWNER).select_related("profile", "created_by"):
        audit.announce(survey, actor, f"ended {link}, which {link.created_by} had made")
        link.delete()


@transaction.atomic
def join(link: Link, user: User) -> None:
    """Use an invitation up. For somebody who is a member already, nothing changes."""
    if link.survey.memberships.filter(user=user).exists():
        return
    if not Link.objects.filter(pk=link.pk).delete()[0]:
        raise InputError("This invitation has just been used or revoked.")
    Membership.objects.create(survey=link.survey, user=user, role=link.role)
    audit.announce(link.survey, user, f"joined as {link.role}, invited by {link.created_by}")
