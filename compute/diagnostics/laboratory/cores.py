"""The troubles of Archie's law and of pulse-decay permeabilities. The limits are our own."""

from collections.abc import Iterator, Sequence

import numpy as np

from compute.constants import Floats
from compute.lab import permeability
from compute.results.laboratory import ArchieResult, PressureFit, PressureStep
from compute.results.trust import Finding, Trust
from compute.wording import counted, figure

_LOOSEST_PACKING = 0.48  # The porosity of equal spheres on a cubic lattice.
_TIGHT, _DRY = 0.02, 0.2  # A porosity and a saturation.
_FRESH = 20.0  # Ωm, or some 300 mg/kg of NaCl.

# Relative, and each for caution and for poor.
_PULSE_MISFIT, _RATE_ERROR, _LAW_MISFIT = (0.04, 0.12), (0.1, 0.5), (0.15, 0.4)
_MAX_CLOSING_ERROR = 0.5
_MIN_READINGS = 6
_MAX_EXTRAPOLATION = 1.5  # The pressure in place, over the highest that was measured.


def archie_findings(result: ArchieResult, saturation: float) -> Iterator[Finding]:
    """Name what lies outside the range in which Archie's law holds."""
    porosity, water = f"{figure(100 * result.porosity)} %", figure(result.water_resistivity)
    if result.porosity > _LOOSEST_PACKING:
        yield Finding(
            code="high_porosity",
            message=f"A porosity of {porosity} is more than the loosest sand has. Clay, peat or "
            "ore may carry the current.",
            trust="caution",
        )
    if result.porosity < _TIGHT:
        yield Finding(
            code="low_porosity",
            message=f"At a porosity of {porosity}, cracks and grain surfaces carry much of the "
            "current, which the law leaves out.",
            trust="caution",
        )
    if result.water_resistivity > _FRESH:
        yield Finding(
            code="fresh_water",
            message=f"In water as fresh as {water} Ωm, the grains' surfaces conduct too. The law "
            "then overstates the porosity or the salinity.",
            trust="caution",
        )
    if saturation < _DRY:
        yield Finding(
            code="low_saturation",
            message=f"At a saturation of {figure(100 * saturation)} % the water is no longer "
            "connected, and the exponent n changes.",
            trust="caution",
        )
    if result.salinity is None:
        yield Finding(
            code="saturated_brine",
            message=f"Water of {water} Ωm conducts better than saturated NaCl brine. Ore or "
            "graphite may carry the current.",
            trust="poor",
        )


def _graded(value: float, limits: tuple[float, float]) -> Trust:
    return "good" if value <= limits[0] else "caution" if value <= limits[1] else "poor"


def pulse_findings(step: PressureStep, misfit: float) -> Iterator[Finding]:
    """Judge one pulse, whose residuals are this share of its start."""
    time, share = np.array(step.time), np.array(step.share)
    pulse = f"The pulse at {step.pressure:g} MPa"
    error = (step.error or 0) / step.permeability
    if len(time) < _MIN_READINGS:
        message = f"{pulse} has only {counted(len(time), 'reading')}, too few to show a leak."
        yield Finding(code="few_data", message=message, trust="caution")
    elif (wild := permeability.wild_readings(time, share)).any():
        message = (
            f"{pulse} has {counted(int(wild.sum()), 'reading')} far off its curve, the first "
            f"after {time[wild].min():g} s. Correct or delete such rows."
        )
        yield Finding(code="outliers", message=message, trust="caution")
    elif (change := abs(permeability.change_with_offset(time, share))) > _RATE_ERROR[0]:
        message = (
            f"{pulse} is no exponential: with an offset, its rate changes by {100 * change:.0f} "
            "%. A leak, a gauge's zero or the pores' own storage may show."
        )
        yield Finding(code="not_exponential", message=message, trust=_graded(change, _RATE_ERROR))
    if misfit > _PULSE_MISFIT[0]:
        message = f"{pulse} lies off its exponential by {100 * misfit:.0f} % of its start."
        yield Finding(code="misfit", message=message, trust=_graded(misfit, _PULSE_MISFIT))
    if error > _RATE_ERROR[0]:
        message = f"{pulse} gives the permeability only to ± {100 * error:.0f} %."
        yield Finding(code="large_errors", message=message, trust=_graded(error, _RATE_ERROR))


def closure_findings(
    pressure: Floats, values: Floats, fit: PressureFit, in_situ: float | None
) -> Iterator[Finding]:
    """Judge the law that was fitted to permeabilities in m², at pressures in MPa."""
    residual = np.log(values / permeability.at_pressure(pressure, fit.k0, fit.p0))
    misfit = float(np.sqrt(residual @ residual / (len(residual) - 2)))
    if misfit > _LAW_MISFIT[0]:
        message = (
            f"The law misses the permeabilities by {100 * misfit:.0f} %, most at "
            f"{pressure[abs(residual).argmax()]:g} MPa."
        )
        yield Finding(code="pressure_misfit", message=message, trust=_graded(misfit, _LAW_MISFIT))
    errors = {"k₀": fit.k0_error / fit.k0, "P₀": fit.p0_error / fit.p0}
    if wide := [name for name, error in errors.items() if error > _MAX_CLOSING_ERROR]:
        message = f"These pressures do not resolve {' and '.join(wide)}."
        yield Finding(code="unresolved", message=message, trust="caution")
    if (in_situ or 0) > _MAX_EXTRAPOLATION * pressure.max():
        message = (
            f"The permeability at {in_situ:g} MPa is extrapolated from {pressure.max():g} MPa."
        )
        yield Finding(code="extrapolated", message=message, trust="caution")


def without_law(pressures: Sequence[float]) -> Finding:
    """Say why no law was fitted against pressure."""
    if len(set(pressures)) < 3:
        message = "A fit against pressure needs three pressures."
        return Finding(code="few_pressures", message=message, trust="good")
    message = "The permeability does not fall with pressure, so it is not fitted."
    return Finding(code="no_closure", message=f"{message} The jacket may leak.", trust="caution")
