"""DC curves that lateral changes have made too rough for layers."""

from dataclasses import replace

from compute.diagnostics.misfit import GOOD_RMS
from compute.diagnostics.trials import Explanation, Trial
from compute.methods.capabilities import GALVANIC
from compute.results.trust import Finding

# Our own limits, as fractions of the readings. Field crews call a fit within 5 % good.
_ROUGH, _TOO_ROUGH = 0.08, 0.25


def rough_curve(trial: Trial) -> Explanation | None:
    """Return a lone DC curve with the floor that layers can reach, if it is large or misses.

    A bend that the electrodes' own ground makes is smooth, so the curve's scatter does not show it.
    """
    sounding, *others = trial.soundings
    if others or not GALVANIC.held_by(sounding):
        return None
    reached = trial.observations.relative_misfit(trial.smooth.chosen.state)
    missed = trial.smooth.rms > GOOD_RMS
    if not missed and reached < _ROUGH:
        return None
    message = (
        f"Layers follow the curve only to within {100 * reached:.0f} %, as where the electrodes "
        "cross changing ground."
    )
    raise_floor = missed and reached < _TOO_ROUGH
    finding = Finding(
        code="rough_curve",
        message=message,
        trust="caution" if reached < _TOO_ROUGH else "poor",
        action="modelled" if raise_floor else None,
    )
    floored = replace(trial.soundings[0], error_floor=float(f"{reached:.2g}"))
    return Explanation(finding, replace(trial, soundings=[floored]), 0.0)
