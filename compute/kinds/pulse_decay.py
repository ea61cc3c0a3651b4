"""The permeability of a core, from pressure pulses at one or more confining pressures."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from compute.diagnostics.laboratory import cores
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.lab import permeability
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.laboratory import PressureFit, PressureStep, PulseDecayResult
from compute.results.trust import Finding, verdict
from compute.schema import Schema, quantity, setting


class Pulse(Schema):
    pressure: float = setting(
        ..., "Pressure", "Confining.", unit="MPa", ge=0, le=1e4, headings=("confining pressure",)
    )
    time: float | None = quantity("Time", "s", 0, 1e9)
    difference: float | None = quantity(
        "Difference", "MPa", -1e4, 1e4, "Across the core.", headings=("pressure difference", "dp")
    )
    permeability: float | None = quantity(
        "Permeability", "m²", 1e-30, 1e-6, "In place of a pulse.", headings=("k",)
    )

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if not self.permeability and None in (self.time, self.difference):
            raise ValueError("give a time and a difference, or a permeability")
        return self


class PulseSettings(Schema):
    readings: tuple[Pulse, ...] = setting(
        ...,
        "Readings",
        "Rows that follow each other at one pressure make a pulse.",
        min_length=1,
        max_length=20_000,
        pasted=True,
    )
    sample: str = setting("", "Sample", "Its name.", max_length=100)
    diameter: float | None = quantity("Diameter", "m", 1e-3, 1, "Of the core.")
    length: float | None = quantity("Length", "m", 1e-3, 10)
    upstream: float | None = quantity("Upstream volume", "cm³", 1e-3, 1e6)
    downstream: float | None = quantity(
        "Downstream volume", "cm³", 1e-3, 1e9, "Empty if it is open."
    )
    viscosity: float = setting(
        1.0, "Viscosity", "Of the fluid. Water has 1.", unit="mPa·s", ge=1e-3, le=1e6
    )
    compressibility: float = setting(
        0.46, "Compressibility", "Water has 0.46.", unit="1/GPa", ge=1e-3, le=1e5
    )
    in_situ: float | None = quantity(
        "Pressure in place", "MPa", 0, 1e4, "To give the permeability there."
    )

    @model_validator(mode="after")
    def _check_apparatus(self) -> Self:
        if not all(row.permeability for row in self.readings) and not (
            self.diameter and self.length and self.upstream
        ):
            raise ValueError("pulses need the core's diameter and length, and the upstream volume")
        return self

    @property
    def factor(self) -> float:
        """From a pulse's rate of decay to the permeability."""
        storage = 1e6 * (1 / (self.upstream or 1) + 1 / (self.downstream or np.inf))
        fluid = 1e-12 * self.viscosity * self.compressibility
        return fluid * (self.length or 1) / (np.pi / 4 * (self.diameter or 1) ** 2 * storage)


def _pulse(settings: PulseSettings, rows: Sequence[Pulse], findings: list[Finding]) -> PressureStep:
    pressure = rows[0].pressure
    time, difference = np.array([(row.time, row.difference) for row in rows], float).T
    try:
        start, rate, error, misfit = permeability.decay_rate(time, difference)
    except InputError as refusal:
        raise InputError(f"The pulse at {pressure:g} MPa: {refusal}") from None
    step = PressureStep(
        pressure=pressure,
        permeability=rate * settings.factor,
        error=error * settings.factor,
        rate=rate,
        time=(time - time.min()).tolist(),
        share=(difference / start).tolist(),
    )
    findings += cores.pulse_findings(step, misfit)
    return step


def _compute(settings: PulseSettings, _: Sequence[Any], progress: Progress) -> PulseDecayResult:
    findings: list[Finding] = []
    steps = [
        PressureStep(pressure=pressure, permeability=given, error=None)
        if given
        else _pulse(settings, list(rows), findings)
        for (pressure, given), rows in groupby(
            settings.readings, lambda row: (row.pressure, row.permeability)
        )
    ]
    pressures, values = np.array([(step.pressure, step.permeability) for step in steps]).T
    fit = None
    if len(np.unique(pressures)) < 3 or np.polyfit(pressures, np.log(values), 1)[0] >= 0:
        findings.append(cores.without_law(pressures.tolist()))
    else:
        found, relative_errors = permeability.pressure_fit(pressures, values)
        (k0, p0), (k0_error, p0_error) = found.tolist(), (found * relative_errors).tolist()
        in_situ = None
        if settings.in_situ is not None:
            in_situ = float(permeability.at_pressure(settings.in_situ, *found))
        fit = PressureFit(k0=k0, p0=p0, k0_error=k0_error, p0_error=p0_error, in_situ=in_situ)
        findings += cores.closure_findings(pressures, values, fit, settings.in_situ)
    notes = [finding.message for finding in findings]
    return PulseDecayResult(steps=steps, fit=fit, notes=notes, **verdict(findings))


PULSE_DECAY = Kind(
    name="pulse-decay",
    title="Pulse-decay permeability",
    description="A core's permeability from pressure pulses, and its fall with confining pressure.",
    methods=(),
    settings=PulseSettings,
    result=PulseDecayResult,
    compute=dumping(_compute),
)
