"""Runs, and the kinds that there are."""

from typing import Any

from django.db.models import Avg
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action, api_view
from rest_framework.request import Request
from rest_framework.response import Response

from compute.kinds import KINDS
from interpretation.api import actions, filters, serializers
from interpretation.api.idempotency import idempotent
from interpretation.api.recordings import ProcessedViewSet
from interpretation.models import Part, Run
from interpretation.runs import starting


class RunViewSet(ProcessedViewSet):
    """Runs, the newest first. A list leaves out their results."""

    queryset = Run.objects.select_related("created_by")
    filterset_class = filters.RunFilters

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
        return (
            serializers.RunSerializer if self.action == "list" else serializers.RunDetailSerializer
        )

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a run. One that has ended stays as it is."""
        run = self.get_object()
        starting.cancel(run, self.user)
        return self.show(run)

    @extend_schema(
        request=actions.RepeatSerializer, responses={201: serializers.RunDetailSerializer}
    )
    @action(detail=True, methods=["post"])
    @idempotent
    def repeat(self, request: Request, pk: str) -> Response:
        """Start a run with the same settings, on the data as they are now."""
        run = self.get_object()
        body = self.valid(actions.RepeatSerializer, survey=run.survey)
        sample = body["sample"].pk if "sample" in body else None
        run = starting.repeat(run, self.user, [each.pk for each in body["stations"]], sample)
        return Response(self.get_serializer(run).data, status=201)

    @extend_schema(responses=dict)
    @action(detail=True)
    def job(self, request: Request, pk: str) -> Response:
        """The job with which `emweb compute` reproduces the run."""
        return Response(starting.job_of(self.get_object()))


@extend_schema(responses=actions.KindSerializer(many=True))
@api_view()
def kinds(request: Request) -> Response:
    """The kinds of run, each with the schema of its settings."""
    return Response(actions.KindSerializer(list(KINDS.values()), many=True).data)
