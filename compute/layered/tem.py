"""The TEM response of a layered earth, and its Jacobian.

Voltages are -dBz/dt per ampere in V/(A m²), positive for a normal decay inside the loop.
Fields are quasi-static, and loop and receiver lie on the surface.
"""

from collections.abc import Sequence

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.earth import LayeredEarth
from compute.layered.contour import Gates, gate_weights
from compute.layered.loops import loop_weights
from compute.layered.reflection import LANES, reflection_sums


class TemForward:
    """The gates of one or more systems with the same layout, ready for any number of earths.

    Examples
    --------
    >>> from compute.data.tem_system import TemSystem
    >>> forward = TemForward([(TemSystem(loop_radius=28.2095), np.array([1e-4]))])
    >>> print(f"{forward.response(LayeredEarth(np.array([100.0]), np.array([])))[0]:.3e}")
    3.904e-07
    """

    def __init__(self, segments: Sequence[Gates]) -> None:
        self._loop = loop_weights(segments[0][0])
        self._gates = gate_weights(segments)

    def response(self, earth: LayeredEarth) -> Floats:
        """Return the voltage at every gate."""
        return self._voltage(self._sums(earth, derivatives=False)[0])

    def linearise(self, earth: LayeredEarth) -> tuple[Floats, Floats]:
        """Return the voltages, and their derivatives by ln resistivity, then ln thickness."""
        sums, by_induction, by_depth = self._sums(earth, derivatives=True)
        # A thicker layer pushes down every boundary beneath it.
        by_thickness = np.cumsum(by_depth[:, ::-1], axis=1)[:, ::-1] * earth.thickness
        jacobian = self._gates.matrix @ np.hstack([-by_induction, by_thickness])
        return self._voltage(sums), jacobian.real

    def _voltage(self, sums: Complexes) -> Floats:
        return (self._gates.matrix @ sums).real + self._gates.leak * self._loop.primary

    def _sums(
        self, earth: LayeredEarth, derivatives: bool
    ) -> tuple[Complexes, Complexes, Complexes]:
        diffusion = MU_0 / earth.resistivity
        used = self._wavenumbers_in_play(diffusion)
        return reflection_sums(
            self._loop.wavenumber[used],
            self._loop.weight[used],
            self._gates.nodes[:, None] * diffusion,
            earth.thickness,
            derivatives,
        )

    def _wavenumbers_in_play(self, diffusion: Floats) -> slice:
        """Leave out wavenumbers that die before the first gate or add nothing to the last."""
        wavenumber = self._loop.wavenumber
        stop = len(wavenumber)
        if not self._gates.filtered:
            highest = np.sqrt(30 * diffusion.max() / self._gates.earliest)
            stop = max(int(wavenumber.searchsorted(highest)), LANES)
        # The integrand grows as λ⁴ up to the diffusion wavenumber.
        lowest = 0.04 * np.sqrt(diffusion.min() / self._gates.latest)
        start = int(wavenumber.searchsorted(lowest))
        count = min(-(-max(stop - start, 1) // LANES), stop // LANES) * LANES
        return slice(stop - count, stop)
