"""A source too near for a plane wave: ρa rises at 45° while the phase falls to 0.

There the impedance is real and constant. So is that of a conductive cover on an insulator, but a
real basement keeps the phase up: 2 sin²φ is about ρa over its resistivity.
"""

from dataclasses import dataclass

import numpy as np

from compute.constants import Flags, Floats
from compute.data.mt import POOR_VALUE, MtSounding
from compute.diagnostics.mt.bands import (
    DEAD_BANDS,
    band_words,
    decades,
    descending,
    leave_out,
    marked_channels,
    median_of_three,
    runs,
)
from compute.mt_analysis.dispersion import LayeredCurves
from compute.results.trust import Finding, Trust
from compute.wording import figure

# Our own limits.
_LOW_PHASE = 10.0  # Degrees. Layers need a contrast of about 300 for it.
_SUSPECT_PHASE = 5.0  # They need a contrast of thousands.
_SUSPECT_LAST_PHASE = 7.0  # The same where the curve ends before its phase recovers.
_NO_PHASE = 2.0  # Layers would need a contrast of tens of thousands.
_STEEP = 0.65  # The least rise of ln ρa with ln period.
_MOST_RESISTIVE = 1e5  # Ωm, of any basement.
_UNLAYERED = 0.1  # The RMS in ln Z², beyond the scatter, by which the best layers miss the curve.
_WEAK = 0.2  # The share of ρxy + ρyx below which 3D ground alone can turn a component's phase.
# |Z| of the far field is this multiple of the near field's at 4 skin depths from the source.
_FAR_FIELD = 2.8
_OVER_CONDUCTOR, _FAR_FIELD_OVER_CONDUCTOR = 35.0, 4.0  # A phase in degrees, and the multiple.
_WIDEST_TRANSITION = 40.0  # The ratio of frequencies from 1 to 6 skin depths.
_RECOVERED_PHASE, _NOTCH = 30.0, 2.5  # Degrees, within this ratio of frequencies.
_FEWEST_LEFT = 3
_NARROWEST_REST, _WIDEST_GAP = 1.0, 2.0  # Decades.


@dataclass(frozen=True)
class _NearField:
    """One channel's stretch of low phases, and the wider band in Hz that it affects."""

    frequency: Floats
    phase: float
    basement: float
    certain: bool
    lowest: float
    highest: float


def check(sounding: MtSounding) -> list[Finding]:
    """Return the finding of a near source, or of a curve that may have one."""
    if sounding.system:
        return []
    found = [near for name in sounding.channels for near in _near_fields(sounding, name)]
    certain = [near for near in found if near.certain]
    affected = np.zeros(len(sounding), bool)
    for near in certain or found:
        affected |= (sounding.frequency >= near.lowest) & (sounding.frequency <= near.highest)
    used = np.any([sounding.curve(name).usable for name in sounding.channels], axis=0)
    if not (affected & used).any():
        return []
    clearest = min(certain or found, key=lambda near: near.phase)
    return [_finding(sounding, clearest, affected, used)]


def _finding(sounding: MtSounding, near: _NearField, affected: Flags, used: Flags) -> Finding:
    seen = (
        f"The apparent resistivity rises at 45° {band_words(near.frequency)} and the phase falls "
        f"to {round(near.phase)}°"
    )
    if not near.certain:
        return Finding(
            code="possible_near_source",
            message=f"{seen}. A basement of {figure(near.basement, 1)} Ωm or more does that, and "
            "so does a source nearby: these data cannot tell which.",
            trust="caution",
            points=marked_channels(sounding, dict.fromkeys(sounding.channels, affected)),
            remedies=[leave_out(sounding, affected, "Leave out the rise")],
        )
    frequency = sounding.frequency
    lost = frequency[affected]
    message = (
        f"{seen}, as near a transmitter, railway or mine. It bends the curve {band_words(lost)}"
    )
    above, below = (
        frequency[used & side] for side in (frequency > lost.max(), frequency < lost.min())
    )
    if len(below) and decades(lost) > _WIDEST_GAP and decades(above) >= _NARROWEST_REST:
        message += ", too wide a gap for the longer periods to be used"
        affected = frequency <= lost.max()
    rest = frequency[used & ~affected]
    trust: Trust = "good"
    if len(rest) < _FEWEST_LEFT:
        message, trust = f"{message}, which is nearly all of it", "poor"
    elif decades(rest) < _NARROWEST_REST or (len(below) and decades(above) < _NARROWEST_REST):
        message, trust = f"{message}, which leaves little of the upper ground", "caution"
    return Finding(
        code="near_source",
        message=f"{message}.",
        trust=trust,
        action=None if trust == "poor" else "masked",  # That would leave nothing to fit.
        points=marked_channels(sounding, dict.fromkeys(sounding.channels, affected)),
    )


