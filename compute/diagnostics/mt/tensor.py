"""What a tensor says against a layered model: distortion, split phases and 3D ground."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compute.constants import MU_0, Complexes, Flags, Floats
from compute.data.masking import OUT_OF_QUADRANT
from compute.data.mt import MtSounding
from compute.diagnostics.mt.bands import (
    band_words,
    decades,
    leave_out,
    marked_channels,
    median_of_three,
    runs,
)
from compute.mt_analysis import invariants
from compute.mt_analysis.transfer import Transfer
from compute.results.trust import Finding
from compute.wording import figure

STATIC_SHIFT = "static_shift"  # It is void where the shift is solved for.
# The findings that hold only against a 1D model of the average curve. None of them masks.
NOT_LAYERED = frozenset({"three_dimensional", "split_phases", "distortion", STATIC_SHIFT})

# Our own limits.
_ONE_DIRECTION = 100.0  # The weaker direction is then lost in the errors, and cannot be checked.
_FLOOR = 0.02  # Of ρa.
_SKEW, _STRONG_SKEW = 5.0, 10.0  # Degrees. Noise-free 2D ground has 0, and 3 is the usual limit.
_SPLIT = 15.0  # Degrees between the principal phases.
_SIGNIFICANT = 5.0  # Standard errors of a stretch's mean.
_NARROW = 0.4  # Decades, which bend no model much.
_MOST = 2 / 3  # Of the frequencies.
_DISTORTED = 3.0  # The ratio of the strongest to the weakest electric field.
_SINGULAR = 10.0
_SHIFTED = 3.0  # The ratio of ρxy and ρyx beyond which their average may be twice either.
_PLAUSIBLE = (0.1, 1e5)  # Ωm: from brine to dry crystalline rock.


def check(sounding: MtSounding) -> list[Finding]:
    """Return the findings about a sounding's level and dimensionality."""
    if sounding.system or not sounding.channels:
        return []
    findings = list(_level(sounding))
    if len(sounding.channels) < 2:
        return findings
    transfer = Transfer.of([_as_averaged(sounding)]).floored(_FLOOR)
    # A diagonal that was not measured is taken as 0, which leaves only xy and yx to compare.
    impedance = transfer.impedance.copy()
    whole = transfer.complete.sum() >= 3
    if not whole:
        impedance[:, [0, 1], [0, 1]] = 0
    known = np.asarray(np.isfinite(impedance).all(axis=(1, 2)))
    if known.sum() >= 3:
        findings += _distortion(impedance[known], whole)
        findings += _dimensions(sounding, replace(transfer, impedance=impedance)[known])
    return findings


def _as_averaged(sounding: MtSounding) -> MtSounding:
    """Return a sounding with the whole tensor in use wherever a 1D model takes its curve.

    A phase that leaves its quadrant is masked by default, but is the clearest sign of 3D ground.
    """
    fitted = sounding.curve(sounding.main_component).usable
    masks = {
        name: np.where(fitted & (np.array(reasons) == OUT_OF_QUADRANT), "", reasons).tolist()
        for name, reasons in (sounding.masks or {}).items()
    }
    return replace(sounding, masks=masks)


def _level(sounding: MtSounding) -> Iterator[Finding]:
    curve = sounding.curve(sounding.main_component)
    if not curve.usable.any():
        return
    level = float(np.median(curve.resistivity[curve.usable]))
    if not _PLAUSIBLE[0] <= level <= _PLAUSIBLE[1]:
        yield Finding(
            code="implausible_level",
            message=f"The apparent resistivity is about {figure(level)} Ωm, which hardly any "
            "ground has. Check the units, the gains and the dipole lengths.",
            trust="poor" if not _PLAUSIBLE[0] / 5 <= level <= _PLAUSIBLE[1] * 5 else "caution",
        )


