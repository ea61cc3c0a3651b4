"""The response of a layered earth."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from compute.constants import Document
from compute.data.dc import SPACING_RANGE
from compute.data.documents import MOST_POINTS, check_electrodes, numbers
from compute.data.earth import RESISTIVITY_RANGE, THICKNESS_RANGE, LayeredEarth
from compute.data.measured import FREQUENCY_RANGE
from compute.data.soundings import DcSounding, Sounding
from compute.data.tem_system import TIME_RANGE, TemSystem
from compute.kinds.base import Kind, Progress
from compute.layered import mt
from compute.layered.dc import DcForward
from compute.layered.tem import TemForward
from compute.schema import Schema, setting

Resistivity = Annotated[float, Field(ge=RESISTIVITY_RANGE[0], le=RESISTIVITY_RANGE[1])]
Thickness = Annotated[float, Field(ge=THICKNESS_RANGE[0], le=THICKNESS_RANGE[1])]
Frequency = Annotated[float, Field(ge=FREQUENCY_RANGE[0], le=FREQUENCY_RANGE[1])]
Time = Annotated[float, Field(ge=TIME_RANGE[0], le=TIME_RANGE[1])]
Spacing = Annotated[float, Field(ge=0, le=SPACING_RANGE[1])]


class LayeredModel(Schema):
    """Layers from the top down; the last is a half-space."""

    resistivity: list[Resistivity] = setting(
        ..., "Resistivity", "One per layer.", unit="Ωm", min_length=1, max_length=1000
    )
    thickness: list[Thickness] = setting([], "Thickness", "One fewer than layers.", unit="m")

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(self.thickness) != len(self.resistivity) - 1:
            raise ValueError(
                f"{len(self.resistivity)} resistivities need {len(self.resistivity) - 1} "
                f"values of thickness, not {len(self.thickness)}"
            )
        return self


class MtFrequencies(Schema):
    """A plane-wave source."""

    method: Literal["mt"] = setting(..., "Method", "MT or RMT.")
    frequency: list[Frequency] = setting(
        ..., "Frequencies", "In any order.", unit="Hz", min_length=1, max_length=MOST_POINTS
    )


class TemGates(TemSystem):
    """A loop on the surface, and the times at which its transient is sampled."""

    method: Literal["tem"] = setting(..., "Method", "TEM.")
    time: tuple[Time, ...] = setting(
        ...,
        "Gate times",
        "From the end of the ramp.",
        unit="s",
        min_length=1,
        max_length=MOST_POINTS,
    )

    @model_validator(mode="after")
    def _check_gates(self) -> Self:
        if self.gate_width is not None and len(self.gate_width) != len(self.time):
            raise ValueError("gate_width needs one value for each time")
        if self.gate_windows(np.array(self.time))[0].min() < 0.99 * TIME_RANGE[0]:
            raise ValueError("every gate must open after the end of the ramp")
        return self


class DcSpacings(Schema):
    """Four electrodes on a line."""

    method: Literal["dc"] = setting(..., "Method", "DC.")
    ab2: list[Spacing] = setting(
        ..., "AB/2", "Half the current dipole.", unit="m", min_length=1, max_length=MOST_POINTS
    )
    mn2: list[Spacing] | None = setting(
        None, "MN/2", "Half the potential dipole. Vanishingly short if absent.", unit="m"
    )
    separation: list[Spacing] | None = setting(
        None, "Separation", "Between the centres of the two, for dipole-dipole.", unit="m"
    )

    @property
    def electrodes(self) -> DcSounding:
        given = self.model_dump(exclude={"method"}, exclude_none=True)
        return DcSounding(station="", columns={key: np.array(given[key]) for key in given})

    @model_validator(mode="after")
    def _check_electrodes(self) -> Self:
        for name, values in self.electrodes.columns.items():
            if len(values) != len(self.ab2):
                raise ValueError(f"{name} needs one value for each ab2")
        check_electrodes(self.electrodes)
        return self


class ForwardSettings(Schema):
    model: LayeredModel = setting(..., "Model", "The layered earth.")
    system: MtFrequencies | TemGates | DcSpacings = setting(
        ..., "System", "What is measured, and how.", discriminator="method"
    )


def _compute(settings: ForwardSettings, _: Sequence[Sounding], progress: Progress) -> Document:
    earth = LayeredEarth(np.array(settings.model.resistivity), np.array(settings.model.thickness))
    system = settings.system
    if isinstance(system, TemGates):
        time = np.array(system.time)
        columns = {"time": time, "voltage": TemForward([(system, time)]).response(earth)}
    elif isinstance(system, DcSpacings):
        electrodes = system.electrodes
        resistivity = DcForward(electrodes.distances()).linearise(earth)[0]
        columns = {**electrodes.columns, "mn2": electrodes.column("mn2"), "rho": resistivity}
    else:
        frequency = np.array(system.frequency)
        resistivity, phase = mt.response(earth, frequency)
        columns = {
            "frequency": frequency,
            "rho_xy": resistivity,
            "phase_xy": phase,
            "rho_yx": resistivity,
            "phase_yx": phase - 180,
        }
    return {"columns": {name: numbers(values) for name, values in columns.items()}}


FORWARD_1D = Kind(
    name="forward-1d",
    title="1D forward model",
    description="The MT, TEM or DC response of a layered earth.",
    methods=(),
    settings=ForwardSettings,
    result={"columns": "As in a dataset of the system's method."},
    compute=_compute,
)
