"""The layers of the map, and what an elevation grid says."""

from typing import get_args

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from compute.errors import validate
from compute.kinds.result_units import result_units
from compute.kinds.terrain import TERRAIN
from interpretation import models
from interpretation.common.api import filters
from interpretation.common.api.base import EditableViewSet, RecordSerializer, RecordViewSet
from interpretation.common.api.schema import query_parameters
from interpretation.surveys import layers, terrain


class LayerSerializer(RecordSerializer):
    class Meta(RecordSerializer.Meta):
        model = models.Layer
        read_only_fields = ["survey", "kind", "source", "filler", "crs", "control", "box", "notes"]
        fields = [*RecordSerializer.Meta.fields, "shown", *read_only_fields[1:]]


class NewLayerSerializer(serializers.Serializer):
    file = serializers.FileField()
    filler = serializers.FileField(default=None, help_text="A coarser grid to fill voids from.")
    kind = serializers.ChoiceField(models.Layer.Kind.values, default="elevation")
    name = serializers.CharField(default="", allow_blank=True)
    crs = serializers.CharField(
        default="", allow_blank=True, help_text="For a file that states none."
    )
    control = serializers.CharField(
        default="", allow_blank=True, help_text='"column row easting northing; …"'
    )


class HeightsSerializer(serializers.Serializer):
    which = serializers.ChoiceField(get_args(terrain.Heights), default="missing", write_only=True)
    changed = serializers.IntegerField(read_only=True)


class LayerViewSet(EditableViewSet):
    """Elevation grids, images and points on the map."""

    queryset = models.Layer.objects.defer("marks")
    serializer_class = LayerSerializer
    filterset_class = filters.NamedOfSurveyFilters
    service = staticmethod(layers.save)

    @extend_schema(
        parameters=[OpenApiParameter("box")], responses={(200, "image/png"): OpenApiTypes.BINARY}
    )
    @action(detail=True)
    def picture(self, request: Request, pk: str) -> HttpResponse:
        """Its shaded relief or its image, in its `box` or in "west,south,east,north"."""
        return HttpResponse(
            layers.picture(self.get_object(), request.query_params.get("box", "")), "image/png"
        )

    @extend_schema(parameters=query_parameters(terrain.TerrainQuery), responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def terrain(self, request: Request, pk: str) -> Response:
        """The result of the kind `terrain` along a line, with each of the `stations`' heights."""
        layer = self.get_object()
        query = validate(terrain.TerrainQuery, request.query_params.dict(), "query")
        result, heights = terrain.examine(layer, query)
        answer = result.dump()
        answer.pop("heights", None)
        answer["stations"] = [
            {
                "station": height.station.pk,
                "name": height.station.name,
                "measured": height.measured,
                "grid": height.grid,
            }
            for height in heights
        ]
        units = result_units(TERRAIN.name, {}, answer)
        return Response(
            answer | {"units": {**units, "stations.measured": "m", "stations.grid": "m"}}
        )

    @extend_schema(request=HeightsSerializer, responses=HeightsSerializer)
    @action(detail=True, methods=["post"])
    def heights(self, request: Request, pk: str) -> Response:
        """Give its heights to the stations that have none or to all, or undo that."""
        layer = self.get_object()
        return Response(
            {"changed": terrain.set_heights(layer, self.user, **self.valid(HeightsSerializer))}
        )


class LayeredSurveyViewSet(RecordViewSet):
    @extend_schema(request=NewLayerSerializer, responses={201: LayerSerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser], url_path="layers")
    def add_layer(self, request: Request, pk: str) -> Response:
        """Add an elevation grid, an image or a table of points to the map."""
        survey, body = self.get_object(), self.valid(NewLayerSerializer)
        files = body.pop("file"), body.pop("filler")
        layer = layers.add(
            survey, self.user, validate(layers.LayerOptions, body, "options"), *files
        )
        return Response(
            LayerSerializer(layer, context=self.get_serializer_context()).data, status=201
        )
