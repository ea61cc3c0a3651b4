"""Default masks of transients.

The rules and their thresholds are our own heuristics, not a published method. `logarithm` is
ln time and `level` is ln voltage, both in the order of time; `error` is relative.
"""

from collections.abc import Callable

import numpy as np

from compute.constants import Floats
from compute.data.masking import (
    BLANK,
    DISTORTED,
    IN_RAMP,
    NOISE,
    POLARISED,
    REJECTED,
    SATURATED,
    SPIKE,
)
from compute.data.measured import Masks
from compute.data.tem import TemSounding, Transient

_NOISY = 0.25  # Relative error from which a gate counts as noise.
_RINGING = 1.6  # After a bad start, gates up to this multiple of its time are suspect.
_STEEPEST_DECAY = 5  # No decay over layers is steeper than t⁻⁵.
_SHORTEST_RUN = 4  # Gates in a row that count as a curve.
_LONGEST_GAP = 6  # Disturbed gates between two parts of one curve.
_FEWEST_CLEAR = 3  # Fewer gates amid noise may be noise too.
_FLAT = 0.02  # In ln voltage: gates this near the highest form a flat top.


def offset_masks(sounding: Transient) -> Masks:
    """Return the masks of a transient that may change sign."""
    return _masks(sounding, lambda order, voltage, error: _offset_reasons(error))


def loop_masks(sounding: TemSounding) -> Masks:
    """Return the masks of a loop's transient. Inside the loop, its shape is judged too."""
    if sounding.changes_sign:
        return offset_masks(sounding)

    def judge(order: np.ndarray, voltage: Floats, error: Floats) -> list[str]:
        with np.errstate(invalid="ignore", divide="ignore"):
            level = np.where(error <= _NOISY, np.log(voltage), np.nan)
            logarithm = np.log(sounding.time[order])
        reasons = _in_loop_reasons(logarithm, level, error, sounding.system.receiver == "central")
        for gate in _polarised(logarithm, voltage, error, reasons):
            reasons[gate] = POLARISED
        return reasons

    return _masks(sounding, judge)


def _masks(sounding: Transient, judge: Callable[[np.ndarray, Floats, Floats], list[str]]) -> Masks:
    """Mask what the system rules out, and let `judge` give reasons for the rest, sorted by time."""
    listed, voltage, system = sounding.columns["time"], sounding.columns["voltage"], sounding.system
    reasons = np.full(len(sounding), "", object)
    reasons[listed < system.dead_time] = DISTORTED
    reasons[system.gate_windows(listed)[0] <= 1e-9] = IN_RAMP
    reasons[sounding.column("quality") == 0] = REJECTED
    reasons[np.isnan(voltage) | (voltage == 0)] = BLANK

    order = np.argsort(listed, kind="stable")
    voltage = np.where(reasons == "", voltage, np.nan)[order]
    error = np.nan_to_num(sounding.column("error")[order] / abs(voltage))
    reasons[order] = np.where(reasons[order] == "", judge(order, voltage, error), reasons[order])
    return {"voltage": reasons.tolist()}


def _offset_reasons(error: Floats) -> list[str]:
    """Away from the centre a change of sign is real, so only the stated errors can speak."""
    noisy = error > _NOISY
    # Three noisy gates in a row are the end of the signal, not a change of sign. Over a conductor
    # the first gates are weak too, so the end comes after the clearest gate.
    start = max(3, int(np.argmin(np.where(error > 0, error, np.inf))))
    late = range(start, len(noisy))
    end = next((gate for gate in late if noisy[gate : gate + 3].all()), len(noisy))
    return [NOISE if bad or gate >= end else "" for gate, bad in enumerate(noisy)]


