"""The bodies and answers of actions that are not plain records."""

from rest_framework import serializers

from compute.kinds.result_units import result_units
from interpretation.common.api.fields import UnitsField
from interpretation.runs.api.serializers import RunSerializer
from interpretation.soundings.api.serializers import StitchedSerializer


class ArchiveSerializer(serializers.Serializer):
    archive = serializers.FileField(help_text="As the export `archive` of a survey gives it.")


class ReportedSectionSerializer(StitchedSerializer):
    sentence = serializers.CharField(help_text="How far to trust it.")


class ReportSerializer(serializers.Serializer):
    section = serializers.IntegerField(allow_null=True, help_text="The leading geological section.")
    section_revision = serializers.IntegerField(
        allow_null=True, help_text="Its accepted revision or, if it has none, its newest."
    )
    models = ReportedSectionSerializer(many=True)
    runs = RunSerializer(many=True)
    revisions = serializers.ListField(
        child=serializers.IntegerField(), help_text="Of the data, as inverted."
    )
    files = serializers.ListField(child=serializers.IntegerField())


class FigureSerializer(serializers.Serializer):
    data = serializers.ListField(child=serializers.DictField(), help_text="Plotly's traces.")  # type: ignore[assignment]
    layout = serializers.DictField()


class NearbyModelSerializer(serializers.Serializer):
    station = serializers.IntegerField()
    method = serializers.CharField()
    distance = serializers.FloatField(help_text="From the borehole, in m.")
    run = serializers.IntegerField()
    model = serializers.DictField()
    units = UnitsField(lambda nearby: result_units("invert-1d", {}, nearby))
