"""Surveys, stations and profiles as JSON."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compute.results.trust import TRUST_LEVELS, Trust
from interpretation import models
from interpretation.common.api.base import RecordSerializer
from interpretation.common.api.fields import IdsField
from interpretation.soundings import station_models
from interpretation.surveys.places import POSITION_FIELDS


class SurveySerializer(RecordSerializer):
    class Meta:
        model = models.Survey
        fields = [
            *("id", "name", "description", "crs", "stated_crs", "synthetic"),
            *("colour_minimum", "colour_maximum", "created_at", "changed_at", "version", "page"),
        ]


class CurrentModelSerializer(serializers.ModelSerializer):
    run = serializers.IntegerField(source="part.run_id")
    trust = serializers.SerializerMethodField(help_text="Null if it has no verdict.")

    class Meta:
        model = models.CurrentModel
        fields = ["method", "run", "point", "trust"]

    @extend_schema_field(serializers.ChoiceField(TRUST_LEVELS, allow_null=True))
    def get_trust(self, model: models.CurrentModel) -> Trust | None:
        # For a whole page of stations at once.
        known = vars(self).setdefault("_verdicts", {})
        if model.pk not in known:
            page: Any = self.root.instance if getattr(self.root, "many", False) else []
            ids = {model.station_id, *(station.pk for station in page)}
            known |= station_models.current_verdicts(
                models.CurrentModel.objects.filter(station__in=ids)
            )
        return known.get(model.pk)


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
            known |= {station.pk: [] for station in page}
            deleted = models.Station.objects.exclude(deleted_at=None)
            stops = models.ProfileStation.objects.filter(profile__in=page).exclude(
                station__in=deleted
            )
            for row in stops.values("profile", *StopSerializer.Meta.fields):
                known[row.pop("profile")].append(row)
        return known[profile.pk]
