"""Discussion and the inbox."""

from typing import Any

from django_filters import rest_framework as django_filters
from django_filters.rest_framework import BooleanFilter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from interpretation.common import access
from interpretation.common.api import filters
from interpretation.common.api.base import RecordViewSet, RemovableViewSet
from interpretation.common.api.fields import PageField
from interpretation.common.api.filters import ChangeFilters, IdFilter, OfSurveyFilters
from interpretation.models import Comment, Notification, Role, Thread
from interpretation.team import discussion


class CommentSerializer(serializers.ModelSerializer):
    author = serializers.CharField(read_only=True, allow_null=True)

    class Meta:
        model = Comment
        fields = ["id", "thread", "author", "text", "created_at", "edited_at"]
        read_only_fields = ["thread"]


class ThreadSerializer(serializers.ModelSerializer):
    subject = serializers.ChoiceField(list(discussion.SUBJECTS))
    pin = serializers.ListField(
        child=serializers.FloatField(min_value=-1e8, max_value=1e8),
        min_length=2,
        max_length=2,
        default=None,
        allow_null=True,
        help_text="On a section: [distance, elevation] in m.",
    )
    text = serializers.CharField(
        write_only=True, help_text="The first comment. @name notifies a member."
    )
    resolved_by = serializers.CharField(read_only=True, allow_null=True)
    comments = CommentSerializer(source="standing_comments", many=True, read_only=True)
    page = PageField()

    class Meta:
        model = Thread
        fields = [
            "id",
            "survey",
            "subject",
            "subject_id",
            "pin",
            "text",
            "resolved_by",
            "comments",
            "changed_at",
            "page",
        ]
        read_only_fields = ["survey"]

    def to_representation(self, thread: Thread) -> dict[str, Any]:
        return super().to_representation(thread) | {"pin": discussion.pin_of(thread)}


class NotificationSerializer(serializers.ModelSerializer):
    comment = CommentSerializer()

    class Meta:
        model = Notification
        fields = ["id", "comment", "mentioned", "read"]


class NotificationFilters(ChangeFilters):
    read = django_filters.BooleanFilter()


class ThreadFilters(OfSurveyFilters):
    subject = django_filters.CharFilter()
    subject_id = IdFilter()
    open = django_filters.BooleanFilter("resolved_by", "isnull")


class ThreadViewSet(RecordViewSet):
    """Comment threads. Writing takes the role of commenter."""

    queryset = (
        Thread.objects.filter(discussion.HAS_COMMENTS)
        .select_related("resolved_by")
        .prefetch_related("comments__author")
    )
    serializer_class = ThreadSerializer
    filterset_class = ThreadFilters
    writing_role = Role.COMMENTER

    def create(self, request: Request) -> Response:
        """Start a thread on a record."""
        body = self.valid(ThreadSerializer)
        record = access.fetch(
            self.user, discussion.SUBJECTS[body["subject"]], body["subject_id"], Role.COMMENTER
        )
        return self.show(discussion.start(record, self.user, body["text"], body["pin"]), status=201)

    @extend_schema(request=CommentSerializer, responses={201: ThreadSerializer})
    @action(detail=True, methods=["post"])
    def comments(self, request: Request, pk: str) -> Response:
        """Reply."""
        thread = self.get_object()
        discussion.reply(thread, self.user, self.valid(CommentSerializer)["text"])
        return self.show(thread, status=201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def resolve(self, request: Request, pk: str) -> Response:
        return self._mark(True)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, pk: str) -> Response:
        return self._mark(False)

    def _mark(self, resolved: bool) -> Response:
        thread = self.get_object()
        discussion.resolve(thread, self.user, resolved)
        return self.show(thread)


class CommentFilters(filters.ChangeFilters):
    survey = filters.IdFilter("thread__survey")
    thread = filters.IdFilter()
    deleted = BooleanFilter(method="chosen_earlier", help_text="Only your own deleted ones.")

    chosen_earlier = filters.NamedFilters.chosen_earlier


class CommentViewSet(RemovableViewSet):
    """Comments. Only its author edits, deletes or restores one."""

    queryset = Comment.objects.select_related("author")
    serializer_class = CommentSerializer
    filterset_class = CommentFilters
    writing_role = Role.COMMENTER

    def get_queryset(self) -> Any:
        comments = super().get_queryset()
        return comments.filter(author=self.request.user.pk) if self.wants_deleted() else comments

    def partial_update(self, request: Request, pk: str) -> Response:
        """Reword it. The earlier text stays in its history."""
        comment = self.get_object()
        discussion.edit(comment, self.user, self.valid(CommentSerializer))
        return self.show(comment)

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete it. Nobody else sees it any more, and you can restore it."""
        discussion.set_deleted(self.get_object(), self.user, True)
        return Response(status=204)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Undo its deletion."""
        comment = self.get_object()
        discussion.set_deleted(comment, self.user, False)
        return self.show(comment)


class NotificationViewSet(RecordViewSet):
    """Your inbox: comments that mention you or answer you."""

    queryset = Notification.objects.select_related("comment__author")
    serializer_class = NotificationSerializer
    filterset_class = NotificationFilters
    writing_role = Role.VIEWER

    def get_queryset(self) -> Any:
        return super().get_queryset().filter(user=self.request.user.pk)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def read(self, request: Request, pk: str) -> Response:
        """Mark it as read."""
        notification = self.get_object()
        notification.read = True
        notification.save(update_fields=["read"])
        return self.show(notification)
