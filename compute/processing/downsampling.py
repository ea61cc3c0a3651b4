"""Long records made short enough to plot, without losing a spike."""

import numpy as np

from compute.constants import Floats


def min_max_indices(values: Floats, max_points: int = 1500) -> np.ndarray:
    """Return the indices of the least and the greatest value in each stretch, and of its gaps.

    Parameters
    ----------
    values : ndarray, shape (samples,)
        With NaN in gaps.
    max_points : int
        About how many to keep. A shorter record is kept whole.

    Examples
    --------
    >>> 777 in min_max_indices(np.arange(100_000) == 777, 50)
    True
    """
    if len(values) <= max_points:
        return np.arange(len(values))
    length = -(-2 * len(values) // max_points)
    starts = np.arange(0, len(values), length)
    blocks = np.pad(np.asarray(values, float), (0, -len(values) % length), "edge").reshape(
        -1, length
    )
    absent = np.isnan(blocks)
    picks = [
        np.where(absent, np.inf, blocks).argmin(1),
        np.where(absent, -np.inf, blocks).argmax(1),
        absent.argmax(1),
    ]
    chosen = np.concatenate(
        [starts + picks[0], starts + picks[1], (starts + picks[2])[absent.any(axis=1)]]
    )
    return np.unique(np.minimum(chosen, len(values) - 1))
