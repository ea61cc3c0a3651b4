"""Points that no layered earth explains: outliers, power lines, dead bands and longer stretches.

Each curve is held against the nearest one whose ρa and phase obey the dispersion relation. That
also holds over nearly all 2D ground, so what is masked here is of no use to any model.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compute.constants import Flags, Floats
from compute.data.mt import Curve, MtSounding
from compute.diagnostics.mt.bands import DEAD_BANDS, band_words, descending, marked_channels, runs
from compute.mt_analysis.dispersion import LayeredCurves, robust_cost, running_median
from compute.results.trust import Finding, Trust
from compute.wording import counted, figure

_MAINS = (50.0, 60.0, 16.7)  # Hz
_HARMONICS = np.array([2, 3, 4, 5, 7, 9])
_INCONSISTENT = "inconsistent_curve"

# Our own limits.
_FEWEST_POINTS = 8
_LEAST_ERROR = 0.035  # Of ρa. Smaller errors flag what no inversion would mind.
_WILD, _DOUBTFUL = 4.5, 2.5  # Standard errors, of ρa and phase together.
_BIAS_GAIN = 15.0  # Of χ², beyond 1 a point, when the ρa of a dead band is left out.
_FAINT = 0.1  # The weight that keeps a fit from swinging freely across a gap.
_LONGEST_OUTLIER = 2  # Neighbouring points.
_NEAR_LINE = 0.2  # In ln frequency: the half-width of a usual band of estimation.
_NEAR_HARMONIC = 0.15
_MINOR_SHARE, _MASKED_SHARE, _MAJOR_SHARE = 0.25, 0.35, 0.5  # Of a curve's points.


@dataclass(frozen=True)
class _Disturbed:
    """Each point's code or "", its residual in ln Z², and how many points were examined."""

    labels: np.ndarray
    residuals: Floats
    count: int


def check(sounding: MtSounding) -> list[Finding]:
    """Return the findings of points that lie off every curve that layers can give."""
    found = {name: _examine(sounding, name) for name in sounding.channels}
    if len(found) > 1 and not sounding.system:
        taken = np.any([own.labels != "" for own in found.values()], axis=0)
        found["ssq"] = _wild_diagonals(sounding, taken)
    return list(_findings(sounding, found))


def _logarithms(curve: Curve) -> tuple[Floats, Floats]:
    """Return the two parts of ln Z², and their errors."""
    return (
        np.array([np.log(curve.resistivity), 2 * np.radians(curve.phase)]),
        np.array([curve.relative_error, 2 * np.radians(curve.phase_error)]),
    )


def _undisturbed(sounding: MtSounding, count: int) -> _Disturbed:
    return _Disturbed(np.full(len(sounding), "", object), np.zeros((2, len(sounding))), count)


def _wild_diagonals(sounding: MtSounding, taken: Flags) -> _Disturbed:
    """Find the lone points at which the diagonal throws the average off xy and yx."""
    average = sounding.curve("ssq")
    index = descending(sounding, average.usable & np.isfinite(average.phase) & ~taken)
    found = _undisturbed(sounding, len(index))
    if len(index) < _FEWEST_POINTS:
        return found
    values, errors = _logarithms(average)
    plain = np.exp([[1, 1j] @ _logarithms(sounding.curve(name))[0] for name in ("xy", "yx")]).sum(
        axis=0
    )
    ratio = np.log(np.exp([1, 1j] @ values[:, index]) / plain[index])
    parts = np.array([ratio.real, ratio.imag])
    found.residuals[:, index] = residuals = parts - running_median(parts)
    least = max(_LEAST_ERROR, float(np.median(abs(np.diff(parts)))))
    deviation = np.hypot(*(residuals / np.fmax(errors[:, index], least)))
    found.labels[index[deviation > _WILD]] = "outlier"
    return found


