"""The misfit of transients."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any, Self, cast

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.data.tem import Transient, diffusion_depth
from compute.data.wires import Wire
from compute.forward.layered import controlled_source
from compute.forward.layered.magnetic_soil import viscous_decay
from compute.forward.layered.tem import TemForward
from compute.inversion.one_d.residuals import (
    Adjustment,
    Block,
    Compared,
    Series,
    floor_of,
)

_CALIBRATION_SPREAD = 0.2  # The prior standard deviation of the factor's logarithm.
_TERM_SPREAD = 3.0  # That of an added term, over the largest that the last gates leave room for.
_LAST_GATES = 3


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
        self._segments = segments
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
            if "offset" in wanted and not changes_sign(series):
                level = self.rows_of(index).astype(float)
                yield Adjustment("offset", series.sounding, level, self._room(level), added=True)
        if "magnetic_soil" in wanted and not changes_sign(self.series[0]):
            tail = viscous_decay(self._segments)
            sounding, spread = self.series[0].sounding, self._room(tail)
            yield Adjustment("magnetic_soil", sounding, tail, spread, added=True, lowest=0.0)

    def pseudo_depths(self, series: Series) -> tuple[Floats, Floats]:
        if changes_sign(series) or (series.observed > 0).all():
            return super().pseudo_depths(series)
        # A gate at a zero crossing would pose as deep, resistive ground.
        size = np.maximum(_envelope(series.axis, series.observed), series.error)
        resistivity = cast(Transient, series.sounding).apparent_resistivity(series.axis, size)
        return diffusion_depth(series.axis, resistivity), resistivity

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        return self._forward.linearise(earth, derivatives)

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        return self.compare_with_term(prediction, adjustment, 0.0)[0]

    def compare_with_term(
        self, prediction: Any, adjustment: Any, term: Any
    ) -> tuple[Compared, Floats]:
        factor = np.exp(adjustment)
        voltage = (prediction[0] + term) * factor
        residual = (self._observed - np.arcsinh(voltage / self._scale)) * self._weight
        slope = self._weight / np.hypot(voltage, self._scale)
        misfit = (self._voltage - voltage) / self._error
        by_term = factor * slope
        return (residual, prediction[1] * by_term[:, None], misfit, slope * voltage), by_term

    def _room(self, pattern: Floats) -> float:
        """Return the prior spread of a term with this pattern."""
        own = pattern > 0
        sizes = (abs(self._voltage) + self._error)[own] / pattern[own]
        time = np.concatenate([series.axis for series in self.series])[own]
        return _TERM_SPREAD * float(sizes[np.argsort(time)[-_LAST_GATES:]].max())


def changes_sign(series: Series) -> bool:
    """Tell whether plain layers can reverse a transient."""
    return cast(Transient, series.sounding).changes_sign


def _envelope(time: Floats, voltage: Floats) -> Floats:
    """Return the largest size from each gate on, which bridges a change of sign."""
    latest_first = np.argsort(-time)
    envelope = np.empty_like(voltage)
    envelope[latest_first] = np.maximum.accumulate(abs(voltage[latest_first]))
    return envelope
