"""Importing the analyses and the ages of samples."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from compute.data.names import tidy
from interpretation.common.api.base import RecordViewSet
from interpretation.geology.api.section_tests import FileSerializer
from interpretation.laboratory import rocks


class RocksSerializer(serializers.Serializer):
    samples = serializers.ListField(child=serializers.IntegerField())
    assumed = serializers.ListField(child=serializers.CharField())


class AnalysedSurveyViewSet(RecordViewSet):
    def _import_rocks(self, ages: bool) -> Response:
        survey, file = self.get_object(), self.valid(FileSerializer)["file"]
        stored, assumed = rocks.add(survey, self.user, tidy(file.name), file.read(), ages)
        return Response(
            {"samples": [sample.pk for sample in stored], "assumed": assumed}, status=201
        )

    @extend_schema(request=FileSerializer, responses={201: RocksSerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def analyses(self, request: Request, pk: str) -> Response:
        """Import a table of whole-rock analyses, all or nothing."""
        return self._import_rocks(ages=False)

    @extend_schema(request=FileSerializer, responses={201: RocksSerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def ages(self, request: Request, pk: str) -> Response:
        """Import a table of K-Ar ages, or of their measurements."""
        return self._import_rocks(ages=True)
