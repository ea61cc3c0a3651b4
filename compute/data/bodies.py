"""A 2D earth: layered hosts and polygons, in distance and depth below the ground."""

from dataclasses import dataclass, field, replace

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth


@dataclass(frozen=True)
class Body:
    """`resistivity` has one value, or one for each of the `vertices`."""

    vertices: Floats
    resistivity: Floats


@dataclass(frozen=True)
class SectionEarth:
    """The first body lies on top. From `contact` on, `right` takes the place of `host`.

    `topography` has rows of distance and elevation, and is level beyond its ends.
    """

    host: LayeredEarth
    bodies: tuple[Body, ...] = ()
    right: LayeredEarth | None = None
    contact: float = 0.0
    topography: Floats = field(default_factory=lambda: np.zeros((1, 2)))

    def inverted(self) -> "SectionEarth":
        """Return the earth with each resistivity in place of its conductivity."""
        host, right = (
            each and LayeredEarth(1 / each.resistivity, each.thickness)
            for each in (self.host, self.right)
        )
        bodies = tuple(Body(each.vertices, 1 / each.resistivity) for each in self.bodies)
        return replace(self, host=host or self.host, right=right, bodies=bodies)

    def elevation(self, distance: Floats) -> Floats:
        return np.interp(distance, *self.topography.T)
