"""Archives and reports as JSON."""

from rest_framework import serializers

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
