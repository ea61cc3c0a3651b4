"""The fields of a grounded wire and of a small loop on a layered earth, with their derivatives.

Each is a weighted sum over wavenumbers of 1 + r, for the TE reflection coefficient r. Electric
fields also have one of the TM impedance. Fields are per ampere; x runs along the wire and z down.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.earth import LayeredEarth
from compute.data.wires import Wire
from compute.forward.layered import hankel
from compute.forward.layered.reflection import LANES, linearise_reflection
from compute.forward.layered.tm_impedance import impedance_sums

Linearised = tuple[Complexes, Complexes]


@dataclass(frozen=True)
class FieldTransfer:
    """A field as a function of the Laplace variable. `galvanic` is set for an electric one."""

    wavenumber: Floats
    inductive: Floats
    primary: float
    galvanic: Floats | None = None

    def at(self, nodes: Complexes, earth: LayeredEarth, derivatives: bool = True) -> Linearised:
        """Return the field, and any derivatives by ln resistivity, then ln thickness."""
        induction = nodes[:, None] * (MU_0 / earth.resistivity)
        whole_lanes = slice(len(self.wavenumber) % LANES, None)
        field, jacobian = linearise_reflection(
            self.wavenumber[whole_lanes],
            self.inductive[whole_lanes],
            induction,
            earth.thickness,
            derivatives,
        )
        field += self.primary
        if self.galvanic is None:
            return field, jacobian
        galvanic_field, galvanic_jacobian = impedance_sums(
            self.wavenumber, self.galvanic, nodes, earth.resistivity, earth.thickness
        )
        jacobian = nodes[:, None] * jacobian + galvanic_jacobian[:, : jacobian.shape[1]]
        return nodes * field + galvanic_field, jacobian


def wire_field(wire: Wire, field: str) -> FieldTransfer:
    """Return "bx", "by" or "bz" in T/A, or "ex" or "ey" in V/(A m)."""
    return _wire_field(Wire(wire_length=wire.wire_length, receiver=wire.receiver), field)


@lru_cache(maxsize=64)
def _wire_field(wire: Wire, field: str) -> FieldTransfer:
    (along, across), (ahead, length) = wire.receiver, wire.elements()
    distance = np.hypot(ahead, across)
    # The electrodes: the current leaves the ground at the first, and enters it at the second.
    past = along + np.array([0.5, -0.5]) * wire.wire_length
    apart = np.hypot(past, across)
    bearing = np.array([1, -1]) * (past if field in ("by", "ex") else across) / apart
    wavenumber, (vertical, line, ends) = hankel.lagged_convolution(
        [(distance, length * across / distance, 1), (distance, length, 0), (apart, bearing, 1)]
    )
    weight = {
        "bz": vertical * wavenumber,
        "bx": ends,
        "by": line * wavenumber - ends,
        "ex": ends / wavenumber - line,
        "ey": ends / wavenumber,
    }[field] * (MU_0 / (4 * np.pi))
    # The filter's own primary field, not the exact one: far away, r must cancel it to the digit.
    primary = weight[len(weight) % LANES :].sum()
    return FieldTransfer(
        wavenumber, weight, primary, -ends / (2 * np.pi) if field[0] == "e" else None
    )


@lru_cache(maxsize=64)
def dipole_fields(offset: float) -> tuple[FieldTransfer, FieldTransfer]:
    """Return Hz and Hr of a small loop, over its Hz in free space."""
    terms = [(np.array([offset]), np.array([-(offset**3)]), order) for order in (0, 1)]
    wavenumber, weights = hankel.lagged_convolution(terms)
    vertical, radial = weights * wavenumber**2
    return FieldTransfer(wavenumber, vertical, 1.0), FieldTransfer(wavenumber, radial, 0.0)
