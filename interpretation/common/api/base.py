"""What all endpoints share: the access rule, repeats, warnings, ETags and undoable deletion."""

import hashlib
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any

from django.db import transaction
from django.utils.http import parse_etags
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import APIException, NotAcceptable
from rest_framework.permissions import SAFE_METHODS
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from interpretation.common import access, versions
from interpretation.common.api import idempotency, unknown_names
from interpretation.common.api.fields import PageField, UnitsField
from interpretation.common.api.operations import operation_of
from interpretation.common.api.schema import KEY_HEADER
from interpretation.common.api.standing import Standing
from interpretation.models import Role, Survey, SurveyRecord, User
from interpretation.surveys import removal


class Stale(APIException):
    status_code = 412
    default_detail = "It has changed since you read it. Read it again, and send its new ETag."


def _names(header: str, etag: str) -> bool:
    """A proxy that compresses marks the tag as weak, which says nothing about the record."""
    return any(tag.removeprefix("W/") in (etag, "*") for tag in parse_etags(header))


class UnboundViewSet(viewsets.GenericViewSet):
    """An endpoint that decides for itself who sees what."""

    lookup_value_regex = "[0-9]{1,18}"
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    def initial(self, request: Request, *arguments: Any, **options: Any) -> None:
        self._surveys: set[int] = set()  # Those that the answer is about.
        super().initial(request, *arguments, **options)
        method = str(request.method).lower()
        if method in ("post", "patch", "delete") and hasattr(self, method):
            setattr(self, method, partial(self._change, getattr(self, method)))

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        try:
            return super().perform_content_negotiation(request, force)
        except NotAcceptable:
            # A generated client asks for a file by its own type, which no renderer has.
            if (operation := operation_of(request)) and operation.gives_file:
                return super().perform_content_negotiation(request, force=True)
            raise

    def _change(self, handler: Callable[..., Any], request: Request, **arguments: Any) -> Any:
        """Wrap every action that writes, so that none can forget the conventions."""
        perform = partial(self.guarded, partial(handler, request, **arguments))
        if request.method == "POST":
            perform = partial(idempotency.once, self, handler, perform)
        # What must happen outside the transactions, such as waiting for a run.
        around = getattr(handler, "around", None)
        return around(self, perform) if around else perform()

    def guarded(self, perform: Callable[[], Any]) -> Any:
        return perform()

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(request, response, *args, **kwargs)
        if not isinstance(response, Response):  # A file does not pass the renderer.
            unknown_names.report(self, response)
        return response

    def get_object(self) -> Any:
        return self._noted(super().get_object())

    def _noted(self, record: Any) -> Any:
        if isinstance(record, SurveyRecord) and KEY_HEADER in self.request.headers:
            self._surveys.add(record.home.pk)
        return record

    def sufficient_role(self) -> Role | None:
        """Return the role that is all this action takes, if that is known."""
        return None

    def standing(self, response: Any) -> Standing:
        """Return the access that it takes to get this answer again."""
        data = getattr(response, "data", None)
        named = data.get("survey") if isinstance(data, dict) else None
        surveys = self._surveys | ({named} if isinstance(named, int) else set())
        return Standing.of(self.user, surveys, self.sufficient_role())

    def check_plain_receipt(self, answer: Any) -> None:
        """Version 0.1.0 noted no standing. It kept answers about a record, and opened archives."""
        if self.detail:
            UnboundViewSet.get_object(self)
        else:
            access.require_unlimited(self.user)
            access.fetch(self.user, Survey, answer["id"])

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
    record_before: Any = None  # As a PATCH found it, to tell which read-only fields it changes.

    def guarded(self, perform: Callable[[], Any]) -> Any:
        if "If-Match" not in self.request.headers:
            return perform()
        with transaction.atomic():  # The record stays locked from the comparison to the change.
            response = perform()
            if response.status_code >= 400:
                transaction.set_rollback(True)
        return response

    def sufficient_role(self) -> Role | None:
        return self.writing_role if self.detail else None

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
            if not _names(wanted, self.etag(self.get_serializer(record).data)):
                raise Stale
        if self.request.method == "PATCH" and self.record_before is None:
            self.record_before = deepcopy(dict(self.get_serializer(record).data))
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
        return self._tagged(self._noted(everything.filter(pk=record.pk).get()), status)

    def _tagged(self, record: Any, status: int) -> Response:
        data = self.get_serializer(record).data
        return Response(data, status=status, headers={"ETag": self.etag(data)})

    def etag(self, data: Any) -> str:
        return f'"{hashlib.sha256(JSONRenderer().render(data)).hexdigest()[:32]}"'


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


# The columns that named records may have. A log's `values` have its own `unit`.
_UNITS = {
    **dict.fromkeys(("vertices", "stops.distance", "stops.offset", "points", "box"), "m"),
    **dict.fromkeys(("intervals.top", "intervals.base", "logs.depth"), "m"),
    "host.resistivity": "Ωm",
    "host.thickness": "m",
    "readings.spacing": "m",
    "readings.voltage": "V",
    "readings.current": "A",
    "spectra.frequency_effect.frequency": "Hz",
    "spectra.frequency_effect.effect": "%",
    "spectra.frequency_effect.phase": "mrad",
    "spectra.frequency_effect.metal_factor": "S/m",
}


class RecordSerializer(serializers.ModelSerializer):
    """A named record that users edit."""

    version = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=2**31 - 1,
        help_text="Send back the one you read; if it has moved on, the answer is 409.",
    )
    page = PageField()

    class Meta:
        fields = ["id", "survey", "name", "version", "changed_at", "page"]
        read_only_fields = ["survey"]
        validators: list[Any] = []  # The services check names, for the pages too.

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        own = {path: unit for path, unit in _UNITS.items() if path.partition(".")[0] in fields}
        return fields | ({"units": UnitsField(own)} if own else {})
