"""The records as JSON."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compute.constants import Document
from compute.data.column_units import column_units
from compute.kinds.result_units import result_units
from interpretation import models
from interpretation.api.run_results import shown_result
from interpretation.common.api.base import RecordSerializer
from interpretation.common.api.fields import IdsField, PageField, UnitsField
from interpretation.places import POSITION_FIELDS


class SurveySerializer(RecordSerializer):
    class Meta:
        model = models.Survey
        fields = [
            *("id", "name", "description", "crs", "synthetic", "colour_minimum", "colour_maximum"),
            *("created_at", "changed_at", "version", "page"),
        ]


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


class StationSerializer(RecordSerializer):
    current_models = CurrentModelSerializer(many=True, read_only=True)

    class Meta(RecordSerializer.Meta):
        model = models.Station
        fields = [*RecordSerializer.Meta.fields, *POSITION_FIELDS, "line", "current_models"]
        read_only_fields = ["survey", "line"]


class StopSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.ProfileStation
        fields = ["station", "distance", "offset"]


class ProfileSerializer(RecordSerializer):
    stations = IdsField(models.Station, write_only=True)
    vertices = serializers.ListField(
        child=serializers.ListField(
            child=serializers.FloatField(min_value=-1e8, max_value=1e8), min_length=2, max_length=2
        ),
        max_length=1000,
        required=False,
        help_text="[easting, northing] pairs. Sending them makes the shape `given`.",
    )
    stops = serializers.SerializerMethodField()

    class Meta(RecordSerializer.Meta):
        model = models.Profile
        fields = [
            *RecordSerializer.Meta.fields,
            "shape",
            "reversed",
            "vertices",
            "by_order",
            "proposed",
            "stations",
            "stops",
        ]

    @extend_schema_field(StopSerializer(many=True))
    def get_stops(self, profile: models.Profile) -> list[dict[str, float]]:
        # Plain rows, for a whole page of profiles at once: it may hold thousands.
        known = vars(self).setdefault("_stops", {})
        if profile.pk not in known:
            page: Any = self.parent.instance if self.parent else [profile]
            known |= {each.pk: [] for each in page}
            deleted = models.Station.objects.exclude(deleted_at=None)
            stops = models.ProfileStation.objects.filter(profile__in=page).exclude(
                station__in=deleted
            )
            for row in stops.values("profile", *StopSerializer.Meta.fields):
                known[row.pop("profile")].append(row)
        return known[profile.pk]


class RevisionSerializer(serializers.ModelSerializer):
    author = serializers.CharField(allow_null=True)

    class Meta:
        model = models.Revision
        fields = ["id", "parent", "masks", "error_floor", "system", "note", "author", "created_at"]


class DatasetSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="owner.name", help_text="Of its station or sample.")
    file = serializers.CharField(source="source.name", allow_null=True)

    class Meta:
        model = models.Dataset
        fields = [
            *("id", "survey", "station", "sample", "name", "method", "label", "source", "file"),
            *("points", "revision", "created_at", "changed_at"),
        ]


class DatasetDetailSerializer(DatasetSerializer):
    """With the values. They are those of the revision in force."""

    recipe = serializers.DictField(
        allow_null=True, help_text="The kind, settings and records that made it."
    )
    columns = serializers.DictField(
        source="document.columns",
        child=serializers.ListField(child=serializers.FloatField(allow_null=True)),
    )
    units = UnitsField(lambda dataset: column_units(dataset.document()))
    system = serializers.DictField(source="document.system", allow_null=True)
    masks = serializers.JSONField(source="revision.masks")
    error_floor = serializers.FloatField(source="revision.error_floor", allow_null=True)

    class Meta(DatasetSerializer.Meta):
        fields = [
            *DatasetSerializer.Meta.fields,
            "columns",
            "units",
            "system",
            "masks",
            "error_floor",
            "recipe",
        ]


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
            *("queue", "changed_at"),
        ]


class RunDetailSerializer(RunSerializer):
    datasets = serializers.SerializerMethodField()
    out_of_date = serializers.BooleanField()
    result = serializers.SerializerMethodField(help_text="Null until the run is done.")
    units = UnitsField(
        lambda run: result_units(run.kind, run.settings, run.result) if run.result else {}
    )

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "datasets", "out_of_date", "log", "result", "units"]

    @extend_schema_field(serializers.DictField(allow_null=True))
    def get_result(self, run: models.Run) -> Document | None:
        return shown_result(run, l_curves=self.context.get("l_curves", True))

    @extend_schema_field(serializers.ListField(child=serializers.IntegerField()))
    def get_datasets(self, run: models.Run) -> list[int]:
        used = models.Revision.objects.filter(parts__run=run)
        return list(used.order_by("dataset_id").values_list("dataset", flat=True).distinct())
