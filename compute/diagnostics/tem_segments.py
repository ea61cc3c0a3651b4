"""Faults of a transient's description: a ramp that is not stated, and segments that disagree."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.diagnostics.points import duration, figure, of_series
from compute.diagnostics.trials import Explanation, Trial, parting_depth
from compute.inversion.one_d.residuals import Series
from compute.methods.capabilities import GATES, LOOP_TRANSIENTS
from compute.results.trust import DatasetChange, Finding, Remedy

RAMP, SEGMENTS_DISAGREE = "unstated_ramp", "segments_disagree"

# Falls in the cost of a trial: that make a trouble possible, and that decide for it.
_POSSIBLE_RAMP, _CLEAR_RAMP, _CLEAR_SHIFT = 3.5, 6.0, 10.0
_RAMP_STEPS = 3
# The ramp over the time of the first gate. Below zero, the times count from its start.
_RAMP_LIMITS = (-0.7, 6.0)
_CALIBRATED_WITHIN = 1.3  # A factor. It moves resistivities by a fifth.
_APART = 3.0  # Standard errors between two segments where they overlap.


def unstated_ramps(trial: Trial) -> Iterator[Explanation]:
    """Yield a ramp for each transient that states none, if its early gates ask for one.

    A delay acts on a transient much as a resistive cover does, so one curve rarely fixes it.
    """
    curves = trial.observations.series
    for index, series in enumerate(curves):
        sounding = series.sounding
        if not LOOP_TRANSIENTS.held_by(sounding) or sounding.system.turn_off:
            continue
        if sounding.changes_sign or sounding.system.waveform:
            continue
        ramp, rival = _likeliest_ramp(trial, index)
        gain = trial.cost - rival.cost
        if gain < _POSSIBLE_RAMP:
            continue
        pinned = any(own.axis.min() < series.axis.min() / 2 for own in curves if own is not series)
        differ = np.isfinite(parting_depth(trial, rival))
        if gain < _CLEAR_RAMP and not differ:
            continue
        adopted = gain >= _CLEAR_RAMP or pinned
        counted = ", with times that count from its start" if ramp < 0 else ""
        message = f"No ramp is stated, and the early gates suggest {duration(abs(ramp))}{counted}."
        if differ and not pinned:
            message += " A resistive cover acts alike, so shallow depths depend on the true ramp."
        change = DatasetChange(dataset=sounding.key, edit={"system": _ramped(sounding, ramp)})
        finding = Finding(
            code=RAMP,
            message=message,
            trust="caution" if differ and not pinned else "good",
            action="modelled" if adopted else None,
            points=[of_series(series, series.axis < max(10 * abs(ramp), 1.01 * series.axis.min()))],
            remedies=[Remedy(label=f"State a ramp of {duration(abs(ramp))}", edits=[change])],
        )
        yield Explanation(finding, rival if adopted else trial, gain)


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
        f"The segment from {duration(series.axis.min())} lies at {factor:.2f} times the level of "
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
        f"The segments from {duration(worse.axis.min())} and {duration(better.axis.min())} differ "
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


def _ramped(sounding: Any, ramp: float) -> dict[str, float]:
    length = float(f"{abs(ramp):.2g}")
    return {"ramp": length} | ({"delay": sounding.system.delay - length} if ramp < 0 else {})


def _likeliest_ramp(plain: Trial, index: int) -> tuple[float, Trial]:
    """Return the ramp in s after a few Newton steps, and the trial with it."""
    sounding: Any = plain.observations.series[index].sounding
    opening, _ = sounding.system.gate_windows(sounding.columns["time"])
    limits = np.array(_RAMP_LIMITS) * opening[sounding.usable].min()
    ramp, best = 0.0, plain
    for _ in range(_RAMP_STEPS):
        series = best.observations.series[index]
        voltage = series.response(best.best.state.misfit[best.observations.rows[index]])
        time, order = np.unique(series.axis, return_inverse=True)
        if len(time) < max(len(order), 3) or (voltage <= 0).any():
            break
        slope = np.gradient(np.log(voltage[np.argsort(order)]), np.log(time))[order]
        # A ramp acts like a delay of half its length.
        effect = slope * voltage / (2 * series.axis + abs(ramp)) / series.error
        step, promise = best.linear_test(best.on_rows(index, effect))
        if promise < _POSSIBLE_RAMP / 2:
            break
        tried = float(np.clip(ramp + step, *limits))
        system = sounding.system.model_copy(update=_ramped(sounding, tried))
        rival = plain.replacing(sounding, replace(sounding, system=system))
        if rival.cost >= best.cost:
            break
        ramp, best = tried, rival
    return ramp, best