def _distortion(impedance: Complexes, whole: bool) -> Iterator[Finding]:
    """Judge the shortest periods, where deep structure has split the curves least."""
    shallow = impedance[: max(3, len(impedance) // 4)]
    power = abs(shallow) ** 2
    # Twist and shear move power between the rows, or between the columns, but not both.
    shift = min(
        np.exp(abs(np.median(np.log(np.divide(*power.sum(axis=axis).T))))) for axis in (1, 2)
    )
    sizes = np.linalg.svd(shallow, compute_uv=False)
    ratio = 1 / max(float(np.median(sizes[:, 1] / sizes[:, 0])), 1e-6)
    if shift > _SHIFTED:
        yield Finding(
            code=STATIC_SHIFT,
            message=f"The two directions differ by a factor of {figure(shift)} in apparent "
            "resistivity from the shortest periods on. The level is uncertain by as much, and "
            f"depths by a factor of {figure(np.sqrt(shift))}; a TEM sounding would fix both.",
            trust="caution",
        )
    elif whole and ratio > _DISTORTED:
        seen = (
            "The tensor is nearly singular: ground near the electrodes forces the electric field "
            "into one direction."
            if ratio > _SINGULAR
            else f"Ground near the electrodes makes the electric field {figure(ratio)} times "
            "stronger in one direction."
        )
        # The span between the usual ways to fix the gain, which the data do not give.
        level = 2 * (1 + ratio**2) / (1 + ratio) ** 2
        yield Finding(
            code="distortion",
            message=f"{seen} The average curve keeps its shape, but resistivities may be off by "
            f"a factor of about {level:.1f}, and depths by {np.sqrt(level):.1f}.",
            trust="caution" if ratio > _ONE_DIRECTION else "good",
        )


def _dimensions(sounding: MtSounding, transfer: Transfer) -> Iterator[Finding]:
    def measures(impedance: Complexes) -> Floats:
        tensor = invariants.phase_tensor(impedance)
        return np.array([tensor.skew, tensor.largest - tensor.smallest])

    (skew, split), errors = np.nan_to_num(transfer.propagated(measures))
    split = np.minimum(split, 180 - split)  # A phase beyond 90° comes out 180° too low.
    skew, split = abs(median_of_three(skew)), median_of_three(split)
    # Near a singular tensor the errors are themselves erratic, so the neighbours' count too.
    skew_error, split_error = (np.fmax(error, median_of_three(error)) for error in errors)
    skewed = _sustained(transfer.period, skew > _SKEW, skew / (skew_error + 1e-9))
    # The split has no sign, so noise alone gives it about one standard error.
    parted = _sustained(
        transfer.period, (split > _SPLIT) & ~skewed, split / (split_error + 1e-9) - 1
    )
    if skewed.any():
        strong = bool(np.mean(skewed & (skew > _STRONG_SKEW)) > _MOST)
        seen = f"The ground is 3D {{}}: the phase tensor's skew reaches {skew[skewed].max():.0f}°."
        yield _not_layered(sounding, transfer, "three_dimensional", seen, skewed, strong)
    if parted.any():
        seen = (
            f"The phases of the two directions part by up to {split[parted].max():.0f}° {{}}, as "
            "beside a fault or a basin's edge."
        )
        yield _not_layered(sounding, transfer, "split_phases", seen, parted, False)


def _sustained(period: Floats, large: Flags, significance: Floats) -> Flags:
    """Return the stretches of large values that are wide, and as a whole beyond their errors."""
    flags, kept = large & (significance > 1), np.zeros_like(large)
    for run in runs(flags, bridged=1):
        count = flags[run].sum()
        beyond = np.median(significance[run]) * np.sqrt(count) > _SIGNIFICANT
        kept[run] = count >= 3 and decades(period[run]) >= _NARROW and beyond
    return kept


def _not_layered(
    sounding: MtSounding, transfer: Transfer, code: str, seen: str, flags: Flags, strong: bool
) -> Finding:
    """Return a finding about the flagged periods. `seen` has a place for their band."""
    period, first = transfer.period, int(np.argmax(flags))
    resistivity = np.sum(abs(transfer.impedance[first]) ** 2) / 2
    depth = np.sqrt(resistivity * period[first] / (2 * np.pi * MU_0))  # Bostick's.
    words = f"{figure(depth / 1e3)} km" if depth >= 1e3 else f"{figure(depth)} m"
    layered_top = decades(period[:first]) >= 1
    meaning = f"Below about {words}, layers" if layered_top else "Layers"
    meaning += " are only a rough picture of it."
    own = 1 / sounding.frequency
    points = dict.fromkeys(sounding.channels, np.isin(own, period[flags]))
    deeper = leave_out(sounding, own >= period[first], "Fit only the layered part")
    return Finding(
        code=code,
        message=f"{seen.format(band_words(1 / period[flags]))} {meaning}",
        trust="poor" if strong else "caution",
        points=marked_channels(sounding, points),
        remedies=[deeper] if layered_top else [],
    )
