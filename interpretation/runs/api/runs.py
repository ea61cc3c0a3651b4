"""Runs, and the kinds that there are."""

from typing import Any

from django.db.models import Avg
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as django_filters
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action, api_view
from rest_framework.request import Request
from rest_framework.response import Response

from compute.kinds import KINDS
from interpretation.common.api.filters import IdFilter, OfSurveyFilters
from interpretation.datasets.api.recordings import ProcessedViewSet
from interpretation.models import Part, Run, State
from interpretation.runs import remedies, starting
from interpretation.runs.api import waiting
from interpretation.runs.api.serializers import (
    KindSerializer,
    RemedySerializer,
    RepeatSerializer,
    RunDetailSerializer,
    RunSerializer,
)


class RunFilters(OfSurveyFilters):
    profile = IdFilter()
    station = IdFilter("parts__station", distinct=True)
    kind = django_filters.CharFilter()
    state = django_filters.ChoiceFilter(choices=State.choices)


class RunViewSet(ProcessedViewSet):
    """Runs, the newest first. A list leaves out their results."""

    queryset = Run.objects.select_related("created_by")
    filterset_class = RunFilters
    l_curves = True

    def get_queryset(self) -> Any:
        runs = super().get_queryset()
        return runs.defer("result", "log") if self.action == "list" else runs

    def paginate_queryset(self, queryset: Any) -> Any:
        runs = super().paginate_queryset(queryset) or []
        parts = Part.objects.filter(run__in=[run for run in runs if run.is_open]).order_by()
        shares = dict(parts.values_list("run").annotate(Avg("progress")))
        for run in runs:
            run.share = shares.get(run.pk)
        return runs

    def get_serializer_class(self) -> Any:
        return RunSerializer if self.action == "list" else RunDetailSerializer

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "l_curves": self.l_curves}

    def etag(self, data: Any) -> str:
        # A result never changes, and the tag must not depend on how much of it was asked for.
        return super().etag(data | {"result": None, "units": None})

    @extend_schema(parameters=[waiting.RunQuerySerializer])
    def retrieve(self, request: Request, pk: str) -> Response:
        """A run, with its result once it is done."""
        query = waiting.query_of(self)
        self.l_curves, headers = query["l_curves"], {}
        if query["wait"]:
            visible = get_object_or_404(self.get_queryset().values_list("pk", flat=True), pk=pk)
            headers = waiting.wait_for(visible, query["wait"])
        response = super().retrieve(request, pk)
        for name, value in headers.items():
            response[name] = value
        return response

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a run. One that has ended stays as it is."""
        run = self.get_object()
        starting.cancel(run, self.user)
        return self.show(run)

    @waiting.starts_run
    @extend_schema(request=RepeatSerializer, responses={201: RunDetailSerializer})
    @action(detail=True, methods=["post"])
    def repeat(self, request: Request, pk: str) -> Response:
        """Start a run with the same settings, on the data as they are now."""
        run = self.get_object()
        body = self.valid(RepeatSerializer, survey=run.survey)
        sample = body["sample"].pk if "sample" in body else None
        run = starting.repeat(run, self.user, [station.pk for station in body["stations"]], sample)
        return Response(self.get_serializer(run).data, status=201)

    @extend_schema(request=RemedySerializer, responses={201: RunSerializer(many=True)})
    @action(detail=True, methods=["post"], pagination_class=None, filter_backends=[])
    def remedy(self, request: Request, pk: str) -> Response:
        """Apply a finding's remedy wherever the result offers it, and list the runs it starts."""
        run = self.get_object()
        body = self.valid(RemedySerializer, survey=run.survey)
        runs = remedies.apply(
            run,
            self.user,
            body["code"],
            body["remedy"],
            stations=[station.pk for station in body["stations"]],
            sample=body["sample"].pk if "sample" in body else None,
            point=body["point"],
        )
        context = self.get_serializer_context()
        return Response(RunSerializer(runs, many=True, context=context).data, status=201)

    @extend_schema(responses=dict)
    @action(detail=True)
    def job(self, request: Request, pk: str) -> Response:
        """The job with which `emweb compute` reproduces the run."""
        return Response(starting.job_of(self.get_object()))


@extend_schema(responses=KindSerializer(many=True))
@api_view()
def kinds(request: Request) -> Response:
    """The kinds of run, each with the schema of its settings."""
    return Response(KindSerializer(list(KINDS.values()), many=True).data)
