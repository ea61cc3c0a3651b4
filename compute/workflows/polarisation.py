"""A polarisable earth as the rival of a station's plain one, weighed on the same gates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding
from compute.diagnostics.misfit import GOOD_RMS
from compute.diagnostics.screening import Screened
from compute.diagnostics.tem.polarisation import (
    RAISED_BY,
    Evidence,
    evidence_of,
    is_strained,
    strong_conductor,
)
from compute.diagnostics.tem.reversed_gates import reversed_gates, with_gates
from compute.diagnostics.tem.tails import OFFSET
from compute.diagnostics.trials import Trial, cost_of
from compute.inversion.engine.appraisal import depth_of_investigation
from compute.inversion.engine.problem import State
from compute.inversion.one_d import smooth_polarised
from compute.inversion.one_d.observations import Observations, Treatment
from compute.inversion.one_d.polarised import resistivity_state
from compute.inversion.one_d.smooth_earth import TopLayer, layering, snap_boundaries
from compute.inversion.one_d.smooth_polarised import PolarisedGrid
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.results.trust import Finding
from compute.workflows.examination import Examined

_SEARCH_LAYERS = 30
_PRICE_OF_A_TERM = 5.0  # In χ²: that of an offset, a tail, a ramp or shifted segments.
# In m². Induction grows with the loop faster than polarisation does, so under a larger one salt
# water is by far the likelier cause of a strong conductor.
_SMALL_LOOP = 30.0**2
_AS_WELL = 6.0  # The rise in χ² up to which a model without the conductor fits as well.
_STRONGEST_PHASE = 0.55  # rad. Graphite reaches about this.
_FITTED = 2.0  # Standard errors. Masked gates that polarisation fits so well were not wild.


@dataclass(frozen=True)
class Rival:
    """A station's data as a polarisable earth needs them. That earth is found when first asked for.

    Attributes
    ----------
    soundings : sequence of Sounding
        With any reversed gates in use.
    treatment : Treatment
    top : TopLayer
    guide : LayeredEarth, optional
        A smooth earth to start from. From a polarisable one there is no search.
    generous : bool
        As for `PolarisedGrid`.
    """

    soundings: Sequence[Sounding]
    treatment: Treatment
    top: TopLayer
    guide: LayeredEarth | None = None
    generous: bool = False

    @cached_property
    def observations(self) -> Observations:
        return Observations(self.soundings, replace(self.treatment, polarised=True))

    @cached_property
    def least_squares(self) -> Observations:
        """The same data without the robust misfit."""
        return Observations(self.soundings, replace(self.treatment, polarised=True, robust=False))

    @property
    def window(self) -> tuple[float, float]:
        """The times in s of the first and the last gate of any loop, or of a usual sounding."""
        loops = LOOP_TRANSIENTS.among(self.soundings)
        time = np.concatenate([[], *(sounding.time[sounding.usable] for sounding in loops)])
        return (time.min(), time.max()) if len(time) else (1e-5, 1e-2)

    def grid(self, layers: int, deepest: float | None = None) -> PolarisedGrid:
        """Return so many thin layers, with the half-space at `deepest` m or beyond the data."""
        thickness = layering(self.observations.depth, layers, deepest, self.top.thickness or 0.0)
        thickness = snap_boundaries(thickness, self.treatment.edges, self.top)
        return PolarisedGrid(self.observations, thickness, self.window, self.top, self.generous)

    @cached_property
    def _best(self) -> tuple[PolarisedGrid, State]:
        grid = self.grid(_SEARCH_LAYERS)
        level = np.median(self.observations.resistivity, keepdims=True)
        guide = self.guide or LayeredEarth(level, np.zeros(0))
        return grid, smooth_polarised.search(grid, self.least_squares, guide)

    @property
    def earth(self) -> LayeredEarth:
        """The most probable smooth earth. It fits more closely than the one to show."""
        grid, state = self._best
        return grid.earth(state.parameters)

    @property
    def rms(self) -> float:
        return self._best[1].rms

    @cached_property
    def limited(self) -> Observations:
        """The data, with the depth below which polarisation hides the ground as their reach."""
        (grid, best), earth = self._best, self.earth
        state = resistivity_state(self.observations, earth)
        jacobian = state.jacobian[: self.observations.count] / max(state.rms, 1.0)
        seen = min(depth_of_investigation(earth.tops, jacobian), self.observations.reach)
        if LOOP_TRANSIENTS.among(self.soundings):
            seen = smooth_polarised.depth_above_resistor(grid, best, seen)
        return self.reaching(seen)

    def reaching(self, depth: float) -> Observations:
        """Return the data with a reach of at most `depth` m."""
        reach = min(depth, self.observations.reach)
        return Observations(self.soundings, replace(self.observations.treatment, reach=reach))

    @property
    def cost(self) -> float:
        """As `Trial.cost`, with the price of the polarisation."""
        grid, state = self._best
        return cost_of(replace(state, parameters=state.parameters[: grid.layers]))


@dataclass(frozen=True)
class Weighed:
    """The best polarisable explanation of a station, and the troubles that remain beside it."""

    rival: Rival
    evidence: Evidence
    findings: list[Finding]


def unexamined_rival(screened: Screened, treatment: Treatment, top: TopLayer) -> Rival:
    """Return the screened data with their reversed gates, without any inversion."""
    return Rival(
        [with_gates(own, reversed_gates(own)) for own in screened.soundings], treatment, top
    )


def is_suspect(screened: Screened, examined: Examined) -> bool:
    """Tell whether a search for polarisation is worth its time. This test costs next to none."""
    return (
        any(reversed_gates(sounding).any() for sounding in examined.soundings)
        or _terms(screened, examined) > 0
        or is_strained(examined.trial)
    )


def instead_of_conductor(examined: Examined, top: TopLayer) -> Weighed | None:
    """Return polarisable ground that fits as well as a very strong conductor, if there is both."""
    areas = [loop.system.loop_area for loop in LOOP_TRANSIENTS.among(examined.soundings)]
    if max(areas, default=np.inf) > _SMALL_LOOP or not (
        conductor := strong_conductor(examined.trial)
    ):
        return None
    # An offset would take up the late gates that tell against polarisation.
    treatment = replace(examined.treatment, adjusted=set(examined.treatment.adjusted) - {OFFSET})
    rival = Rival(examined.soundings, treatment, top, generous=True)
    grid = rival.grid(_SEARCH_LAYERS)
    state = smooth_polarised.without_conductor(
        grid, examined.smooth.rougher(0), RAISED_BY * conductor
    )
    plain_rms = examined.trial.best.rms
    rise = (state.rms**2 - plain_rms**2) * rival.observations.count / max(plain_rms, 1.0) ** 2
    phase = np.exp(state.parameters[grid.layers : -2].max())
    if rise > _AS_WELL or phase > _STRONGEST_PHASE:
        return None
    findings = [finding for finding in examined.findings if finding.code != OFFSET]
    return Weighed(replace(rival, guide=grid.earth(state.parameters)), Evidence.POSSIBLE, findings)


def weigh(unexamined: Rival, screened: Screened, examined: Examined) -> Weighed:
    """Return the best polarisable explanation of a station, and how it compares with the plain one.

    Both are fitted to the same gates: those of the plain fit, and the reversed ones. Polarisation
    is tried in place of what the examination solved for, and beside it.
    """
    added = [reversed_gates(sounding) for sounding in examined.soundings]
    treated = [with_gates(own, gates) for own, gates in zip(examined.soundings, added, strict=True)]
    untreated = [
        replace(own, masks=other.masks)
        for own, other in zip(unexamined.soundings, treated, strict=True)
    ]
    plain = examined.trial
    if any(gates.any() for gates in added):
        plain = Trial(treated, replace(plain.treatment, polarised=True), plain.invert)

    treatment = replace(unexamined.treatment, reach=examined.treatment.reach)
    guide = examined.smooth.rougher(0)
    rival = replace(unexamined, soundings=untreated, treatment=treatment, guide=guide)
    price, beside = _PRICE_OF_A_TERM * _terms(screened, examined), False
    cost = rival.cost
    if price:
        both = replace(rival, soundings=treated, treatment=examined.treatment)
        if beside := both.cost + price < cost:
            rival, cost = both, both.cost + price
    evidence = evidence_of(plain.cost + price - cost, rival.rms)
    if evidence and plain is not examined.trial:
        evidence = Evidence.DECISIVE  # The plain model that could be shown ignores measured gates.

    rival, codes = _with_fitted_gates(rival, unexamined)
    kept = [
        own
        for own in examined.findings
        if own in screened.findings or _remains(own, codes, beside, rival.rms)
    ]
    return Weighed(rival, evidence, kept)


def _terms(screened: Screened, examined: Examined) -> int:
    """Count what the examination has solved for."""
    return sum(
        finding.action == "modelled" and finding not in screened.findings
        for finding in examined.findings
    )


def _remains(finding: Finding, unmasked: set[str], beside: bool, rms: float) -> bool:
    """Tell whether a finding of the examination still holds over polarisable ground."""
    if finding.action == "masked":
        return finding.code not in unmasked
    if finding.action == "modelled":
        return beside
    # The others name what the plain model missed, but for the one that limits the depth.
    return finding.code == "slow_decay" or rms > GOOD_RMS


def _with_fitted_gates(rival: Rival, unexamined: Rival) -> tuple[Rival, set[str]]:
    """Take back the gates that the examination masked only for want of polarisation.

    Returns the codes of those masks too.
    """
    reasons = [
        np.where(first.usable, (own.masks or {})["voltage"], "")
        if LOOP_TRANSIENTS.held_by(first)
        else np.full(len(own), "")
        for own, first in zip(rival.soundings, unexamined.soundings, strict=True)
    ]
    codes = set(np.concatenate(reasons).tolist()) - {""}

    def with_codes(wanted: set[str]) -> Rival:
        pairs = zip(rival.soundings, reasons, strict=True)
        soundings = [with_gates(own, np.isin(why, list(wanted))) for own, why in pairs]
        return replace(rival, soundings=soundings, guide=rival.earth)

    def is_fitted(code: str) -> bool:
        whole = with_codes({code})
        misfit = whole.observations.state(np.zeros(0), rival.earth, None).misfit
        taken = [
            misfit[rows][why[own.usable] == code]
            for series, rows in zip(whole.observations.series, whole.observations.rows, strict=True)
            for own, why in zip(whole.soundings, reasons, strict=True)
            if series.sounding is own and LOOP_TRANSIENTS.held_by(own)
        ]
        return bool(np.median(abs(np.concatenate(taken))) < _FITTED)

    fitted = set(filter(is_fitted, codes))
    return (with_codes(fitted) if fitted else rival), fitted
