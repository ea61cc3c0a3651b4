"""When to suspect polarisation, when to believe it, and what to say about it.

Costs are those of `trials.cost_of`. The thresholds come from planted polarisation and from clean
controls. Polarisation can mimic a resistive layer, so it lowers the cost of clean data a little.
"""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from compute.data.earth import MAX_CHARGEABILITY, LayeredEarth
from compute.diagnostics.misfit import GOOD_RMS
from compute.diagnostics.trials import Trial
from compute.forward.layered import cole_cole
from compute.inversion.engine.appraisal import depth_of_investigation
from compute.inversion.one_d.smooth_polarised import EXTREME_PHASE
from compute.results.one_d import ResolvedFit
from compute.results.trust import Finding, MarkedPoints, Remedy
from compute.wording import counted, duration, figure

POLARISATION, UNDECIDED = "polarisation", "polarisation_undecided"
TAKE_PLAIN = Remedy(label="Take the plain model", settings={"polarisation": "off"})
TAKE_POLARISED = Remedy(label="Take the polarised model", settings={"polarisation": "on"})

_SUSPECT_COST = 30.0  # Of a plain model, beyond the χ² of its noise.
_USUAL_MISFIT, _NOISY_MISFIT = 0.3, 1.3  # The least and the most of that, for each point.
_POSSIBLE_GAIN, _LIKELY_GAIN, _DECISIVE_GAIN = 18.0, 28.0, 45.0
# Two models read alike while their conductances agree within the first factor in depth and in
# value, and their resistivities within the second.
_ALIKE, _LAYER_CONTRAST = 1.3, 3.0
_USEFUL_SHARE = 0.6  # Of the depth of investigation. Two models that part above it earn a caution.
_SHARE_OF_A_LINE = 0.2
_STRONG_CONDUCTOR = 2.5  # ohm m
RAISED_BY = 4.0  # Ground that is so much more resistive is no longer that conductor.
_LEAST_VIEW = 0.2  # Of the first gate's diffusion depth.
_COVER = 0.5  # Of that depth too. The gates see the ground above as one layer.
_CLEARLY_WORSE = 1.3  # A ratio of two RMS.
_FLANK = 2.0  # A smooth conductor begins at this factor of its least resistivity.


class Evidence(IntEnum):
    """How much speaks for polarisation."""

    NONE = 0
    POSSIBLE = 1  # Both models fit, and the plain one is preferred.
    LIKELY = 2  # Both fit, but the plain one only with swings.
    DECISIVE = 3


def is_strained(plain: Trial) -> bool:
    """Tell whether plain layers leave a misfit, or fit only with strong swings."""
    # Noise jumps from gate to gate, and is no sign of polarisation. Beyond the errors it may be.
    count, jumps = plain.observations.count, np.diff(plain.best.state.misfit)
    noise = np.clip(jumps @ jumps / 2, _USUAL_MISFIT * count, _NOISY_MISFIT * count)
    return bool(plain.cost - noise > _SUSPECT_COST)


def strong_conductor(plain: Trial) -> float | None:
    """Return the resistivity in ohm m of a buried conductor that needs a second look, if any.

    Few things conduct so well: salt water, or graphite and sulphides, which are polarisable.
    """
    earth, state = plain.smooth.rougher(0), plain.smooth.chosen.state
    if earth.resistivity.min() > _STRONG_CONDUCTOR:
        return None
    observations = plain.observations
    depth = depth_of_investigation(earth.tops, state.jacobian[: observations.count])
    return conductor_in(earth, min(depth, observations.reach))


def evidence_of(gain: float, rms: float) -> Evidence:
    """Return what a fall in cost means, if the polarised model reaches this RMS."""
    # Errors that even this model misses are evidently larger than stated.
    levels = np.array([_POSSIBLE_GAIN, _LIKELY_GAIN, _DECISIVE_GAIN]) * max(rms, 1.0) ** 2
    return Evidence(int(np.sum(gain >= levels)))


def holds_for_line(stations: Sequence[bool]) -> bool:
    """Tell whether enough stations of a line show polarisation for all to be treated alike."""
    return any(stations) and sum(stations) >= _SHARE_OF_A_LINE * len(stations)


def rules_out(polarised: ResolvedFit, plain: ResolvedFit) -> bool:
    """Tell whether the plain model misses data that the polarised one fits clearly better."""
    return plain.rms > max(GOOD_RMS, _CLEARLY_WORSE * polarised.rms)


