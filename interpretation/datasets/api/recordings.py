"""Raw records, and keeping what their processing gives."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from compute.data.records import SERIES
from compute.formats.limits import MAX_FILES
from interpretation import models
from interpretation.common.api.base import RecordViewSet, RemovableViewSet
from interpretation.common.api.fields import IdsField, PageField
from interpretation.common.api.filters import IdFilter, NamedOfSurveyFilters
from interpretation.datasets import recordings
from interpretation.datasets.api.presets import PresetSerializer
from interpretation.soundings import processing


class RecordingSerializer(serializers.ModelSerializer):
    page = PageField()

    class Meta:
        model = models.Recording
        fields = [
            "id",
            "survey",
            "station",
            "name",
            "method",
            "acquisition",
            "source",
            "rows",
            "length",
            "changed_at",
            "page",
        ]


class StretchSerializer(serializers.Serializer):
    first = serializers.FloatField(
        default=0, min_value=0, max_value=1e12, help_text="In s from the first sample."
    )
    last = serializers.FloatField(default=1e12, min_value=0, max_value=1e12)


class TraceSerializer(serializers.Serializer):
    name = serializers.CharField()
    time = serializers.ListField(child=serializers.FloatField())
    values = serializers.ListField(child=serializers.FloatField(allow_null=True))
    units = serializers.DictField(child=serializers.CharField())


class RecordingFilters(NamedOfSurveyFilters):
    station = IdFilter()
    profile = IdFilter("station__profiles")


class RecordingViewSet(RemovableViewSet):
    """Raw records. They never change."""

    queryset = models.Recording.objects.defer("traces")
    serializer_class = RecordingSerializer
    filterset_class = RecordingFilters

    @extend_schema(
        parameters=[StretchSerializer], responses=TraceSerializer(many=True), filters=False
    )
    @action(detail=True, pagination_class=None)
    def traces(self, request: Request, pk: str) -> Response:
        """Its channels or its first two transients, thinned to their extremes."""
        recording, asked = self.get_object(), StretchSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        record = recording.read()
        traces = recordings.traces_of(record, **asked.validated_data)
        for trace in traces:
            field = "mV/km" if trace["name"].startswith("e") else "nT"
            unit = field if record.method == SERIES else record.acquisition.voltage_unit or ""
            trace["units"] = {"time": "s", "values": unit}
        return Response(traces)


class NewRecordingsSerializer(serializers.Serializer):
    """Any other field is an option of raw records, such as `method` and `sample_rate`."""

    files = serializers.ListField(child=serializers.FileField(), max_length=MAX_FILES)
    station = serializers.CharField(default="", allow_blank=True, max_length=100)
    preset = serializers.CharField(default="", allow_blank=True, max_length=100)


class AddedSerializer(serializers.Serializer):
    recordings = serializers.ListField(child=serializers.IntegerField())
    assumed = serializers.ListField(child=serializers.CharField())


class RecordingSurveyViewSet(RecordViewSet):
    @extend_schema(request=NewRecordingsSerializer, responses={201: AddedSerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser], url_path="recordings")
    def add_recordings(self, request: Request, pk: str) -> Response:
        """Import raw records, all or nothing. A logger's files, or their zip, make one."""
        survey, body = self.get_object(), self.valid(NewRecordingsSerializer)
        given = {name: value for name, value in request.POST.items() if value and name not in body}
        options = recordings.options_with(self.user, body["preset"], given)
        stored, assumed = recordings.add(survey, self.user, body["files"], options, body["station"])
        return Response(
            {"recordings": [recording.pk for recording in stored], "assumed": assumed}, status=201
        )


class SaveOutcomeSerializer(serializers.Serializer):
    stations = IdsField(models.Station, default=list, help_text="Only these.")


class SavedSerializer(serializers.Serializer):
    datasets = serializers.ListField(child=serializers.IntegerField(), help_text="The new ones.")


class PresetNameSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100)


class ProcessedViewSet(RecordViewSet):
    @extend_schema(request=SaveOutcomeSerializer, responses=SavedSerializer)
    @action(detail=True, methods=["post"])
    def save(self, request: Request, pk: str) -> Response:
        """Make its soundings datasets, in place of those from the same records or segments."""
        run = self.get_object()
        saved = processing.save(
            run, self.user, **self.valid(SaveOutcomeSerializer, survey=run.survey)
        )
        return Response({"datasets": [dataset.pk for dataset in saved]})

    @extend_schema(request=PresetNameSerializer, responses=PresetSerializer)
    @action(detail=True, methods=["post"])
    def preset(self, request: Request, pk: str) -> Response:
        """Put what a calibration found into one of your presets."""
        kept = processing.keep_calibration(
            self.get_object(), self.user, **self.valid(PresetNameSerializer)
        )
        return Response(PresetSerializer(kept).data)
