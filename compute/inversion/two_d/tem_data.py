"""Measured TEM soundings as loops to be modelled, and their misfit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.tem import TemSounding
from compute.forward.finite_element.loops import Loop
from compute.inversion.one_d.transient_residuals import Transients
from compute.methods.masking import default_masks


class LoopData:
    """The TEM data of a line. Soundings without a usable gate are left out.

    Parameters
    ----------
    soundings : sequence of TemSounding
        Those without masks get the defaults.
    places : ndarray, shape (soundings, 2)
        The x and y of each loop's centre, in m.
    floor : float
        The least relative error of a voltage, as a fraction.
    """

    def __init__(self, soundings: Sequence[TemSounding], places: Floats, floor: float) -> None:
        self.soundings, self.loops = list[TemSounding](), list[Loop]()
        for given, (x, y) in zip(soundings, np.reshape(places, (-1, 2)).tolist(), strict=True):
            own = replace(given, masks=given.masks or default_masks(given), error_floor=floor)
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
