"""Units, boreholes, sections and maps as JSON."""

from typing import Any, cast

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compute.constants import Document
from compute.data.boreholes import MAX_INTERVALS, Interval, Log, irregularities
from compute.data.documents import numbers
from compute.data.drawings import Drawing, Feature
from compute.errors import validate
from compute.kinds.invert_1d import INVERT_1D
from compute.kinds.result_units import result_units
from interpretation import models
from interpretation.common.api.base import RecordSerializer
from interpretation.common.api.fields import IdField, PageField, UnitsField, list_of
from interpretation.geology import sections
from interpretation.surveys import stratigraphy
from interpretation.surveys.places import POSITION_FIELDS
from interpretation.surveys.stratigraphy import Stratigraphy

_WORDS = serializers.ListField(child=serializers.CharField())


class UnitSerializer(RecordSerializer):
    descriptions = serializers.ListField(
        child=serializers.CharField(max_length=2000), required=False, max_length=20_000
    )
    range = serializers.SerializerMethodField(
        help_text="`low`, `high` and `source`: given, or derived."
    )

    class Meta(RecordSerializer.Meta):
        model = models.Unit
        fields = [
            *RecordSerializer.Meta.fields,
            "colour",
            "pattern",
            "order",
            "lowest_resistivity",
            "highest_resistivity",
            "range",
            "descriptions",
        ]

    def get_range(self, unit: models.Unit) -> dict[str, Any] | None:
        known = cast("Document", self.context).setdefault("ranges", {})
        if unit.survey_id not in known:
            known[unit.survey_id] = stratigraphy.ranges(unit.survey, Stratigraphy(unit.survey))
        span = known[unit.survey_id].get(unit.pk)
        return span and vars(span)


class BoreholeSerializer(RecordSerializer):
    intervals = list_of(Interval, MAX_INTERVALS, required=False)
    irregularities = serializers.SerializerMethodField(help_text="Overlaps and gaps.")

    class Meta(RecordSerializer.Meta):
        model = models.Borehole
        fields = [
            *RecordSerializer.Meta.fields,
            *POSITION_FIELDS,
            "depth",
            "intervals",
            "irregularities",
        ]

    @extend_schema_field(_WORDS)
    def get_irregularities(self, borehole: models.Borehole) -> list[str]:
        return irregularities([Interval(**interval) for interval in borehole.intervals])


class BoreholeDetailSerializer(BoreholeSerializer):
    logs = list_of(Log, 200, required=False)

    class Meta(BoreholeSerializer.Meta):
        fields = [*BoreholeSerializer.Meta.fields, "logs"]


class SectionSerializer(RecordSerializer):
    survey = serializers.IntegerField(source="profile.survey_id", read_only=True)
    revision = serializers.IntegerField(read_only=True, help_text="The number of the newest.")
    host = serializers.DictField(
        read_only=True,
        allow_null=True,
        help_text="The layers that its tests put around what is drawn.",
    )

    accepted_by = serializers.CharField(read_only=True, allow_null=True)

    class Meta(RecordSerializer.Meta):
        model = models.Section
        read_only_fields = ["profile", "accepted", "accepted_revision", "accepted_at"]
        fields = [
            *RecordSerializer.Meta.fields,
            *read_only_fields,
            "accepted_by",
            "revision",
            "host",
        ]


class SectionRevisionSerializer(serializers.ModelSerializer):
    author = serializers.CharField(allow_null=True)
    features = list_of(Feature, 500, source="drawing.features")
    accepted = serializers.BooleanField()
    page = PageField(source="section.get_absolute_url")

    class Meta:
        model = models.SectionRevision
        fields = [
            "section",
            "number",
            "features",
            "method",
            "run",
            "note",
            "accepted",
            "author",
            "created_at",
            "page",
        ]

    def to_representation(self, revision: Any) -> Document:
        revision.drawing = sections.drawing_of(revision)
        return super().to_representation(revision)


class DrawingSerializer(serializers.Serializer):
    """A drawing, over a run's models or else the current ones of a method."""

    features = list_of(Feature, 500, default=list)
    method = serializers.CharField(max_length=50, allow_blank=True, default="")
    run = IdField(models.Run, default=None, allow_null=True)
    note = serializers.CharField(max_length=500, allow_blank=True, default="")

    def validate(self, values: Document) -> Document:
        values["drawing"] = validate(Drawing, {"features": values.pop("features")}, "drawing")
        values["backdrop"] = sections.Backdrop(values.pop("method"), values.pop("run"))
        return values


class NewSectionSerializer(DrawingSerializer):
    name = serializers.CharField(max_length=200, allow_blank=True, default="")


class SaveSectionSerializer(DrawingSerializer):
    base = serializers.IntegerField(
        help_text="The revision that this one follows. If it is not the newest, the answer is 409."
    )
    features = list_of(Feature, 500)


class RevertSerializer(serializers.Serializer):
    revision = serializers.IntegerField(min_value=1, max_value=2**30)
    base = serializers.IntegerField(help_text="The newest revision, as you last saw it.")


class AcceptanceSerializer(serializers.Serializer):
    revision = serializers.IntegerField(
        min_value=1, max_value=2**30, required=False, help_text="By default, the newest."
    )


class CopySerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200, allow_blank=True, default="")
    features = list_of(Feature, 500, required=False, help_text="In place of the saved drawing.")


class ProposalSerializer(serializers.Serializer):
    features = list_of(Feature, 500)


class TieSerializer(serializers.Serializer):
    borehole = serializers.IntegerField(source="hole.borehole.pk")
    distance = serializers.FloatField(source="hole.distance")
    offset = serializers.FloatField(source="hole.offset")
    unit = serializers.IntegerField(source="unit.pk")
    side = serializers.CharField()
    drawn = serializers.FloatField()
    drilled = serializers.FloatField()


class MapSerializer(serializers.Serializer):
    title = serializers.CharField()
    quantity = serializers.CharField()
    facts = serializers.DictField(
        child=serializers.FloatField(), help_text="Extremes, mean, and dip."
    )
    points = serializers.ListField(child=serializers.ListField(child=serializers.FloatField()))
    values = serializers.ListField(child=serializers.FloatField())
    grid = serializers.SerializerMethodField(
        help_text="`values` by `northing`, then `easting`. A slice's are log10."
    )

    def get_grid(self, found: Any) -> dict[str, Any]:
        grid = found.grid
        return {
            "easting": numbers(grid.easting),
            "northing": numbers(grid.northing),
            "values": [numbers(row) for row in grid.values],
        }


class FigureSerializer(serializers.Serializer):
    data = serializers.ListField(child=serializers.DictField(), help_text="Plotly's traces.")  # type: ignore[assignment]
    layout = serializers.DictField()


class NearbyModelSerializer(serializers.Serializer):
    station = serializers.IntegerField()
    method = serializers.CharField()
    distance = serializers.FloatField(help_text="From the borehole, in m.")
    run = serializers.IntegerField()
    model = serializers.DictField()
    units = UnitsField(lambda nearby: result_units(INVERT_1D.name, {}, nearby))
