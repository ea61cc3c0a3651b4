"""Surveys, their members and files, and all that is added to a survey."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.fields import BooleanField
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from compute.data.records import RAW
from compute.errors import validate
from compute.formats.options import ImportOptions
from compute.kinds import KINDS
from compute.kinds.invert_1d import INVERT_1D
from compute.kinds.result_units import unit_in
from compute.methods.column_units import column_units
from interpretation.common import access
from interpretation.common.api import filters
from interpretation.common.api.base import EditableViewSet
from interpretation.common.api.fields import UnitsField
from interpretation.common.api.idempotency import only_computes
from interpretation.common.api.schema import query_parameters
from interpretation.datasets import import_progress, importing, presets, recordings, selection
from interpretation.datasets.api.imports import (
    ImportProgressSerializer,
    ImportResultSerializer,
    ImportSerializer,
    MoveSerializer,
)
from interpretation.datasets.api.recordings import RecordingSurveyViewSet
from interpretation.exchange.api.exports import ExportingViewSet
from interpretation.exchange.api.serializers import ArchiveSerializer
from interpretation.exchange.archive import unpacking
from interpretation.geology import boreholes, maps
from interpretation.geology.api import serializers
from interpretation.geology.api.section_tests import JudgedSurveyViewSet
from interpretation.geology.figures.surfaces import fence_figure
from interpretation.laboratory import samples
from interpretation.laboratory.api.rocks import AnalysedSurveyViewSet
from interpretation.laboratory.api.samples import SampleSerializer
from interpretation.models import (
    Borehole,
    Outline,
    Profile,
    Role,
    Sample,
    Survey,
    Unit,
)
from interpretation.runs import starting
from interpretation.runs.api.serializers import (
    RunDetailSerializer,
    RunSerializer,
    StartEverywhereSerializer,
    StartSerializer,
)
from interpretation.runs.api.waiting import starts_run
from interpretation.surveys import outlines, profiles, units
from interpretation.surveys.api.outlines import OutlineSerializer
from interpretation.surveys.api.serializers import ProfileSerializer, SurveySerializer
from interpretation.surveys.api.terrain import LayeredSurveyViewSet
from interpretation.team import links, members
from interpretation.team.api.members import LinkSerializer, MembershipSerializer

# Any other action on a survey may take its owner, or an administrator.
_FOR_EDITORS = (
    *("imports", "add_recordings", "add_layer", "analyses", "ages", "runs", "invert", "test_3d"),
    *("profiles", "units", "boreholes", "samples", "outlines", "straighten"),
)


def _is_preview(request: Request) -> bool:
    """Whoever asks for a preview in the address must not get an import."""
    asked = (values.get("preview") for values in (request.POST, request.query_params))
    return any(str(value).lower() in BooleanField.TRUE_VALUES for value in asked)


def _map_units(found: maps.Map) -> dict[str, str]:
    unit = unit_in(found.quantity)
    places = dict.fromkeys(("points", "grid.easting", "grid.northing"), "m")
    return places | {"values": unit, "grid.values": "log10(Ωm)" if unit == "Ωm" else unit}


class MapSerializer(serializers.MapSerializer):
    units = UnitsField(_map_units)


class SurveyViewSet(
    EditableViewSet,
    ExportingViewSet,
    JudgedSurveyViewSet,
    RecordingSurveyViewSet,
    LayeredSurveyViewSet,
    AnalysedSurveyViewSet,
):
    """The surveys that you are a member of."""

    queryset = Survey.objects.all()
    serializer_class = SurveySerializer
    filterset_class = filters.NamedFilters
    service = staticmethod(members.save_survey)

    def sufficient_role(self) -> Role | None:
        return Role.EDITOR if self.action in _FOR_EDITORS else None

    @extend_schema(responses={201: SurveySerializer})
    def create(self, request: Request) -> Response:
        """Create a survey, with you as its owner."""
        values = self.valid(SurveySerializer) | {"version": 0}
        return self.show(members.save_survey(Survey(), self.user, values), status=201)

    @extend_schema(request=None, responses=SurveySerializer)
    @action(detail=True, methods=["post"])
    def straighten(self, request: Request, pk: str) -> Response:
        """Carry the survey into its UTM zone, if its grid is not true to the ground."""
        survey = self.get_object()
        profiles.straighten(survey, self.user)
        return self.show(survey)

    @only_computes(when=_is_preview)
    @extend_schema(
        parameters=[OpenApiParameter("preview", bool, description="As in the body.")],
        request=ImportSerializer,
        responses={200: ImportResultSerializer, 201: ImportResultSerializer},
    )
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def imports(self, request: Request, pk: str) -> Response:
        """Import files, all or nothing. The status is 200 if no data were added."""
        survey = self.get_object()
        body = self.valid(ImportSerializer)
        given = {name: value for name, value in request.POST.items() if value and name not in body}
        preset = presets.preset_options(self.user, body["preset"]) if body["preset"] else {}
        options = validate(ImportOptions, preset | given, "options")
        files = body["files"] + importing.pasted(body["text"])
        batch = importing.read(survey, self.user, files, options)
        moves: Any = importing.moves(survey, batch)
        preview = _is_preview(request)
        stored = importing.Stored() if preview else importing.store(survey, self.user, batch)
        datasets = stored.datasets
        through = survey.profiles.alive().filter(
            stations__in={dataset.station_id for dataset in datasets}
        )
        answer = {
            "datasets": [dataset.pk for dataset in datasets],
            "profiles": list(through.values_list("pk", flat=True).distinct()),
            "boreholes": [borehole.pk for borehole in stored.boreholes],
            "assumed": batch.assumed,
            "warnings": batch.warnings,
            "moves": MoveSerializer(moves, many=True).data,
        }
        if preview:
            answer["found"] = [
                found | {"units": column_units(found)} for found in batch.describe()["datasets"]
            ]
        return Response(answer, status=201 if datasets or stored.boreholes else 200)

    @extend_schema(responses=ImportProgressSerializer)
    @action(detail=True, url_path="imports/progress")
    def import_progress(self, request: Request, pk: str) -> Response:
        """How far your import into this survey has come, while its request is open."""
        return Response(import_progress.current(self.get_object(), self.user))

    @extend_schema(request=ArchiveSerializer, responses={201: SurveySerializer})
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def archives(self, request: Request) -> Response:
        """Open the archive of a survey as a new one, with you as its owner."""
        file = self.valid(ArchiveSerializer)["archive"]
        return self.show(unpacking.unpack(file.name, file, self.user), status=201)

    @starts_run
    @extend_schema(request=StartSerializer, responses={201: RunDetailSerializer})
    @action(detail=True, methods=["post"])
    def runs(self, request: Request, pk: str) -> Response:
        """Start a run. Ask `/runs/{id}/?wait=30` until it is done, failed or cancelled."""
        survey = self.get_object()
        body = self.valid(StartSerializer, survey=survey)
        datasets, profile = body["datasets"] + body["recordings"], body.get("profile")
        if profile:
            raw = KINDS[body["kind"]].methods[:1] in [(raw_method,) for raw_method in RAW]
            listed = recordings.of_scope(profile).filter(method__in=KINDS[body["kind"]].methods)
            datasets = listed if raw else selection.datasets_of(profile).select_related("station")
            if "method" in body:
                datasets = datasets.filter(method__in=body["method"].split("+"))
        run = starting.start(survey, self.user, body["kind"], body["settings"], datasets, profile)
        context = self.get_serializer_context()
        return Response(RunDetailSerializer(run, context=context).data, status=201)

    @extend_schema(
        request=StartEverywhereSerializer,
        responses={201: RunSerializer(many=True)},
        filters=False,
    )
    @action(detail=True, methods=["post"], pagination_class=None)
    def invert(self, request: Request, pk: str) -> Response:
        """Start a 1D inversion of every profile, and of the stations that are on none."""
        survey = self.get_object()
        body = self.valid(StartEverywhereSerializer)
        runs = starting.start_on(
            survey, self.user, INVERT_1D.name, body["settings"], body["method"]
        )
        context = self.get_serializer_context()
        return Response(RunSerializer(runs, many=True, context=context).data, status=201)

    @extend_schema(parameters=[OpenApiParameter("method")], responses=serializers.FigureSerializer)
    @action(detail=True)
    def fence(self, request: Request, pk: str) -> Response:
        """The sections and boreholes standing in 3D, as a Plotly figure."""
        survey = self.get_object()
        wanted = request.query_params.get("method") or maps.drawn_over(survey)
        method = selection.choose(selection.offered(selection.datasets_of(survey)), wanted)
        figure = fence_figure(survey, method)
        return Response(figure.plot if figure else {"data": [], "layout": {}})

    @extend_schema(request=ProfileSerializer, responses={201: ProfileSerializer})
    @action(detail=True, methods=["post"])
    def profiles(self, request: Request, pk: str) -> Response:
        """Create a profile."""
        return self._add(Profile, ProfileSerializer, profiles.save)

    @extend_schema(request=serializers.UnitSerializer, responses={201: serializers.UnitSerializer})
    @action(detail=True, methods=["post"])
    def units(self, request: Request, pk: str) -> Response:
        """Create a unit."""
        return self._add(Unit, serializers.UnitSerializer, units.save)

    @extend_schema(
        request=serializers.BoreholeDetailSerializer,
        responses={201: serializers.BoreholeDetailSerializer},
    )
    @action(detail=True, methods=["post"])
    def boreholes(self, request: Request, pk: str) -> Response:
        """Create a borehole."""
        return self._add(Borehole, serializers.BoreholeDetailSerializer, boreholes.save)

    @extend_schema(request=SampleSerializer, responses={201: SampleSerializer})
    @action(detail=True, methods=["post"])
    def samples(self, request: Request, pk: str) -> Response:
        """Create a sample."""
        return self._add(Sample, SampleSerializer, samples.save)

    @extend_schema(request=OutlineSerializer, responses={201: OutlineSerializer})
    @action(detail=True, methods=["post"])
    def outlines(self, request: Request, pk: str) -> Response:
        """Draw a prism, a lineament, a fault or a traverse on the map."""
        return self._add(Outline, OutlineSerializer, outlines.save)

    @extend_schema(parameters=query_parameters(maps.MapQuery), responses=MapSerializer)
    @action(detail=True)
    def map(self, request: Request, pk: str) -> Response:
        """A contour map from the picks of sections and boreholes, or a slice of resistivity."""
        survey = self.get_object()
        query = validate(maps.MapQuery, request.query_params.dict(), "query")
        return Response(MapSerializer(maps.make(survey, query)).data)

    @extend_schema(request=LinkSerializer, responses={201: LinkSerializer})
    @action(detail=True, methods=["post"])
    def links(self, request: Request, pk: str) -> Response:
        """Make an invitation or a read-only link. For owners."""
        survey = self.get_object()
        access.require(self.user, survey, Role.OWNER)
        link, path = links.issue(survey, self.user, **self.valid(LinkSerializer, survey=survey))
        return Response(
            LinkSerializer(link).data | {"address": request.build_absolute_uri(path)}, status=201
        )

    @extend_schema(request=MembershipSerializer, responses=MembershipSerializer)
    @action(detail=True, methods=["post"])
    def members(self, request: Request, pk: str) -> Response:
        """Add a member or change a role. For owners."""
        survey = self.get_object()
        access.require(self.user, survey, Role.OWNER)
        body = self.valid(MembershipSerializer)
        membership = members.set_role(survey, self.user, body["user"]["username"], body["role"])
        return Response(MembershipSerializer(membership).data)

    def _add(self, model: Any, serializer: Any, service: Any) -> Response:
        survey = self.get_object()
        record, values = model(survey=survey), self.valid(serializer, survey=survey)
        values.pop("version", None)
        service(record, self.user, values)
        return Response(serializer(record, context=self.get_serializer_context()).data, status=201)
