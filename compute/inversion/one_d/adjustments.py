"""Static shifts, calibration factors and tilts, solved for anew with each trial earth.

They are projected out of the problem (variable projection), so no search has to know of them.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.soundings import DcSounding
from compute.inversion.one_d.residuals import Adjustment, Block, Impedances, Ratios, Readings

# Prior standard deviations: of a factor's logarithm, and of a tilt in rad.
_STATIC, _SEGMENT, _CALIBRATION, _TILT = 1.0, 0.15, 0.2, np.radians(5)
_TILTS_TRIED = np.radians([0.0, -4, -2, -1, -0.4, 0.4, 1, 2, 4])


def unknowns(block: Block, wanted: Collection[str], reference: object) -> Iterator[Adjustment]:
    """Yield a block's adjustments, of those `wanted`: "mt", "dc", "segments" and "calibration".

    The transient `reference` is taken as calibrated.
    """
    owner = np.repeat(np.arange(len(block.series)), [len(series.axis) for series in block.series])
    sounding = block.series[0].sounding
    if isinstance(block, Ratios):
        yield Adjustment("tilt", sounding, owner == 0, _TILT)
    elif isinstance(block, Impedances):
        if "mt" in wanted:
            yield Adjustment("static_shift", sounding, owner == 0, _STATIC)
    elif isinstance(block, Readings):
        assert isinstance(sounding, DcSounding)
        segments = sounding.segments()[sounding.usable]
        if "segments" not in wanted:
            segments = np.zeros_like(segments)
        # The longest MN feels the ground at its electrodes least, so the others shift to it.
        *shorter, longest = np.unique(segments).tolist()
        spread = _STATIC if "dc" in wanted else _SEGMENT
        for segment in shorter:
            yield Adjustment("segment_shift", sounding, segments == segment, spread, segment)
        if "dc" in wanted:
            yield Adjustment("static_shift", sounding, segments == longest, _STATIC)
    elif "calibration" in wanted:
        for index, series in enumerate(block.series):
            if series.sounding is not reference:
                yield Adjustment("calibration", series.sounding, owner == index, _CALIBRATION)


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
        if isinstance(self._block, Ratios):  # Either sign levels the ratio off alike.
            costs = [np.sum(self._block.compare(prediction, tilt)[0] ** 2) for tilt in _TILTS_TRIED]
            values[:] = _TILTS_TRIED[np.argmin(costs)]
        longest = 0.01 if isinstance(self._block, Ratios) else 5.0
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
