"""The misfit of transients."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any, Self

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.data.wires import Wire
from compute.forward.layered import controlled_source
from compute.forward.layered.tem import TemForward
from compute.inversion.one_d.residuals import (
    Adjustment,
    Block,
    Compared,
    Series,
    floor_of,
)

_CALIBRATION_SPREAD = 0.2  # The prior standard deviation of the factor's logarithm.


class Transients(Block):
    """Transients of one layout, fitted as asinh(v / scale): a logarithm that can change sign."""

    def __init__(self, soundings: Sequence[Any], polarised: bool) -> None:
        self.series, segments, scales = [], [], []
        for sounding in soundings:
            usable = sounding.usable
            time, voltage = sounding.time[usable], sounding.columns["voltage"][usable]
            crosses = sounding.changes_sign or (polarised and (voltage < 0).any())
            size = _envelope(time, voltage) if crosses else abs(voltage)
            error = np.fmax(sounding.column("error")[usable], floor_of(sounding) * size)
            scales.append(np.maximum(0.1 * size, error) if crosses else error)
            self.series.append(Series(sounding, "voltage", "z", time, voltage, error))
            segments.append((sounding.system.for_gates(usable), sounding.columns["time"][usable]))
        grounded = isinstance(soundings[0].system, Wire)
        self._forward: Any = (controlled_source.LotemForward if grounded else TemForward)(segments)
        self._scale = np.concatenate(scales)
        self._voltage = np.concatenate([series.observed for series in self.series])
        self._error = np.concatenate([series.error for series in self.series])
        self._observed = np.arcsinh(self._voltage / self._scale)
        self._weight = np.hypot(self._voltage, self._scale) / self._error

    @classmethod
    def of(cls, soundings: Sequence[Any], component: str, polarised: bool) -> Self:
        return cls(soundings, polarised)

    @staticmethod
    def layout(sounding: Any) -> Hashable:
        geometry = ("loop_side", "loop_radius", "wire_length", "receiver", "field")
        return tuple(getattr(sounding.system, name, None) for name in geometry)

    def adjustments(self, wanted: Collection[str], reference: object) -> Iterator[Adjustment]:
        for index, series in enumerate(self.series):
            if "calibration" in wanted and series.sounding is not reference:
                rows = self.rows_of(index)
                yield Adjustment("calibration", series.sounding, rows, _CALIBRATION_SPREAD)

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        return self._forward.linearise(earth, derivatives)

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        factor = np.exp(adjustment)
        voltage = prediction[0] * factor
        residual = (self._observed - np.arcsinh(voltage / self._scale)) * self._weight
        slope = self._weight / np.hypot(voltage, self._scale)
        misfit = (self._voltage - voltage) / self._error
        return residual, prediction[1] * (factor * slope)[:, None], misfit, slope * voltage


def _envelope(time: Floats, voltage: Floats) -> Floats:
    """Return the largest size from each gate on, which bridges a change of sign."""
    latest_first = np.argsort(-time)
    envelope = np.empty_like(voltage)
    envelope[latest_first] = np.maximum.accumulate(abs(voltage[latest_first]))
    return envelope
