"""An earth whose bodies and layers each take a factor on their resistivity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.data.bodies import SectionEarth
from compute.forward.mesh.discretisation import section_conductivity


@dataclass(frozen=True)
class ScalableEarth:
    """The parameters are the ln factors: of the bodies, of the host's layers and of the right's."""

    earth: SectionEarth

    @property
    def sizes(self) -> list[int]:
        """The numbers of parameters: bodies, host layers, and layers right of the contact."""
        right = self.earth.right
        return [
            len(self.earth.bodies),
            len(self.earth.host.resistivity),
            len(right.resistivity) if right else 0,
        ]

    def scaled(self, model: Floats) -> SectionEarth:
        """Return the earth with each resistivity multiplied by exp of its entry in `model`."""
        earth = self.earth
        body_factors, left, right = np.split(np.exp(model), np.cumsum(self.sizes)[:2])
        return replace(
            earth,
            bodies=tuple(
                replace(body, resistivity=body.resistivity * factor)
                for body, factor in zip(earth.bodies, body_factors, strict=True)
            ),
            host=replace(earth.host, resistivity=earth.host.resistivity * left),
            right=earth.right and replace(earth.right, resistivity=earth.right.resistivity * right),
        )

    def contributions(self, distance: Floats, depth: Floats) -> Floats:
        """Return the conductivity that each body or layer gives to each cell, before any factor.

        Parameters
        ----------
        distance, depth : ndarray
            Cell edges in m.

        Returns
        -------
        ndarray, shape (parameters, columns, rows)
            In S/m. It is also minus the derivative of the cells' conductivity by the parameter.
        """
        doubled: Sequence[Floats] = [
            section_conductivity(self.scaled(-np.log(2) * unit_vector), distance, depth)
            for unit_vector in np.eye(sum(self.sizes))
        ]
        return np.maximum(np.array(doubled) - section_conductivity(self.earth, distance, depth), 0)
