"""What has happened in a survey, what that changed, and reverting it."""

from collections.abc import Sequence
from typing import Any

from django_filters import rest_framework as django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.response import Response

from compute.constants import Document
from interpretation import models
from interpretation.common.api import filters
from interpretation.common.api.base import RecordViewSet
from interpretation.common.history_fields import CRS, SUBJECTS
from interpretation.history import reverting
from interpretation.models import Activity, Change, Role


class ChangedSince(APIException):
    status_code = 409


class ChangeListSerializer(serializers.ListSerializer):
    def to_representation(self, changes: Any) -> list[Any]:
        self.standings = reverting.standings(changes)  # For all at once, in a few queries.
        return super().to_representation(changes)


class ChangeSerializer(serializers.ModelSerializer):
    survey = serializers.IntegerField(source="activity.survey_id")
    user = serializers.CharField(source="activity.user", allow_null=True)
    text = serializers.CharField(source="activity.text", help_text="What the user did.")
    created_at = serializers.DateTimeField(source="activity.created_at")
    before = serializers.SerializerMethodField(help_text="Fields, by their names in the record.")
    after = serializers.SerializerMethodField()
    standing = serializers.SerializerMethodField(
        help_text='"in force", "reverted", or "superseded" by a later change.'
    )

    class Meta:
        model = Change
        list_serializer_class = ChangeListSerializer
        fields = [
            *("id", "survey", "activity", "user", "text", "created_at"),
            *("subject", "subject_id", "before", "after", "standing"),
        ]

    def get_before(self, change: Change) -> dict[str, Any]:
        return _public(change.before)

    def get_after(self, change: Change) -> dict[str, Any]:
        return _public(change.after)

    def get_standing(self, change: Change) -> str:
        known = getattr(self.parent, "standings", None) or reverting.standings([change])
        return known[change.pk]


def _public(values: Document) -> Document:
    named = {"crs" if name == CRS else name.removesuffix("_id"): values[name] for name in values}
    named.pop("digests", None)
    return named


class ReversalSerializer(serializers.Serializer):
    overwrite = serializers.BooleanField(
        default=False, help_text="Also replace later changes of the same fields. Otherwise: 409."
    )


class HistoryFilters(django_filters.FilterSet):
    survey = filters.IdFilter("activity__survey")
    activity = filters.IdFilter()
    subject = django_filters.ChoiceFilter(choices=[(name, name) for name in SUBJECTS])
    subject_id = filters.IdFilter()
    changed_since = django_filters.IsoDateTimeFilter("activity__created_at", "gte")


class RevertingViewSet(RecordViewSet):
    """Reverting takes the role of editor or, for a comment, being its author."""

    writing_role = Role.VIEWER  # The revert itself knows which role it takes.

    def sufficient_role(self) -> None:
        return None

    def go_back(self, activity: Activity, changes: Sequence[Change]) -> None:
        try:
            reverting.revert(
                activity, changes, self.user, self.valid(ReversalSerializer)["overwrite"]
            )
        except reverting.Superseded as refusal:
            raise ChangedSince(f"{refusal} Send overwrite to replace that too.") from None


class ChangeViewSet(RevertingViewSet):
    """The history of edited records, the newest change first."""

    queryset = Change.objects.select_related("activity__user")
    serializer_class = ChangeSerializer
    filterset_class = HistoryFilters

    @extend_schema(request=ReversalSerializer)
    @action(detail=True, methods=["post"])
    def revert(self, request: Request, pk: str) -> Response:
        """Put back the values from before. That is noted as a further change."""
        change = self.get_object()
        self.go_back(change.activity, [change])
        return self.show(change)


class ActivitySerializer(serializers.ModelSerializer):
    user = serializers.CharField(allow_null=True)

    class Meta:
        model = models.Activity
        fields = ["id", "survey", "user", "text", "url", "created_at"]


class ActivityViewSet(RevertingViewSet):
    """What has happened in your surveys, the newest first."""

    queryset = Activity.objects.select_related("user")
    serializer_class = ActivitySerializer
    filterset_class = filters.OfSurveyFilters

    @extend_schema(request=ReversalSerializer)
    @action(detail=True, methods=["post"])
    def revert(self, request: Request, pk: str) -> Response:
        """Revert all its changes at once, such as the moves of an import. What it added stays."""
        activity = self.get_object()
        self.go_back(activity, list(activity.changes.alive()))
        return self.show(activity)
