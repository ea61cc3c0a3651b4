"""Shifts, factors, tilts and offsets of a measurement, solved for anew with each trial earth.

They are projected out of the problem (variable projection), so no search has to know of them.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.inversion.one_d.residuals import Adjustment, Block

_MAX_STEPS = 12


class Adjusted:
    """A block with adjustments."""

    def __init__(self, block: Block, adjustments: Sequence[Adjustment]) -> None:
        self._block = block
        self._patterns = np.array([adjustment.pattern for adjustment in adjustments], float)
        self._added = np.array([adjustment.added for adjustment in adjustments])
        self._spread = np.array([adjustment.spread for adjustment in adjustments])
        self._lowest = np.array([adjustment.lowest for adjustment in adjustments])

    def compare(self, prediction: Any) -> tuple[Floats, Floats, Floats, Floats]:
        """Return residual, Jacobian and misfit with the best adjustments, and their values.

        The Jacobian is Kaufman's approximation, which leaves out how the projection itself changes.
        It is exact for shifts of a logarithm. For the others it is exact where the data fit.
        """
        values = self._start(prediction)
        longest = np.where(self._added, np.inf, self._block.max_adjustment_step)
        for remaining in range(_MAX_STEPS, -1, -1):
            residual, jacobian, misfit, columns = self._compare_with(prediction, values)
            step, free = self._step(columns, residual, values)
            if not remaining or np.sum((step @ columns) ** 2) < 1e-10:
                break
            values = np.maximum(values + np.clip(step, -longest, longest), self._lowest)

        # Along the adjustments' own directions, only what their prior resists is left of a change.
        _, strengths, directions = np.linalg.svd(
            columns * (free * self._spread)[:, None], full_matrices=False
        )
        lost = directions.T * (1 - 1 / np.hypot(1, strengths))
        unadjusted = residual + values @ columns
        return (
            unadjusted - lost @ (directions @ unadjusted),
            jacobian - lost @ (directions @ jacobian),
            misfit,
            values,
        )

    def _start(self, prediction: Any) -> Floats:
        values = np.zeros(len(self._spread))
        if trials := self._block.trial_adjustments:
            costs = [np.sum(self._block.compare(prediction, tilt)[0] ** 2) for tilt in trials]
            values[:] = trials[np.argmin(costs)]
        if self._added.any():  # The reported misfit is linear in these, unlike the residual.
            errors = np.concatenate([series.error for series in self._block.series])
            columns = self._patterns * self._added[:, None] / errors
            step, _ = self._step(columns, self._block.compare(prediction, 0.0)[2], values)
            values = np.maximum(step, self._lowest)
        return values

    def _compare_with(
        self, prediction: Any, values: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the block's fit, with a row of derivatives for each adjustment."""
        if not self._added.any():
            residual, jacobian, misfit, slope = self._block.compare(
                prediction, values @ self._patterns
            )
            return residual, jacobian, misfit, self._patterns * slope
        adjustment, term = (values * own for own in (~self._added, self._added))
        (residual, jacobian, misfit, slope), by_term = self._block.compare_with_term(
            prediction, adjustment @ self._patterns, term @ self._patterns
        )
        slopes = np.where(self._added[:, None], by_term, slope)
        return residual, jacobian, misfit, self._patterns * slopes

    def _step(self, columns: Floats, residual: Floats, values: Floats) -> tuple[Floats, Floats]:
        """Return the Gauss-Newton step, and 0 for each value that its lower limit holds, or 1."""
        scaled = columns * self._spread[:, None]
        pull = scaled @ residual - values / self._spread
        free = 1.0 * ((values > self._lowest) | (pull > 0))
        scaled = scaled * free[:, None]
        step = np.linalg.solve(scaled @ scaled.T + np.eye(len(values)), pull * free)
        return step * self._spread, free
