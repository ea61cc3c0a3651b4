"""Members, invitations and read-only links."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute import InputError
from interpretation import models
from interpretation.common import access
from interpretation.common.api import filters
from interpretation.common.api.base import RecordViewSet
from interpretation.common.api.fields import IdField
from interpretation.models import Link, Membership, Profile, Role
from interpretation.team import links, members


class MembershipSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")

    class Meta:
        model = models.Membership
        fields = ["id", "survey", "username", "role", "changed_at"]
        read_only_fields = ["survey"]
        validators: list[Any] = []


class MembershipViewSet(RecordViewSet):
    """Who belongs to your surveys."""

    queryset = Membership.objects.select_related("user")
    serializer_class = MembershipSerializer
    filterset_class = filters.OfSurveyFilters
    writing_role = Role.OWNER

    def destroy(self, request: Request, pk: str) -> Response:
        """Remove a member. For owners."""
        members.remove(self.get_object(), self.user)
        return Response(status=204)


class LinkSerializer(serializers.ModelSerializer):
    """An invitation has a role. A read-only link to a report has a profile."""

    profile = IdField(Profile, required=False, allow_null=True)
    days = serializers.IntegerField(
        write_only=True, default=14, min_value=1, max_value=links.LONGEST_DAYS
    )
    address = serializers.URLField(
        read_only=True, allow_null=True, help_text="Only when it is made."
    )

    created_by = serializers.CharField(
        read_only=True, allow_null=True, help_text="It holds only while they are an owner."
    )

    class Meta:
        model = Link
        fields = ["id", "survey", "role", "profile", "days", "expires_at", "created_by", "address"]
        read_only_fields = ["survey", "expires_at"]


class InvitationSerializer(serializers.Serializer):
    address = serializers.CharField(help_text="The link that you were sent.")


class LinkViewSet(RecordViewSet):
    """Invitations and read-only links, without their secrets."""

    queryset = Link.objects.select_related("created_by")
    serializer_class = LinkSerializer
    filterset_class = filters.OfSurveyFilters
    writing_role = Role.OWNER

    def destroy(self, request: Request, pk: str) -> Response:
        """Revoke it. For owners."""
        links.revoke(self.get_object(), self.user)
        return Response(status=204)

    @extend_schema(request=InvitationSerializer, responses=MembershipSerializer)
    @action(detail=False, methods=["post"])
    def accept(self, request: Request) -> Response:
        """Join a survey by an invitation."""
        access.require_unlimited(self.user)
        link = links.find(
            self.valid(InvitationSerializer)["address"].rstrip("/").rpartition("/")[2]
        )
        if link is None or not link.role:
            raise InputError("That invitation has been used, revoked or has expired.")
        links.join(link, self.user)
        return Response(MembershipSerializer(link.survey.memberships.get(user=self.user)).data)
