"""Layered inversion of transients over polarisable ground, and what polarisation hides."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.earth import MAX_CHARGEABILITY, LayeredEarth
from compute.forward.layered import cole_cole
from compute.inversion.engine.appraisal import depth_of_investigation
from compute.inversion.engine.problem import State
from compute.inversion.one_d.family import ByPhase, Family, Fit
from compute.inversion.one_d.few_layers import block_earth
from compute.inversion.one_d.observations import Observations
from compute.methods.capabilities import LOOP_TRANSIENTS

_ALWAYS_TRIED, _MAX_STARTS = 3, 7
_START_PHASES = (0.05, 0.35)  # rad
_WORTHWHILE = 0.9  # The share of the RMS that a more complex model must get below.
# Our own spreads of what a fit leaves unknown: φmax in rad, ln τφ, and c. The phases of two layers
# are alike while their depths are within about this factor.
_SPREADS, _ALIKE_IN_DEPTH = (0.15, 1.5, 0.2), 2.0
# The resistivity at DC counts if known to this share of the depth in sight, or to the first gate's.
_LEVEL_FIXED = 0.6


def invert_polarised(
    families: Sequence[Family],
    guide: LayeredEarth,
    start: LayeredEarth | None,
    *,
    polarisable: tuple[int, ...],
    least_squares: Observations,
    target: float,
    progress: Callable[[float], None],
) -> Fit:
    """Return the simplest polarisable earth that reaches the target, or that fits about the best.

    Each layer is tried as the only polarisable one. Further ones are added while that helps.

    Parameters
    ----------
    families : sequence of Family
        Without polarisation, the fewest layers first.
    guide : LayeredEarth
        Smooth and polarisable. It is cut into blocks for the starts.
    start : LayeredEarth or None
        Plain layers to take in place of those blocks.
    polarisable : tuple of int
        The layers that are, counted from 0. If empty, they are searched for.
    least_squares : Observations
        The same data for the search. A robust misfit would give up on gates of the wrong sign.
    target : float
        The RMS.
    progress : callable
        Takes the share that is done.
    """
    fits: list[Fit] = []
    for family in families:
        progress(len(fits) / len(families))
        starts = _starts([start] if start else _blockings(guide, family), guide)
        found = _search(replace(family, observations=least_squares), starts, polarisable, target)
        fits.append(
            replace(family, polarisable=found.family.polarisable).descend(found.state.parameters)
        )
        if fits[-1].rms <= target:
            return fits[-1]
    best = min(fit.rms for fit in fits)
    return next(fit for fit in fits if _WORTHWHILE * fit.rms <= best)


def _search(
    plain: Family, starts: Iterator[LayeredEarth], polarisable: tuple[int, ...], target: float
) -> Fit:
    choices = [polarisable] if polarisable else [(layer,) for layer in range(plain.layers)]
    families = [replace(plain, polarisable=layers) for layers in choices]
    fits: list[Fit] = []
    for tried, earth in enumerate(starts, 1):
        fits += [family.descend(family.start(earth)) for family in families]
        if tried >= _ALWAYS_TRIED and _is_sound(min(fits, key=_cost), target):
            break
    best = min(fits, key=_cost)
    while not polarisable and best.rms > target and len(best.family.polarisable) < plain.layers:
        wider = min(_with_one_more(best), key=_cost)
        if wider.rms > max(_WORTHWHILE * best.rms, target):
            break
        best = wider
    return best


def _cost(fit: Fit) -> float:
    by_phase = ByPhase(fit.family, fit.family.evaluate)
    unusual = by_phase.unusual(by_phase.of(fit.state.parameters))
    return fit.cost + float(unusual @ unusual)


def _is_sound(fit: Fit, target: float) -> bool:
    own = fit.earth.polarisation
    return bool(fit.rms <= target and own and own.chargeability.max() < 0.99 * MAX_CHARGEABILITY)


def _blockings(guide: LayeredEarth, family: Family) -> list[LayeredEarth]:
    """Return the guide in blocks: by resistivity in sight, by phase, and down to its end."""
    assert guide.polarisation
    seen = int(np.sum(guide.tops < 1.5 * family.observations.reach))
    count = max(seen, len(guide.resistivity) // 2, family.layers)
    upper = LayeredEarth(guide.resistivity[:count], guide.thickness[: count - 1])
    phase = cole_cole.maximum_phase(guide.polarisation)[0][:count]
    by_phase = block_earth(replace(upper, resistivity=np.exp(phase)), family.layers)
    middles = by_phase.tops + np.append(by_phase.thickness, 0) / 2
    by_phase = replace(by_phase, resistivity=guide.resistivity_at(middles))
    return [block_earth(upper, family.layers), by_phase, block_earth(guide, family.layers)]


def _starts(blockings: Sequence[LayeredEarth], guide: LayeredEarth) -> Iterator[LayeredEarth]:
    """Yield the blocks with the guide's polarisation in each, and then variants of that."""
    assert guide.polarisation
    layers = len(blockings[0].resistivity)
    phase, tau = cole_cole.maximum_phase(guide.polarisation)
    strongest, ones = np.argmax(phase), np.ones(layers)
    generator = np.random.default_rng(0)
    for attempt in range(_MAX_STARTS):
        blocks, shaken = blockings[attempt % len(blockings)], attempt >= len(blockings)
        factors = np.exp(0.7 * shaken * generator.standard_normal((3, layers)))
        polarisation, _ = cole_cole.from_maximum_phase(
            np.clip(phase[strongest], *_START_PHASES) * ones,
            tau[strongest] * factors[2],
            np.clip(guide.polarisation.exponent[strongest], 0.4, 0.8) * ones,
        )
        resistivity, thickness = blocks.resistivity * factors[0], blocks.thickness * factors[1, 1:]
        yield LayeredEarth(resistivity, thickness, None, polarisation)


