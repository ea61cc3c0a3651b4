"""Stations and profiles."""

from typing import Any

from django.db.models import Prefetch
from django_filters import rest_framework as django_filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute import InputError
from compute.kinds.result_units import add_curve_units
from compute.results.trust import TRUST_LEVELS
from compute.settings.layered_model import LayeredModel
from interpretation.common import access
from interpretation.common.api.base import EditableViewSet
from interpretation.common.api.filters import IdFilter, NamedOfSurveyFilters
from interpretation.datasets import selection
from interpretation.datasets.api.regrouping import RegroupingViewSet
from interpretation.exchange import reports
from interpretation.exchange.api.exports import ExportingViewSet
from interpretation.exchange.api.serializers import ReportSerializer
from interpretation.geology import sections
from interpretation.geology.api.section_tests import JudgedProfileViewSet
from interpretation.geology.api.serializers import NewSectionSerializer, SectionSerializer
from interpretation.models import CurrentModel, Profile, Revision, Run, Station
from interpretation.runs.api.results import lotem_units
from interpretation.runs.api.serializers import RefreshSerializer, RunSerializer
from interpretation.soundings import modelling, station_models, stitching
from interpretation.soundings.api.serializers import (
    AdoptSerializer,
    HoleSerializer,
    StitchedSerializer,
    TrialSerializer,
)
from interpretation.soundings.api.two_dimensions import CorrectingViewSet, LineViewSet
from interpretation.surveys import places, profiles
from interpretation.surveys.api.serializers import ProfileSerializer, StationSerializer

_TRIAL = [
    OpenApiParameter("method"),
    OpenApiParameter("borehole", int, description="Take the layers from this borehole."),
    *(
        OpenApiParameter(name, description="Numbers, parted by commas.")
        for name in LayeredModel.model_fields
    ),
]


class StationFilters(NamedOfSurveyFilters):
    profile = IdFilter("profiles")
    trust = django_filters.ChoiceFilter(
        method="having_verdict",
        choices=[(trust, trust) for trust in TRUST_LEVELS],
        help_text="Only those that have a current model with this verdict.",
    )

    def having_verdict(self, stations: Any, name: str, value: str) -> Any:
        verdicts = station_models.current_verdicts(
            CurrentModel.objects.filter(station__in=stations)
        )
        wanted = CurrentModel.objects.filter(
            pk__in=[pk for pk, trust in verdicts.items() if trust == value]
        )
        return stations.filter(pk__in=wanted.values("station"))


class ProfileFilters(NamedOfSurveyFilters):
    station = IdFilter("stations")


class StationViewSet(EditableViewSet, ExportingViewSet, CorrectingViewSet, RegroupingViewSet):
    """Stations. Imports create them. Changing either pair of coordinates brings the other along."""

    queryset = Station.objects.prefetch_related(
        Prefetch(
            "current_models",
            CurrentModel.objects.select_related("part").defer("part__result", "part__outline"),
        )
    )
    serializer_class = StationSerializer
    filterset_class = StationFilters
    service = staticmethod(places.save)

    @extend_schema(request=AdoptSerializer)
    @action(detail=True, methods=["post"])
    def adopt(self, request: Request, pk: str) -> Response:
        """Make a run's model, or a point of its L-curve, the one that sections show."""
        station = self.get_object()
        body = self.valid(AdoptSerializer)
        station_models.adopt(
            station, self.user, access.fetch(self.user, Run, body["run"]), body["point"]
        )
        return self.show(station)

    @extend_schema(parameters=_TRIAL, responses=TrialSerializer)
    @action(detail=True, url_path="response")
    def trial(self, request: Request, pk: str) -> Response:
        """How a layered model fits its data, at once. Without one, a first model is chosen."""
        station, query = self.get_object(), request.query_params
        bench = modelling.Workbench(station, query.get("method"))
        model = modelling.model_in(query) if "resistivity" in query else bench.first_model()
        if "borehole" in query:
            hole = HoleSerializer(data=query, context={"survey": station.survey})
            hole.is_valid(raise_exception=True)
            model = modelling.model_at(
                hole.validated_data["borehole"], model.earth, station.elevation
            )
        tried, judged = bench.judged(model)
        values = tried.dump() | judged.dump()
        in_force = Revision.objects.filter(pk__in=station.datasets.values("revision"))
        add_curve_units(values["data"], lotem_units(in_force))
        return Response(TrialSerializer(values).data)


class ProfileViewSet(EditableViewSet, ExportingViewSet, LineViewSet, JudgedProfileViewSet):
    """Profiles, with their stations in order."""

    queryset = Profile.objects.all()
    serializer_class = ProfileSerializer
    filterset_class = ProfileFilters
    service = staticmethod(profiles.save)

    @extend_schema(request=NewSectionSerializer, responses={201: SectionSerializer})
    @action(detail=True, methods=["post"])
    def sections(self, request: Request, pk: str) -> Response:
        """Start a geological section."""
        profile = self.get_object()
        section: Any = sections.create(
            profile, self.user, **self.valid(NewSectionSerializer, survey=profile.survey)
        )
        section.revision = 1
        return Response(
            SectionSerializer(section, context=self.get_serializer_context()).data, status=201
        )

    @extend_schema(parameters=[OpenApiParameter("method")], responses=StitchedSerializer)
    @action(detail=True)
    def section(self, request: Request, pk: str) -> Response:
        """The current model of each station, with its distance and elevation."""
        profile, wanted = (
            self.get_object(),
            request.query_params.get("method", "").replace(" ", "+"),
        )
        method = selection.choose(selection.offered(selection.datasets_of(profile)), wanted)
        if method is None or (wanted and not method.answers_to(wanted)):
            raise InputError(f"{profile} has no {wanted or 'sounding'} data.")
        return Response(StitchedSerializer(stitching.current(profile, method)).data)

    @extend_schema(
        request=RefreshSerializer,
        responses={201: RunSerializer(many=True)},
        filters=False,
    )
    @action(detail=True, methods=["post"], pagination_class=None)
    def refresh(self, request: Request, pk: str) -> Response:
        """Invert its out-of-date stations again, each with the settings that it had."""
        runs = station_models.refresh(self.get_object(), self.user, **self.valid(RefreshSerializer))
        context = self.get_serializer_context()
        return Response(RunSerializer(runs, many=True, context=context).data, status=201)

    @extend_schema(responses=ReportSerializer)
    @action(detail=True)
    def report(self, request: Request, pk: str) -> Response:
        """Its current sections, with the runs, revisions and files behind them."""
        profile = self.get_object()
        shown = [stitched for _, stitched in reports.solved_sections(profile)]
        (runs, revisions), leading = reports.provenance(shown), sections.leading_revision(profile)
        report = {
            "section": leading and leading.section_id,
            "section_revision": leading and leading.number,
            "models": shown,
            "runs": runs,
            "revisions": [revision.pk for revision in revisions],
            "files": sorted(
                {revision.dataset.source_id for revision in revisions if revision.dataset.source_id}
            ),
        }
        return Response(ReportSerializer(report, context=self.get_serializer_context()).data)