def conductor_in(earth: LayeredEarth, depth: float) -> float | None:
    """Return the resistivity in ohm m of a very strong buried conductor above `depth` m, if any."""
    seen = earth.resistivity[earth.tops <= depth]
    least, cover = seen.min(), seen[: np.argmin(seen) + 1].max()
    return float(least) if least <= _STRONG_CONDUCTOR and cover > RAISED_BY * least else None


def top_of_conductor(earth: LayeredEarth, least: float) -> float:
    """Return the depth in m at which a very strong conductor of `least` ohm m begins."""
    return float(earth.tops[earth.resistivity <= max(_STRONG_CONDUCTOR, _FLANK * least)][0])


def parting_depth(
    first: LayeredEarth, second: LayeredEarth, deepest: float, cover: float = 0.0
) -> float:
    """Return the depth in m from which two models tell a geologist different things.

    It is infinite if they agree down to `deepest`. The top tenth of that counts as one layer, and
    so do the top `cover` m.
    """
    depths = np.geomspace(max(deepest / 10, cover), deepest, 40)
    apart = np.zeros(len(depths), bool)
    for own, other in ((first, second), (second, first)):
        apart |= own.conductance(depths) > _ALIKE * other.conductance(depths * _ALIKE)
        nearby = [other.resistivity_at(depths * factor) for factor in (1 / _ALIKE, 1, _ALIKE)]
        apart |= own.resistivity_at(depths) > _LAYER_CONTRAST * np.max(nearby, axis=0)
    return float(depths[apart].min(initial=np.inf))


def needed_finding(
    polarised: ResolvedFit, plain: ResolvedFit | None, reversed_gates: Sequence[MarkedPoints]
) -> Finding:
    """Return the finding of data that only a polarised model explains."""
    if reversed_gates:
        seen = f"{_reversal(reversed_gates)}, which no plain layers explain."
    elif plain and plain.rms > max(_CLEARLY_WORSE * polarised.rms, 1.0):
        seen = f"Plain layers fit only to RMS {plain.rms:.2f}."
    elif plain:
        seen = f"Plain layers fit only by swinging from {_span(plain)}."
    else:
        seen = "Plain layers cannot explain the decay."
    return Finding(
        code=POLARISATION,
        message=f"{seen} The model is polarisable: {_strongest(polarised)}.",
        trust="good",
        action="modelled",
        points=list(reversed_gates),
        remedies=[TAKE_PLAIN],
    )


def asked_finding(polarised: ResolvedFit) -> Finding:
    """Return the finding of a polarised model that has no plain one to be compared with."""
    message = f"The model is polarisable: {_strongest(polarised)}."
    return Finding(
        code=POLARISATION, message=message, trust="good", action="modelled", remedies=[TAKE_PLAIN]
    )


def ignored_finding(reversed_gates: Sequence[MarkedPoints]) -> Finding:
    """Return the finding of a plain model over ground that shows polarisation."""
    seen = (
        f"{_reversal(reversed_gates)}, as over polarisable ground. This plain model leaves that out"
        if reversed_gates
        else "The decay is that of polarisable ground. This plain model ignores that"
    )
    return Finding(
        code=POLARISATION,
        message=f"{seen}, and may show false layers.",
        trust="caution",
        points=list(reversed_gates),
        remedies=[TAKE_POLARISED],
    )


def undecided_finding(
    chosen: ResolvedFit, other: ResolvedFit, first_depth: float, held: float = 0.0
) -> tuple[Finding, float]:
    """Return the finding of two models that both fit, and the depth in m that is left to trust.

    `first_depth` is the least pseudo-depth of the data, and `held` the depth to which tied
    neighbours hold the model, both in m.
    """
    is_polarised = chosen.model.chargeability is not None
    polarised, plain = (chosen, other) if is_polarised else (other, chosen)
    depth, cover = chosen.depth_of_investigation, _COVER * first_depth
    compared = max(depth, first_depth)
    shown = chosen.model.isotropic_earth()
    parting = parting_depth(shown, other.model.isotropic_earth(), compared, cover)
    both = (
        f"Down to {figure(compared)} m, the ground may be plain ({_span(plain, compared)}, RMS "
        f"{plain.rms:.2f}) or polarisable ({_span(polarised, compared)}, RMS {polarised.rms:.2f}). "
        f"The {'polarised' if is_polarised else 'plain'} model is shown"
    )
    # A reader would act on a very strong conductor, and polarisation may stand in for it.
    least = shown.resistivity[shown.tops <= min(depth, parting)].min()
    if disputed := least <= _STRONG_CONDUCTOR:
        parting = max(top_of_conductor(shown, least), cover)
    doubtful = disputed or parting < _USEFUL_SHARE * depth
    left = min(depth, max(parting, held))
    if parting < left:
        message = f"{both}. They part at {figure(parting)} m, and below that it rests on its ties."
    elif parting < depth:
        message = (
            f"{both}, and its depth of investigation ends at {figure(parting)} m, where they part."
        )
    elif np.isfinite(parting):
        message = f"{both}, and they part at {figure(parting)} m."
    else:
        message = f"{both}, and the other reads alike."
    finding = Finding(
        code=UNDECIDED,
        message=message,
        trust="caution" if doubtful else "good",
        action="modelled" if is_polarised else None,
        remedies=[TAKE_PLAIN if is_polarised else TAKE_POLARISED],
    )
    return finding, left


