"""The residuals of a line, with errors as large as its fit shows them to be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compute.constants import Floats
from compute.inversion.engine.misfit import Student, student_residuals
from compute.inversion.two_d.readings import TIPPER, Readings

_DEVIATION_PER_MEDIAN = 1.48  # The standard deviation of a normal variable over its median size.
_FEWEST_DIFFERENCES = 40  # That show a scatter.


@dataclass(frozen=True)
class LineResiduals:
    """The fit of a section. The rows are the readings' real parts, their imaginary parts, and TEM.

    Attributes
    ----------
    values : ndarray, shape (data,)
        Over the errors.
    station : ndarray of int, shape (data,)
        The number of the station of each.
    readings : Readings
    shifted : bool
        Whether static shifts are solved for.
    """

    values: Floats
    station: np.ndarray
    readings: Readings
    shifted: bool

    @cached_property
    def inflation(self) -> Floats:
        """By how much each error is evidently too small: its station's robust RMS, or 1."""
        inflation = np.ones(len(self.values))
        for number in np.unique(self.station):
            own = self.station == number
            inflation[own] = max(Student().rms(self.values[own]), 1.0)
        return inflation

    @cached_property
    def weights(self) -> Floats:
        """The factor on each datum's derivatives. What the section misses says little about it."""
        return student_residuals(self.values / self.inflation)[1] / self.inflation

    def unshifted(self, values: Floats) -> Floats:
        """Return values over the errors, (data, ...), less what static shifts would take up."""
        if not self.shifted:
            return values
        readings, values = self.readings, values.copy()
        for rows in _curves(readings):
            if readings.mode[rows[0]] != TIPPER:
                level = 1 / readings.error.real[rows]
                weighted = level * self.weights[rows] ** 2
                shift = weighted @ values[rows] / (weighted @ level)
                values[rows] -= np.multiply.outer(level, shift)
        return values

    def rise(self, other: Floats) -> float:
        """Return by how much the robust χ² of other residuals is higher, after new shifts."""
        before, after = (
            student_residuals(self.unshifted(values) / self.inflation)[0]
            for values in (self.values, other)
        )
        return float(after @ after - before @ before)


def _curves(readings: Readings) -> list[np.ndarray]:
    """Return the rows of each mode of each station, by frequency."""
    if not len(readings):
        return []
    curve = 3 * readings.station + readings.mode
    order = np.lexsort((readings.frequency, curve))
    return np.split(order, np.flatnonzero(np.diff(curve[order])) + 1)


def scatter(readings: Readings) -> float:
    """Return the noise of the readings over their errors, or 1 if it is less or does not show.

    Third differences along a curve cancel its trend and leave √20 times its noise.
    """
    ratios = [np.zeros(0)]
    for rows in _curves(readings):
        for part in (np.real, np.imag):
            error = part(readings.error[rows])
            ratios.append(np.diff(part(readings.value[rows]), 3) / (np.sqrt(20) * error[1:-2]))
    sizes = abs(np.concatenate(ratios))
    if len(sizes) < _FEWEST_DIFFERENCES:
        return 1.0
    return max(_DEVIATION_PER_MEDIAN * float(np.median(sizes)), 1.0)
