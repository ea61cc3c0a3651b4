"""Units, boreholes and sections."""

from typing import Any

from django.db.models import Max
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as django_filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute.data.drawings import Drawing
from compute.errors import validate
from interpretation.common.api import filters
from interpretation.common.api.base import EditableViewSet
from interpretation.common.api.filters import IdFilter, NamedFilters
from interpretation.exchange.api.exports import ExportingViewSet
from interpretation.geology import boreholes, sections
from interpretation.geology.api import serializers
from interpretation.geology.api.section_tests import JudgedSectionViewSet
from interpretation.geology.figures.drawing import Scene
from interpretation.models import Borehole, Section, SectionRevision, Unit
from interpretation.surveys import units


class UnitViewSet(EditableViewSet):
    """The units of the stratigraphy, from the top down."""

    queryset = Unit.objects.all()
    serializer_class = serializers.UnitSerializer
    filterset_class = filters.NamedOfSurveyFilters
    service = staticmethod(units.save)


class BoreholeViewSet(EditableViewSet):
    """Boreholes. A list leaves out their logs."""

    queryset = Borehole.objects.defer("logs")
    filterset_class = filters.NamedOfSurveyFilters
    service = staticmethod(boreholes.save)

    def get_serializer_class(self) -> Any:
        listing = self.action == "list"
        return serializers.BoreholeSerializer if listing else serializers.BoreholeDetailSerializer

    @extend_schema(responses=serializers.NearbyModelSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def models(self, request: Request, pk: str) -> Response:
        """Each method's current models at the nearest stations."""
        found = [
            {"station": row.station_id, "method": row.method, "distance": apart}
            | {"run": row.part.run_id, "model": solution.values.model.dump()}
            for row, solution, apart in boreholes.nearby_models(self.get_object())
        ]
        return Response(serializers.NearbyModelSerializer(found, many=True).data)


class SectionFilters(NamedFilters):
    survey = IdFilter("profile__survey")
    profile = IdFilter()
    accepted = django_filters.BooleanFilter()


class SectionViewSet(EditableViewSet, ExportingViewSet, JudgedSectionViewSet):
    """Geological sections. Their drawings are in their revisions."""

    queryset = (
        Section.objects.select_related("profile", "accepted_by")
        .annotate(revision=Max("revisions__number"))
        .order_by("pk")
    )
    serializer_class = serializers.SectionSerializer
    filterset_class = SectionFilters
    service = staticmethod(sections.rename)

    @extend_schema(responses=serializers.SectionRevisionSerializer(many=True), filters=False)
    @action(detail=True)
    def revisions(self, request: Request, pk: str) -> Response:
        """Every revision, the newest first."""
        listed = self.paginate_queryset(self.get_object().revisions.select_related("author"))
        context = self.get_serializer_context()
        return self.get_paginated_response(
            serializers.SectionRevisionSerializer(listed, many=True, context=context).data
        )

    @extend_schema(
        request=serializers.SaveSectionSerializer,
        responses={201: serializers.SectionRevisionSerializer},
    )
    @revisions.mapping.post
    def save(self, request: Request, pk: str) -> Response:
        """Save a drawing as the next revision."""
        section = self.get_object()
        body = self.valid(serializers.SaveSectionSerializer, survey=section.home)
        return self._saved(sections.save(section, self.user, **body))

    @extend_schema(
        request=serializers.RevertSerializer, responses={201: serializers.SectionRevisionSerializer}
    )
    @action(detail=True, methods=["post"])
    def revert(self, request: Request, pk: str) -> Response:
        """Bring an earlier revision back, as the next one."""
        section = self.get_object()
        body = self.valid(serializers.RevertSerializer)
        earlier = get_object_or_404(section.revisions, number=body["revision"])
        return self._saved(sections.restore(earlier, self.user, body["base"]))

    @extend_schema(
        request=serializers.CopySerializer, responses={201: serializers.SectionSerializer}
    )
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        """Start a rival section."""
        section = self.get_object()
        body = self.valid(serializers.CopySerializer)
        drawing = (
            validate(Drawing, {"features": body["features"]}, "drawing")
            if "features" in body
            else None
        )
        return self.show(sections.copy(section, self.user, body["name"], drawing), status=201)

    @extend_schema(request=serializers.AcceptanceSerializer)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """Make one of its revisions the profile's accepted one. Later ones do not inherit that."""
        section = self.get_object()
        number = self.valid(serializers.AcceptanceSerializer).get("revision")
        sections.accept(section, self.user, number)
        return self.show(section)

    @extend_schema(
        parameters=[OpenApiParameter("method"), OpenApiParameter("run", int)],
        responses=serializers.ProposalSerializer,
    )
    @action(detail=True)
    def proposal(self, request: Request, pk: str) -> Response:
        """Horizons proposed from the models. Nothing is saved."""
        scene = self._scene(request)
        features = sections.propose(scene.stitched, scene.stratigraphy, scene.ranges)
        return Response(serializers.ProposalSerializer({"features": features}).data)

    @extend_schema(
        parameters=[OpenApiParameter("method"), OpenApiParameter("run", int)],
        responses=serializers.ProposalSerializer,
    )
    @action(detail=True)
    def sketch(self, request: Request, pk: str) -> Response:
        """Bodies that follow the models, as a first 2D earth. Nothing is saved."""
        features = sections.sketch(self._scene(request).stitched)
        return Response(serializers.ProposalSerializer({"features": features}).data)

    def _scene(self, request: Request) -> Scene:
        section = self.get_object()
        asked = serializers.DrawingSerializer(
            data=request.query_params.dict(), context={"survey": section.home}
        )
        asked.is_valid(raise_exception=True)
        backdrop = (
            asked.validated_data["backdrop"]
            if request.query_params
            else sections.Backdrop.of(section.latest)
        )
        return Scene.of(section.profile, backdrop)

    @extend_schema(responses=serializers.TieSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def ties(self, request: Request, pk: str) -> Response:
        """The drawing's depths against those in the projected boreholes."""
        latest = self.get_object().latest
        scene = Scene.of(latest.section.profile, sections.Backdrop.of(latest))
        found = sections.ties(sections.drawing_of(latest), scene.holes, scene.stratigraphy)
        return Response(serializers.TieSerializer(list(found), many=True).data)

    def _saved(self, revision: SectionRevision) -> Response:
        serializer = serializers.SectionRevisionSerializer(
            revision, context=self.get_serializer_context()
        )
        return Response(serializer.data, status=201)
