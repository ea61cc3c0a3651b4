"""The records as JSON."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compute.constants import Document
from interpretation import models
from interpretation.stations import POSITION_FIELDS


class PageField(serializers.URLField):
    """The address of a record's page, to send to a colleague."""

    def __init__(self) -> None:
        super().__init__(source="get_absolute_url", read_only=True)

    def to_representation(self, value: str) -> str:
        return self.context["request"].build_absolute_uri(value)


class IdsField(serializers.ListField):
    """Ids of records of the survey in the context. Any other id is simply unknown."""

    child = serializers.IntegerField(min_value=1, max_value=2**62)

    def __init__(self, model: Any, **options: Any) -> None:
        self.model = model
        super().__init__(max_length=20_000, **options)

    def run_child_validation(self, data: Any) -> list[Any]:
        ids = super().run_child_validation(data)
        of_survey = {"__".join(self.model.parents): self.context["survey"]}
        found = (
            self.model.objects.alive()
            .filter(**of_survey)
            .select_related(self.model.parents[0])
            .in_bulk(ids)
        )
        if unknown := [each for each in ids if each not in found]:
            name = self.model._meta.verbose_name
            raise serializers.ValidationError(f"This survey has no {name} {unknown[0]}.")
        return [found[each] for each in dict.fromkeys(ids)]


class SurveySerializer(serializers.ModelSerializer):
    page = PageField()

    class Meta:
        model = models.Survey
        fields = [
            *("id", "name", "description", "crs", "synthetic", "colour_minimum", "colour_maximum"),
            *("created_at", "page"),
        ]

    def validate(self, values: Document) -> Document:
        ends = ("colour_minimum", "colour_maximum")
        models.Survey(
            **{end: values.get(end, getattr(self.instance, end, None)) for end in ends}
        ).clean()
        return values


class MembershipSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")

    class Meta:
        model = models.Membership
        fields = ["id", "survey", "username", "role"]
        read_only_fields = ["survey"]
        validators: list[Any] = []


class ActivitySerializer(serializers.ModelSerializer):
    user = serializers.CharField(allow_null=True)

    class Meta:
        model = models.Activity
        fields = ["id", "survey", "user", "text", "url", "created_at"]


class CurrentModelSerializer(serializers.ModelSerializer):
    run = serializers.IntegerField(source="part.run_id")

    class Meta:
        model = models.CurrentModel
        fields = ["method", "run", "point"]


class StationSerializer(serializers.ModelSerializer):
    current_models = CurrentModelSerializer(many=True, read_only=True)
    page = PageField()

    class Meta:
        model = models.Station
        fields = ["id", "survey", "name", *POSITION_FIELDS, "current_models", "page"]
        read_only_fields = ["survey"]
        validators: list[Any] = []


class StopSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.ProfileStation
        fields = ["station", "distance", "offset"]


class ProfileSerializer(serializers.ModelSerializer):
    stations = IdsField(models.Station, write_only=True)
    vertices = serializers.ListField(
        child=serializers.ListField(
            child=serializers.FloatField(min_value=-1e8, max_value=1e8), min_length=2, max_length=2
        ),
        max_length=1000,
        required=False,
        help_text="[easting, northing] pairs. Sending them makes the shape `given`.",
    )
    stops = StopSerializer(many=True, read_only=True)
    page = PageField()

    class Meta:
        model = models.Profile
        fields = [
            *("id", "survey", "name", "shape", "reversed", "vertices", "by_order", "proposed"),
            *("stations", "stops", "page"),
        ]
        read_only_fields = ["survey"]


class RevisionSerializer(serializers.ModelSerializer):
    author = serializers.CharField(allow_null=True)

    class Meta:
        model = models.Revision
        fields = ["id", "parent", "masks", "error_floor", "system", "note", "author", "created_at"]


class DatasetSerializer(serializers.ModelSerializer):
    survey = serializers.IntegerField(source="station.survey_id")
    station_name = serializers.CharField(source="station.name")
    file = serializers.CharField(source="source.name", allow_null=True)

    class Meta:
        model = models.Dataset
        fields = [
            *("id", "survey", "station", "station_name", "method", "label", "source", "file"),
            *("revision", "created_at"),
        ]


class DatasetDetailSerializer(DatasetSerializer):
    """With the values. They are those of the revision in force."""

    columns = serializers.DictField(
        source="document.columns",
        child=serializers.ListField(child=serializers.FloatField(allow_null=True)),
    )
    system = serializers.DictField(source="document.system", allow_null=True)
    masks = serializers.JSONField(source="revision.masks")
    error_floor = serializers.FloatField(source="revision.error_floor", allow_null=True)

    class Meta(DatasetSerializer.Meta):
        fields = [*DatasetSerializer.Meta.fields, "columns", "system", "masks", "error_floor"]


class SourceFileSerializer(serializers.ModelSerializer):
    uploaded_by = serializers.CharField(allow_null=True)

    class Meta:
        model = models.SourceFile
        fields = ["id", "survey", "name", "uploaded_by", "created_at"]


class RunSerializer(serializers.ModelSerializer):
    created_by = serializers.CharField(allow_null=True)
    progress = serializers.FloatField()
    page = PageField()

    class Meta:
        model = models.Run
        fields = [
            *("id", "survey", "profile", "kind", "title", "method", "state", "progress", "error"),
            *("settings", "code_version", "created_by", "created_at", "finished_at", "page"),
        ]


class RunDetailSerializer(RunSerializer):
    datasets = serializers.SerializerMethodField()
    out_of_date = serializers.BooleanField()
    result = serializers.JSONField(allow_null=True, help_text="Null until the run is done.")

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "datasets", "out_of_date", "log", "result"]

    @extend_schema_field(serializers.ListField(child=serializers.IntegerField()))
    def get_datasets(self, run: models.Run) -> list[int]:
        used = models.Revision.objects.filter(parts__run=run)
        return list(used.order_by("dataset_id").values_list("dataset", flat=True).distinct())
