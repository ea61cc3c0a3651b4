"""Stretches of an MT curve, and the words for them."""

from collections.abc import Mapping

import numpy as np

from compute.constants import Flags, Floats
from compute.data.mt import MtSounding
from compute.diagnostics.points import marked
from compute.results.trust import DatasetChange, MarkedPoints, Remedy
from compute.wording import figure

# In Hz, with a margin: where the natural signal is weak, in AMT and in MT.
DEAD_BANDS = ((700.0, 6000.0), (0.08, 6.0))


def descending(sounding: MtSounding, points: Flags) -> np.ndarray:
    """Return the indices of the flagged points, from the highest frequency to the lowest."""
    index = np.flatnonzero(points)
    return index[np.argsort(-sounding.frequency[index], kind="stable")]


def runs(flags: Flags, bridged: int = 0) -> list[slice]:
    """Return the stretches of true values, joined across gaps of up to `bridged` points.

    Examples
    --------
    >>> runs(np.array([1, 0, 1, 0, 0, 1], bool), bridged=1)
    [slice(0, 3, None), slice(5, 6, None)]
    """
    index = np.flatnonzero(flags)
    groups = np.split(index, np.flatnonzero(np.diff(index) > bridged + 1) + 1)
    return [slice(int(group[0]), int(group[-1]) + 1) for group in groups if len(group)]


def median_of_three(values: Floats) -> Floats:
    """Return a running median. Each end takes that of the three values nearest to it."""
    if len(values) < 3:
        return values
    inner = np.median([values[:-2], values[1:-1], values[2:]], axis=0)
    return np.pad(inner, 1, mode="edge")


def decades(frequency: Floats) -> float:
    """Return the width of a band, which is 0 without frequencies."""
    return float(np.ptp(np.log10(frequency))) if len(frequency) else 0.0


def band_words(frequency: Floats) -> str:
    """Return words for a band, by period where that is how it is known.

    Examples
    --------
    >>> band_words(np.array([980.0, 4400.0])), band_words(np.array([0.1, 0.002]))
    ('from 980 to 4,400 Hz', 'from 10 to 500 s')
    """
    values, unit = (1 / frequency, "s") if frequency.max() < 1 else (frequency, "Hz")
    low, high = figure(values.min()), figure(values.max())
    return f"at {low} {unit}" if low == high else f"from {low} to {high} {unit}"


def marked_channels(sounding: MtSounding, points: Mapping[str, Flags]) -> list[MarkedPoints]:
    """Return the flagged points of each channel that has any."""
    return [marked(sounding, name, flags) for name, flags in points.items() if flags.any()]


def leave_out(sounding: MtSounding, points: Flags, label: str) -> Remedy:
    """Return the remedy that masks these frequencies in every channel."""
    mask = {name: np.flatnonzero(points).tolist() for name in sounding.channels}
    return Remedy(label=label, edits=[DatasetChange(dataset=sounding.key, edit={"mask": mask})])
