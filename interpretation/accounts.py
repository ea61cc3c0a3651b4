"""Making accounts, and signing in by link."""

import secrets

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.exceptions import ValidationError
from django.urls import reverse

from compute import InputError
from interpretation.models import User


class _SignInTokens(PasswordResetTokenGenerator):
    """Valid for three days, and until the user next signs in or changes password."""

    key_salt = "interpretation.accounts.sign-in"

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        # Django rounds the last sign-in to seconds, which would leave a used link valid.
        return f"{user.pk}{user.password}{user.last_login}{timestamp}"


def create(name: str, *, administrator: bool = False) -> User:
    """Make an account that has no password yet."""
    if User.objects.filter(username__iexact=name).exists():
        raise InputError(f'There is already an account "{name}".')
    user = User(username=name, is_staff=administrator)
    user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError:
        raise InputError(
            f'"{name}" cannot be a user name. Use up to 150 letters, digits and @ . + - _'
        ) from None
    user.save()
    return user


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
