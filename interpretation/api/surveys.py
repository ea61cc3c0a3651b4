"""Surveys, their members and files, and all that is added to a survey."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from compute.errors import validate
from compute.formats.findings import ImportOptions
from interpretation import access, downloads, importing, members, profiles
from interpretation.api import actions, filters, serializers
from interpretation.api.base import RecordViewSet, RemovableViewSet
from interpretation.models import Activity, Membership, Profile, Role, SourceFile, Survey
from interpretation.runs import starting


class SurveyViewSet(RemovableViewSet):
    """The surveys that you are a member of."""

    queryset = Survey.objects.all()
    serializer_class = serializers.SurveySerializer
    filterset_class = filters.NamedFilters

    def create(self, request: Request) -> Response:
        """Create a survey, with you as its owner."""
        survey = members.found_survey(Survey(**self.valid(serializers.SurveySerializer)), self.user)
        return Response(self.get_serializer(survey).data, status=201)

    def partial_update(self, request: Request, pk: str) -> Response:
        serializer = self.get_serializer(self.get_object(), request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        serializer.save().record(self.user, "changed the survey's settings")
        return Response(serializer.data)

    @extend_schema(
        request=actions.ImportSerializer,
        responses={200: actions.ImportResultSerializer, 201: actions.ImportResultSerializer},
    )
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def imports(self, request: Request, pk: str) -> Response:
        """Import files, all or nothing. The status is 200 if no dataset was added."""
        survey = self.get_object()
        body = self.valid(actions.ImportSerializer)
        given = {name: value for name, value in request.POST.items() if value and name not in body}
        batch = importing.read(survey, body["files"], validate(ImportOptions, given, "options"))
        datasets = [] if body["preview"] else importing.store(survey, self.user, batch)
        through = survey.profiles.alive().filter(
            stations__in={each.station_id for each in datasets}
        )
        answer = {
            "datasets": [dataset.pk for dataset in datasets],
            "profiles": list(through.values_list("pk", flat=True).distinct()),
            "assumed": batch.assumed,
            "warnings": batch.warnings,
        }
        if body["preview"]:
            answer["found"] = batch.describe()["datasets"]
        return Response(answer, status=201 if datasets else 200)

    @extend_schema(
        request=actions.StartSerializer, responses={201: serializers.RunDetailSerializer}
    )
    @action(detail=True, methods=["post"])
    def runs(self, request: Request, pk: str) -> Response:
        """Start a run. Poll `/runs/{id}/` until it is done, failed or cancelled."""
        survey = self.get_object()
        body = self.valid(actions.StartSerializer, survey=survey)
        datasets, profile = body["datasets"], body.get("profile")
        if profile:
            datasets = starting.datasets_of(profile).select_related("station")
            if "method" in body:
                datasets = datasets.filter(method__in=body["method"].split("+"))
        run = starting.start(survey, self.user, body["kind"], body["settings"], datasets, profile)
        context = self.get_serializer_context()
        return Response(serializers.RunDetailSerializer(run, context=context).data, status=201)

    @extend_schema(
        request=serializers.ProfileSerializer, responses={201: serializers.ProfileSerializer}
    )
    @action(detail=True, methods=["post"])
    def profiles(self, request: Request, pk: str) -> Response:
        """Create a profile."""
        survey = self.get_object()
        values = self.valid(serializers.ProfileSerializer, survey=survey)
        profile = profiles.save(Profile(survey=survey), self.user, values)
        context = self.get_serializer_context()
        return Response(serializers.ProfileSerializer(profile, context=context).data, status=201)

    @extend_schema(
        request=serializers.MembershipSerializer, responses=serializers.MembershipSerializer
    )
    @action(detail=True, methods=["post"])
    def members(self, request: Request, pk: str) -> Response:
        """Add a member or change a role. For owners."""
        survey = self.get_object()
        access.require(self.user, survey, Role.OWNER)
        body = self.valid(serializers.MembershipSerializer)
        membership = members.set_role(survey, self.user, body["user"]["username"], body["role"])
        return Response(serializers.MembershipSerializer(membership).data)


class MembershipViewSet(RecordViewSet):
    """Who belongs to your surveys."""

    queryset = Membership.objects.select_related("user")
    serializer_class = serializers.MembershipSerializer
    filterset_class = filters.OfSurveyFilters
    writing_role = Role.OWNER

    def destroy(self, request: Request, pk: str) -> Response:
        """Remove a member. For owners."""
        members.remove(self.get_object(), self.user)
        return Response(status=204)


class ActivityViewSet(RecordViewSet):
    """What has happened in your surveys, the newest first."""

    queryset = Activity.objects.select_related("user")
    serializer_class = serializers.ActivitySerializer
    filterset_class = filters.OfSurveyFilters


class SourceFileViewSet(RecordViewSet):
    """The imported files."""

    queryset = SourceFile.objects.select_related("uploaded_by").defer("content")
    serializer_class = serializers.SourceFileSerializer
    filterset_class = filters.OfSurveyFilters

    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    @action(detail=True)
    def content(self, request: Request, pk: str) -> HttpResponse:
        """The file, byte for byte."""
        return downloads.source_file(self.get_object())
