"""What profiles and stations with MT data can do besides."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute.constants import Document
from compute.errors import validate
from interpretation.common.api.base import RecordViewSet
from interpretation.common.api.idempotency import only_computes
from interpretation.common.api.schema import reference
from interpretation.geology import starting_models
from interpretation.runs.api.serializers import RunDetailSerializer, SectionSettingsField
from interpretation.runs.api.waiting import starts_run
from interpretation.soundings import distortions, inversion_2d


class LineSerializer(serializers.Serializer):
    settings = SectionSettingsField(default=dict, help_text="Of `invert-2d`.")
    method = serializers.ChoiceField(
        list(inversion_2d.CHOICES),
        required=False,
        help_text="The data. MT, if the profile has any.",
    )

    def validate(self, values: Document) -> Document:
        return {"method": ""} | values


class StartLineSerializer(LineSerializer):
    start_from = serializers.CharField(
        default="",
        allow_blank=True,
        help_text='"method:KEY" for stitched 1D models, "section:ID", "run:ID" or "run:ID:POINT".',
    )
    tears_from = serializers.CharField(default="", allow_blank=True, help_text='"section:ID".')


class EstimateSerializer(serializers.Serializer):
    algorithm = serializers.CharField(source="estimate.algorithm")
    seconds = serializers.FloatField(source="estimate.seconds", help_text="For one L-curve point.")
    megabytes = serializers.FloatField(source="estimate.megabytes")
    strike = serializers.FloatField()
    notes = serializers.ListField(child=serializers.CharField())


class CorrectedSerializer(serializers.Serializer):
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="Why some stations stay as they are."
    )


class CorrectingViewSet(RecordViewSet):
    @extend_schema(
        request={"application/json": reference(distortions.Correction)},
        responses=CorrectedSerializer,
    )
    @action(detail=True, methods=["post"])
    def correct(self, request: Request, pk: str) -> Response:
        """Take static shift or distortion out of its MT data, as a new revision of each dataset."""
        scope = self.get_object()
        correction = validate(distortions.Correction, request.data, "correction")
        return Response({"warnings": distortions.correct(scope, self.user, correction)})


class LineViewSet(CorrectingViewSet):
    @starts_run
    @extend_schema(request=StartLineSerializer, responses={201: RunDetailSerializer})
    @action(detail=True, methods=["post"], url_path="invert-2d")
    def invert_2d(self, request: Request, pk: str) -> Response:
        """Start a 2D inversion of its MT or TEM data, perhaps from a section that it has."""
        profile, body = self.get_object(), self.valid(StartLineSerializer)
        chosen = body["start_from"], body["tears_from"], body["method"]
        run = starting_models.invert(profile, self.user, body["settings"], *chosen)
        return Response(
            RunDetailSerializer(run, context=self.get_serializer_context()).data, status=201
        )

    @only_computes()
    @extend_schema(request=LineSerializer, responses=EstimateSerializer)
    @action(detail=True, methods=["post"], url_path="estimate-2d")
    def estimate_2d(self, request: Request, pk: str) -> Response:
        """The time and memory that a 2D inversion would take, or why it is refused."""
        posed = inversion_2d.prepared(self.get_object(), **self.valid(LineSerializer))
        return Response(EstimateSerializer(posed).data)
