"""Making and closing accounts, and the links that sign in or reset a password."""

import secrets

from django.contrib.auth.tokens import PasswordResetTokenGenerator, default_token_generator
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from compute import InputError
from interpretation import audit
from interpretation.models import User
from interpretation.models.accounts import AWAY

BACKEND = "django.contrib.auth.backends.ModelBackend"
OPERATOR = "The operator"  # Whoever can run commands on the server.


class _SignInTokens(PasswordResetTokenGenerator):
    """Valid for three days, and until the user next signs in or changes password."""

    key_salt = "interpretation.accounts.sign-in"

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        # Django rounds the last sign-in to seconds, which would leave a used link valid.
        return f"{user.pk}{user.password}{user.last_login}{timestamp}"


def everybody() -> QuerySet[User]:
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


def set_active(user: User, actor: User, active: bool) -> User:
    """Close or reopen an account. Its work stays."""
    if user == actor:
        raise InputError("You cannot close your own account. Ask another administrator.")
    user.is_active = active
    user.save(update_fields=["is_active"])
    audit.note(actor, f"{'reopened' if active else 'closed'} the account {user}")
    return user


def set_email(user: User, email: str) -> None:
    user.email = email
    user.save(update_fields=["email"])
    audit.note(user, "changed their email address")


def reset_path(user: User, actor: User) -> str:
    """Return a link at which the user can set a password, once and within three days."""
    audit.note(actor, f"made a link to set the password of {user}")
    who = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("set-password", args=[who, default_token_generator.make_token(user)])


def new_password(user: User) -> str:
    """Give the user a random password, and return it."""
    password = "-".join(secrets.token_hex(2) for _ in range(4))
    user.set_password(password)
    user.save(update_fields=["password"])
    return password


def sign_in_path(user: User) -> str:
    """Return a link that signs the user in once."""
    return reverse("sign-in-link", args=[user.pk, _SignInTokens().make_token(user)])


def user_of_link(pk: int, token: str) -> User | None:
    user = User.objects.filter(pk=pk, is_active=True).first()
    return user if _SignInTokens().check_token(user, token) else None
