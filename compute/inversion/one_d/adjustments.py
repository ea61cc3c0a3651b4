"""Static shifts, calibration factors and tilts, solved for anew with each trial earth.

They are projected out of the problem (variable projection), so no search has to know of them.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.inversion.one_d.residuals import Adjustment, Block


class Adjusted:
    """A block with adjustments, each on rows of its own."""

    def __init__(self, block: Block, adjustments: Sequence[Adjustment]) -> None:
        self._block = block
        self._rows = np.array([adjustment.rows for adjustment in adjustments], float)
        self._prior = np.array([adjustment.spread for adjustment in adjustments]) ** -2

    def compare(self, prediction: Any) -> tuple[Floats, Floats, Floats, Floats]:
        """Return residual, Jacobian and misfit with the best adjustments, and their values.

        The Jacobian is Kaufman's approximation, which leaves out how the projection itself changes.
        It is exact for shifts of a logarithm. For a tilt or a calibration it is exact where the
        data fit.
        """
        values = np.zeros(len(self._prior))
        if trials := self._block.trial_adjustments:
            costs = [np.sum(self._block.compare(prediction, tilt)[0] ** 2) for tilt in trials]
            values[:] = trials[np.argmin(costs)]
        longest = self._block.max_adjustment_step
        for remaining in range(12, -1, -1):
            residual, jacobian, misfit, slope = self._block.compare(prediction, values @ self._rows)
            columns = self._rows * slope
            curvature = np.sum(columns**2, axis=1) + 1e-30
            step = (columns @ residual - self._prior * values) / (curvature + self._prior)
            if not remaining or (step**2 * curvature).max() < 1e-10:
                break
            values += np.clip(step, -longest, longest)
        # Along each adjustment's own direction, only what its prior resists is left of a change.
        kept = np.sqrt(self._prior / (curvature + self._prior))
        jacobian = jacobian - columns.T @ ((1 - kept) / curvature * (columns @ jacobian).T).T
        along = kept * (columns @ residual + curvature * values) - columns @ residual
        return residual + columns.T @ (along / curvature), jacobian, misfit, values
