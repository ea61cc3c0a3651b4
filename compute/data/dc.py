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

    Only dipole-dipole, Wenner beta and Wenner gamma have a separation. `remote` is 1 if B is far
    away, and 2 if N is too; M then lies at the centre. `rho` and `error` are in ohm m; `quality`
    is 0 where the file rejects a reading.
    """

    method: ClassVar[str] = "dc"
    column_names: ClassVar[tuple[str, ...]] = (
        *("ab2", "mn2", "rho"),
        *("error", "separation", "remote", "quality"),
    )
    channels: ClassVar[tuple[str, ...]] = ("rho",)
    label: ClassVar[str] = "DC"

    @property
    def separation(self) -> Floats:
        return np.nan_to_num(self.column("separation"))

    @property
    def remote(self) -> int:
        """How many of the electrodes are far away."""
        return int(np.nan_to_num(self.column("remote")).max(initial=0).clip(0, 2))

    @property
    def array(self) -> str:
        current, potential = self.columns["ab2"], self.column("mn2")
        if self.remote:
            return "Pole-pole" if self.remote == 2 else "Pole-dipole"
        if not self.separation.any():
            return "Wenner" if np.allclose(3 * potential, current, rtol=0.03) else "Schlumberger"
        if _is_gamma(self).all():
            return "Wenner gamma"
        beta = np.allclose(4 * potential, self.separation) and np.allclose(potential, current)
        return "Wenner beta" if beta else "Dipole-dipole"

    @property
    def axis(self) -> Axis:
        title = "Dipole separation" if self.separation.any() else ("AB/2", "AO", "AM")[self.remote]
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
        """Return AM, AN, BM and BN in m, shape (readings, 4); infinite to a remote electrode."""
        current, separation = self.columns["ab2"], self.separation
        potential = np.fmax(self.column("mn2"), _POINT_DIPOLE * abs(separation - current))
        potential = potential * (self.remote < 2)
        distances = np.column_stack(
            [abs(separation + m * potential - a * current) for a in (-1, 1) for m in (-1, 1)]
        )
        distances[:, (4, 2, 1)[self.remote] :] = np.inf
        return distances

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
        # Pole-pole sees as deep as a Schlumberger array whose AB/2 is about twice its spacing.
        share = 1.0 if self.remote == 2 else 0.5
        return share * self.axis.values[self.usable], self.columns["rho"][self.usable]


def _is_gamma(sounding: DcSounding) -> Flags:
    """Tell which readings have equally spaced electrodes in the order A, M, B, N."""
    current = sounding.columns["ab2"]
    return np.isclose(sounding.separation, current) & np.isclose(sounding.column("mn2"), current)


def check_electrodes(sounding: DcSounding) -> None:
    """Refuse spacings that are out of range, or that put MN on or around a current electrode."""
    current, potential = sounding.columns["ab2"], np.nan_to_num(sounding.column("mn2"))
    separation = sounding.separation
    check_range(current, "AB/2", SPACING_RANGE, "m")
    check_range(potential, "MN/2", (0, SPACING_RANGE[1]), "m")
    check_range(separation, "separation", (0, SPACING_RANGE[1]), "m")
    if set(np.nan_to_num(sounding.column("remote")).tolist()) - {sounding.remote}:
        raise InputError('"remote" must be 0, 1 or 2, and the same for all readings.')
    if sounding.remote and (separation.any() or (sounding.remote == 2 and potential.any())):
        raise InputError("a remote B leaves no separation, and a remote N no MN/2.")
    around = abs(separation - current) <= 1.001 * potential + 1e-6 * current
    for index in np.flatnonzero(around & ~_is_gamma(sounding)):
        where = "outside" if separation[index] else "inside"
        raise InputError(
            f"reading {index + 1} has AB/2 {current[index]:g} m and MN/2 {potential[index]:g} m, "
            f"but MN must lie {where} AB."
        )
