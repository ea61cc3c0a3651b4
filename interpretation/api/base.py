"""What all endpoints share: the access rule and undoable deletion."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from interpretation import access, removal, versions
from interpretation.models import Role, User


class RecordViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """Members may read; changing anything takes `writing_role`."""

    writing_role = Role.EDITOR
    lookup_value_regex = "[0-9]{1,18}"
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def get_queryset(self) -> Any:
        everything: Any = super().get_queryset()
        return everything.visible_to(self.request.user, deleted=self.wants_deleted())

    def wants_deleted(self) -> bool:
        return False

    def filter_queryset(self, queryset: Any) -> Any:
        return super().filter_queryset(queryset) if self.action == "list" else queryset

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        if request.method not in SAFE_METHODS:
            access.require(request.user, obj, self.writing_role)

    def valid(self, serializer: type[serializers.Serializer], **context: Any) -> dict[str, Any]:
        """Return the request's body, checked."""
        bound = serializer(
            data=self.request.data, partial=self.request.method == "PATCH", context=context
        )
        bound.is_valid(raise_exception=True)
        return bound.validated_data

    def show(self, record: Any, status: int = 200) -> Response:
        """Return a record of this endpoint, read afresh."""
        fresh = self.get_queryset().filter(pk=record.pk).first() or record
        return Response(self.get_serializer(fresh).data, status=status)


class RemovableViewSet(RecordViewSet):
    """Lists take `?deleted=true` to show what can be restored."""

    def wants_deleted(self) -> bool:
        listing = self.action == "list" and self.request.query_params.get("deleted") == "true"
        return listing or self.action == "restore"

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete it. It can be restored."""
        removal.delete(self._removable(), self.user)
        return Response(status=204)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Undo its deletion."""
        record = self._removable()
        removal.restore(record, self.user)
        return self.show(record)

    def _removable(self) -> Any:
        record = self.get_object()
        access.require(self.user, record, removal.role_needed(type(record)))
        return record


class EditableViewSet(RemovableViewSet):
    """PATCH goes through `service`, the function that the record's form uses too."""

    service: Callable[[Any, User, dict[str, Any]], Any]

    @transaction.atomic
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change some of its fields."""
        record = self.get_object()
        values = self.valid(self.get_serializer_class(), survey=record.home)  # type: ignore[arg-type]
        versions.claim(record, values.pop("version", None))
        self.service(record, self.user, values)
        return self.show(record)
