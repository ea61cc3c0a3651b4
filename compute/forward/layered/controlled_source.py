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
    """The long-offset TEM response of a grounded wire, ready for any number of earths.

    Parameters
    ----------
    segments : sequence of (LotemSystem, ndarray)
        Systems that share a wire, a receiver and a field, each with its gate times in s.
    """

    def __init__(self, segments: Sequence[tuple[LotemSystem, Floats]]) -> None:
        system = segments[0][0]
        self._field, self._gates = wire_field(system, system.field), gate_weights(segments)
        self._nodes, self._matrix = self._gates.nodes, self._gates.matrix
        if self._field.galvanic is not None:
            # What is left after a turn-off is the steady field less the response to a turn-on.
            self._matrix = np.column_stack([-self._matrix / self._nodes, self._gates.steady])
            self._nodes = np.append(self._nodes, 0j)

    def linearise(self, earth: LayeredEarth, derivatives: bool = True) -> tuple[Floats, Floats]:
        """Return the response at every gate, and its Jacobian.

        Parameters
        ----------
        earth : LayeredEarth
            Resistivities in ohm m and thicknesses in m.
        derivatives : bool
            If False, the Jacobian has no columns.

        Returns
        -------
        voltage : ndarray, shape (gates,)
            -dB/dt in V/(A m²), or E in V/(A m).
        jacobian : ndarray, shape (gates, 2 × layers - 1)
            By ln resistivity, then ln thickness.
        """
        field, jacobian = self._field.at(self._nodes, earth, derivatives)
        if self._field.galvanic is None and not self._gates.filtered:
            field -= self._field.primary  # It is gone at once, but would leave rounding errors.
        return (self._matrix @ field).real, (self._matrix @ jacobian).real


def _laplace_nodes(frequency: Floats) -> Complexes:
    return (2j * np.pi * frequency).astype(complex)


def csamt(
    earth: LayeredEarth, frequency: Floats, wire: Wire, component: str
) -> tuple[Floats, Floats]:
    """Return the Cagniard resistivity and phase beside a grounded wire, near field included.

    Parameters
    ----------
    earth : LayeredEarth
        Resistivities in ohm m and thicknesses in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    wire : Wire
        The source, along x, and the receiver's place.
    component : str
        "xy" for Ex/Hy or "yx" for -Ey/Hx. A longer name gives their geometric mean.

    Returns
    -------
    values : ndarray, shape (2 × frequencies,)
        ln ρa, then twice the phase in rad, as for plane waves in `mt`.
    jacobian : ndarray, shape (2 × frequencies, 2 × layers - 1)
    """
    nodes, names = _laplace_nodes(frequency), ("xy", "yx") if len(component) > 2 else (component,)
    logarithms, jacobians = [], []
    for name in names:
        electric, by_electric = wire_field(wire, f"e{name[0]}").at(nodes, earth)
        magnetic, by_magnetic = wire_field(wire, f"b{name[1]}").at(nodes, earth)
        impedance = (MU_0 if name == "xy" else -MU_0) * electric / magnetic
        # The turn keeps the cut of the logarithm opposite the usual phase.
        logarithms.append(2 * np.log(impedance / np.sqrt(nodes * MU_0)) + 0.5j * np.pi)
        jacobians.append(2 * (by_electric / electric[:, None] - by_magnetic / magnetic[:, None]))
    values, jacobian = np.mean(logarithms, axis=0), np.mean(jacobians, axis=0)
    return np.concatenate([values.real, values.imag]), np.vstack([jacobian.real, jacobian.imag])


def loop_fields(earth: LayeredEarth, frequency: Floats, offset: float) -> Linearised:
    """Return Hz and Hr of a vertical magnetic dipole on the ground, over its free-space Hz.

    Parameters
    ----------
    earth : LayeredEarth
        Resistivities in ohm m and thicknesses in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    offset : float
        From the source to the receiver, in m.

    Returns
    -------
    fields : ndarray, shape (2, frequencies)
        Complex Hz and Hr.
    jacobian : ndarray, shape (2, frequencies, 2 × layers - 1)
    """
    both = [component.at(_laplace_nodes(frequency), earth) for component in dipole_fields(offset)]
    fields, jacobian = map(np.array, zip(*both, strict=True))
    return fields, jacobian


def tilted_ratio(fields: Linearised, tilt: Floats | float) -> tuple[Floats, Floats, Floats]:
    """Return ln |Hz/Hr| as a tilted receiver measures it, with its derivatives.

    Parameters
    ----------
    fields : tuple of ndarray
        The dipole's Hz and Hr, and their Jacobian.
    tilt : float or ndarray, shape (frequencies,)
        In rad. The receiver's vertical coil measures Hz cos(tilt) - Hr sin(tilt).

    Returns
    -------
    log_ratio : ndarray, shape (frequencies,)
    by_earth : ndarray, shape (frequencies, 2 × layers - 1)
    by_tilt : ndarray, shape (frequencies,)
    """
    (vertical, radial), (by_vertical, by_radial) = fields
    cosine, sine = np.cos(tilt) + 0 * vertical.real, np.sin(tilt) + 0 * vertical.real
    tilted_vertical, tilted_radial = (
        vertical * cosine - radial * sine,
        radial * cosine + vertical * sine,
    )
    jacobian = by_vertical * (cosine / tilted_vertical - sine / tilted_radial)[:, None]
    jacobian -= by_radial * (sine / tilted_vertical + cosine / tilted_radial)[:, None]
    by_tilt = -(tilted_radial / tilted_vertical + tilted_vertical / tilted_radial).real
    return np.log(abs(tilted_vertical / tilted_radial)), jacobian.real, by_tilt
