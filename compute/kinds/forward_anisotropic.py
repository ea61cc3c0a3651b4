"""The MT tensor of a layered earth with horizontal anisotropy."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from compute.constants import MU_0
from compute.data.distortion import with_tensor
from compute.data.drawings import Resistivity
from compute.data.soundings import MtSounding
from compute.forward.layered.anisotropic import impedance
from compute.kinds.base import Kind
from compute.methods.documents import to_document
from compute.parts import Progress
from compute.results import AnisotropicResult
from compute.results.base import dumping
from compute.schema import Schema, setting
from compute.settings.layered_model import Layer
from compute.settings.systems import Frequency


class StrikingLayer(Layer):
    across: Resistivity | None = setting(None, "Across", "Empty if isotropic.", unit="Ωm")
    azimuth: float = setting(0.0, "Azimuth", "Of the first resistivity.", unit="°", ge=-360, le=360)


_EXAMPLE = (
    StrikingLayer(thickness=2000, resistivity=100),
    StrikingLayer(thickness=5000, resistivity=5, across=300, azimuth=30),
    StrikingLayer(resistivity=100),
)


class AnisotropicSettings(Schema):
    layers: tuple[StrikingLayer, ...] = setting(
        _EXAMPLE,
        "Layers",
        "From the top down. Each resistivity holds towards its azimuth.",
        min_length=1,
        max_length=200,
    )
    highest: Frequency = setting(100.0, "Highest frequency", "", unit="Hz")
    lowest: Frequency = setting(1e-3, "Lowest frequency", "", unit="Hz")
    frequencies: int = setting(31, "Frequencies", "", ge=1, le=1000)

    @model_validator(mode="after")
    def _check_layers(self) -> Self:
        if not all(layer.thickness for layer in self.layers[:-1]):
            raise ValueError("each layer but the last needs a thickness")
        return self


def _compute(
    settings: AnisotropicSettings, _: Sequence[Any], progress: Progress
) -> AnisotropicResult:
    frequency = np.geomspace(settings.highest, settings.lowest, settings.frequencies)
    rows = np.array(
        [
            (
                layer.resistivity,
                layer.across or layer.resistivity,
                layer.azimuth,
                layer.thickness or 0,
            )
            for layer in settings.layers
        ]
    )
    tensor = impedance(rows[:, :2], rows[:, 2], rows[:-1, 3], frequency) * 1e-3 / MU_0
    tensor[abs(tensor) < 1e-9 * abs(tensor).max(axis=(1, 2), keepdims=True)] = 0
    bare = MtSounding(station="", columns={"frequency": frequency})
    columns = to_document(with_tensor(bare, tensor, np.nan * tensor.real))["columns"]
    return AnisotropicResult(
        columns={name: values for name, values in columns.items() if "error" not in name}
    )


FORWARD_ANISOTROPIC = Kind(
    name="forward-anisotropic",
    title="Anisotropic layers",
    description="The MT tensor of layers that conduct better in one horizontal direction.",
    methods=(),
    settings=AnisotropicSettings,
    result=AnisotropicResult,
    compute=dumping(_compute),
)
