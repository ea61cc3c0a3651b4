"""A loop and its receiver at a place, and what their gates record of decaying modes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compute.constants import Floats
from compute.data.tem_system import TemSystem
from compute.forward.finite_element.receivers import Patch
from compute.forward.layered.contour import GateWeights, gate_weights
from compute.forward.layered.loops import loop_weights


@dataclass(frozen=True)
class Loop:
    """A TEM sounding at a place. A circle is modelled as the square of the same area.

    Attributes
    ----------
    x, y : float
        The loop's centre in m, along the profile and along strike.
    system : TemSystem
        The loop, the receiver and the waveform.
    time : ndarray, shape (gates,)
        In s.
    """

    x: float
    y: float
    system: TemSystem
    time: Floats

    @property
    def source(self) -> Patch:
        across, along = np.array(self.system.sides or 2 * [np.sqrt(self.system.loop_area)]) / 2
        return (self.x - across, self.x + across), (self.y - along, self.y + along)

    @property
    def receiver(self) -> Patch:
        if self.system.receiver == "coincident":
            return self.source
        x, y = self.system.receiver if isinstance(self.system.receiver, tuple) else (0.0, 0.0)
        return (self.x + x, self.x + x), (self.y + y, self.y + y)

    @property
    def size(self) -> float:
        """The greatest length of the layout along x or y, in m."""
        return float(np.ptp([self.source, self.receiver], axis=(0, 2)).max())

    @cached_property
    def gates(self) -> GateWeights:
        return gate_weights([(self.system, self.time)])

    @property
    def times(self) -> tuple[float, float]:
        """The earliest and the latest time that its gates feel."""
        opening, width = self.system.gate_windows(self.time)
        earliest, latest = float(opening.min()), float((opening + width).max())
        if self.gates.filtered:
            slowest = min(low_pass.cutoff for low_pass in self.system.low_pass)
            earliest = float(np.clip(earliest - 0.5 / slowest, 0.03 * earliest, earliest))
        pulsed = bool(self.system.base_frequency or self.system.on_time)
        return earliest, (latest + self.system.turn_off) * (1 + pulsed)

    @property
    def leak(self) -> Floats:
        """What a low-pass filter leaves of the primary field."""
        return self.gates.leak * loop_weights(self.system).primary

    def mode_voltages(self, rates: Floats) -> Floats:
        """Return each gate's voltage for each mode of unit amplitude."""
        nodes = self.gates.nodes[:, None]
        return self.system.loop_area * (self.gates.matrix @ (-nodes / (nodes + rates))).real / rates

    def mode_derivatives(self, rates: Floats) -> Floats:
        """Return each gate's derivative by the mass between each pair of modes."""
        nodes = self.gates.nodes[:, None]
        poles = 1 / (nodes + rates)
        pairs = ((-nodes * poles)[:, :, None] * poles[:, None]).reshape(len(nodes), -1)
        return self.system.loop_area * (self.gates.matrix @ pairs).real
