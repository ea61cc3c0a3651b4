"""Earth models."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats

RESISTIVITY_RANGE = (1e-3, 1e8)  # ohm m
THICKNESS_RANGE = (1e-3, 1e7)  # m
MAX_CHARGEABILITY = 0.95


@dataclass(frozen=True)
class Polarisation:
    """Pelton's Cole-Cole form for each layer: ρ(s) = ρ₀ (1 - m (1 - 1 / (1 + (sτ)^c)))."""

    chargeability: Floats
    tau: Floats
    exponent: Floats


@dataclass(frozen=True)
class LayeredEarth:
    """Horizontal layers from the top down; the last is a half-space.

    Attributes
    ----------
    resistivity : ndarray
        One value per layer, in ohm m.
    thickness : ndarray
        One value fewer, in m.
    anisotropy : ndarray, optional
        √(vertical / horizontal resistivity) of each layer, as DC soundings see it.
    polarisation : Polarisation, optional
        As TEM sees it. `resistivity` is then the DC value.
    """

    resistivity: Floats
    thickness: Floats
    anisotropy: Floats | None = None
    polarisation: Polarisation | None = None

    @property
    def tops(self) -> Floats:
        """Depth to the top of each layer in m, starting with 0."""
        return np.concatenate([[0.0], np.cumsum(self.thickness)])

    def cut_at(self, tops: Floats) -> "LayeredEarth":
        """Return the same earth in more layers. `tops` must include its own."""
        layer = np.searchsorted(self.tops, tops, side="right") - 1
        own = self.polarisation
        return LayeredEarth(
            self.resistivity[layer],
            np.diff(tops),
            None if self.anisotropy is None else self.anisotropy[layer],
            own and Polarisation(own.chargeability[layer], own.tau[layer], own.exponent[layer]),
        )

    def conductance(self, depth: Floats) -> Floats:
        """Return the conductance in S from the surface down to each depth."""
        inside = np.clip(depth[:, None] - self.tops, 0, np.append(self.thickness, np.inf))
        return inside @ (1 / self.resistivity)

    def resistivity_at(self, depth: Floats) -> Floats:
        """Return the resistivity at each depth. A boundary belongs to the layer below it.

        Examples
        --------
        >>> earth = LayeredEarth(np.array([100.0, 10.0]), np.array([20.0]))
        >>> earth.resistivity_at(np.array([5.0, 20.0])).tolist()
        [100.0, 10.0]
        """
        return self.resistivity[np.searchsorted(self.tops, depth, side="right") - 1]


def between(
    columns: Sequence[tuple[float, LayeredEarth, float]], distance: Floats, depth: Floats
) -> Floats:
    """Interpolate ln resistivity between layered earths along a line.

    Parameters
    ----------
    columns : sequence of tuple
        The distance in m, the earth, and the depth in m below which its last seen value holds.
    distance, depth : ndarray
        Where to interpolate, in m.

    Returns
    -------
    ndarray, shape (distances, depths)
        Resistivity in ohm m.
    """
    ordered = sorted(columns, key=lambda column: column[0])
    levels = np.log([earth.resistivity_at(np.minimum(depth, seen)) for _, earth, seen in ordered])
    return np.exp(
        [np.interp(distance, [column[0] for column in ordered], row) for row in levels.T]
    ).T
