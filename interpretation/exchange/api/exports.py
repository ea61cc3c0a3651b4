"""The exports that surveys, profiles, stations and sections share."""

from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute.errors import validate
from interpretation.common.api.base import RecordViewSet
from interpretation.common.api.schema import query_parameters
from interpretation.exchange.exporting import formats
from interpretation.exchange.exporting.selection import ExportOptions, Selection

_NAME = OpenApiParameter(
    "name", str, "path", enum=[export_format.name for export_format in formats.FORMATS]
)


class FormatSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    description = serializers.CharField()
    lack = serializers.CharField(help_text="Why it cannot be written now. Empty if it can.")


class ExportingViewSet(RecordViewSet):
    @extend_schema(
        parameters=query_parameters(ExportOptions),
        responses=FormatSerializer(many=True),
        filters=False,
    )
    @action(detail=True, pagination_class=None)
    def formats(self, request: Request, pk: str) -> Response:
        """The formats that it can be exported in."""
        listed: Any = [
            vars(export_format) | {"lack": lack}
            for export_format, lack in formats.offered(self._selection())
        ]
        return Response(FormatSerializer(listed, many=True).data)

    @extend_schema(
        parameters=[_NAME, *query_parameters(ExportOptions)],
        responses={(200, "application/octet-stream"): bytes},
    )
    @action(detail=True, url_path=r"exports/(?P<name>\w+)")
    def export(self, request: Request, pk: str, name: str) -> FileResponse:
        """A file in one of its formats."""
        return formats.download(self._selection(), name, self.user)

    def _selection(self) -> Selection:
        scope = self.get_object()
        return Selection(scope, validate(ExportOptions, self.request.query_params.dict(), "query"))
