"""Splitting and merging stations."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute.data.names import LONGEST_NAME
from interpretation.common.api.base import RecordViewSet
from interpretation.common.api.fields import IdField, IdsField
from interpretation.datasets import regrouping
from interpretation.models import Dataset, Station


class SplitSerializer(serializers.Serializer):
    datasets = IdsField(Dataset)
    name = serializers.CharField(
        max_length=LONGEST_NAME, help_text="Of a new station, or of one that the survey has."
    )
    same_place = serializers.BooleanField(
        default=False, help_text="Give a new station this one's position. Otherwise it has none."
    )


class MergeSerializer(serializers.Serializer):
    into = IdField(Station, help_text="The station that stays.")


class RegroupingViewSet(RecordViewSet):
    @extend_schema(request=SplitSerializer)
    @action(detail=True, methods=["post"])
    def split(self, request: Request, pk: str) -> Response:
        """Move some of its datasets to another station, which is the answer."""
        station = self.get_object()
        body = self.valid(SplitSerializer, survey=station.survey)
        return self.show(regrouping.split(station, self.user, **body))

    @extend_schema(request=MergeSerializer)
    @action(detail=True, methods=["post"])
    def merge(self, request: Request, pk: str) -> Response:
        """Give its data, raw records and comments to another station, which is the answer."""
        station = self.get_object()
        body = self.valid(MergeSerializer, survey=station.survey)
        return self.show(regrouping.merge(station, self.user, **body))
