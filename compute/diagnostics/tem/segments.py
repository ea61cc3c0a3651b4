"""Segments of one station's transient that disagree."""

from collections.abc import Iterator
from itertools import combinations
from typing import cast

import numpy as np

from compute.constants import Floats
from compute.data.tem import Transient
from compute.diagnostics.points import of_series
from compute.diagnostics.screening import with_masks_of
from compute.diagnostics.trials import Explanation, Trial
from compute.inversion.one_d.residuals import Series
from compute.methods.capabilities import GATES
from compute.results.trust import DatasetChange, Finding, Remedy
from compute.wording import duration, figure, hertz

SEGMENTS_DISAGREE = "segments_disagree"

# Falls in the cost of a trial that decide: for a factor, and for leaving out a segment's gate.
_CLEAR_SHIFT, _PRICE_OF_A_GATE = 10.0, 3.0
_CALIBRATED_WITHIN = 1.3  # A factor. It moves resistivities by a fifth.
_APART = 3.0  # Standard errors between two segments where they overlap.


def shifted_segments(trial: Trial) -> Iterator[Explanation]:
    """Yield a factor on each segment but the latest, if the segments lie at different levels."""
    curves = _transients(trial)
    if len(curves) < 2 or "calibration" in trial.treatment.adjusted:
        return
    effects = [trial.on_rows(index, own.observed / own.error) for index, own in curves]
    if max(trial.linear_test(effect)[1] for effect in effects) < _CLEAR_SHIFT / 2:
        return
    rival = trial.solving_for("calibration")
    if trial.cost - rival.cost < _CLEAR_SHIFT * (len(curves) - 1) ** 0.5:
        return
    worst, factor = max(rival.solved("calibration"), key=lambda pair: abs(np.log(pair[1])))
    series = next(own for _, own in curves if own.sounding is worst.sounding)
    message = (
        f"The {segment_name(series)} lies at {factor:.2f} times the level of "
        "the latest, as from a wrong current, gain or coil area."
    )
    finding = Finding(
        code=SEGMENTS_DISAGREE,
        message=message,
        trust="good" if abs(np.log(factor)) < np.log(_CALIBRATED_WITHIN) else "caution",
        action="modelled",
        points=[of_series(series, np.ones(len(series.axis), bool))],
    )
    yield Explanation(finding, rival, trial.cost - rival.cost)


def stray_segment(trial: Trial) -> tuple[int, Finding] | None:
    """Return a segment that contradicts two or more others, by its place among the soundings."""
    state = trial.best.state
    curves = [
        (own, state.misfit[trial.observations.rows[index]]) for index, own in _transients(trial)
    ]
    contradicted = [
        (float(np.median(abs(misfit))), series)
        for series, misfit in curves
        if sum(_gap(series, misfit, *other) > _APART for other in curves) >= 2
    ]
    if not contradicted:
        return None
    _, stray = max(contradicted, key=lambda pair: pair[0])
    message = (
        f"The {segment_name(stray)} has another shape than those that it "
        "overlaps, as from an overloaded receiver."
    )
    points = [of_series(stray, np.ones(len(stray.axis), bool))]
    finding = Finding(
        code="stray_segment", message=message, trust="good", action="masked", points=points
    )
    rival = trial.replacing(stray.sounding, with_masks_of(finding, stray.sounding))
    gain = trial.cost - rival.cost - _PRICE_OF_A_GATE * len(stray.axis)
    place = [own is stray.sounding for own in trial.soundings].index(True)
    return (place, finding) if gain > _CLEAR_SHIFT else None


def remaining_disagreement(trial: Trial) -> list[Finding]:
    """Name the two segments that differ most where they overlap, if no earth can reconcile them."""
    misfit = trial.best.state.misfit
    curves = [(own, misfit[trial.observations.rows[index]]) for index, own in _transients(trial)]
    pairs = [(_gap(*first, *second), first, second) for first, second in combinations(curves, 2)]
    if not pairs or (widest := max(pairs, key=lambda pair: pair[0]))[0] < _APART:
        return []
    gap, *both = widest
    (worse, _), (better, _) = sorted(both, key=lambda curve: -np.median(abs(curve[1])))
    whole = of_series(worse, np.ones(len(worse.axis), bool))
    change = DatasetChange(dataset=whole.dataset, edit={"mask": {whole.channel: whole.index}})
    message = (
        f"The {segment_name(worse)} and the {segment_name(better)} differ "
        f"by {figure(gap)} standard errors where they overlap. Check their ramps and filters."
    )
    remedy = Remedy(label="Leave out the one that fits worse", edits=[change])
    return [
        Finding(
            code=SEGMENTS_DISAGREE,
            message=message,
            trust="caution",
            points=[whole],
            remedies=[remedy],
        )
    ]


def segment_name(series: Series) -> str:
    """Return words such as "30 Hz segment of transmitter 57", or "segment from 88 µs"."""
    system = cast(Transient, series.sounding).system
    transmitter = getattr(system, "transmitter", None)
    source = f" of transmitter {transmitter}" if transmitter else ""
    if system.base_frequency:
        return f"{hertz(system.base_frequency)} segment{source}"
    return f"segment{source} from {duration(series.axis.min())}"


def _transients(trial: Trial) -> list[tuple[int, Series]]:
    curves = enumerate(trial.observations.series)
    return [(index, series) for index, series in curves if GATES.held_by(series.sounding)]


def _gap(first: Series, own: Floats, second: Series, other: Floats) -> float:
    """Return the typical difference between two curves' residuals where they overlap."""
    shared = (first.axis >= second.axis.min()) & (first.axis <= second.axis.max())
    if shared.sum() < 3:
        return 0.0
    order = np.argsort(second.axis)
    beside = np.interp(np.log(first.axis[shared]), np.log(second.axis[order]), other[order])
    return float(np.median(abs(own[shared] - beside)))
