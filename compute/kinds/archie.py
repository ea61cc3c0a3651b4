"""Archie's law, ρ = a ρw φ^-m S^-n, solved for the porosity or for the water."""

from collections.abc import Sequence
from typing import Any, Self

from pydantic import model_validator

from compute.diagnostics.laboratory.cores import archie_findings
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.parts import Progress
from compute.results import ArchieResult
from compute.results.base import dumping
from compute.results.trust import verdict
from compute.schema import Schema, setting


class ArchieSettings(Schema):
    resistivity: float = setting(
        ..., "Rock resistivity", "Free of clay.", unit="Ωm", ge=1e-3, le=1e8
    )
    water_resistivity: float | None = setting(
        None, "Water resistivity", "Give this to get the porosity.", unit="Ωm", ge=1e-3, le=1e6
    )
    porosity: float | None = setting(
        None, "Porosity", "Give this to get the water's salinity.", unit="fraction", ge=1e-3, le=1
    )
    saturation: float = setting(1.0, "Saturation", "Of the pores.", unit="fraction", ge=0.01, le=1)
    tortuosity: float = setting(1.0, "Factor a", "Loose sand 1, sandstone 0.7.", ge=0.1, le=10)
    cementation: float = setting(1.3, "Exponent m", "Loose sand 1.3, sandstone 1.9.", ge=1, le=5)
    saturation_exponent: float = setting(2.0, "Exponent n", "Usually 2.", ge=1, le=5)
    temperature: float = setting(15.0, "Temperature", "Of the water.", unit="°C", ge=0, le=150)

    @model_validator(mode="after")
    def _check_unknown(self) -> Self:
        if (self.water_resistivity is None) == (self.porosity is None):
            raise ValueError("give either the water resistivity or the porosity")
        return self


def solve(settings: ArchieSettings) -> ArchieResult:
    """Solve for whichever of the porosity and the water's resistivity the settings leave out.

    Raises
    ------
    InputError
        If the porosity would be above 1.

    Examples
    --------
    >>> solve(ArchieSettings(resistivity=160, water_resistivity=10, cementation=2)).porosity
    0.25
    """
    saturated = settings.resistivity * settings.saturation**settings.saturation_exponent
    if settings.porosity:
        porosity = settings.porosity
        water = saturated * porosity**settings.cementation / settings.tortuosity
    else:
        water = settings.water_resistivity or 0.0
        porosity = (settings.tortuosity * water / saturated) ** (1 / settings.cementation)
    if porosity > 1:
        raise InputError(
            "The rock conducts too well for this water: the porosity would be above 100 %. "
            "Clay or ore may carry the current."
        )
    # Arps's rule brings the water to 75 °F, where Bateman and Konen's fit for NaCl holds.
    standard = water * (settings.temperature + 21.5) / (23.9 + 21.5)
    salinity = (3647.5 / (standard - 0.0123)) ** (1 / 0.955) if standard > 0.035 else None
    result = ArchieResult(
        porosity=porosity,
        water_resistivity=water,
        formation_factor=saturated / water,
        salinity=salinity,
    )
    return result.model_copy(update=verdict(archie_findings(result, settings.saturation)))


def _compute(settings: ArchieSettings, _: Sequence[Any], progress: Progress) -> ArchieResult:
    return solve(settings)


ARCHIE = Kind(
    name="archie",
    title="Archie's law",
    description="Porosity from the water's resistivity, or the water's salinity from porosity.",
    methods=(),
    settings=ArchieSettings,
    result=ArchieResult,
    compute=dumping(_compute),
)
