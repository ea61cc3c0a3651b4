"""What is drawn on the map."""

from rest_framework import serializers

from interpretation import models
from interpretation.common.api import filters
from interpretation.common.api.base import EditableViewSet, RecordSerializer
from interpretation.surveys import outlines


class OutlineSerializer(RecordSerializer):
    points = serializers.ListField(
        child=serializers.ListField(
            child=serializers.FloatField(min_value=-1e8, max_value=1e8), min_length=2, max_length=2
        ),
        max_length=outlines.MAX_POINTS,
        help_text="[easting, northing] pairs.",
    )

    class Meta(RecordSerializer.Meta):
        model = models.Outline
        fields = [*RecordSerializer.Meta.fields, "kind", "points", "top", "base", "resistivity"]


class OutlineViewSet(EditableViewSet):
    """Prisms, lineaments and faults on the map."""

    queryset = models.Outline.objects.all()
    serializer_class = OutlineSerializer
    filterset_class = filters.NamedOfSurveyFilters
    service = staticmethod(outlines.save)
