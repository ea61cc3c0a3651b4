"""Frequency soundings with a small loop: the ratio of the vertical to the radial field."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np
from scipy.special import ive, kve

from compute.constants import MU_0, Complexes, Flags, Floats
from compute.data.measured import Axis, Measured
from compute.schema import Schema, setting


class Coils(Schema):
    """A loop on the surface that is small beside the distance to the receiver."""

    offset: float = setting(..., "Offset", "From loop to receiver.", unit="m", ge=0.1, le=1e5)


def half_space_fields(induction: Floats) -> tuple[Complexes, Complexes]:
    """Return Hz and Hr over the free-space Hz, for offsets in skin depths.

    Parameters
    ----------
    induction : ndarray
        The offset over the skin depth.

    Examples
    --------
    >>> vertical, radial = half_space_fields(np.array([0.1, 1.0, 19.46]))
    >>> [f"{each:.4g}" for each in abs(vertical / radial)]
    ['200.9', '3.028', '0.109']
    """
    x = (1 + 1j) * induction
    vertical = 2 / x**2 * (9 - (9 + 9 * x + 4 * x**2 + x**3) * np.exp(-x))
    products = ive(1, x / 2) * kve(1, x / 2) - ive(2, x / 2) * kve(2, x / 2)
    return vertical, x**2 * products * np.exp(-0.5j * x.imag)


@cache
def _falling_ratios() -> tuple[Floats, Floats]:
    induction = np.geomspace(3e-3, 3e3, 1200)
    vertical, radial = half_space_fields(induction)
    return np.log(abs(vertical / radial))[::-1], np.log(induction)[::-1]


@dataclass(frozen=True, kw_only=True)
class FdemSounding(Measured):
    """`ratio` and `error` are |Hz/Hr|; `quality` is 0 where the file rejects a reading."""

    method: ClassVar[str] = "fdem"
    column_names: ClassVar[tuple[str, ...]] = ("frequency", "ratio", "error", "quality")
    channels: ClassVar[tuple[str, ...]] = ("ratio",)
    label: ClassVar[str] = "Hz/Hr"

    system: Coils

    @property
    def axis(self) -> Axis:
        return Axis("Frequency", "Hz", "frequency", self.columns["frequency"])

    @property
    def usable(self) -> Flags:
        return self.unmasked("ratio") & (self.columns["ratio"] > 0)

    def apparent_resistivity(self, frequency: Floats, ratio: Floats) -> Floats:
        """Return the half-spaces that give these ratios with level coils, in ohm m."""
        skin_depth = self.system.offset / np.exp(np.interp(np.log(ratio), *_falling_ratios()))
        return np.pi * MU_0 * frequency * skin_depth**2

    def pseudo_depths(self) -> tuple[Floats, Floats]:
        """Return the usable skin depths in m, up to two offsets, and the apparent resistivities."""
        frequency = self.columns["frequency"][self.usable]
        resistivity = self.apparent_resistivity(frequency, self.columns["ratio"][self.usable])
        depth = np.sqrt(resistivity / (np.pi * MU_0 * frequency))
        return np.minimum(depth, 2 * self.system.offset), resistivity