def bound_findings(fit: ResolvedFit) -> list[Finding]:
    """Return the finding of a smooth model with its chargeability at the bound, or none."""
    tops, chargeability = fit.model.isotropic_earth().tops, np.array(fit.model.chargeability or 0.0)
    held = tops[(chargeability > MAX_CHARGEABILITY - 1e-3) & (tops <= fit.depth_of_investigation)]
    if not len(held):
        return []
    message = (
        f"From {figure(held[0])} m down, the chargeability reaches {MAX_CHARGEABILITY}, the limit "
        "of the search. Few rocks have that, so the decay may have another cause."
    )
    return [Finding(code="at_bounds", message=message, trust="caution", remedies=[TAKE_PLAIN])]


def extreme_findings(fit: ResolvedFit) -> list[Finding]:
    """Return the finding of a phase in sight that hardly any ground has, or none."""
    phases = np.array(fit.maximum_phase.phase if fit.maximum_phase else 0.0)
    phase = (phases * (fit.model.isotropic_earth().tops <= fit.depth_of_investigation)).max()
    if phase < 1e3 * EXTREME_PHASE:
        return []
    message = (
        f"A phase of {figure(phase)} mrad is rare outside graphite, sulphides and ice. A loop that "
        "rings, as one of many turns does, can reverse the decay too."
    )
    return [
        Finding(
            code="extreme_polarisation", message=message, trust="caution", remedies=[TAKE_PLAIN]
        )
    ]


def hidden_findings(fit: ResolvedFit, first_depth: float) -> list[Finding]:
    """Return the finding of a polarised model that shows next to nothing, or none.

    `first_depth` is the least pseudo-depth of its data, in m.
    """
    depth = fit.depth_of_investigation
    if depth >= _LEAST_VIEW * first_depth:
        return []
    hidden = f"the ground below {figure(depth)} m" if depth else "the resistivity of the ground"
    message = f"Polarisation hides {hidden}. A receiver outside the loop would see more."
    return [Finding(code="hidden_by_polarisation", message=message, trust="caution")]


def open_level_findings(level: float, depth: float) -> list[Finding]:
    """Return the finding of a resistivity at DC that is fixed to `level` m only, or none.

    `depth` is the depth of investigation in m.
    """
    if level >= _USEFUL_SHARE * depth:
        return []
    where = f" below {figure(level)} m" if level else ""
    message = (
        "The gates fix the layering, but polarisation leaves the level of resistivity "
        f"open{where}. A DC sounding would fix it."
    )
    return [Finding(code="hidden_by_polarisation", message=message, trust="caution")]


def _reversal(gates: Sequence[MarkedPoints]) -> str:
    count, since = sum(len(own.index) for own in gates), min(min(own.axis) for own in gates)
    return f"The decay changes sign, over {counted(count, 'gate')} from {duration(since)} on"


def _span(fit: ResolvedFit, depth: float | None = None) -> str:
    earth = fit.model.isotropic_earth()
    seen = earth.resistivity[earth.tops <= (depth or fit.depth_of_investigation)]
    return f"{figure(seen.min())} to {figure(seen.max())} Ωm"


def _strongest(fit: ResolvedFit) -> str:
    earth = fit.model.earth()
    assert earth.polarisation
    phase = cole_cole.maximum_phase(earth.polarisation)[0]
    layer = int(np.argmax(phase * (earth.tops <= fit.depth_of_investigation)))
    top = earth.tops[layer]
    where = f"at {figure(top)} m" if top else "at the surface"
    return f"its phase reaches {figure(1e3 * phase[layer])} mrad {where}"
