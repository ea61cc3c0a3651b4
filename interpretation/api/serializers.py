"""The records as JSON."""

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compute.constants import Document
from compute.kinds.result_units import result_units
from interpretation import models
from interpretation.api.run_results import shown_result
from interpretation.common.api.fields import PageField, UnitsField


class ActivitySerializer(serializers.ModelSerializer):
    user = serializers.CharField(allow_null=True)

    class Meta:
        model = models.Activity
        fields = ["id", "survey", "user", "text", "url", "created_at"]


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