def _examine(sounding: MtSounding, component: str) -> _Disturbed:
    curve = sounding.curve(component)
    used = curve.usable & np.isfinite(curve.phase)
    if sounding.system:
        used &= np.array(sounding.zones(component)) == "far"
    index = descending(sounding, used)
    found, frequency = _undisturbed(sounding, len(index)), sounding.frequency[index]
    if len(np.unique(frequency)) < _FEWEST_POINTS:
        return found
    values, stated = (array[:, index] for array in _logarithms(curve))
    # A weak component is disturbed by a small share of the strong one.
    strongest = np.fmax(sounding.column("rho_xy"), sounding.column("rho_yx"))[index]
    weakness = np.fmax(1, np.sqrt(strongest / curve.resistivity[index]) / 2)
    errors = np.fmax(stated, _LEAST_ERROR * weakness)
    found.residuals[:, index], found.labels[index] = _label(frequency, values, errors)
    return found


def _label(frequency: Floats, values: Floats, errors: Floats) -> tuple[Floats, np.ndarray]:
    """Return the residuals, and each point's code or "". Frequencies descend."""
    curves, labels = LayeredCurves(frequency, values), np.full(len(frequency), "", object)
    residuals = curves.residuals(1 / errors)
    if np.hypot(*(residuals / errors)).max() < _DOUBTFUL:
        return residuals, labels
    residuals = curves.robust_residuals(1 / errors)
    noise = max(1.0, _scatter(residuals / errors))
    bands = [(frequency >= low) & (frequency <= high) for low, high in DEAD_BANDS]
    # A point is wild only against the rest of its curve, which may be rough all along.
    outside = ~np.any(bands, axis=0)
    usual = np.hypot(*(residuals / errors))[outside if outside.sum() >= 5 else slice(None)]
    scale = max(noise, float(np.median(usual)))
    weights = 1 / (errors * scale)
    if scale > 1.4:
        residuals = curves.robust_residuals(weights)

    fitted = weights.copy()
    for inside in bands:
        if inside.sum() < 3 or (~inside).sum() < 5:
            continue
        without = fitted * [~inside, np.ones_like(inside)]
        predicted = curves.robust_residuals(without)
        gain = robust_cost(residuals * fitted) - robust_cost(predicted * without)
        biased = _biased(predicted[0] * weights[0], inside)
        if gain > _BIAS_GAIN + inside.sum() and biased.any():
            labels[biased] = "dead_band"
            fitted[0, biased] *= _FAINT
            if abs(predicted[1] * weights[1])[biased].max() > _DOUBTFUL:
                fitted[1, biased] *= _FAINT
            residuals = curves.robust_residuals(fitted)
    _label_wild_points(frequency, residuals * weights, bands, labels)
    off = np.hypot(*(residuals / errors)) > _DOUBTFUL * noise
    if np.mean(off & (labels != "dead_band")) > _MAJOR_SHARE:
        # Where most of a curve is off, the fit is no guide to the cause of a stretch.
        labels[(off & (labels == "")) | (labels == "dead_band")] = _INCONSISTENT
    return residuals, labels


def _scatter(deviations: Floats) -> float:
    """Return the noise of some residuals, whatever their slow misfit and their wild points."""
    # These quantiles of the differences between neighbours are 0.45 and 0.95 for unit noise.
    return 1.1 * float(np.mean(np.quantile(abs(np.diff(deviations)), [0.25, 0.5]) / [0.45, 0.95]))


def _label_wild_points(
    frequency: Floats, deviations: Floats, bands: list[Flags], labels: np.ndarray
) -> None:
    """Add the codes of the points that are far off, by where they lie and how many adjoin."""
    deviation = np.hypot(*deviations)
    wild, doubtful = deviation > _WILD, deviation > _DOUBTFUL
    for inside in bands:
        for run in runs(inside & (doubtful | (labels != "")), bridged=2):
            several = wild[run].sum() >= 2 and doubtful[run].sum() >= 3
            if (labels[run] != "").any() or (several and _weak_signal(deviations[:, run])):
                labels[run] = "dead_band"
    labels[_on_power_lines(frequency, wild & (labels == ""))] = "power_line"
    for run in runs(doubtful & (labels == "")):
        if wild[run].sum() > _LONGEST_OUTLIER:
            labels[run] = _INCONSISTENT
    labels[wild & (labels == "")] = "outlier"


def _weak_signal(deviations: Floats) -> bool:
    """Tell whether a stretch jumps about or sags in ρa. A smooth swing has another cause."""
    jumps, sizes = np.hypot(*np.diff(deviations)), np.hypot(*deviations)
    return bool(jumps.mean() > 0.6 * sizes.mean() or -deviations[0].mean() > 0.7 * sizes.mean())


