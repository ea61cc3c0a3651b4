"""The verdict on a station's 1D model, from what its result holds."""

from collections.abc import Iterable, Iterator

import numpy as np

from compute.constants import Floats
from compute.diagnostics.dc.smearing import SMEARED_RESISTOR
from compute.diagnostics.misfit import misfit_findings
from compute.results.one_d import InvertedStation, ResolvedFit
from compute.results.trust import Finding, Remedy, Trust, verdict
from compute.wording import figure

# The findings that belong to one model, and not to the data behind every model of an L-curve.
_OF_THE_MODEL = {
    *("misfit", "few_data", "large_errors", "no_depth"),
    *("extreme_resistivity", "oscillation", "large_shift"),
}
# Our own limits. Three layers have five unknowns.
_ENOUGH_POINTS, _FEW_POINTS, _TOO_FEW_POINTS = 20, 8, 5
_LARGE_ERRORS, _HUGE_ERRORS = 0.15, 0.5  # The median, as fractions of the values.
_PLAUSIBLE = (0.1, 2e5)  # ohm m. Sea water has 0.25, and hardly any method resolves more.
_SWING, _MAX_REVERSALS = 3.0, 4  # Six alternating layers would give that many.
_USUAL_SHIFTS = {"segment_shift": 1.6, "calibration": 2.0, "static_shift": 10.0}  # Factors.


def judged(result: InvertedStation, findings: Iterable[Finding]) -> InvertedStation:
    """Return a result with its verdict, from `findings` and from those of its own model and fit."""
    dropped = _OF_THE_MODEL if result.style == "smooth" else {*_OF_THE_MODEL, SMEARED_RESISTOR}
    kept = [finding for finding in findings if finding.code not in dropped]
    own = [
        *misfit_findings(result.rms, result.relative_misfit),
        *_weak_data(result),
        *_unlikely_model(result),
        *_large_shifts(result),
    ]
    return result.model_copy(update=verdict([*kept, *own]))


def at_point(result: InvertedStation, point: int) -> InvertedStation:
    """Return a result with another model of its L-curve in place, and that model's verdict."""
    shown = (result.l_curve or [])[point]
    changed = shown.model_fields_set & ResolvedFit.model_fields.keys()
    moved = result.model_copy(
        update={name: getattr(shown, name) for name in changed}
        | {"chosen": point, "target_reached": shown.rms <= result.target_rms}
    )
    return judged(moved, result.findings) if result.trust else moved


def reversals(resistivity: Floats, factor: float) -> int:
    """Count how often a model turns between swings of at least this factor.

    Examples
    --------
    >>> reversals(np.array([100.0, 10, 12, 9, 80, 5]), 3)
    2
    """
    direction, turns, low, high = 0, 0, resistivity[0], resistivity[0]
    for value in resistivity.tolist():
        low, high = min(low, value), max(high, value)
        swing = int(value > factor * low) - int(value < high / factor)
        if swing and swing != direction:
            turns += bool(direction)
            direction, low, high = swing, value, value
    return turns


def _weak_data(result: InvertedStation) -> Iterator[Finding]:
    curves = [curve for curve in result.data if curve.quantity != "phase"]
    count = sum(len(curve.axis) for curve in curves)
    if count < _FEW_POINTS:
        message = f"Only {count} points are in use, too few to test a model."
        trust: Trust = "poor" if count < _TOO_FEW_POINTS else "caution"
        yield Finding(code="few_data", message=message, trust=trust)
    errors = np.concatenate([np.divide(curve.error, np.abs(curve.observed)) for curve in curves])
    # Gates at the noise level take nothing away from the clear ones before them.
    typical = round(float(np.sort(errors)[min(len(errors) // 2, _ENOUGH_POINTS)]), 6)
    if typical >= _LARGE_ERRORS:
        message = f"The errors are {100 * typical:.0f} % of the values: almost anything fits."
        trust = "poor" if typical >= _HUGE_ERRORS else "caution"
        yield Finding(code="large_errors", message=message, trust=trust)
    if not result.depth_of_investigation:
        yield Finding(code="no_depth", message="The data constrain no depth.", trust="poor")


def _unlikely_model(result: InvertedStation) -> Iterator[Finding]:
    earth = result.model.isotropic_earth()
    seen = earth.resistivity[earth.tops < result.depth_of_investigation]
    if not len(seen):
        return
    if seen.min() < _PLAUSIBLE[0] or seen.max() > _PLAUSIBLE[1]:
        low = seen.min() < _PLAUSIBLE[0]
        message = (
            f"The model reaches {figure(seen.min() if low else seen.max())} Ωm, which "
            f"{'only ore, metal or brine has' if low else 'hardly any ground has'}. Check the "
            "units of the data."
        )
        yield Finding(code="extreme_resistivity", message=message, trust="caution")
    if result.style == "smooth" and (turns := reversals(seen, _SWING)) >= _MAX_REVERSALS:
        message = f"The model turns {turns} times, as when it follows noise or a 3D effect."
        target = float(figure(1.5 * max(result.rms, result.target_rms)))
        remedy = Remedy(label=f"Fit to RMS {target:g}", settings={"target_rms": min(target, 100)})
        yield Finding(code="oscillation", message=message, trust="caution", remedies=[remedy])


def _large_shifts(result: InvertedStation) -> Iterator[Finding]:
    for name, usual in _USUAL_SHIFTS.items():
        factors = [own.value for own in result.adjustments if own.name == name]
        largest = max(factors, key=lambda factor: abs(np.log(factor)), default=1.0)
        if not 1 / usual <= largest <= usual:
            message = (
                f"The fit needs a {name.replace('_', ' ')} of ×{figure(largest)}, more than the "
                "ground at the sensors usually makes."
            )
            yield Finding(code="large_shift", message=message, trust="caution")
