"""Making and closing accounts, and the links that sign in or reset a password."""

import secrets

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from compute import InputError
from interpretation.models import Survey, User
from interpretation.models.accounts import AWAY
from interpretation.team import audit, links, members, tokens
from interpretation.team.signed_links import ResetTokens, SignInTokens

BACKEND = "django.contrib.auth.backends.ModelBackend"
OPERATOR = "The operator"  # Whoever can run commands on the server.


def everybody() -> QuerySet[User]:
    """Return the accounts, closed ones too, without the stand-ins for archived authors."""
    return User.objects.exclude(username__endswith=AWAY).order_by("username")


def create(
    name: str, actor: User | str = OPERATOR, *, administrator: bool = False, email: str = ""
) -> User:
    """Make an account that has no password yet."""
    if User.objects.filter(username__iexact=name).exists():
        raise InputError(f'There is already an account "{name}".')
    user = User(username=name, is_staff=administrator, email=email)
    user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError:
        raise InputError(
            f'"{name}" cannot be a user name. Use up to 150 letters, digits and @ . + - _'
        ) from None
    user.save()
    audit.note(actor, f"made the {'administrator' if administrator else 'account'} {user}")
    return user


@transaction.atomic
def close(user: User, actor: User, successor: User | None = None) -> list[Survey]:
    """Close an account, and end its sessions, tokens and links for good. Its work stays.

    The surveys that it alone owns pass to the successor, or else to the actor. They are returned.
    """
    if user == actor:
        raise InputError("You cannot close your own account. Ask another administrator.")
    if user == successor:
        raise InputError(f"{user} is being closed. Name another account to take its surveys.")
    # Otherwise two owners of a survey could be closed at the same moment, and leave it none.
    list(Survey.objects.select_for_update(no_key=True).filter(memberships__user=user))
    passed = members.owned_alone(user)
    for survey in passed:
        members.transfer(survey, actor, successor or actor)
    user.is_active, user.closed_at = False, timezone.now()
    user.save(update_fields=["is_active", "closed_at"])
    audit.note(actor, f"closed the account {user}")
    _end_grants(user, actor)
    return passed


@transaction.atomic
def reopen(user: User, actor: User) -> None:
    """Let an account sign in with its password again. Nothing that it granted comes back."""
    if not user.is_active:
        _end_grants(user, actor)  # A request may have been under way while it was closed.
        user.is_active = True
        user.save(update_fields=["is_active"])
        audit.note(actor, f"reopened the account {user}")


def _end_grants(user: User, actor: User) -> None:
    for token in user.tokens.all():
        tokens.revoke(token, actor)
    for survey in Survey.objects.filter(links__created_by=user).distinct():
        links.revoke_unbacked(survey, actor)


def set_email(user: User, email: str) -> None:
    user.email = email
    user.save(update_fields=["email"])
    audit.note(user, "changed their email address")


def reset_path(user: User, actor: User) -> str:
    """Return a link at which the user can set a password, once and within three days."""
    audit.note(actor, f"made a link to set the password of {user}")
    who = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("set-password", args=[who, ResetTokens(actor).make_token(user)])


def new_password(user: User) -> str:
    """Give the user a random password, and return it."""
    password = "-".join(secrets.token_hex(2) for _ in range(4))
    user.set_password(password)
    user.save(update_fields=["password"])
    return password


def sign_in_path(user: User) -> str:
    """Return a link that signs the user in once."""
    return reverse("sign-in-link", args=[user.pk, SignInTokens().make_token(user)])


def user_of_link(pk: int, token: str) -> User | None:
    user = User.objects.filter(pk=pk, is_active=True).first()
    return user if SignInTokens().check_token(user, token) else None