def _in_loop_reasons(logarithm: Floats, level: Floats, error: Floats, central: bool) -> list[str]:
    """Keep the main stretch of positive, steady decay, given ln time and ln voltage."""
    kept = _main_decay(logarithm, level, error, central)
    if len(kept) < min(_FEWEST_CLEAR, len(level)):
        return [NOISE] * len(level)

    clipped = _saturated_count(logarithm[kept], level[kept])
    early = SATURATED if clipped else DISTORTED
    kept = kept[clipped:]
    if kept[0]:
        # The receiver rings for a while after a bad start.
        settled = logarithm[kept[0]] + np.log(_RINGING)
        while logarithm[kept[0]] < settled and _starts_off_curve(logarithm[kept], level[kept]):
            kept = kept[1:]
    reasons = [early] * kept[0] + [SPIKE] * (kept[-1] - kept[0]) + [NOISE] * (len(level) - kept[-1])
    for gate in kept:
        reasons[gate] = ""
    return reasons


def _polarised(logarithm: Floats, voltage: Floats, error: Floats, found: list[str]) -> range:
    """Return the gates from the end of the decay through a steady negative stretch after it."""
    start = max((gate + 1 for gate, reason in enumerate(found) if not reason), default=0)
    clear = (voltage < 0) & (error <= _NOISY)
    first = next((gate for gate in range(start, len(clear))[:4] if clear[gate]), len(clear))
    end = next((gate for gate in range(first, len(clear)) if not clear[gate]), len(clear))
    if end - first < _SHORTEST_RUN:
        return range(0)
    # Noise that happens to be negative does not lie on a smooth curve.
    level, axis = np.log(-voltage[first + 1 : end]), logarithm[first + 1 : end]
    slopes = np.diff(level) / np.maximum(np.diff(axis), 1e-6)
    smooth = np.median(abs(np.diff(level, 2))) < 0.3 and slopes.min() > -8
    return (
        range(start, end) if smooth and (end - first >= 6 or error[first:end].all()) else range(0)
    )


def _main_decay(logarithm: Floats, level: Floats, error: Floats, central: bool) -> list[int]:
    """Return the longest chain of gates that a layered earth could give, across short gaps."""
    valid = np.isfinite(level)
    peak = level[valid].max(initial=-np.inf)

    def follows(first: int, second: int) -> bool:
        step, span = level[second] - level[first], logarithm[second] - logarithm[first]
        slack = 0.15 + 3 * np.hypot(error[first], error[second])
        # Only the early response of a central loop can rise.
        rise = span if central and level[first] > peak - 1.5 else 0.0
        return bool(-_STEEPEST_DECAY * span - slack <= step <= rise + slack)

    runs: list[list[int]] = []
    for gate in np.flatnonzero(valid).tolist():
        if runs and runs[-1][-1] == gate - 1 and follows(gate - 1, gate):
            runs[-1].append(gate)
        else:
            runs.append([gate])

    chains: list[list[int]] = []
    for run in [run for run in runs if len(run) >= _SHORTEST_RUN] or runs:
        last = chains[-1] if chains else []
        gap = run[0] - last[-1] - 1 if len(last) >= _SHORTEST_RUN else np.inf
        if 0 < gap <= _LONGEST_GAP and follows(last[-1], run[0]):
            last += run
        elif gap == 0 and follows(last[-2], run[1]):
            last[-1:] = run[1:]  # Either gate at the break may be the wrong one.
        else:
            chains.append(run)
    return max(chains, key=len, default=[])


def _saturated_count(logarithm: Floats, level: Floats) -> int:
    """Count the gates up to the end of a flat top that breaks off, as a real plateau does not."""
    below = level.max() - level
    flat = np.flatnonzero(below < _FLAT)
    end = int(flat[-1]) + 1
    if (len(flat) < 3 and np.sum(below < 1e-3) < 2) or end + 1 >= len(level):
        return 0
    return end if level[end + 1] - level[end] < -1.2 * (logarithm[end + 1] - logarithm[end]) else 0


def _starts_off_curve(logarithm: Floats, level: Floats) -> bool:
    """Tell whether the first gate misses the parabola through the next six."""
    if len(level) < 10:
        return False
    powers = np.vander(logarithm[1:7] - logarithm[0], 3)
    coefficients = np.linalg.lstsq(powers, level[1:7])[0]
    scatter = np.std(powers @ coefficients - level[1:7])
    return bool(abs(coefficients[-1] - level[0]) > max(0.03, 6 * scatter))
