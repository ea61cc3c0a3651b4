"""Earths with one layer more, between two others, which the data neither need nor exclude."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.inversion.engine.problem import State
from compute.inversion.one_d.family import Family

SHARE_LIMITS, FIRST_SHARE = (0.02, 0.9), 0.4
# Our own choices. A layer is no longer part of its host's unit if it differs by more than this
# factor, or by more than this share of the way to the neighbour's ln resistivity.
_MAX_CONTRAST, _MAX_LEAN = 3.0, 1 / 3
_HALF_SPACE_DEPTHS = 2.0  # The thickness that a half-space counts with, in depths of its top.


@dataclass(frozen=True)
class Suppressed:
    """A family's earths, in which a share of one layer leans towards the layer next to it.

    That share is a layer of its own, with a resistivity between theirs. It lies nearer to its
    host's, so the main boundary stays the one between it and the neighbour. The parameters are
    the family's, followed by the share.

    Attributes
    ----------
    family : Family
    host, neighbour : int
        Two layers that touch, counted from 0.
    start : ndarray
        Parameters of the family. They set the contrast, and any anisotropy and polarisation.
    """

    family: Family
    host: int
    neighbour: int
    start: Floats

    @cached_property
    def limits(self) -> Floats:
        """Rows of lower and of upper limits. They keep the three layers from trading roles."""
        limits = np.column_stack([self.family.limits, SHARE_LIMITS])
        further = slice(2 * self.family.layers - 1, len(self.start))
        limits[:, further] = self.start[further]
        side = int(self.start[self.neighbour] > self.start[self.host])
        limits[side, self.host] = np.clip(self._level, *limits[:, self.host])
        limits[1 - side, self.neighbour] = self.start[self.neighbour]
        return limits

    @cached_property
    def _place(self) -> int:
        """The index of the new layer."""
        return max(self.host, self.neighbour)

    @cached_property
    def _level(self) -> float:
        """The ln resistivity of the new layer."""
        contrast, most = self.start[self.neighbour] - self.start[self.host], np.log(_MAX_CONTRAST)
        return float(self.start[self.host] + np.clip(_MAX_LEAN * contrast, -most, most))

    @cached_property
    def _thicknesses(self) -> Floats:
        """The matrix that gives each layer the thickness of the one that it is cut from."""
        own = np.eye(self.family.layers - 1)
        whole = own[self.host] if self.host < len(own) else np.full(len(own), _HALF_SPACE_DEPTHS)
        return np.insert(own, self._place, whole, axis=0)

    @cached_property
    def _by_share(self) -> Floats:
        """How each layer's part of that thickness changes with the share."""
        hosts = np.arange(self.family.layers - 1) == self.host
        return np.insert(-hosts.astype(float), self._place, 1.0)

    @cached_property
    def _template(self) -> LayeredEarth:
        earth = self.family.earth(self.start)
        top = earth.tops[self.host]
        inside = top + (earth.thickness[self.host] / 2 if self.host < len(earth.thickness) else top)
        return earth.cut_at(np.sort(np.append(earth.tops, inside)))

    def _parts(self, share: float) -> Floats:
        return (self._by_share <= 0) + share * self._by_share

    def earth(self, parameters: Floats) -> LayeredEarth:
        layers = self.family.layers
        whole = self._thicknesses @ np.exp(parameters[layers : 2 * layers - 1])
        return replace(
            self._template,
            resistivity=np.exp(np.insert(parameters[:layers], self._place, self._level)),
            thickness=whole * self._parts(parameters[-1]),
        )

    def evaluate(self, parameters: Floats) -> State:
        layers = self.family.layers
        earth = self.earth(parameters)
        state = self.family.observations.state(parameters, earth, slice(2 * layers + 1))
        by_level, by_thickness = state.jacobian[:, : layers + 1], state.jacobian[:, layers + 1 :]
        summands = self._thicknesses * np.exp(parameters[layers : 2 * layers - 1])
        jacobian = np.zeros((len(by_level), len(parameters)))
        jacobian[:, :layers] = np.delete(by_level, self._place, axis=1)
        jacobian[:, layers : 2 * layers - 1] = (by_thickness / summands.sum(axis=1)) @ summands
        jacobian[:, -1] = by_thickness @ (self._by_share / self._parts(parameters[-1]))
        return replace(state, jacobian=jacobian)