def _near_fields(sounding: MtSounding, channel: str) -> list[_NearField]:
    curve = sounding.curve(channel)
    # The default masks take phases below 0, which are part of the evidence.
    reasons = (sounding.masks or {}).get(channel, [""] * len(sounding))
    seen = np.isin(reasons, ("", *POOR_VALUE)) & np.isfinite(curve.resistivity + curve.phase)
    index = descending(sounding, seen & ~(curve.phase_error > 2 * _LOW_PHASE))
    if len(index) < 5:
        return []
    frequency, resistivity = sounding.frequency[index], curve.resistivity[index]
    phase = curve.phase[index]
    total = np.nansum([sounding.column(f"rho_{name}")[index] for name in sounding.channels], axis=0)
    found = []
    for run in runs(median_of_three(phase) < _LOW_PHASE, bridged=2):
        if run.stop - run.start < 3 or np.median(resistivity[run] / total[run]) < _WEAK:
            continue
        if np.median(phase[run]) < -2 * _LOW_PHASE:
            continue
        if near := _judge(frequency, resistivity, phase, run):
            found.append(near)
    return found


def _judge(frequency: Floats, resistivity: Floats, phase: Floats, run: slice) -> _NearField | None:
    """Return what a stretch of low phases shows, if its ρa rises steeply. Frequencies descend."""
    rising = slice(run.start, run.start + 1 + int(np.argmax(median_of_three(resistivity[run]))))
    rising = slice(run.start, min(max(rising.stop + 1, run.start + 3), run.stop))
    if decades(frequency[rising]) < 0.25 or _slope(frequency[rising], resistivity[rising]) < _STEEP:
        return None
    start, stop = _far_field_end(frequency, resistivity, phase, run, rising), run.stop
    # The source fades out of the signal no faster than it came in.
    while stop < len(frequency) and frequency[stop] > frequency[run.stop - 1] / 4:
        stop += 1
    at_end = len(frequency) - stop < 4
    # The top of a band is bent by the sensors and by the dead band, which other checks name.
    if not at_end and (run.start == 0 or frequency[rising].min() > DEAD_BANDS[0][0]):
        return None

    lowest = float(np.min(np.convolve(median_of_three(phase[run]), np.ones(3) / 3, "valid")))
    basement = np.median(resistivity[run]) / (2 * np.sin(np.radians(max(lowest, 1) + 1)) ** 2)
    around = slice(max(start - 3, 0), stop + 3)
    no_rock = lowest < _NO_PHASE or (basement > _MOST_RESISTIVE and lowest < _SUSPECT_PHASE)
    # A curve that recovers as layers would is of the ground, however low its phase was.
    certain = (no_rock and at_end) or (
        lowest < _SUSPECT_LAST_PHASE
        and _unlayered(frequency[around], resistivity[around], phase[around])
    )
    if not (certain or lowest < _SUSPECT_PHASE or (lowest < _SUSPECT_LAST_PHASE and at_end)):
        return None
    limits = 0.0 if at_end else frequency[stop - 1], frequency[start]
    return _NearField(frequency[rising], lowest, float(basement), bool(certain), *limits)


def _far_field_end(
    frequency: Floats, resistivity: Floats, phase: Floats, run: slice, rising: slice
) -> int:
    """Return the index of the highest frequency that a near field bends."""
    size, phase = np.sqrt(resistivity * frequency), median_of_three(phase)
    far = median_of_three(size)[: run.start] / np.median(size[rising])

    def after_last(flags: Flags) -> int:
        return int(np.max(np.flatnonzero(flags) + 1, initial=0))

    core = frequency[run][np.argmax(phase[run] < _SUSPECT_PHASE)]
    start = max(after_last(far >= _FAR_FIELD), after_last(frequency > _WIDEST_TRANSITION * core))
    # Over a conductor the near field is weak, and the source is felt further into the band.
    if phase[start] > _OVER_CONDUCTOR:
        start = min(start, after_last(far >= _FAR_FIELD_OVER_CONDUCTOR))
    # Over a resistive basement the phase collapses at a notch, with the far field just above it.
    recovered = after_last(phase[: run.start] > _RECOVERED_PHASE)
    if recovered and frequency[recovered - 1] < _NOTCH * frequency[run.start]:
        start = max(start, after_last(frequency > _NOTCH * frequency[recovered - 1]))
    return start


def _slope(frequency: Floats, resistivity: Floats) -> float:
    """Return the median slope of ln ρa against ln period between all pairs (Theil and Sen)."""
    across, up = (np.log(values[:, None] / values) for values in (1 / frequency, resistivity))
    return float(np.median(up[across > 0] / across[across > 0]))


def _unlayered(frequency: Floats, resistivity: Floats, phase: Floats) -> bool:
    values = np.array([np.log(resistivity), 2 * np.radians(phase)])
    residuals = LayeredCurves(frequency, values).robust_residuals(np.full(values.shape, 25.0))
    # Noise is independent between neighbours, so their product keeps only what is systematic.
    smooth = np.array([median_of_three(row) for row in residuals])
    scatter = np.median(abs(np.diff(residuals)))
    return bool(np.sqrt(np.mean(smooth**2)) > max(_UNLAYERED, 1.5 * scatter))
