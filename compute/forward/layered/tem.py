"""The TEM response of a layered earth, and its Jacobian.

Voltages are -dBz/dt per ampere in V/(A m²), positive for a normal decay inside the loop.
Fields are quasi-static, and loop and receiver lie on the surface.
"""

from collections.abc import Sequence

import numpy as np

from compute.constants import MU_0, Floats
from compute.data.earth import LayeredEarth
from compute.data.tem_system import TemSystem
from compute.forward.layered import cole_cole
from compute.forward.layered.contour import GateWeights, gate_weights
from compute.forward.layered.loops import loop_weights
from compute.forward.layered.reflection import LANES, linearise_reflection

_DECAYED = 30  # λ² t / μσ, beyond which a wavenumber has died away.
_NEGLIGIBLE = 0.04  # Of the diffusion wavenumber. The integrand grows as λ⁴ up to that.


class TemForward:
    """The gates of one or more systems with the same layout, ready for any number of earths.

    Parameters
    ----------
    segments : sequence of (TemSystem, ndarray)
        Systems that share a loop and a receiver, each with its gate times in s.

    Examples
    --------
    >>> forward = TemForward([(TemSystem(loop_radius=28.2095), np.array([1e-4]))])
    >>> print(f"{forward.response(LayeredEarth(np.array([100.0]), np.array([])))[0]:.3e}")
    3.904e-07
    """

    def __init__(self, segments: Sequence[tuple[TemSystem, Floats]]) -> None:
        self._loop = loop_weights(segments[0][0])
        self._segments = segments
        self._gates = {0.0: gate_weights(segments)}

    def response(self, earth: LayeredEarth) -> Floats:
        """Return the voltage in V/(A m²) at every gate, one segment after another."""
        return self.linearise(earth, derivatives=False)[0]

    def linearise(self, earth: LayeredEarth, derivatives: bool = True) -> tuple[Floats, Floats]:
        """Return the voltages and their Jacobian.

        Parameters
        ----------
        earth : LayeredEarth
            Resistivities in ohm m and thicknesses in m.
        derivatives : bool
            If False, the Jacobian has no columns.

        Returns
        -------
        voltage : ndarray, shape (gates,)
            In V/(A m²).
        jacobian : ndarray, shape (gates, parameters)
            By ln resistivity, then ln thickness. For a polarisable earth there follow those by
            every layer's chargeability, by every ln τ, and by every exponent c.
        """
        sector = cole_cole.sector(earth.polarisation) if earth.polarisation else 0.0
        if sector not in self._gates:
            self._gates[sector] = gate_weights(self._segments, sector)
        gates, diffusion = self._gates[sector], MU_0 / earth.resistivity
        induction = gates.nodes[:, None] * diffusion
        if earth.polarisation:
            factor, by_cole_cole = cole_cole.resistivity_factor(earth.polarisation, gates.nodes)
            induction /= factor
            # A filter's pole may lie among the singularities. Its weight is then nil.
            induction.imag = abs(induction.imag)
        used = self._wavenumbers_in_play(gates, diffusion, bool(earth.polarisation))
        loop = self._loop
        sums, jacobian = linearise_reflection(
            loop.wavenumber[used], loop.weight[used], induction, earth.thickness, derivatives
        )
        if earth.polarisation and derivatives:
            jacobian = np.hstack([jacobian, *(jacobian[:, : len(diffusion)] * by_cole_cole)])
        voltage = (gates.matrix @ sums).real + gates.leak * loop.primary
        return voltage, (gates.matrix @ jacobian).real

    def _wavenumbers_in_play(
        self, gates: GateWeights, diffusion: Floats, polarisable: bool
    ) -> slice:
        """Leave out wavenumbers that die before the first gate or add nothing to the last."""
        wavenumber = self._loop.wavenumber
        stop = len(wavenumber)
        if not (gates.filtered or polarisable):
            highest = np.sqrt(_DECAYED * diffusion.max() / gates.earliest)
            stop = max(int(wavenumber.searchsorted(highest)), LANES)
        lowest = _NEGLIGIBLE * np.sqrt(diffusion.min() / gates.latest)
        start = int(wavenumber.searchsorted(lowest))
        count = min(-(-max(stop - start, 1) // LANES), stop // LANES) * LANES
        return slice(stop - count, stop)
