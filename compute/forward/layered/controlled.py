"""LOTEM, CSAMT and Hz/Hr responses. Derivatives are by ln resistivity, then ln thickness."""

from collections.abc import Sequence

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.earth import LayeredEarth
from compute.data.lotem import LotemSystem
from compute.data.wires import Wire
from compute.forward.layered.contour import gate_weights
from compute.forward.layered.sources import Linearised, dipole_fields, wire_field


class LotemForward:
    """The gates of one or more systems with the same wire, receiver and field."""

    def __init__(self, segments: Sequence[tuple[LotemSystem, Floats]]) -> None:
        system = segments[0][0]
        self._field, self._gates = wire_field(system, system.field), gate_weights(segments)
        self._nodes, self._matrix = self._gates.nodes, self._gates.matrix
        if self._field.galvanic is not None:
            # What is left after a turn-off is the steady field less the response to a turn-on.
            self._matrix = np.column_stack([-self._matrix / self._nodes, self._gates.steady])
            self._nodes = np.append(self._nodes, 0j)

    def linearise(self, earth: LayeredEarth, derivatives: bool = True) -> tuple[Floats, Floats]:
        """Return -dB/dt in V/(A m²) or E in V/(A m), and any derivatives."""
        field, changes = self._field.at(self._nodes, earth, derivatives)
        if self._field.galvanic is None and not self._gates.filtered:
            field -= self._field.primary  # It is gone at once, but would leave rounding errors.
        return (self._matrix @ field).real, (self._matrix @ changes).real


def _nodes(frequency: Floats) -> Complexes:
    return (2j * np.pi * frequency).astype(complex)


def csamt(
    earth: LayeredEarth, frequency: Floats, wire: Wire, component: str
) -> tuple[Floats, Floats]:
    """Return what `mt.linearise` does, for Ex/Hy, -Ey/Hx or their geometric mean."""
    nodes, names = _nodes(frequency), ("xy", "yx") if len(component) > 2 else (component,)
    logarithms, slopes = [], []
    for name in names:
        electric, by_electric = wire_field(wire, f"e{name[0]}").at(nodes, earth)
        magnetic, by_magnetic = wire_field(wire, f"b{name[1]}").at(nodes, earth)
        impedance = (MU_0 if name == "xy" else -MU_0) * electric / magnetic
        # The turn keeps the cut of the logarithm opposite the usual phase.
        logarithms.append(2 * np.log(impedance / np.sqrt(nodes * MU_0)) + 0.5j * np.pi)
        slopes.append(2 * (by_electric / electric[:, None] - by_magnetic / magnetic[:, None]))
    values, changes = np.mean(logarithms, axis=0), np.mean(slopes, axis=0)
    return np.concatenate([values.real, values.imag]), np.vstack([changes.real, changes.imag])


def loop_fields(earth: LayeredEarth, frequency: Floats, offset: float) -> Linearised:
    """Return Hz and Hr as two rows, and their derivatives."""
    both = [each.at(_nodes(frequency), earth) for each in dipole_fields(offset)]
    fields, changes = map(np.array, zip(*both, strict=True))
    return fields, changes


def tilted_ratio(fields: Linearised, tilt: Floats | float) -> tuple[Floats, Floats, Floats]:
    """Return ln |Hz/Hr| for a receiver tilted in rad, and its derivatives by earth and by tilt."""
    (vertical, radial), (by_vertical, by_radial) = fields
    cosine, sine = np.cos(tilt) + 0 * vertical.real, np.sin(tilt) + 0 * vertical.real
    upright, level = vertical * cosine - radial * sine, radial * cosine + vertical * sine
    changes = by_vertical * (cosine / upright - sine / level)[:, None]
    changes -= by_radial * (sine / upright + cosine / level)[:, None]
    return np.log(abs(upright / level)), changes.real, -(level / upright + upright / level).real
