"""Runs, and the requests that start them, as JSON."""

from collections import Counter

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compute.constants import Document
from compute.kinds import KINDS
from compute.kinds.invert_1d import INVERT_1D
from compute.kinds.invert_2d import INVERT_2D
from compute.kinds.result_units import result_units
from interpretation import models
from interpretation.common.api.fields import IdField, IdsField, PageField, UnitsField
from interpretation.common.api.schema import reference
from interpretation.models import Dataset, Profile, Recording, Sample, Station
from interpretation.runs.api.results import shown_result

_SETTINGS = {name: reference(kind.settings) for name, kind in KINDS.items()}
# Not `anyOf`: a generated client would take the first model that fits, and lose `result["key"]`.
_RESULT = {
    "type": ["object", "null"],
    "additionalProperties": {},
    "x-by-kind": {name: reference(kind.result) for name, kind in KINDS.items()},
}


@extend_schema_field({"anyOf": list(_SETTINGS.values()), "x-by-kind": _SETTINGS})
class SettingsField(serializers.DictField):
    """Checked by the kind's own declaration."""


@extend_schema_field(_SETTINGS[INVERT_1D.name])
class InversionSettingsField(serializers.DictField):
    """Those of `invert-1d`."""


@extend_schema_field(_SETTINGS[INVERT_2D.name])
class SectionSettingsField(serializers.DictField):
    """Those of `invert-2d`."""


class StartSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(list(KINDS))
    settings = SettingsField(default=dict)
    datasets = IdsField(Dataset, default=list)
    recordings = IdsField(Recording, default=list, help_text="For the kinds that take raw records.")
    profile = IdField(
        Profile, required=False, help_text="In place of datasets: all of this profile's."
    )
    method = serializers.CharField(required=False, help_text="With a profile: only this method's.")

    def validate(self, values: Document) -> Document:
        if "profile" in values and (values["datasets"] or values["recordings"]):
            raise serializers.ValidationError("Give either datasets or a profile.")
        if unknown := set(self.initial_data) - set(self.fields):
            raise serializers.ValidationError(dict.fromkeys(unknown, "This is not a known name."))
        return values


class StartEverywhereSerializer(serializers.Serializer):
    settings = InversionSettingsField(default=dict)
    method = serializers.CharField(default=None, help_text="If absent, each method by itself.")


class RepeatSerializer(serializers.Serializer):
    stations = IdsField(Station, default=list, help_text="Only these.")
    sample = IdField(Sample, required=False, help_text="Only this one.")


class RemedySerializer(RepeatSerializer):
    code = serializers.CharField(help_text="That of the finding.")
    remedy = serializers.CharField(help_text="The `label` of one of its `remedies`.")
    point = serializers.IntegerField(
        default=None, min_value=0, help_text="If the finding is that of a model on the L-curve."
    )


class RefreshSerializer(serializers.Serializer):
    method = serializers.CharField()


class KindSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    description = serializers.CharField()
    methods = serializers.ListField(child=serializers.CharField())
    settings = serializers.DictField(
        source="settings.model_json_schema", help_text="A JSON Schema."
    )


class RunSerializer(serializers.ModelSerializer):
    created_by = serializers.CharField(allow_null=True)
    progress = serializers.FloatField()
    page = PageField()
    verdicts = serializers.SerializerMethodField(
        help_text="How many of its stations or samples have each verdict. A section counts as one."
    )

    class Meta:
        model = models.Run
        fields = [
            *("id", "survey", "profile", "kind", "title", "method", "state", "progress", "error"),
            *("settings", "code_version", "created_by", "created_at", "finished_at", "page"),
            *("queue", "changed_at", "verdicts"),
        ]

    def get_verdicts(self, run: models.Run) -> dict[str, int]:
        return dict(Counter(run.verdicts.values()))


class RunDetailSerializer(RunSerializer):
    datasets = serializers.SerializerMethodField()
    out_of_date = serializers.BooleanField()
    result = serializers.SerializerMethodField(help_text="Null until the run is done.")
    units = UnitsField(
        lambda run: result_units(run.kind, run.settings, run.result) if run.result else {}
    )

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "datasets", "out_of_date", "log", "result", "units"]

    @extend_schema_field(_RESULT)
    def get_result(self, run: models.Run) -> Document | None:
        return shown_result(run, l_curves=self.context.get("l_curves", True))

    @extend_schema_field(serializers.ListField(child=serializers.IntegerField()))
    def get_datasets(self, run: models.Run) -> list[int]:
        used = models.Revision.objects.filter(parts__run=run)
        return list(used.order_by("dataset_id").values_list("dataset", flat=True).distinct())
