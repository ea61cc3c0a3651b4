"""Testing sections and 3D models against the data, and what is drawn on the map."""

from typing import Any

import numpy as np
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from compute.errors import validate
from compute.formats.tables.polygons import read_polygons
from compute.results.trust import TRUST_LEVELS
from interpretation import models
from interpretation.common.api.base import RecordViewSet
from interpretation.common.api.idempotency import only_computes
from interpretation.common.api.schema import reference
from interpretation.geology import dips, earths, section_tests
from interpretation.geology.api.serializers import ProposalSerializer, SectionRevisionSerializer
from interpretation.runs.api.serializers import RunDetailSerializer
from interpretation.runs.api.waiting import starts_run

_ASKED: Any = {
    "request": {"application/json": reference(section_tests.Question)},
    "responses": {201: RunDetailSerializer},
}
_LARGEST_TABLE = 5_000_000


def _trust(source: str) -> serializers.ChoiceField:
    meaning = "The verdict. Null until the run is done, and if it was computed without one."
    return serializers.ChoiceField(TRUST_LEVELS, source=source, allow_null=True, help_text=meaning)


class SectionTestSerializer(serializers.Serializer):
    run = serializers.IntegerField(source="run_id")
    kind = serializers.CharField(source="run.kind")
    state = serializers.CharField(source="run.state")
    revision = serializers.IntegerField(source="revision.number")
    variation = serializers.CharField(help_text="Empty for a plain test.")
    rms = serializers.FloatField(source="run.result.rms", allow_null=True)
    trust = _trust("run.result.trust")


class StandingSerializer(serializers.Serializer):
    section = serializers.IntegerField(source="section.pk")
    name = serializers.CharField(source="section.name")
    run = serializers.IntegerField(source="test.run_id", allow_null=True)
    rms = serializers.FloatField(allow_null=True)
    trust = _trust("misfit.trust")
    current = serializers.BooleanField(help_text="Neither the drawing nor the data have changed.")


class FitSerializer(serializers.Serializer):
    run = serializers.IntegerField(min_value=1, max_value=2**62)


class FileSerializer(serializers.Serializer):
    file = serializers.FileField()

    def validate_file(self, file: Any) -> Any:
        if file.size > _LARGEST_TABLE:
            raise serializers.ValidationError(
                f"It is above the limit of {_LARGEST_TABLE // 10**6} MB."
            )
        return file


class ApparentDipSerializer(serializers.Serializer):
    apparent = serializers.FloatField(min_value=0, max_value=90, help_text="In degrees.")


class TrueDipSerializer(serializers.Serializer):
    low = serializers.FloatField(allow_null=True)
    true = serializers.FloatField(allow_null=True, help_text="Null where it is steeper than 60°.")
    high = serializers.FloatField(allow_null=True)
    run = serializers.IntegerField(allow_null=True, help_text="The study, if the survey has one.")


class AskingViewSet(RecordViewSet):
    def question(self) -> section_tests.Question:
        return validate(section_tests.Question, self.request.data, "question")

    def started(self, run: models.Run) -> Response:
        return Response(
            RunDetailSerializer(run, context=self.get_serializer_context()).data, status=201
        )


class JudgedSurveyViewSet(AskingViewSet):
    @starts_run
    @extend_schema(**_ASKED)
    @action(detail=True, methods=["post"], url_path="test-3d")
    def test_3d(self, request: Request, pk: str) -> Response:
        """Start a `test-volume` of its prisms."""
        return self.started(
            section_tests.start_on_map(self.get_object(), self.user, self.question())
        )

    @extend_schema(parameters=[ApparentDipSerializer], responses=TrueDipSerializer)
    @action(detail=True)
    def dip(self, request: Request, pk: str) -> Response:
        """The true dip of an interface, from that in its stitched 1D TEM models."""
        correction, run = dips.correction_of(self.get_object())
        asked = ApparentDipSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        found = [
            dip if np.isfinite(dip) else None
            for dip in correction.true(asked.validated_data["apparent"])
        ]
        return Response(
            dict(zip(("low", "true", "high"), found, strict=True)) | {"run": run and run.pk}
        )


class JudgedProfileViewSet(RecordViewSet):
    @extend_schema(responses=StandingSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def ranking(self, request: Request, pk: str) -> Response:
        """Its sections by the fit of their newest plain test, the best first."""
        return Response(
            StandingSerializer(section_tests.ranking(self.get_object()), many=True).data
        )


class JudgedSectionViewSet(AskingViewSet):
    def _start(self, modelling: section_tests.Modelling) -> Response:
        return self.started(
            section_tests.start(self.get_object(), self.user, modelling, self.question())
        )

    @starts_run
    @extend_schema(**_ASKED)
    @action(detail=True, methods=["post"])
    def test(self, request: Request, pk: str) -> Response:
        """Start a `test-section`. A refusal of the drawing names the `feature` and the `place`."""
        return self._start(section_tests.TEST)

    @starts_run
    @extend_schema(**_ASKED)
    @action(detail=True, methods=["post"])
    def fit(self, request: Request, pk: str) -> Response:
        """Start a `fit-section`."""
        return self._start(section_tests.FIT)

    @starts_run
    @extend_schema(**_ASKED)
    @action(detail=True, methods=["post"], url_path="test-3d")
    def test_3d(self, request: Request, pk: str) -> Response:
        """Start a `test-volume`, with the survey's prisms over its bodies."""
        return self._start(section_tests.VOLUME)

    @extend_schema(responses=SectionTestSerializer(many=True), filters=False)
    @action(detail=True)
    def tests(self, request: Request, pk: str) -> Response:
        """Its tests and fits, the newest first."""
        listed = self.paginate_queryset(section_tests.tests_of(self.get_object()))
        return self.get_paginated_response(SectionTestSerializer(listed, many=True).data)

    @extend_schema(request=FitSerializer, responses={201: SectionRevisionSerializer})
    @action(detail=True, methods=["post"], url_path="adopt-fit")
    def adopt_fit(self, request: Request, pk: str) -> Response:
        """Save the resistivities of a fit as the next revision."""
        revision = section_tests.adopt(
            self.get_object(), self.valid(FitSerializer)["run"], self.user
        )
        saved = SectionRevisionSerializer(revision, context=self.get_serializer_context())
        return Response(saved.data, status=201)

    @only_computes()
    @extend_schema(request=FileSerializer, responses=ProposalSerializer)
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def polygons(self, request: Request, pk: str) -> Response:
        """The features in a table of vertices. Nothing is saved."""
        ground, file = (
            earths.ground_of(self.get_object().profile),
            self.valid(FileSerializer)["file"],
        )
        drawing = read_polygons(file.name, file.read(), lambda at: np.interp(at, *ground.T))
        return Response(ProposalSerializer({"features": drawing.features}).data)