def _with_one_more(fit: Fit) -> Iterator[Fit]:
    for layer in sorted(set(range(fit.family.layers)) - set(fit.family.polarisable)):
        family = replace(fit.family, polarisable=tuple(sorted([*fit.family.polarisable, layer])))
        yield family.descend(family.start(fit.earth))


def resistivity_state(observations: Observations, earth: LayeredEarth) -> State:
    """Return the fit of thin polarisable layers, as if only ln resistivity were unknown.

    Its Jacobian keeps only what no plausible change of the polarisation could mimic: that
    uncertainty is added to the covariance of the data. A depth of investigation from it therefore
    allows for the trade-off.

    The resistivity is that at DC. A broad spectrum can leave that open while the gates still fix
    the resistivity at their own times, and then it is the latter.
    """
    state = observations.state(np.log(earth.resistivity), earth)
    at_dc = _beyond_polarisation(observations, earth, state)
    times = [own.axis for own in observations.series if LOOP_TRANSIENTS.held_by(own.sounding)]
    if not times:
        return at_dc
    middle = np.sqrt(min(map(np.min, times)) * max(map(np.max, times)))
    at_gates = _beyond_polarisation(observations, earth, state, middle)
    fixed, seen = (_depth(observations, earth, own) for own in (at_dc, at_gates))
    return at_dc if fixed >= min(_LEVEL_FIXED * seen, observations.depth.min()) else at_gates


def depth_of_level(observations: Observations, earth: LayeredEarth) -> float:
    """Return the depth in m to which the data fix thin polarisable layers' resistivity at DC."""
    state = observations.state(np.log(earth.resistivity), earth)
    return _depth(observations, earth, _beyond_polarisation(observations, earth, state))


def _depth(observations: Observations, earth: LayeredEarth, state: State) -> float:
    jacobian = state.jacobian[: observations.count] / max(state.rms, 1.0)
    return min(depth_of_investigation(earth.tops, jacobian), observations.reach)


def _beyond_polarisation(
    observations: Observations, earth: LayeredEarth, state: State, time: float | None = None
) -> State:
    """Return `state` by ln resistivity alone, which is that at `time` in s, or else at DC."""
    assert earth.polarisation
    layers, count = len(earth.resistivity), observations.count
    phase, tau = cole_cole.maximum_phase(earth.polarisation)
    _, pelton_by = cole_cole.from_maximum_phase(phase, tau, earth.polarisation.exponent)
    by_pelton = state.jacobian[:count, -3 * layers :].reshape(count, 3, layers)
    if time:
        _, factor_by = cole_cole.resistivity_factor(earth.polarisation, np.array([1 / time]))
        by_pelton = by_pelton - state.jacobian[:count, None, :layers] * factor_by[:, 0].real
    by_own = np.einsum("rpl,pql->qrl", by_pelton, pelton_by) / max(state.rms, 1.0)
    by_phase, *by_spectrum = by_own * np.array(_SPREADS)[:, None, None]
    shared = np.sum(by_spectrum, axis=2)
    covariance = np.eye(count) + by_phase @ _correlation(earth) @ by_phase.T + shared.T @ shared
    jacobian = state.jacobian[:, :layers].copy()
    jacobian[:count] = np.linalg.solve(np.linalg.cholesky(covariance), jacobian[:count])
    return replace(state, jacobian=jacobian)


def _correlation(earth: LayeredEarth) -> Floats:
    level = np.log(earth.tops + earth.tops[-1] / 100) / np.log(_ALIKE_IN_DEPTH)
    return np.exp(-abs(level[:, None] - level))
