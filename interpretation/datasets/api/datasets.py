"""Datasets and their revisions."""

from typing import Any

from django.http import HttpResponse
from django_filters import rest_framework as django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute.errors import validate
from compute.methods.column_units import column_units
from interpretation import models
from interpretation.common import downloads
from interpretation.common.api import filters
from interpretation.common.api.base import RecordViewSet, RemovableViewSet
from interpretation.common.api.fields import UnitsField
from interpretation.common.api.filters import IdFilter, NamedFilters
from interpretation.common.api.schema import reference
from interpretation.datasets import editing
from interpretation.models import Dataset, SourceFile


class RevisionSerializer(serializers.ModelSerializer):
    author = serializers.CharField(allow_null=True)

    class Meta:
        model = models.Revision
        fields = ["id", "parent", "masks", "error_floor", "system", "note", "author", "created_at"]


class DatasetSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="owner.name", help_text="Of its station or sample.")
    file = serializers.CharField(source="source.name", allow_null=True)

    class Meta:
        model = models.Dataset
        fields = [
            *("id", "survey", "station", "sample", "name", "method", "label", "source", "file"),
            *("points", "revision", "created_at", "changed_at"),
        ]


class DatasetDetailSerializer(DatasetSerializer):
    """With the values. They are those of the revision in force."""

    recipe = serializers.DictField(
        allow_null=True, help_text="The kind, settings and records that made it."
    )
    columns = serializers.DictField(
        source="document.columns",
        child=serializers.ListField(child=serializers.FloatField(allow_null=True)),
    )
    units = UnitsField(lambda dataset: column_units(dataset.document()))
    system = serializers.DictField(source="document.system", allow_null=True)
    masks = serializers.JSONField(source="revision.masks")
    error_floor = serializers.FloatField(source="revision.error_floor", allow_null=True)

    class Meta(DatasetSerializer.Meta):
        fields = [
            *DatasetSerializer.Meta.fields,
            "columns",
            "units",
            "system",
            "masks",
            "error_floor",
            "recipe",
        ]


class SourceFileSerializer(serializers.ModelSerializer):
    uploaded_by = serializers.CharField(allow_null=True)

    class Meta:
        model = models.SourceFile
        fields = ["id", "survey", "name", "uploaded_by", "created_at"]


class DatasetFilters(NamedFilters):
    search = django_filters.CharFilter(
        "station__name", "icontains", help_text="Part of the station's name."
    )
    survey = IdFilter()
    sample = IdFilter()
    profile = IdFilter("station__profiles")
    station = IdFilter()
    method = django_filters.CharFilter()


class DatasetViewSet(RemovableViewSet):
    """Soundings and spectra. A list leaves out their values."""

    queryset = Dataset.objects.select_related("station", "sample", "source").defer(
        "source__content", "measured"
    )
    filterset_class = DatasetFilters

    def get_serializer_class(self) -> Any:
        listing = self.action == "list"
        return DatasetSerializer if listing else DatasetDetailSerializer

    @extend_schema(request={"application/json": reference(editing.Edit)})
    @action(detail=True, methods=["post"])
    def edit(self, request: Request, pk: str) -> Response:
        """Mask points, set the error floor or correct the system, as a new revision."""
        dataset = self.get_object()
        editing.apply({dataset.pk: validate(editing.Edit, request.data, "edit")}, self.user)
        return self.show(dataset)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Go back to the revision before the one in force."""
        dataset = self.get_object()
        editing.undo([dataset.pk], self.user)
        return self.show(dataset)

    @extend_schema(responses=RevisionSerializer(many=True), filters=False)
    @action(detail=True)
    def revisions(self, request: Request, pk: str) -> Response:
        """Every revision, undone ones too."""
        listed = self.paginate_queryset(self.get_object().revisions.select_related("author"))
        return self.get_paginated_response(RevisionSerializer(listed, many=True).data)


class SourceFileViewSet(RecordViewSet):
    """The imported files."""

    queryset = SourceFile.objects.select_related("uploaded_by").defer("content")
    serializer_class = SourceFileSerializer
    filterset_class = filters.OfSurveyFilters

    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    @action(detail=True)
    def content(self, request: Request, pk: str) -> HttpResponse:
        """The file, byte for byte."""
        return downloads.source_file(self.get_object())
