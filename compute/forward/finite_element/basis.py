"""The functions of one element, as products of functions along its three axes.

Each component of E is linear along its own axis and quadratic along the others, so it may jump
across a face but not along one. That is the staggered grid, raised by one order.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import block_diag

from compute.constants import Floats

NODES = np.array([0, 0.5, 1])
CENTRES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # Where a linear function is most accurate.
POINTS = 0.5 + np.array([-0.5, 0, 0.5]) * np.sqrt(0.6)  # Of Gauss's rule.
WEIGHTS = np.array([5, 8, 5]) / 18
SLOPES = np.array([4 * CENTRES - 3, 4 - 8 * CENTRES, 4 * CENTRES - 1]).T


def lagrange(knots: Floats, at: Floats | float) -> Floats:
    """Return the weights that interpolate from the knots, with a row for each place."""
    powers = np.vander(np.atleast_1d(at) - knots[0], len(knots))
    return powers @ np.linalg.inv(np.vander(knots - knots[0]))


def _product(parts: list[Floats]) -> Floats:
    return np.asarray(np.kron(np.kron(parts[0], parts[1]), parts[2]), float)


@dataclass(frozen=True)
class AxisBasis:
    """One axis: its `nodal` and `linear` functions at the points, and the slopes of the first."""

    nodal: Floats
    linear: Floats
    slopes: Floats
    weights: Floats


_POLYNOMIAL = AxisBasis(lagrange(NODES, POINTS), lagrange(CENTRES, POINTS), SLOPES, WEIGHTS)
_ONE = np.ones((1, 1))
_HARMONIC = AxisBasis(_ONE, _ONE, _ONE, np.ones(1))  # A sine, and its slope the cosine.


@dataclass(frozen=True)
class Element:
    """Unknowns are listed by component, and then along x, y and z."""

    factors: tuple[AxisBasis, ...]

    @cached_property
    def weights(self) -> Floats:
        return _product([factor.weights for factor in self.factors])

    def shape(self, component: int, flux: bool = False) -> tuple[int, ...]:
        """Return the number of functions along each axis, for a component of E or of its flux."""
        nodal = [(axis == component) == flux for axis in range(3)]
        return tuple(factor.slopes.shape[n] for n, factor in zip(nodal, self.factors, strict=True))

    @cached_property
    def curl(self) -> Floats:
        """The matrix from the unknowns to those of the flux, which are listed likewise."""
        rows = []
        for flux in range(3):
            row = []
            for component in range(3):
                along = 3 - flux - component
                parts = [
                    factor.slopes if axis == along else np.eye(self.shape(component)[axis])
                    for axis, factor in enumerate(self.factors)
                ]
                row.append((0, -1, 1)[(component - flux) % 3] * _product(parts))
            height = len(row[(flux + 1) % 3])
            row[flux] = np.zeros((height, np.prod(self.shape(flux))))
            rows.append(row)
        return np.block(rows)

    @cached_property
    def field(self) -> Floats:
        """E in the element's own coordinates, as (components, points, unknowns)."""
        return self._sampled(own_linear=True)

    @cached_property
    def flux(self) -> Floats:
        """The curl of E, as (components, points, unknowns)."""
        return self._sampled(own_linear=False) @ self.curl

    def _sampled(self, own_linear: bool) -> Floats:
        blocks = [
            _product(
                [
                    factor.linear if (axis == component) == own_linear else factor.nodal
                    for axis, factor in enumerate(self.factors)
                ],
            )
            for component in range(3)
        ]
        return block_diag(*blocks).reshape(3, len(self.weights), -1)

    @cached_property
    def stiffness(self) -> Floats:
        """Products of the flux's components, as (9, unknowns²)."""
        return np.einsum("p,api,bpj->abij", self.weights, self.flux, self.flux).reshape(9, -1)

    @cached_property
    def mass(self) -> Floats:
        """Products of the field's components at each point, as (points × 9, unknowns²)."""
        products = np.einsum("p,api,bpj->pabij", self.weights, self.field, self.field)
        return products.reshape(9 * len(self.weights), -1)


@cache
def element(harmonic: bool) -> Element:
    """Return the element in 3D, or the one whose fields are `harmonic` along y."""
    return Element((_POLYNOMIAL, _HARMONIC if harmonic else _POLYNOMIAL, _POLYNOMIAL))
