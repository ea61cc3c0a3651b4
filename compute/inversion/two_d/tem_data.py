"""Measured TEM soundings as loops to be modelled, and their misfit."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Floats
from compute.data.tem import TemSounding
from compute.forward.finite_element.loops import Loop
from compute.inversion.one_d.transient_residuals import Transients


class LoopData:
    """The TEM data of a line. Soundings without a usable gate are left out.

    Parameters
    ----------
    soundings : sequence of TemSounding
        With their masks and error floors.
    places : ndarray, shape (soundings, 2)
        The x and y of each loop's centre, in m.
    """

    def __init__(self, soundings: Sequence[TemSounding], places: Floats) -> None:
        self.soundings, self.loops = list[TemSounding](), list[Loop]()
        for own, (x, y) in zip(soundings, np.reshape(places, (-1, 2)).tolist(), strict=True):
            if (usable := own.usable).any():
                self.soundings.append(own)
                self.loops.append(
                    Loop(x, y, own.system.for_gates(usable), own.columns["time"][usable])
                )
        self._blocks = [Transients([sounding], False) for sounding in self.soundings]
        self.count = sum(len(loop.time) for loop in self.loops)

    def residuals(self, voltages: Sequence[Floats]) -> list[Floats]:
        """Return those of each sounding, over their errors."""
        return [
            self.compare(index, voltage, voltage[:, None])[0]
            for index, voltage in enumerate(voltages)
        ]

    def compare(self, index: int, voltage: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Return a sounding's residuals, and the derivatives of its weighted data."""
        residual, jacobian, *_ = self._blocks[index].compare((voltage, slopes), 0.0)
        return residual, jacobian
