"""2D and 3D earths: layered hosts with bodies in them. Depths are below the ground."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.interpolate import RBFInterpolator

from compute.constants import Floats
from compute.data.earth import LayeredEarth


@dataclass(frozen=True)
class Body:
    """`resistivity` has one value, or one for each of the `vertices`."""

    vertices: Floats
    resistivity: Floats


@dataclass(frozen=True)
class Sheet:
    """A conductance in S on the ground. `spans` are rows of from, to and another conductance."""

    normal: float
    spans: Floats

    def at(self, distance: Floats) -> Floats:
        found = np.full(len(distance), self.normal)
        for start, stop, conductance in self.spans[::-1]:
            found[(distance >= start) & (distance < stop)] = conductance
        return found


@dataclass(frozen=True)
class LineCurrent:
    """A current of 1 A along strike, at a `height` above level ground."""

    distance: float
    height: float

    def within(self, edges: Floats) -> Floats:
        """Return the currents on the ground between edges that give the same field below it."""
        return np.diff(np.arctan((edges - self.distance) / self.height)) / np.pi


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
    sheet: Sheet | None = None

    def inverted(self) -> "SectionEarth":
        """Return the earth with each resistivity in place of its conductivity."""
        host, right = (
            medium and LayeredEarth(1 / medium.resistivity, medium.thickness)
            for medium in (self.host, self.right)
        )
        bodies = tuple(Body(body.vertices, 1 / body.resistivity) for body in self.bodies)
        return replace(self, host=host or self.host, right=right, bodies=bodies)

    def elevation(self, distance: Floats) -> Floats:
        return np.interp(distance, *self.topography.T)


@dataclass(frozen=True)
class Prism:
    """An upright body with an `outline` in x and y, between two depths below the ground."""

    outline: Floats
    top: float
    base: float
    resistivity: float


@dataclass(frozen=True)
class VolumeEarth:
    """A section whose bodies end along strike, with prisms over it. The first prism lies on top.

    x is the section's distance. `extents` holds the least and greatest y of each of its bodies.
    `relief` has rows of x, y and elevation, in place of the section's topography.
    """

    section: SectionEarth
    extents: Floats
    prisms: tuple[Prism, ...] = ()
    relief: Floats | None = None

    def elevation(self, x: Floats, y: Floats) -> Floats:
        """Return the ground's on a grid."""
        if self.relief is None:
            return np.outer(self.section.elevation(x), np.ones(len(y)))
        # Cones stay bounded far from the points, and need no triangles between them.
        surface = RBFInterpolator(
            self.relief[:, :2], self.relief[:, 2], kernel="linear", smoothing=1e-6
        )
        return surface(np.stack(np.meshgrid(x, y, indexing="ij"), -1).reshape(-1, 2)).reshape(
            len(x), -1
        )

    @classmethod
    def endless(cls, section: SectionEarth) -> "VolumeEarth":
        return cls(section, np.tile([-np.inf, np.inf], (len(section.bodies), 1)))
