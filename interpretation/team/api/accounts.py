"""What belongs to no survey: accounts, tokens and the audit trail."""

from typing import Any

from django_filters import rest_framework as django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from interpretation.common import access
from interpretation.common.api.base import OwnViewSet, UnboundViewSet
from interpretation.common.api.filters import IdFilter
from interpretation.models import AuditEvent, Token, User
from interpretation.team import accounts, audit, members, tokens


class TokenSerializer(serializers.ModelSerializer):
    surveys = serializers.ListField(
        child=serializers.IntegerField(), allow_null=True, help_text="Null for all."
    )

    class Meta:
        model = Token
        fields = [
            "id",
            "name",
            "read_only",
            "surveys",
            "created_by",
            "created_at",
            "expires_at",
            "used_at",
        ]


class AccountSerializer(serializers.ModelSerializer):
    username = serializers.CharField(max_length=150)
    address = serializers.URLField(
        read_only=True,
        allow_null=True,
        help_text="Where to set the password. Only when it is made.",
    )

    class Meta:
        model = User
        fields = ["id", "username", "email", "is_staff", "is_active", "last_login", "address"]
        read_only_fields = ["is_staff", "is_active", "last_login"]


class ClosingSerializer(serializers.Serializer):
    successor = serializers.CharField(
        max_length=150,
        required=False,
        help_text="The user name of who gets the surveys that it alone owns. By default, yours.",
    )


class ClosedAccountSerializer(AccountSerializer):
    transferred = serializers.ListField(
        child=serializers.IntegerField(), help_text="The surveys that went to the successor."
    )

    class Meta(AccountSerializer.Meta):
        fields = [*AccountSerializer.Meta.fields, "transferred"]


class AuditEventSerializer(serializers.ModelSerializer):
    class Meta:
        model = AuditEvent
        fields = ["id", "actor", "address", "survey", "text", "created_at"]


class TokenViewSet(OwnViewSet):
    """Your tokens. They are made in the browser, so that no token can make a stronger one."""

    queryset = Token.objects.all()
    serializer_class = TokenSerializer

    def get_queryset(self) -> Any:
        own, used = super().get_queryset(), self.request.auth
        return (
            own.filter(pk=used.pk) if isinstance(used, Token) and used.surveys is not None else own
        )

    def perform_destroy(self, instance: Token) -> None:
        tokens.revoke(instance, self.user)


class AccountViewSet(mixins.ListModelMixin, UnboundViewSet):
    """Accounts. All but `me` is for administrators."""

    queryset = User.objects.all()
    serializer_class = AccountSerializer

    def get_queryset(self) -> Any:
        if not getattr(self, "swagger_fake_view", False):
            access.require_administrator(self.user)
        return accounts.everybody()

    def create(self, request: Request) -> Response:
        """Make an account."""
        access.require_administrator(self.user)
        body = self.valid(AccountSerializer)
        return self._with_link(
            accounts.create(body["username"], self.user, email=body.get("email", "")), 201
        )

    @action(detail=False)
    def me(self, request: Request) -> Response:
        """Your own account."""
        return Response(AccountSerializer(self.user).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def reset(self, request: Request, pk: str) -> Response:
        """Make a link at which a new password can be set."""
        return self._with_link(self.get_object(), 200)

    @extend_schema(request=ClosingSerializer, responses=ClosedAccountSerializer)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        """Stop it from signing in, and end its sessions, tokens and links for good."""
        account, name = self.get_object(), self.valid(ClosingSerializer).get("successor")
        passed = accounts.close(account, self.user, members.open_account(name) if name else None)
        transferred = {"transferred": [survey.pk for survey in passed]}
        return Response(AccountSerializer(account).data | transferred)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, pk: str) -> Response:
        """Let it sign in with its password again. Its tokens and links stay ended."""
        account = self.get_object()
        accounts.reopen(account, self.user)
        return Response(AccountSerializer(account).data)

    def _with_link(self, account: User, status: int) -> Response:
        address = self.request.build_absolute_uri(accounts.reset_path(account, self.user))
        return Response(AccountSerializer(account).data | {"address": address}, status=status)


class AuditFilters(django_filters.FilterSet):
    survey = IdFilter()
    changed_since = django_filters.IsoDateTimeFilter("created_at", "gte")


class AuditViewSet(mixins.ListModelMixin, UnboundViewSet):
    """Changes of access, the newest first: your own, and those in surveys that you own."""

    queryset = AuditEvent.objects.all()
    serializer_class = AuditEventSerializer
    filterset_class = AuditFilters

    def get_queryset(self) -> Any:
        described = getattr(self, "swagger_fake_view", False)
        return self.queryset if described else audit.readable_by(self.user)
