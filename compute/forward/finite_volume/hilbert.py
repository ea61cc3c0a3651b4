"""The self-check of Schmucker (1986): the anomalous Hy is the Hilbert transform of Hz."""

import numpy as np

from compute.constants import Complexes, Floats


def hilbert_transform(distance: Floats, vertical: Complexes, at: Floats) -> Complexes:
    """Return the anomalous Hy on level ground. Hz is linear between places, and 0 at the ends."""
    slopes = np.diff(np.concatenate([[0], vertical[1:-1], [0]])) / np.diff(distance)
    offset = at[:, None] - distance
    kinks = np.diff(slopes, prepend=0, append=0)
    return np.dot(offset * np.log(abs(offset) + 1e-300), -kinks / np.pi)
