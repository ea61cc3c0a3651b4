"""Stations and profiles."""

from django.db.models import Prefetch
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from compute import InputError
from interpretation import access, methods, profiles, results, sections, stations
from interpretation.api import actions, filters, serializers
from interpretation.api.base import RemovableViewSet
from interpretation.models import CurrentModel, Profile, ProfileStation, Run, Station
from interpretation.runs.starting import datasets_of


class StationViewSet(RemovableViewSet):
    """Stations. Imports create them."""

    queryset = Station.objects.prefetch_related(
        Prefetch(
            "current_models", CurrentModel.objects.select_related("part").defer("part__result")
        )
    )
    serializer_class = serializers.StationSerializer
    filterset_class = filters.StationFilters

    def partial_update(self, request: Request, pk: str) -> Response:
        """Rename or move a station. Either pair of coordinates brings the other along."""
        station = self.get_object()
        stations.update(station, self.user, self.valid(serializers.StationSerializer))
        return self.show(station)

    @extend_schema(request=actions.AdoptSerializer)
    @action(detail=True, methods=["post"])
    def adopt(self, request: Request, pk: str) -> Response:
        """Make a run's model, or a point of its L-curve, the one that sections show."""
        station = self.get_object()
        body = self.valid(actions.AdoptSerializer)
        results.adopt(station, self.user, access.fetch(self.user, Run, body["run"]), body["point"])
        return self.show(station)


class ProfileViewSet(RemovableViewSet):
    """Profiles, with their stations in order."""

    queryset = Profile.objects.prefetch_related(
        Prefetch("stops", ProfileStation.objects.filter(station__deleted_at=None))
    )
    serializer_class = serializers.ProfileSerializer
    filterset_class = filters.ProfileFilters

    def partial_update(self, request: Request, pk: str) -> Response:
        profile = self.get_object()
        values = self.valid(serializers.ProfileSerializer, survey=profile.survey)
        return self.show(profiles.save(profile, self.user, values))

    @extend_schema(parameters=[OpenApiParameter("method")], responses=actions.SectionSerializer)
    @action(detail=True)
    def section(self, request: Request, pk: str) -> Response:
        """The current model of each station, with its distance and elevation."""
        profile, wanted = (
            self.get_object(),
            request.query_params.get("method", "").replace(" ", "+"),
        )
        method = methods.choose(methods.offered(datasets_of(profile)), wanted)
        if method is None or wanted not in ("", method.key):
            raise InputError(f"{profile} has no {wanted or 'sounding'} data.")
        return Response(actions.SectionSerializer(sections.current(profile, method)).data)
