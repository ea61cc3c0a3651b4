"""DC soundings with four electrodes on a line."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from compute.constants import Flags, Floats
from compute.data.measured import Axis, Measured, check_range
from compute.errors import InputError

SPACING_RANGE = (1e-3, 1e6)  # m
SIGNS = np.array([1.0, -1.0, -1.0, 1.0])  # Of the potentials across AM, AN, BM and BN.
_POINT_DIPOLE = 2e-3  # An unstated MN, as a share of its distance from the nearer of A and B.


@dataclass(frozen=True, kw_only=True)
class DcSounding(Measured):
    """A and B lie at ∓`ab2`, and M and N at `separation` ∓ `mn2`, all in m.

    Only dipole-dipole has a separation. `rho` and `error` are in ohm m; `quality` is 0 where
    the file rejects a reading.
    """

    method: ClassVar[str] = "dc"
    column_names: ClassVar[tuple[str, ...]] = (
        *("ab2", "mn2", "rho"),
        *("error", "separation", "quality"),
    )
    channels: ClassVar[tuple[str, ...]] = ("rho",)
    label: ClassVar[str] = "DC"

    @property
    def separation(self) -> Floats:
        return np.nan_to_num(self.column("separation"))

    @property
    def array(self) -> str:
        if self.separation.any():
            return "Dipole-dipole"
        wenner = np.allclose(3 * self.column("mn2"), self.columns["ab2"], rtol=0.03)
        return "Wenner" if wenner else "Schlumberger"

    @property
    def axis(self) -> Axis:
        title = "Dipole separation" if self.separation.any() else "AB/2"
        return Axis(title, "m", "reading", np.maximum(self.columns["ab2"], self.separation))

    @property
    def usable(self) -> Flags:
        return self.unmasked("rho") & (self.columns["rho"] > 0)

    def segments(self) -> Floats:
        """Return the MN/2 that names each reading's segment, or zeros if there are none."""
        dipole = np.nan_to_num(self.column("mn2"))
        stepped = not self.separation.any() and 1 < len(set(dipole.tolist())) <= len(self) / 2.5
        return dipole if stepped else np.zeros(len(self))

    def distances(self) -> Floats:
        """Return AM, AN, BM and BN of each reading in m, shape (readings, 4)."""
        current, separation = self.columns["ab2"], self.separation
        potential = np.fmax(self.column("mn2"), _POINT_DIPOLE * abs(separation - current))
        return np.column_stack(
            [abs(separation + m * potential - a * current) for a in (-1, 1) for m in (-1, 1)]
        )

    def geometric_factor(self) -> Floats:
        """Return K in m, such that ρa = K V / I.

        Examples
        --------
        >>> columns = {"ab2": np.array([15.0]), "mn2": np.array([5.0])}
        >>> wenner = DcSounding(station="", columns=columns)
        >>> round(float(wenner.geometric_factor()[0] / np.pi), 9)
        20.0
        """
        return 2 * np.pi / abs((1 / self.distances()) @ SIGNS)

    def pseudo_depths(self) -> tuple[Floats, Floats]:
        """Return half of each usable reading's spacing in m, and its apparent resistivity."""
        return self.axis.values[self.usable] / 2, self.columns["rho"][self.usable]


def check_electrodes(sounding: DcSounding) -> None:
    """Refuse spacings that are out of range, or that put MN on or around a current electrode."""
    current, potential = sounding.columns["ab2"], np.nan_to_num(sounding.column("mn2"))
    separation = sounding.separation
    check_range(current, "AB/2", SPACING_RANGE, "m")
    check_range(potential, "MN/2", (0, SPACING_RANGE[1]), "m")
    check_range(separation, "separation", (0, SPACING_RANGE[1]), "m")
    for index in np.flatnonzero(abs(separation - current) <= 1.001 * potential + 1e-6 * current):
        where = "outside" if separation[index] else "inside"
        raise InputError(
            f"reading {index + 1} has AB/2 {current[index]:g} m and MN/2 {potential[index]:g} m, "
            f"but MN must lie {where} AB."
        )
