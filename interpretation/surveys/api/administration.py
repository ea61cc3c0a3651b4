"""All surveys of the site, for its administrators."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from interpretation.common import access
from interpretation.common.api.base import UnboundViewSet
from interpretation.models import Role, Survey
from interpretation.surveys import administration, removal
from interpretation.team import members


class SiteSurveySerializer(serializers.ModelSerializer):
    owners = serializers.SerializerMethodField(help_text="Those whose accounts are open.")
    members = serializers.IntegerField(source="memberships.count")
    size = serializers.SerializerMethodField(help_text="Of its files, data and results, in bytes.")
    last_active = serializers.DateTimeField(allow_null=True)

    class Meta:
        model = Survey
        fields = [
            *("id", "name", "owners", "members", "size"),
            *("created_at", "last_active", "deleted_at", "erase_after"),
        ]

    def get_owners(self, survey: Survey) -> list[str]:
        return [
            member.user.username
            for member in survey.memberships.all()
            if member.role == Role.OWNER and member.user.is_active
        ]

    def get_size(self, survey: Survey) -> int:
        return self.context["sizes"][survey.pk]


class TransferSerializer(serializers.Serializer):
    username = serializers.CharField(max_length=150, help_text="Of the new owner.")


class SiteSurveyViewSet(UnboundViewSet):
    """Every survey's size and owners, but not its contents. For administrators."""

    queryset = Survey.objects.all()
    serializer_class = SiteSurveySerializer

    def get_queryset(self) -> Any:
        if not getattr(self, "swagger_fake_view", False):
            access.require_administrator(self.user)
        return administration.every_survey()

    def list(self, request: Request) -> Response:
        """All surveys, those in the bin too."""
        surveys = self.paginate_queryset(self.get_queryset()) or []
        context = {"sizes": administration.sizes(surveys)}
        return self.get_paginated_response(
            SiteSurveySerializer(surveys, many=True, context=context).data
        )

    def retrieve(self, request: Request, pk: str) -> Response:
        return self._show()

    def destroy(self, request: Request, pk: str) -> Response:
        """Put it in the bin, until its `erase_after`."""
        removal.delete(self.get_object(), self.user)
        return Response(status=204)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Take it out of the bin."""
        if (survey := self.get_object()).deleted_at:
            removal.restore(survey, self.user)
        return self._show()

    @extend_schema(request=TransferSerializer)
    @action(detail=True, methods=["post"])
    def transfer(self, request: Request, pk: str) -> Response:
        """Make one account its only owner. The former owners stay on as editors."""
        survey = self.get_object()
        successor = members.open_account(self.valid(TransferSerializer)["username"])
        members.transfer(survey, self.user, successor)
        return self._show()

    def _show(self) -> Response:
        survey = self.get_object()
        context = {"sizes": administration.sizes([survey])}
        return Response(SiteSurveySerializer(survey, context=context).data)
