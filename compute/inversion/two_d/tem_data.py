"""Measured TEM soundings as loops to be modelled, and their misfit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.masking import default_masks
from compute.data.tem import TemSounding
from compute.forward.finite_element.loops import Loop
from compute.inversion.one_d.residuals import Transients


class LoopData:
    """`places` has the x and y of each sounding's loop. Those without a gate are left out."""

    def __init__(self, soundings: Sequence[TemSounding], places: Floats, floor: float) -> None:
        self.soundings, self.loops = list[TemSounding](), list[Loop]()
        for given, (x, y) in zip(soundings, np.reshape(places, (-1, 2)).tolist(), strict=True):
            own = replace(given, masks=given.masks or default_masks(given), error_floor=floor)
            if (usable := own.usable).any():
                self.soundings.append(own)
                self.loops.append(
                    Loop(x, y, own.system.for_gates(usable), own.columns["time"][usable])
                )
        self._blocks = [Transients([each], False) for each in self.soundings]
        self.count = sum(len(each.time) for each in self.loops)

    def residuals(self, voltages: Sequence[Floats]) -> list[Floats]:
        """Return those of each sounding, over their errors."""
        return [self.compare(n, each, each[:, None])[0] for n, each in enumerate(voltages)]

    def compare(self, index: int, voltage: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Return a sounding's residuals, and the derivatives of its weighted data."""
        residual, jacobian, *_ = self._blocks[index].compare((voltage, slopes), 0.0)
        return residual, jacobian
