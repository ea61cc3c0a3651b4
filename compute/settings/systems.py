"""What may be measured over a layered earth. Each system gives the sounding it would record."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from compute.constants import Floats
from compute.data.dc import SPACING_RANGE, check_electrodes
from compute.data.earth import LayeredEarth
from compute.data.fdem import Coils
from compute.data.lotem import LotemSystem
from compute.data.measured import FREQUENCY_RANGE, MAX_POINTS
from compute.data.soundings import (
    DcSounding,
    FdemSounding,
    LotemSounding,
    MtSounding,
    Sounding,
    TemSounding,
)
from compute.data.tem_system import TIME_RANGE, TemSystem, Timing
from compute.data.wires import Wire
from compute.forward.layered import controlled_source, mt
from compute.forward.layered.dc import dc_forward
from compute.forward.layered.tem import TemForward
from compute.schema import Schema, setting

Frequency = Annotated[float, Field(ge=FREQUENCY_RANGE[0], le=FREQUENCY_RANGE[1])]
Time = Annotated[float, Field(ge=TIME_RANGE[0], le=TIME_RANGE[1])]
Spacing = Annotated[float, Field(ge=0, le=SPACING_RANGE[1])]


class LayeredSystem(Schema):
    """A system of `forward-1d`. Its field `method` holds the key of its `ForwardSystem`."""

    # Whether a model may have polarisable layers, and anisotropic ones.
    takes_polarisation: ClassVar[bool] = False
    takes_anisotropy: ClassVar[bool] = True

    def record(self, earth: LayeredEarth) -> Sounding:
        """Return the sounding, without noise or errors, that it would measure over `earth`."""
        raise NotImplementedError


class Frequencies(LayeredSystem):
    frequency: list[Frequency] = setting(
        ..., "Frequencies", "In any order.", unit="Hz", min_length=1, max_length=MAX_POINTS
    )


class _Gates(Timing, LayeredSystem):
    time: tuple[Time, ...] = setting(
        ...,
        "Gate times",
        "From the end of the ramp.",
        unit="s",
        min_length=1,
        max_length=MAX_POINTS,
    )

    @model_validator(mode="after")
    def _check_gates(self) -> Self:
        if self.gate_width is not None and len(self.gate_width) != len(self.time):
            raise ValueError("gate_width needs one value for each time")
        if self.gate_windows(np.array(self.time))[0].min() < 0.99 * TIME_RANGE[0]:
            raise ValueError("every gate must open after the end of the ramp")
        return self


def only(schema: Any, system: Schema) -> Any:
    """Return the part of a system that one of its bases describes."""
    return schema(**{name: getattr(system, name) for name in schema.model_fields})


def _impedances(frequency: Floats, xy: Floats, yx: Floats) -> MtSounding:
    """Take each component as `mt.linearise` gives it."""
    columns = {"frequency": frequency}
    for name, values, turn in (("xy", xy, 0), ("yx", yx, 180)):
        level, phase = np.split(values, 2)
        columns |= {f"rho_{name}": np.exp(level), f"phase_{name}": np.degrees(phase) / 2 - turn}
    return MtSounding(station="", columns=columns)


class MtFrequencies(Frequencies):
    """A plane-wave source."""

    method: Literal["mt"] = setting(..., "Method", "MT or RMT.")

    def record(self, earth: LayeredEarth) -> MtSounding:
        frequency = np.array(self.frequency)
        values = mt.linearise(earth, frequency)[0]
        return _impedances(frequency, values, values)


class CsamtFrequencies(Frequencies, Wire):
    """A grounded wire along x. Where the layout gives no Ey, yx is missing."""

    takes_anisotropy: ClassVar[bool] = False

    method: Literal["csamt"] = setting(..., "Method", "CSAMT.")

    def record(self, earth: LayeredEarth) -> MtSounding:
        frequency, wire = np.array(self.frequency), only(Wire, self)
        xy = controlled_source.csamt(earth, frequency, wire, "xy")[0]
        yx = (
            controlled_source.csamt(earth, frequency, wire, "yx")[0]
            if all(self.receiver)
            else xy * np.nan
        )
        return replace(_impedances(frequency, xy, yx), system=wire)


class FdemFrequencies(Frequencies, Coils):
    """A small loop, and the ratio of the vertical to the radial field."""

    method: Literal["fdem"] = setting(..., "Method", "Hz/Hr.")
    tilt: float = setting(0.0, "Tilt", "Of the receiver.", unit="°", ge=-45, le=45)

    def record(self, earth: LayeredEarth) -> FdemSounding:
        frequency = np.array(self.frequency)
        fields = controlled_source.loop_fields(earth, frequency, self.offset)
        ratio = np.exp(controlled_source.tilted_ratio(fields, np.radians(self.tilt))[0])
        columns = {"frequency": frequency, "ratio": ratio}
        return FdemSounding(station="", columns=columns, system=only(Coils, self))


class TemGates(_Gates, TemSystem):
    """A loop on the surface, and the times at which its transient is sampled."""

    takes_polarisation: ClassVar[bool] = True

    method: Literal["tem"] = setting(..., "Method", "TEM.")

    def record(self, earth: LayeredEarth) -> TemSounding:
        time, system = np.array(self.time), only(TemSystem, self)
        columns = {"time": time, "voltage": TemForward([(system, time)]).response(earth)}
        return TemSounding(station="", columns=columns, system=system)


class LotemGates(_Gates, LotemSystem):
    """A grounded wire, and the times at which one of its fields is sampled."""

    takes_anisotropy: ClassVar[bool] = False

    method: Literal["lotem"] = setting(..., "Method", "LOTEM.")

    def record(self, earth: LayeredEarth) -> LotemSounding:
        time, system = np.array(self.time), only(LotemSystem, self)
        voltage = controlled_source.LotemForward([(system, time)]).linearise(earth, False)[0]
        return LotemSounding(station="", columns={"time": time, "voltage": voltage}, system=system)


class DcSpacings(LayeredSystem):
    """Four electrodes on a line."""

    takes_polarisation: ClassVar[bool] = True

    method: Literal["dc"] = setting(..., "Method", "DC.")
    ab2: list[Spacing] = setting(
        ..., "AB/2", "Half the current dipole.", unit="m", min_length=1, max_length=MAX_POINTS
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

    def record(self, earth: LayeredEarth) -> DcSounding:
        electrodes = self.electrodes
        resistivity = dc_forward(electrodes.distances()).linearise(earth)[0]
        columns = {**electrodes.columns, "mn2": electrodes.column("mn2"), "rho": resistivity}
        return replace(electrodes, columns=columns)
