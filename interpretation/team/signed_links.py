"""The links that sign in once, or set a password. They are signed, and not stored."""

from django.contrib.auth.tokens import PasswordResetTokenGenerator

from interpretation.models import User


class SignInTokens(PasswordResetTokenGenerator):
    """Valid for three days, and until the user next signs in, changes password or is closed."""

    key_salt = "interpretation.accounts.sign-in"

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        # Django rounds the last sign-in to seconds, which would leave a used link valid.
        return f"{user.pk}{user.password}{user.last_login}{timestamp}{user.closure_mark}"


class ResetTokens(PasswordResetTokenGenerator):
    """Django's tokens, which also end when the account is closed.

    One that an administrator gave ends with that administrator's id, and holds only while they
    could give it again.
    """

    def __init__(self, giver: User | None = None) -> None:
        super().__init__()
        self._giver = giver

    def make_token(self, user: User) -> str:
        return super().make_token(user) + (f".{self._giver.pk}" if self._giver else "")

    def check_token(self, user: User | None, token: str | None) -> bool:
        signature, _, giver_id = (token or "").partition(".")
        giver = None
        if giver_id.isascii() and giver_id.isdigit() and len(giver_id) < 19:
            giver = User.objects.filter(pk=int(giver_id), is_staff=True, is_active=True).first()
        if not (user and user.is_active) or (giver_id and not giver):
            return False
        return PasswordResetTokenGenerator.check_token(ResetTokens(giver), user, signature)

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        giver = f"|{self._giver.pk}|{self._giver.closure_mark}" if self._giver else ""
        return super()._make_hash_value(user, timestamp) + user.closure_mark + giver
