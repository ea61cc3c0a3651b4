"""Whether two curves can have been measured at one place. The limits are our own."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import cast

import numpy as np

from compute.constants import Document, Floats
from compute.data.soundings import Measurement, Transient
from compute.data.tem_system import Timing
from compute.methods import method_of
from compute.methods.capabilities import GATES
from compute.methods.masking import default_masks

# Factors in apparent resistivity. Segments differ by their gains or their potential electrodes,
# which repeats do not, and neighbouring stations often agree within a quarter.
_SEGMENTS_WITHIN, _REPEATS_WITHIN = 1.3, 1.1
_WIDEST_GAP = 3.2  # A factor on the axis, across which a curve can still be followed.
_STEEPEST = 1.0  # Of log apparent resistivity against the log of the axis, across a gap.
_SAME_RANGE = 0.7  # The share of their whole range that repeats have in common.


class Outcome(Enum):
    AGREE = auto()
    DIFFER = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Comparison:
    """`factor` is the typical ratio of the curves. A `repeat` has the same system and range."""

    outcome: Outcome
    factor: float = 1.0
    overlap: bool = False
    repeat: bool = False


@dataclass(frozen=True)
class Curve:
    """The logarithms of a sounding's rising axis, and of its usable apparent resistivities."""

    method: str
    layout: Document
    timing: Document
    axis: Floats
    resistivity: Floats


def curve_of(sounding: Measurement) -> Curve:
    """Return what is compared of a sounding. It is empty if there is no apparent resistivity."""
    method = method_of(sounding)
    axis = resistivity = np.zeros(0)
    with np.errstate(all="ignore"):
        if sounding.masks is None:
            sounding = replace(sounding, masks=default_masks(sounding))
        if GATES in method.capabilities:
            transient = cast(Transient, sounding)
            # From the middle of the ramp, moments with different ramps come close to one curve.
            axis = transient.time[transient.usable] + transient.system.turn_off / 2
            voltage = transient.columns["voltage"][transient.usable]
            resistivity = transient.apparent_resistivity(axis, voltage) if len(axis) else axis
        elif method.errors:
            axis, resistivity = (
                method.errors.log_curve(sounding).axis,
                method.resistivities(sounding),
            )
        points = np.log([axis, resistivity]) if len(axis) == len(resistivity) else np.zeros((2, 0))
    axis, resistivity = points[:, np.isfinite(points).all(axis=0)]
    axis, index, counts = np.unique(axis, return_inverse=True, return_counts=True)
    system = getattr(sounding, "system", None)
    values = system.model_dump() if system else {}
    timing = {name: values.pop(name) for name in Timing.model_fields if name in values}
    layout = values | {"axis": sounding.axis.title, "channels": getattr(sounding, "channels", ())}
    return Curve(sounding.method, layout, timing, axis, np.bincount(index, resistivity) / counts)


def compare(first: Curve, second: Curve, *, strict: bool) -> Comparison:
    """Compare two curves where they overlap, or else across the gap between them.

    With `strict`, curves of the same range must agree as closely as repeats do. Curves of
    different layouts, such as two loops, may differ at one place, so that proves nothing.
    """
    if first.method != second.method or not (len(first.axis) and len(second.axis)):
        return Comparison(Outcome.UNKNOWN)
    first, second = sorted((first, second), key=lambda curve: curve.axis[0])
    start, end = second.axis[0], min(first.axis[-1], second.axis[-1])
    same_range = end - start >= _SAME_RANGE * (max(first.axis[-1], second.axis[-1]) - first.axis[0])
    limit = np.log(_REPEATS_WITHIN if strict and same_range else _SEGMENTS_WITHIN)
    if start - end > np.log(_WIDEST_GAP):
        return Comparison(Outcome.UNKNOWN)
    if start > end:
        typical = large = abs(second.resistivity[0] - first.resistivity[-1])
        limit += _STEEPEST * (start - end)
    else:
        axis = np.union1d(first.axis, second.axis)
        axis = axis[(axis >= start) & (axis <= end)]
        here, there = (np.interp(axis, curve.axis, curve.resistivity) for curve in (first, second))
        typical, large = np.percentile(abs(here - there), [50, 75])
    same_layout = first.layout == second.layout
    if typical <= limit and large <= 2 * limit:
        outcome = Outcome.AGREE
    else:
        outcome = Outcome.DIFFER if same_layout else Outcome.UNKNOWN
    repeat = bool(same_range) and same_layout and first.timing == second.timing
    return Comparison(outcome, float(np.exp(typical)), bool(start <= end), repeat)
