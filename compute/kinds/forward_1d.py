"""The response of a layered earth."""

from collections.abc import Mapping, Sequence
from typing import Self

from pydantic import model_validator

from compute.constants import Document
from compute.data.documents import numbers
from compute.data.soundings import Sounding
from compute.kinds.base import Kind
from compute.methods.column_units import units_of_method
from compute.parts import Progress
from compute.results.base import Unit, dumping
from compute.results.one_d import Forward1dResult
from compute.schema import Schema, setting
from compute.settings.any_system import System
from compute.settings.layered_model import LayeredModel


class ForwardSettings(Schema):
    model: LayeredModel = setting(..., "Model", "The layered earth.")
    system: System = setting(..., "System", "What is measured, and how.", discriminator="method")

    @model_validator(mode="after")
    def _check_physics(self) -> Self:
        if any(self.model.chargeability or ()) and not self.system.takes_polarisation:
            raise ValueError("polarisable layers are modelled for loop TEM only")
        if self.model.anisotropy and not self.system.takes_anisotropy:
            raise ValueError("anisotropic layers are not modelled for a grounded wire")
        return self


def _compute(
    settings: ForwardSettings, _: Sequence[Sounding], progress: Progress
) -> Forward1dResult:
    columns = settings.system.record(settings.model.earth).columns
    return Forward1dResult(columns={name: numbers(values) for name, values in columns.items()})


def _units(settings: Document) -> Mapping[str, Unit]:
    return units_of_method(settings["system"]["method"], settings["system"])


FORWARD_1D = Kind(
    name="forward-1d",
    title="1D forward model",
    description="The response of a layered earth to any of the sounding methods.",
    methods=(),
    settings=ForwardSettings,
    result=Forward1dResult,
    compute=dumping(_compute),
    units=_units,
)
