"""Bearer tokens, their limits, and the rate at which they may ask."""

import time
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, IsAuthenticated
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from interpretation.common import rates
from interpretation.models import Token, User


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        tokens = Token.objects.select_related("user").filter(user__is_active=True)
        token = tokens.filter(digest=Token.digest_of(key)).first()
        if token is None:
            raise AuthenticationFailed("The token is unknown or has been revoked.")
        if token.expired:
            raise AuthenticationFailed("The token has expired. Make another on your account page.")
        if not token.used_at or timezone.now() - token.used_at > timedelta(hours=1):
            tokens.filter(pk=token.pk).update(used_at=timezone.now())
        token.user.only_surveys = token.surveys
        return token.user, token


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class WithinToken(IsAuthenticated):
    message = "This token may only read."

    def has_permission(self, request: Request, view: Any) -> bool:
        may_write = not getattr(request.auth, "read_only", False)
        return super().has_permission(request, view) and (
            may_write or request.method in SAFE_METHODS
        )


class AccountThrottle(BaseThrottle):
    """Counts each minute's requests by account, so that further tokens give no more."""

    def allow_request(self, request: Request, view: Any) -> bool:
        who = request.user.pk or rates.address_of(request)
        return rates.allowed(f"api-{who}", settings.API_REQUESTS_PER_MINUTE, 60)

    def wait(self) -> float:
        return 60 - time.time() % 60
