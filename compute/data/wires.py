"""A grounded wire, and where a receiver stands beside it."""

from typing import Self

import numpy as np
from pydantic import model_validator

from compute.constants import Floats
from compute.data.tem_system import Offset
from compute.schema import Schema, setting

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def quadrature(start: float, stop: float, longest: float) -> tuple[Floats, Floats]:
    """Return Gauss-Legendre nodes and weights, on panels no longer than `longest`.

    Parameters
    ----------
    start, stop : float
        The ends of the integral, in rising order.
    longest : float
        In the same unit.
    """
    edges = np.linspace(start, stop, int(np.ceil((stop - start) / longest)) + 1)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (_NODES + 1)).ravel(), (half * _WEIGHTS).ravel()


class Wire(Schema):
    """A straight wire, grounded at both ends. x is along its current, y to the right, z down."""

    wire_length: float = setting(..., "Wire length", "End to end.", unit="m", ge=0.1, le=1e5)
    receiver: tuple[Offset, Offset] = setting(
        ..., "Receiver", "[x, y] from the middle of the wire: along it, and to its right.", unit="m"
    )

    @model_validator(mode="after")
    def _check_distance(self) -> Self:
        if self.clearance < max(0.1, 1e-3 * self.wire_length):
            raise ValueError("the receiver lies on the wire; give its place beside or beyond it")
        return self

    @property
    def offset(self) -> float:
        """From the middle of the wire, in m."""
        return max(float(np.hypot(*self.receiver)), self.clearance)

    @property
    def clearance(self) -> float:
        """From the nearest point of the wire, in m."""
        along, across = self.receiver
        return float(np.hypot(max(abs(along) - self.wire_length / 2, 0), across))

    def elements(self) -> tuple[Floats, Floats]:
        """Return how far the receiver is ahead of each piece of the wire, and their lengths."""
        ends = self.receiver[0] + np.array([-0.5, 0.5]) * self.wire_length
        # This substitution crowds the pieces where the wire is nearest.
        first, last = np.arcsinh(ends / self.clearance)
        stretch, step = quadrature(first, last, 1.0)
        return self.clearance * np.sinh(stretch), self.clearance * np.cosh(stretch) * step
