"""Samples."""

from typing import Any

from rest_framework import serializers

from compute.constants import Document
from compute.data.documents import numbers
from compute.kinds.result_units import add_entry_units, result_units
from compute.lab.dating import Dating
from compute.lab.measures import Reading, frequency_effect
from interpretation import models
from interpretation.common.api.base import EditableViewSet, RecordSerializer
from interpretation.common.api.fields import IdField, list_of
from interpretation.common.api.filters import IdFilter, NamedOfSurveyFilters
from interpretation.laboratory import samples
from interpretation.laboratory.rocks import MAX_AGES
from interpretation.models import Sample
from interpretation.surveys.places import POSITION_FIELDS


class SampleSerializer(RecordSerializer):
    unit = IdField(models.Unit, required=False, allow_null=True)
    borehole = IdField(models.Borehole, required=False, allow_null=True)
    readings = list_of(Reading, 200, required=False)
    ages = list_of(Dating, MAX_AGES, required=False)
    analysis = serializers.DictField(
        child=serializers.FloatField(),
        required=False,
        help_text="Oxides in %, and elements in ppm.",
    )
    anisotropy = serializers.FloatField(
        source="direct_current.anisotropy", read_only=True, allow_null=True
    )

    class Meta(RecordSerializer.Meta):
        model = models.Sample
        fields = [
            *RecordSerializer.Meta.fields,
            *("description", "unit", "borehole", "depth", *POSITION_FIELDS),
            *("dummy", "diameter", "readings", "resistivity", "resistivity_spread", "anisotropy"),
            *("analysis", "ages"),
        ]


def _with_units(kind: str, fit: Document) -> Document:
    add_entry_units(kind, {"samples": [fit]}, {})
    return fit | {"units": {**result_units(kind, {}, fit), **fit["units"]}}


class SampleDetailSerializer(SampleSerializer):
    spectra = serializers.SerializerMethodField(
        help_text="Each `dataset` with its `frequency_effect` and its newest `fits` by kind."
    )

    class Meta(SampleSerializer.Meta):
        fields = [*SampleSerializer.Meta.fields, "spectra"]

    def get_spectra(self, sample: models.Sample) -> list[dict[str, Any]]:
        datasets = list(samples.spectra_of(sample))
        fits = {kind: samples.latest_fits(datasets, kind) for kind in samples.FIT_KINDS}
        found = []
        for dataset in datasets:
            effect = frequency_effect(dataset.spectrum())
            measures = effect and {
                name: value if name == "slope" else numbers(value)
                for name, value in vars(effect).items()
            }
            own = {
                kind: _with_units(kind, by_dataset[dataset.pk].values)
                for kind, by_dataset in fits.items()
                if dataset.pk in by_dataset
            }
            found.append({"dataset": dataset.pk, "frequency_effect": measures, "fits": own})
        return found


class SampleFilters(NamedOfSurveyFilters):
    unit = IdFilter()
    borehole = IdFilter()


class SampleViewSet(EditableViewSet):
    """Rock samples. Importing a spectrum creates its sample, unless one has its name."""

    queryset = Sample.objects.all()
    filterset_class = SampleFilters
    service = staticmethod(samples.save)

    def get_serializer_class(self) -> Any:
        listing = self.action == "list"
        return SampleSerializer if listing else SampleDetailSerializer
