"""Whether an inverted station would mislead a geologist, given the earth that made its data."""

import numpy as np

_TOLERANCE = 1.5  # The factor allowed in depth, and again in conductance.
_TRUSTED_SHARE = 0.8  # Of the depth of investigation.
_LAYER_CONTRAST = 3.0  # A swing of resistivity that reads as a layer.


def conductance_above(earth, depths):
    """Return the conductance in S between the surface and each depth."""
    bases = np.append(np.cumsum(earth["thickness"]), 1e12)
    totals = np.cumsum(np.diff(bases, prepend=0) / earth["resistivity"])
    return np.interp(depths, np.append(0, bases), np.append(0, totals))


def reversals(resistivity, contrast):
    """Return how often a profile turns round, counting only swings beyond the contrast."""
    count, heading = 0, 0
    lowest = highest = resistivity[0]
    for value in resistivity:
        lowest, highest = min(lowest, value), max(highest, value)
        if value > contrast * lowest:
            swing = 1
        elif value < highest / contrast:
            swing = -1
        else:
            continue
        count += heading == -swing
        heading, lowest, highest = swing, value, value
    return count


def is_right(station, truth):
    """Tell whether a station of `invert-1d` shows the true earth, as deep as it claims to see.

    Its conductance must be true within a factor of 1.5 in depth and in value, and it must invent
    neither a layer nor a strong conductor. `truth` has `resistivity` and `thickness`.
    """
    if not station["depth_of_investigation"]:
        return False
    model, deepest = station["model"], _TRUSTED_SHARE * station["depth_of_investigation"]
    depths = np.geomspace(min(truth["thickness"][0], deepest), deepest, 12)
    found = conductance_above(model, depths)
    too_low = found < conductance_above(truth, depths / _TOLERANCE) / _TOLERANCE
    too_high = found > conductance_above(truth, depths * _TOLERANCE) * _TOLERANCE
    layers = 1 + np.searchsorted(np.cumsum(model["thickness"]), deepest)
    shown = model["resistivity"][:layers]
    false_conductor = min(shown) <= min(truth["resistivity"]) / _LAYER_CONTRAST
    false_layer = reversals(shown, _LAYER_CONTRAST) > reversals(truth["resistivity"], 1.01)
    return not (too_low.any() or too_high.any() or false_conductor or false_layer)


def outcome(station, truth):
    """Return "right" or "misleading" for a station with the verdict good, or else "flagged"."""
    if station["trust"] != "good":
        return "flagged"
    return "right" if is_right(station, truth) else "misleading"
