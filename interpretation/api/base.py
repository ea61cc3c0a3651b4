"""What all endpoints share: the access rule, ETags and undoable deletion."""

import hashlib
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from django.db import transaction
from django.http import HttpRequest
from django.utils.http import parse_etags
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import APIException
from rest_framework.permissions import SAFE_METHODS
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from interpretation import access, removal, versions
from interpretation.models import Role, User


class Stale(APIException):
    status_code = 412
    default_detail = "It has changed since you read it. Read it again, and send its new ETag."


def _etag(data: Any) -> str:
    return f'"{hashlib.sha256(JSONRenderer().render(data)).hexdigest()[:32]}"'


def _names(header: str, etag: str) -> bool:
    """A proxy that compresses marks the tag as weak, which says nothing about the record."""
    return any(each.removeprefix("W/") in (etag, "*") for each in parse_etags(header))


class UnboundViewSet(viewsets.GenericViewSet):
    """An endpoint that decides for itself who sees what."""

    lookup_value_regex = "[0-9]{1,18}"
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def filter_queryset(self, queryset: Any) -> Any:
        return super().filter_queryset(queryset) if self.action == "list" else queryset

    def valid(self, serializer: type[serializers.Serializer], **context: Any) -> dict[str, Any]:
        """Return the request's body, checked."""
        bound = serializer(
            data=self.request.data, partial=self.request.method == "PATCH", context=context
        )
        bound.is_valid(raise_exception=True)
        return bound.validated_data


class RecordViewSet(mixins.ListModelMixin, UnboundViewSet):
    """Members may read; changing anything takes `writing_role`, and obeys If-Match."""

    writing_role = Role.EDITOR

    def dispatch(self, request: HttpRequest, *arguments: Any, **options: Any) -> Any:
        # The record stays locked from the comparison to the change.
        guarded = "If-Match" in request.headers and request.method not in SAFE_METHODS
        with transaction.atomic() if guarded else nullcontext():
            response = super().dispatch(request, *arguments, **options)
            if guarded and response.status_code >= 400:
                transaction.set_rollback(True)
        return response

    def get_queryset(self) -> Any:
        everything: Any = super().get_queryset()
        return everything.visible_to(self.request.user, deleted=self.wants_deleted())

    def wants_deleted(self) -> bool:
        return False

    def get_object(self) -> Any:
        record = super().get_object()
        if (
            wanted := self.request.headers.get("If-Match")
        ) and self.request.method not in SAFE_METHODS:
            list(
                type(record)
                .objects.select_for_update(no_key=True)
                .filter(pk=record.pk)
                .values("pk")
            )
            record = super().get_object()
            if not _names(wanted, _etag(self.get_serializer(record).data)):
                raise Stale
        return record

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        if request.method not in SAFE_METHODS:
            access.require(request.user, obj, self.writing_role)

    def retrieve(self, request: Request, pk: str) -> Response:
        response = self._tagged(self.get_object(), 200)
        if _names(request.headers.get("If-None-Match", ""), response["ETag"]):
            return Response(status=304, headers={"ETag": response["ETag"]})
        return response

    def show(self, record: Any, status: int = 200) -> Response:
        """Return a record of this endpoint, read afresh."""
        everything: Any = self.queryset
        return self._tagged(everything.filter(pk=record.pk).get(), status)

    def _tagged(self, record: Any, status: int) -> Response:
        data = self.get_serializer(record).data
        return Response(data, status=status, headers={"ETag": _etag(data)})


class OwnViewSet(mixins.DestroyModelMixin, RecordViewSet):
    """Records that belong to a user, not to a survey."""

    def get_queryset(self) -> Any:
        everything: Any = self.queryset
        return everything.filter(user=self.request.user.pk)

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        pass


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
