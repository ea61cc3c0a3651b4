"""Each method's data as weighted residuals, in a form that is nearly linear in the log model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from compute.constants import Flags, Floats
from compute.data.earth import LayeredEarth
from compute.data.soundings import DcSounding, FdemSounding, MtSounding, Sounding, TemSounding
from compute.forward.layered import controlled, mt
from compute.forward.layered.dc import dc_forward
from compute.forward.layered.tem import TemForward

# Residual, Jacobian and misfit as in `gauss_newton.State`, and the derivative by the adjustment.
Compared = tuple[Floats, Floats, Floats, Floats]


@dataclass(frozen=True)
class Series:
    """The points of one curve that enter the misfit, in the units in which users see them.

    `quantity` is "voltage" against time, or "rho", "phase" or "ratio" against frequency. DC has
    "rho" against spacing, and the component "dc".
    """

    sounding: Sounding
    quantity: str
    component: str
    axis: Floats
    observed: Floats
    error: Floats

    def response(self, misfit: Floats) -> Floats:
        """Return the prediction that leaves these weighted residuals."""
        if self.quantity in ("rho", "ratio"):
            return self.observed * np.exp(-misfit * self.error / self.observed)
        return self.observed - misfit * self.error


@dataclass(frozen=True)
class Adjustment:
    """An unknown of the measurement, not of the earth: the logarithm of a factor, or a tilt.

    It acts on `rows` of its block. `spread` is its prior standard deviation about zero.
    """

    name: Literal["static_shift", "segment_shift", "calibration", "tilt"]
    sounding: Sounding
    rows: Flags
    spread: float
    segment: float | None = None


class Block(Protocol):
    """`predict` does the costly part once; `compare` tries it with an adjustment for each row."""

    series: list[Series]

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any: ...

    def compare(self, prediction: Any, adjustment: Any) -> Compared: ...


class Transients:
    """Transients of one layout, fitted as asinh(v / scale): a logarithm that can change sign."""

    def __init__(self, soundings: Sequence[Any], polarised: bool) -> None:
        self.series, segments, scales = [], [], []
        for sounding in soundings:
            usable = sounding.usable
            time, voltage = sounding.time[usable], sounding.columns["voltage"][usable]
            crosses = sounding.changes_sign or (polarised and (voltage < 0).any())
            size = _envelope(time, voltage) if crosses else abs(voltage)
            error = np.fmax(sounding.column("error")[usable], _floor(sounding) * size)
            scales.append(np.maximum(0.1 * size, error) if crosses else error)
            self.series.append(Series(sounding, "voltage", "z", time, voltage, error))
            segments.append((sounding.system.for_gates(usable), sounding.columns["time"][usable]))
        loop = isinstance(soundings[0], TemSounding)
        self.predict = (TemForward if loop else controlled.LotemForward)(segments).linearise
        self._scale = np.concatenate(scales)
        self._voltage = np.concatenate([each.observed for each in self.series])
        self._error = np.concatenate([each.error for each in self.series])
        self._observed = np.arcsinh(self._voltage / self._scale)
        self._weight = np.hypot(self._voltage, self._scale) / self._error

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        factor = np.exp(adjustment)
        voltage = prediction[0] * factor
        residual = (self._observed - np.arcsinh(voltage / self._scale)) * self._weight
        slope = self._weight / np.hypot(voltage, self._scale)
        misfit = (self._voltage - voltage) / self._error
        return residual, prediction[1] * (factor * slope)[:, None], misfit, slope * voltage


class Impedances:
    """One MT curve, fitted as ln ρa and phase. The phase gets half the floor of ρa, in rad."""

    def __init__(self, sounding: MtSounding, component: str) -> None:
        curve = sounding.curve(component)
        self.note, self._source, self._component = curve.note, sounding.system, component
        usable, floor = curve.usable, _floor(sounding)
        self._frequency = frequency = sounding.frequency[usable]
        resistivity, phase = curve.resistivity[usable], curve.phase[usable]
        relative = np.fmax(curve.relative_error[usable], floor)
        known = np.isfinite(phase)
        phase_error = np.fmax(curve.phase_error[usable], np.degrees(floor / 2))[known]
        self.series = [
            Series(sounding, "rho", component, frequency, resistivity, relative * resistivity),
            Series(sounding, "phase", component, frequency[known], phase[known], phase_error),
        ]
        self._rows = slice(None) if known.all() else np.concatenate([np.ones_like(known), known])
        self._observed = np.concatenate([np.log(resistivity), 2 * np.radians(phase[known])])
        self._weight = 1 / np.concatenate([relative, 2 * np.radians(phase_error)])

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        if self._source:
            return controlled.csamt(earth, self._frequency, self._source, self._component)
        return mt.linearise(earth, self._frequency)

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        values, jacobian = prediction
        residual = (self._observed - values[self._rows] - adjustment) * self._weight
        return residual, jacobian[self._rows] * self._weight[:, None], residual, self._weight


class Readings:
    """One DC sounding, fitted as ln ρa."""

    def __init__(self, sounding: DcSounding) -> None:
        self.series = [_positive_series(sounding, "dc")]
        self._forward = dc_forward(sounding.distances()[sounding.usable])
        self._observed = np.log(self.series[0].observed)
        self._weight = self.series[0].observed / self.series[0].error

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        resistivity, jacobian = self._forward.linearise(earth)
        return np.log(resistivity), jacobian * (self._weight / resistivity)[:, None]

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        residual = (self._observed - prediction[0] - adjustment) * self._weight
        return residual, prediction[1], residual, self._weight


class Ratios:
    """One Hz/Hr sounding, fitted as its logarithm. Its adjustment is the receiver's tilt."""

    def __init__(self, sounding: FdemSounding) -> None:
        self.series, self._offset = [_positive_series(sounding, "ratio")], sounding.system.offset
        self._observed = np.log(self.series[0].observed)
        self._weight = self.series[0].observed / self.series[0].error

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        return controlled.loop_fields(earth, self.series[0].axis, self._offset)

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        values, jacobian, by_tilt = controlled.tilted_ratio(prediction, adjustment)
        residual = (self._observed - values) * self._weight
        return residual, jacobian * self._weight[:, None], residual, by_tilt * self._weight


def _positive_series(sounding: DcSounding | FdemSounding, component: str) -> Series:
    usable, quantity = sounding.usable, sounding.channels[0]
    values = sounding.columns[quantity][usable]
    error = np.fmax(sounding.column("error")[usable], _floor(sounding) * values)
    return Series(sounding, quantity, component, sounding.axis.values[usable], values, error)


def _envelope(time: Floats, voltage: Floats) -> Floats:
    """Return the largest size from each gate on, which bridges a change of sign."""
    latest_first = np.argsort(-time)
    envelope = np.empty_like(voltage)
    envelope[latest_first] = np.maximum.accumulate(abs(voltage[latest_first]))
    return envelope


def _floor(sounding: Sounding) -> float:
    if sounding.error_floor is None:
        raise ValueError("A sounding must be screened before it is inverted.")
    return sounding.error_floor
