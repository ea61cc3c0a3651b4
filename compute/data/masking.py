"""Default masks, worked out from the data themselves."""

from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.measured import Masks
from compute.data.soundings import (
    DcSounding,
    FdemSounding,
    MtSounding,
    Sounding,
    TemSounding,
    Transient,
)
from compute.data.spectra import Spectrum

BLANK = "blank"
REJECTED = "rejected by the instrument"
IN_RAMP = "within the ramp"
SATURATED = "saturated"
DISTORTED = "distorted by the turn-off"
NOISE = "at the noise level"
SPIKE = "off the curve"
NEGATIVE = "negative"
POLARISED = "reversed, as over polarisable ground"
OUT_OF_QUADRANT = "phase that no layered earth gives"

_NOISY = 0.25  # Relative error from which a gate counts as noise.


def default_masks(sounding: Sounding | Spectrum) -> Masks:
    """Return the points that should stay out of an inversion, each with its reason."""
    if isinstance(sounding, Spectrum):
        rejected = np.where(sounding.column("quality") == 0, REJECTED, "")
        return {"spectrum": np.where(np.isnan(sounding.values), BLANK, rejected).tolist()}
    if isinstance(sounding, Transient):
        return {"voltage": _gate_masks(sounding)}
    if isinstance(sounding, DcSounding | FdemSounding):
        return {sounding.channels[0]: _reading_masks(sounding)}
    return {channel: _frequency_masks(sounding, channel) for channel in sounding.channels}


def with_reversed_gates(sounding: Sounding) -> Sounding:
    """Return a sounding with the gates in use that only a polarisable earth can explain."""
    if not (sounding.masks and POLARISED in sounding.masks.get("voltage", ())):
        return sounding
    reasons = ["" if each == POLARISED else each for each in sounding.masks["voltage"]]
    return replace(sounding, masks={"voltage": reasons})


def _frequency_masks(sounding: MtSounding, channel: str) -> list[str]:
    curve = sounding.curve(channel)
    reasons = np.full(len(sounding), "", object)
    plane = sounding.system is None  # Near a wire, layers can give any phase.
    reasons[plane & (abs(curve.phase - 45) > 45 + np.fmax(curve.phase_error, 3.0))] = (
        OUT_OF_QUADRANT
    )
    reasons[curve.relative_error > 2] = NOISE
    reasons[sounding.column(f"quality_{channel}") == 0] = REJECTED
    reasons[np.isnan(curve.resistivity)] = BLANK
    return reasons.tolist()


def _reading_masks(sounding: DcSounding | FdemSounding) -> list[str]:
    values = np.nan_to_num(sounding.columns[sounding.channels[0]])
    reasons = np.full(len(sounding), "", object)
    reasons[values < 0] = NEGATIVE
    reasons[sounding.column("quality") == 0] = REJECTED
    reasons[values == 0] = BLANK
    return reasons.tolist()


def _gate_masks(sounding: Transient) -> list[str]:
    listed, voltage, system = sounding.columns["time"], sounding.columns["voltage"], sounding.system
    reasons = np.full(len(sounding), "", object)
    reasons[listed < system.dead_time] = DISTORTED
    reasons[system.gate_windows(listed)[0] <= 1e-9] = IN_RAMP
    reasons[sounding.column("quality") == 0] = REJECTED
    reasons[np.isnan(voltage) | (voltage == 0)] = BLANK

    order = np.argsort(listed, kind="stable")
    voltage = np.where(reasons == "", voltage, np.nan)[order]
    error = np.nan_to_num(sounding.column("error")[order] / abs(voltage))
    if sounding.changes_sign or not isinstance(sounding, TemSounding):
        found = _offset_reasons(error)
    else:
        with np.errstate(invalid="ignore", divide="ignore"):
            level = np.where(error <= _NOISY, np.log(voltage), np.nan)
            logarithm = np.log(sounding.time[order])
        found = _in_loop_reasons(logarithm, level, error, sounding.system.receiver == "central")
        for gate in _polarised(logarithm, voltage, error, found):
            found[gate] = POLARISED
    reasons[order] = np.where(reasons[order] == "", found, reasons[order])
    return reasons.tolist()


def _offset_reasons(error: Floats) -> list[str]:
    """Away from the centre a change of sign is real, so only the stated errors can speak."""
    noisy = error > _NOISY
    # Three noisy gates in a row are the end of the signal, not a change of sign.
    end = next((gate for gate in range(3, len(noisy)) if noisy[gate : gate + 3].all()), len(noisy))
    return [NOISE if bad or gate >= end else "" for gate, bad in enumerate(noisy)]


def _in_loop_reasons(logarithm: Floats, level: Floats, error: Floats, central: bool) -> list[str]:
    """Keep the main stretch of positive, steady decay, given ln time and ln voltage."""
    kept = _main_decay(logarithm, level, error, central)
    if not kept:
        return [NOISE] * len(level)

    clipped = _saturated_count(logarithm[kept], level[kept])
    early = SATURATED if clipped else DISTORTED
    kept = kept[clipped:]
    if kept[0]:
        # The receiver rings for a while after a bad start.
        settled = logarithm[kept[0]] + np.log(1.6)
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
    if end - first < 4:
        return range(0)
    # Noise that happens to be negative does not lie on a smooth curve.
    level, axis = np.log(-voltage[first + 1 : end]), logarithm[first + 1 : end]
    slopes = np.diff(level) / np.maximum(np.diff(axis), 1e-6)
    smooth = np.median(abs(np.diff(level, 2))) < 0.3 and slopes.min() > -8
    return (
        range(start, end) if smooth and (end - first >= 6 or error[first:end].all()) else range(0)
    )


def _main_decay(logarithm: Floats, level: Floats, error: Floats, central: bool) -> list[int]:
    """Return the longest chain of gates that a layered earth could give, lone spikes skipped."""
    valid = np.isfinite(level)
    peak = level[valid].max(initial=-np.inf)

    def follows(first: int, second: int) -> bool:
        step, span = level[second] - level[first], logarithm[second] - logarithm[first]
        slack = 0.15 + 3 * np.hypot(error[first], error[second])
        # Only the early response of a central loop can rise; no decay is steeper than t⁻⁵.
        rise = span if central and level[first] > peak - 1.5 else 0.0
        return bool(-5 * span - slack <= step <= rise + slack)

    runs: list[list[int]] = []
    for gate in np.flatnonzero(valid).tolist():
        if runs and runs[-1][-1] == gate - 1 and follows(gate - 1, gate):
            runs[-1].append(gate)
        else:
            runs.append([gate])

    chains: list[list[int]] = []
    for run in [run for run in runs if len(run) >= 4] or runs:
        last = chains[-1] if chains else []
        if len(last) >= 4 and run[0] - last[-1] == 2 and follows(last[-1], run[0]):
            last += run
        elif len(last) >= 4 and run[0] - last[-1] == 1 and follows(last[-2], run[1]):
            last[-1:] = run[1:]  # Either gate at the break may be the wrong one.
        else:
            chains.append(run)
    return max(chains, key=len, default=[])


def _saturated_count(logarithm: Floats, level: Floats) -> int:
    """Count the gates up to the end of a flat top that breaks off, as a real plateau does not."""
    below = level.max() - level
    flat = np.flatnonzero(below < 0.02)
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
