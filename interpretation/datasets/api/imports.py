"""The bodies and answers of imports."""

from rest_framework import serializers

from compute.constants import Document


class ImportSerializer(serializers.Serializer):
    """Any import option may be sent as a further field."""

    files = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True),
        default=list,
        help_text="Files or zips.",
    )
    text = serializers.CharField(
        default="",
        allow_blank=True,
        trim_whitespace=False,
        help_text="A table, in place of a file.",
    )
    preset = serializers.CharField(
        default="",
        allow_blank=True,
        help_text="The name of one of your presets. Options sent beside it win.",
    )
    preview = serializers.BooleanField(default=False, help_text="Store nothing; fill `found`.")

    def validate(self, values: Document) -> Document:
        if not (values["files"] or values["text"].strip()):
            raise serializers.ValidationError({"files": "This field is required."})
        return values


class ImportProgressSerializer(serializers.Serializer):
    stage = serializers.ChoiceField(["idle", "reading", "storing"])
    done = serializers.IntegerField(help_text="Files read, or datasets stored.")
    total = serializers.IntegerField()


class MoveSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(["station", "borehole"])
    name = serializers.CharField()
    distance = serializers.FloatField(allow_null=True, help_text="In m. Null if unknown.")
    rise = serializers.FloatField(
        allow_null=True, help_text="The change of elevation in m. Null if unknown."
    )


class ImportResultSerializer(serializers.Serializer):
    datasets = serializers.ListField(child=serializers.IntegerField(), help_text="The new ones.")
    profiles = serializers.ListField(
        child=serializers.IntegerField(), help_text="Those through them."
    )
    boreholes = serializers.ListField(
        child=serializers.IntegerField(), help_text="Those that gained data."
    )
    assumed = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    moves = MoveSerializer(
        many=True, required=False, help_text="What it moves, or in a preview would move."
    )
    found = serializers.ListField(
        child=serializers.DictField(),
        required=False,
        help_text="As `emweb read --json` gives them, with their `units`.",
    )
