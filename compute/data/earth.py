"""Earth models."""

from dataclasses import dataclass

import numpy as np

from compute.constants import Floats

RESISTIVITY_RANGE = (1e-3, 1e8)  # ohm m
THICKNESS_RANGE = (1e-3, 1e7)  # m


@dataclass(frozen=True)
class LayeredEarth:
    """Horizontal layers from the top down; the last is a half-space.

    Attributes
    ----------
    resistivity : ndarray
        One value per layer, in ohm m.
    thickness : ndarray
        One value fewer, in m.
    """

    resistivity: Floats
    thickness: Floats

    @property
    def tops(self) -> Floats:
        """Depth to the top of each layer in m, starting with 0."""
        return np.concatenate([[0.0], np.cumsum(self.thickness)])

    def resistivity_at(self, depth: Floats) -> Floats:
        """Return the resistivity at each depth. A boundary belongs to the layer below it.

        Examples
        --------
        >>> earth = LayeredEarth(np.array([100.0, 10.0]), np.array([20.0]))
        >>> earth.resistivity_at(np.array([5.0, 20.0])).tolist()
        [100.0, 10.0]
        """
        return self.resistivity[np.searchsorted(self.tops, depth, side="right") - 1]
