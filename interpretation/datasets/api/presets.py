"""Your instrument presets and remembered mappings of columns."""

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from compute.errors import validate
from compute.formats.options import Instrument
from interpretation.common.api.base import OwnViewSet
from interpretation.common.api.schema import reference
from interpretation.datasets import presets
from interpretation.models import Mapping, Preset


@extend_schema_field(reference(Instrument))
class InstrumentField(serializers.DictField):
    """Checked by the declaration of the import options."""


class PresetSerializer(serializers.ModelSerializer):
    options = InstrumentField()

    class Meta:
        model = Preset
        fields = ["id", "name", "options"]


class MappingSerializer(serializers.ModelSerializer):
    headings = serializers.ListField(child=serializers.CharField(allow_blank=True))

    class Meta:
        model = Mapping
        fields = ["id", "example", "method", "headings"]


class PresetViewSet(OwnViewSet):
    """Your instrument presets. An import takes one by its name."""

    queryset = Preset.objects.all()
    serializer_class = PresetSerializer

    def create(self, request: Request) -> Response:
        """Save a preset, in place of any of that name."""
        body = self.valid(PresetSerializer)
        options = validate(Instrument, body["options"], "options")
        return self.show(presets.save_preset(self.user, body["name"], options), status=201)


class MappingViewSet(OwnViewSet):
    """The mappings of columns that your imports have been read with. They apply again."""

    queryset = Mapping.objects.all()
    serializer_class = MappingSerializer
