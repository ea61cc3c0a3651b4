"""The TEM response of a layered earth, and its Jacobian.

Voltages are -dBz/dt per ampere in V/(A m²), positive for a normal decay inside the loop.
Fields are quasi-static, and loop and receiver lie on the surface.
"""

from collections.abc import Sequence

import numpy as np

from compute.constants import MU_0, Floats
from compute.data.earth import LayeredEarth
from compute.data.tem_system import TemSystem
from compute.forward.layered import dispersion
from compute.forward.layered.contour import GateWeights, gate_weights
from compute.forward.layered.loops import loop_weights
from compute.forward.layered.reflection import LANES, summed


class TemForward:
    """The gates of one or more systems with the same layout, ready for any number of earths.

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
        """Return the voltage at every gate."""
        return self.linearise(earth, derivatives=False)[0]

    def linearise(self, earth: LayeredEarth, derivatives: bool = True) -> tuple[Floats, Floats]:
        """Return the voltages, and their derivatives by ln resistivity, then ln thickness.

        Those by the Cole-Cole parameters of a polarisable earth follow, as in `dispersion`.
        """
        sector = dispersion.sector(earth.polarisation) if earth.polarisation else 0.0
        if sector not in self._gates:
            self._gates[sector] = gate_weights(self._segments, sector)
        gates, diffusion = self._gates[sector], MU_0 / earth.resistivity
        induction = gates.nodes[:, None] * diffusion
        if earth.polarisation:
            factor, slopes = dispersion.relax(earth.polarisation, gates.nodes)
            induction /= factor
            # A filter's pole may lie among the singularities. Its weight is then nil.
            induction.imag = abs(induction.imag)
        used = self._wavenumbers_in_play(gates, diffusion, bool(earth.polarisation))
        loop = self._loop
        sums, changes = summed(
            loop.wavenumber[used], loop.weight[used], induction, earth.thickness, derivatives
        )
        if earth.polarisation and derivatives:
            changes = np.hstack([changes, *(changes[:, : len(diffusion)] * slopes)])
        voltage = (gates.matrix @ sums).real + gates.leak * loop.primary
        return voltage, (gates.matrix @ changes).real

    def _wavenumbers_in_play(self, gates: GateWeights, diffusion: Floats, lingering: bool) -> slice:
        """Leave out wavenumbers that die before the first gate or add nothing to the last."""
        wavenumber = self._loop.wavenumber
        stop = len(wavenumber)
        if not (gates.filtered or lingering):
            highest = np.sqrt(30 * diffusion.max() / gates.earliest)
            stop = max(int(wavenumber.searchsorted(highest)), LANES)
        # The integrand grows as λ⁴ up to the diffusion wavenumber.
        lowest = 0.04 * np.sqrt(diffusion.min() / gates.latest)
        start = int(wavenumber.searchsorted(lowest))
        count = min(-(-max(stop - start, 1) // LANES), stop // LANES) * LANES
        return slice(stop - count, stop)
