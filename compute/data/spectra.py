"""Spectra of induced polarisation."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from compute.constants import Complexes, Flags, Floats
from compute.data.measured import Axis, Measured
from compute.schema import Schema, setting


class Cell(Schema):
    """What turns the listed magnitudes into resistivities."""

    listed: Literal["resistivity", "impedance"] = setting(
        "resistivity", "Listed values", "Resistivities in Ωm, or impedances in Ω."
    )
    geometric_factor: float | None = setting(
        None,
        "Geometric factor",
        "Multiplies the magnitudes: cross-section over probe spacing in m, for impedances.",
        ge=1e-9,
        le=1e9,
    )


@dataclass(frozen=True, kw_only=True)
class Spectrum(Measured):
    """`frequency` in Hz, `magnitude`, and `phase` in mrad, negative for polarisation.

    `station` holds the name of the sample.
    """

    method: ClassVar[str] = "sip"
    column_names: ClassVar[tuple[str, ...]] = (
        *("frequency", "magnitude", "phase"),
        *("magnitude_error", "phase_error", "quality"),
    )
    channels: ClassVar[tuple[str, ...]] = ("spectrum",)
    label: ClassVar[str] = "SIP"

    system: Cell

    @property
    def frequency(self) -> Floats:
        return self.columns["frequency"]

    @property
    def axis(self) -> Axis:
        return Axis("Frequency", "Hz", "frequency", self.frequency)

    @property
    def unit(self) -> str:
        """The unit of `values`: ohm, as long as an impedance lacks its geometric factor."""
        bare = self.system.listed == "impedance" and self.system.geometric_factor is None
        return "Ω" if bare else "Ωm"

    @property
    def values(self) -> Complexes:
        """The complex resistivity."""
        size = self.columns["magnitude"] * (self.system.geometric_factor or 1.0)
        angle = self.columns["phase"] / 1e3
        return size * (np.cos(angle) + 1j * np.sin(angle))

    @property
    def usable(self) -> Flags:
        return self.unmasked("spectrum") & np.isfinite(self.values)
