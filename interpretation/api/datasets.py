"""Datasets and their revisions."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute.errors import validate
from interpretation import editing
from interpretation.api import serializers
from interpretation.common.api import filters
from interpretation.common.api.base import RemovableViewSet
from interpretation.common.api.schema import reference
from interpretation.models import Dataset


class DatasetViewSet(RemovableViewSet):
    """Soundings and spectra. A list leaves out their values."""

    queryset = Dataset.objects.select_related("station", "sample", "source").defer(
        "source__content", "measured"
    )
    filterset_class = filters.DatasetFilters

    def get_serializer_class(self) -> Any:
        listing = self.action == "list"
        return serializers.DatasetSerializer if listing else serializers.DatasetDetailSerializer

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

    @extend_schema(responses=serializers.RevisionSerializer(many=True), filters=False)
    @action(detail=True)
    def revisions(self, request: Request, pk: str) -> Response:
        """Every revision, undone ones too."""
        listed = self.paginate_queryset(self.get_object().revisions.select_related("author"))
        return self.get_paginated_response(serializers.RevisionSerializer(listed, many=True).data)
