"""What is doubtful in a model of a few layers: values at their bounds, and open boundaries."""

from collections.abc import Sequence

import numpy as np

from compute.inversion.one_d.family import COLE_COLE, ByPhase, Fit
from compute.inversion.one_d.ranges import End, Range
from compute.results.trust import Finding
from compute.wording import figure

# Our own limits. A borehole that is planned to a loose boundary may need twice the length, or half.
# Nearly any boundary could be a gradual one, so a layer that nothing needs must move it further.
_LOOSE_FACTOR, _LOOSE_WITH_A_LAYER_MORE = 2.0, 3.0
_AT_BOUND = 1e-3  # Of a parameter, which is mostly a logarithm.
_ORDINARY = {("anisotropy", 0), ("exponent", 1)}  # Isotropic ground, and Debye's relaxation.
_UNITS = {"resistivity": " Ωm", "thickness": " m", "tau": " s"}
_WORDS = {"tau": "time constant"}


def bound_findings(fit: Fit, seen: float) -> list[Finding]:
    """Return a finding for each free parameter that ended at a limit of the search.

    One lowers the verdict unless the limit is the user's, or the layer lies out of sight.

    Parameters
    ----------
    fit : Fit
        The `bounds` of its family are the user's.
    seen : float
        The depth of investigation in m.
    """
    family, parameters, tops = fit.family, fit.state.parameters, fit.earth.tops
    values, findings = family.values(parameters), []
    reached = abs(family.limits - parameters) < _AT_BOUND
    if family.polarisable:  # Their search has limits of its own, on the maximum phase.
        phased = ByPhase(family, family.evaluate)
        reached |= abs(phased.limits - phased.of(parameters)) < _AT_BOUND
    values_by_name = dict(zip(family.names, values.tolist(), strict=True))
    for side, index in np.argwhere(reached & family.free):
        name, layer = family.names[index]
        is_idle = name in COLE_COLE and values_by_name["chargeability", layer] < _AT_BOUND
        if is_idle or (name, side) in _ORDINARY:
            continue
        is_set = family.bounds.get((name, layer), (None, None))[side] is not None
        reason = (
            f"the {('least', 'most')[side]} that the settings allow. The bound decides it"
            if is_set
            else f"the {('lower', 'upper')[side]} limit of the search. It is no measurement"
        )
        findings.append(
            Finding(
                code="at_bounds",
                message=f"The {_WORDS.get(name, name)} of layer {layer + 1} is "
                f"{figure(values[index])}{_UNITS.get(name, '')}, {reason}.",
                trust="good" if is_set or tops[layer] > seen else "caution",
            )
        )
    return findings


def _is_loose(depth: Range) -> bool:
    def beyond(end: End, factor: float) -> bool:
        return end.open or abs(np.log(end.value / depth.value)) > np.log(factor)

    return any(
        beyond(end.plain or end, _LOOSE_FACTOR) or beyond(end, _LOOSE_WITH_A_LAYER_MORE)
        for end in (depth.low, depth.high)
    )


def equivalence_findings(ranges: Sequence[Range], seen: float) -> list[Finding]:
    """Return one finding if the data leave the depth of a boundary in sight open, or none.

    Parameters
    ----------
    ranges : sequence of Range
    seen : float
        The depth of investigation in m.
    """
    loose = [
        depth
        for depth in ranges
        if depth.quantity == "depth" and depth.low.value < seen and _is_loose(depth)
    ]
    if not loose:
        return []
    *others, deepest = loose
    message = (
        f"The base of layer {deepest.layer + 1} is drawn at {figure(deepest.value)} m, but "
        f"{_allowed(deepest)} fits as well."
    )
    if others:
        *first, last = (str(depth.layer + 1) for depth in others)
        subject = f"Those of layers {', '.join(first)} and" if first else "That of layer"
        message += f" {subject} {last} {'are' if first else 'is'} loose too."
    return [Finding(code="equivalence", message=message, trust="caution")]


def _allowed(depth: Range) -> str:
    low, high = figure(depth.low.value), figure(depth.high.value)
    if depth.high.open:
        return "any depth" if depth.low.open else f"any depth below {low} m"
    return f"any depth above {high} m" if depth.low.open else f"any depth from {low} to {high} m"