def _biased(deviation: Floats, inside: Flags) -> Flags:
    """Return the stretches of a dead band whose ρa is too low, as noise in H makes it."""
    biased = np.zeros_like(inside)
    for run in runs(inside & (deviation < -1), bridged=1):
        biased[run] = np.sum(deviation[run] < -2) >= 3 and deviation[run].min() < -_WILD
    return biased


def _on_power_lines(frequency: Floats, wild: Flags) -> Flags:
    """Return the wild points at the mains frequency that explains the most, or its harmonics."""
    best = np.zeros_like(wild)
    lone = np.zeros_like(wild)
    for run in runs(wild):
        lone[run] = run.stop - run.start <= 2 * _LONGEST_OUTLIER
    for mains in _MAINS:
        at_mains = lone & (abs(np.log(frequency / mains)) < _NEAR_LINE)
        apart = abs(np.log(frequency[:, None] / (mains * _HARMONICS))).min(axis=1)
        hit = at_mains | (lone & (apart < _NEAR_HARMONIC))
        if at_mains.any() and hit.sum() > best.sum():
            best = hit
    return best


def _findings(sounding: MtSounding, found: dict[str, _Disturbed]) -> Iterator[Finding]:
    frequency = sounding.frequency
    groups = [
        *(("dead_band", (frequency >= low) & (frequency <= high)) for low, high in DEAD_BANDS),
        *((code, frequency > 0) for code in ("power_line", "outlier", _INCONSISTENT)),
    ]
    for code, inside in groups:
        own = {name: (disturbed.labels == code) & inside for name, disturbed in found.items()}
        anywhere = np.any(list(own.values()), axis=0)
        if not anywhere.any():
            continue
        residuals = np.hstack([found[name].residuals[:, flags] for name, flags in own.items()])
        share = max(flags.sum() / max(found[name].count, 1) for name, flags in own.items())
        average = own.pop("ssq", False)
        trust, masked = _consequence(code, share, residuals)
        yield Finding(
            code=code,
            message=_message(code, frequency[anywhere], residuals),
            trust=trust,
            action="masked" if masked else None,
            points=marked_channels(sounding, {name: own[name] | average for name in own}),
        )


def _consequence(code: str, share: float, residuals: Floats) -> tuple[Trust, bool]:
    """Return the verdict, and whether to mask. `share` is of the worst curve's points."""
    if code != _INCONSISTENT or share <= _MINOR_SHARE:
        return "good", True
    if share <= _MASKED_SHARE:
        return "caution", True
    # With much of a curve in doubt, nothing says which part is sound.
    return "poor" if np.median(np.hypot(*residuals)) > 5 * _LEAST_ERROR else "caution", False


def _message(code: str, frequency: Floats, residuals: Floats) -> str:
    factor, angle = np.exp(abs(residuals[0]).max()), np.degrees(abs(residuals[1]).max() / 2)
    size = f"{figure(100 * (factor - 1))} %" if factor < 2 else f"a factor of {figure(factor)}"
    off = f"by up to {size} in apparent resistivity and {angle:.0f}° in phase"
    band, count = band_words(frequency), counted(len(frequency), "frequency")
    if code == "dead_band":
        low = np.mean(residuals[0] < 0) > 0.85 and abs(residuals[1]).mean() < 2 * _LEAST_ERROR
        if low:
            drop = figure(-100 * np.expm1(residuals[0].min()))
            return (
                f"In the dead band {band}, where the natural signal is weak, the apparent "
                f"resistivity is up to {drop} % lower than its phases allow."
            )
        return f"In the dead band {band}, where the natural signal is weak, values scatter {off}."
    if len(frequency) == 1:
        lying = f"The value {band} lies off the curve, {off.replace(' up to', '')}"
    else:
        lying = f"{count} {band} lie off the curve, {off}"
    if code == "power_line":
        return f"{lying}. Power lines or railways radiate there."
    if code == "outlier":
        return f"{lying}."
    return (
        f"Apparent resistivity and phase disagree at {count} {band}, {off}. No layered earth "
        "gives both: noise, a wrong calibration or 3D ground does."
    )
