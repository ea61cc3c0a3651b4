"""Stations' models and stitched sections as JSON."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compute.constants import Document
from compute.kinds.invert_1d import INVERT_1D
from compute.kinds.result_units import result_units
from compute.results.trust import TRUST_LEVELS, Finding
from interpretation.common.api.fields import IdField, UnitsField
from interpretation.common.api.schema import reference
from interpretation.models import Borehole


@extend_schema_field({"type": "array", "items": reference(Finding)})
class FindingsField(serializers.ListField):
    """The troubles that were seen, the worst first."""


class AdoptSerializer(serializers.Serializer):
    run = serializers.IntegerField(min_value=1, max_value=2**62)
    point = serializers.IntegerField(default=None, allow_null=True, help_text="Index in `l_curve`.")


class HoleSerializer(serializers.Serializer):
    borehole = IdField(Borehole)


class TrialSerializer(serializers.Serializer):
    """As for a station in the result of `invert-1d`."""

    model = serializers.DictField()
    rms = serializers.FloatField()
    relative_misfit = serializers.FloatField(allow_null=True)
    trust = serializers.ChoiceField(TRUST_LEVELS)
    findings = FindingsField()
    misfits = serializers.DictField(child=serializers.FloatField())
    adjustments = serializers.ListField(child=serializers.DictField())
    data = serializers.ListField(child=serializers.DictField())  # type: ignore[assignment]
    response = serializers.ListField(child=serializers.ListField(child=serializers.FloatField()))
    residual = serializers.ListField(child=serializers.ListField(child=serializers.FloatField()))
    units = UnitsField(lambda values: result_units(INVERT_1D.name, {}, values))


class ColumnSerializer(serializers.Serializer):
    """The values of the model are null where a station has none."""

    station = serializers.CharField()
    station_id = serializers.IntegerField(source="station.pk")
    distance = serializers.FloatField()
    offset = serializers.FloatField()
    elevation = serializers.FloatField()
    run = serializers.IntegerField(source="solution.part.run_id", allow_null=True)
    rms = serializers.FloatField(source="solution.rms", allow_null=True)
    relative_misfit = serializers.FloatField(source="solution.relative_misfit", allow_null=True)
    trust = serializers.ChoiceField(TRUST_LEVELS, source="solution.trust", allow_null=True)
    findings = FindingsField(source="solution.brief.findings", allow_null=True)
    target_reached = serializers.BooleanField(
        source="solution.values.target_reached", allow_null=True
    )
    depth_of_investigation = serializers.FloatField(source="solution.depth", allow_null=True)
    out_of_date = serializers.BooleanField(source="solution.out_of_date", allow_null=True)
    model = serializers.DictField(source="solution.brief.model", allow_null=True)
    misfits = serializers.DictField(source="solution.brief.misfits", allow_null=True)
    importance = serializers.DictField(source="solution.brief.importance", allow_null=True)
    adjustments = serializers.ListField(
        child=serializers.DictField(), source="solution.brief.adjustments", allow_null=True
    )


def _section_units(stitched: Any) -> Document:
    shown = [
        {name: column.solution.brief.get(name) for name in ("model", "importance")}
        for column in stitched.columns
        if column.solution
    ]
    lengths = ("distance", "offset", "elevation", "depth_of_investigation")
    return {
        **{f"stations.{name}": "m" for name in lengths},
        "stations.relative_misfit": "1",
        **result_units(INVERT_1D.name, {}, {"stations": shown}),
    }


class StitchedSerializer(serializers.Serializer):
    method = serializers.CharField()
    stations: Any = ColumnSerializer(source="columns", many=True)
    units = UnitsField(_section_units)
