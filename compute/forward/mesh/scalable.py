"""An earth whose bodies and layers each take a factor on their resistivity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.data.bodies import SectionEarth
from compute.forward.mesh.painting import paint


@dataclass(frozen=True)
class Scalable:
    """The parameters are the ln factors: of the bodies, of the host's layers and of the right's."""

    earth: SectionEarth

    @property
    def sizes(self) -> list[int]:
        right = self.earth.right
        return [
            len(self.earth.bodies),
            len(self.earth.host.resistivity),
            len(right.resistivity) if right else 0,
        ]

    def scaled(self, model: Floats) -> SectionEarth:
        earth = self.earth
        own, left, right = np.split(np.exp(model), np.cumsum(self.sizes)[:2])
        return replace(
            earth,
            bodies=tuple(
                replace(b, resistivity=b.resistivity * f)
                for b, f in zip(earth.bodies, own, strict=True)
            ),
            host=replace(earth.host, resistivity=earth.host.resistivity * left),
            right=earth.right and replace(earth.right, resistivity=earth.right.resistivity * right),
        )

    def contributions(self, distance: Floats, depth: Floats) -> Floats:
        """Return what each adds to the conductivity of some cells, before any factor."""
        whole: Sequence[Floats] = [
            paint(self.scaled(-np.log(2) * each), distance, depth)
            for each in np.eye(sum(self.sizes))
        ]
        return np.maximum(np.array(whole) - paint(self.earth, distance, depth), 0)
