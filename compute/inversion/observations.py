"""Soundings as the engine sees them: weighted residuals and Jacobians of a layered earth.

Each method is fitted in a form that is nearly linear in the logarithms of the model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.data.soundings import DcSounding, MtSounding, Sounding, TemSounding
from compute.errors import InputError
from compute.layered import mt
from compute.layered.dc import DcForward
from compute.layered.tem import TemForward

# Residual, Jacobian and misfit, as in `gauss_newton.State`.
Linearised = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class Series:
    """The points of one curve that enter the misfit, in the units in which users see them.

    `quantity` is "voltage" against time, or "rho" or "phase" against frequency. DC has
    "rho" against spacing, and the component "dc".
    """

    sounding: Sounding
    quantity: str
    component: str
    axis: Floats
    observed: Floats
    error: Floats

    def response(self, residual: Floats) -> Floats:
        """Return the prediction that leaves these weighted residuals."""
        if self.quantity == "rho":
            return self.observed * np.exp(-residual * self.error / self.observed)
        return self.observed - residual * self.error


class _Block(Protocol):
    series: list[Series]

    def linearise(self, earth: LayeredEarth) -> Linearised: ...


class _Transients:
    """Transients of one layout, fitted as asinh(v / scale): a logarithm that can change sign."""

    def __init__(self, soundings: Sequence[TemSounding]) -> None:
        self.series, segments, scales = [], [], []
        for sounding in soundings:
            usable = sounding.usable
            time, voltage = sounding.time[usable], sounding.columns["voltage"][usable]
            crosses = isinstance(sounding.system.receiver, tuple)
            size = _envelope(time, voltage) if crosses else abs(voltage)
            error = np.fmax(sounding.column("error")[usable], _floor(sounding) * size)
            scales.append(np.maximum(0.1 * size, error) if crosses else error)
            self.series.append(Series(sounding, "voltage", "z", time, voltage, error))
            segments.append((sounding.system.for_gates(usable), sounding.columns["time"][usable]))
        self._forward = TemForward(segments)
        self._scale = np.concatenate(scales)
        self._voltage = np.concatenate([each.observed for each in self.series])
        self._error = np.concatenate([each.error for each in self.series])
        self._observed = np.arcsinh(self._voltage / self._scale)
        self._weight = np.hypot(self._voltage, self._scale) / self._error

    def linearise(self, earth: LayeredEarth) -> Linearised:
        voltage, jacobian = self._forward.linearise(earth)
        residual = (self._observed - np.arcsinh(voltage / self._scale)) * self._weight
        slope = self._weight / np.hypot(voltage, self._scale)
        return residual, jacobian * slope[:, None], (self._voltage - voltage) / self._error


class _Impedances:
    """One MT curve, fitted as ln ρa and phase. The phase gets half the floor of ρa, in rad."""

    def __init__(self, sounding: MtSounding, component: str) -> None:
        curve = sounding.curve(component)
        self.note = curve.note
        usable, floor = curve.usable, _floor(sounding)
        self._frequency = sounding.frequency[usable]
        resistivity, phase = curve.resistivity[usable], curve.phase[usable]
        relative = np.fmax(curve.relative_error[usable], floor)
        phase_error = np.fmax(curve.phase_error[usable], np.degrees(floor / 2))
        known = np.isfinite(phase)
        self.series = [
            Series(
                sounding, "rho", component, self._frequency, resistivity, relative * resistivity
            ),
            Series(
                sounding,
                "phase",
                component,
                self._frequency[known],
                phase[known],
                phase_error[known],
            ),
        ]
        self._rows = slice(None) if known.all() else np.concatenate([np.ones_like(known), known])
        self._observed = np.concatenate([np.log(resistivity), 2 * np.radians(phase[known])])
        self._weight = 1 / np.concatenate([relative, 2 * np.radians(phase_error[known])])

    def linearise(self, earth: LayeredEarth) -> Linearised:
        values, jacobian = mt.linearise(earth, self._frequency)
        residual = (self._observed - values[self._rows]) * self._weight
        return residual, jacobian[self._rows] * self._weight[:, None], residual


class _Readings:
    """One DC sounding, fitted as ln ρa."""

    def __init__(self, sounding: DcSounding) -> None:
        usable = sounding.usable
        resistivity = sounding.columns["rho"][usable]
        error = np.fmax(sounding.column("error")[usable], _floor(sounding) * resistivity)
        spacing = sounding.axis.values[usable]
        self.series = [Series(sounding, "rho", "dc", spacing, resistivity, error)]
        self._forward = DcForward(sounding.distances()[usable])
        self._observed, self._weight = np.log(resistivity), resistivity / error

    def linearise(self, earth: LayeredEarth) -> Linearised:
        resistivity, jacobian = self._forward.linearise(earth)
        residual = (self._observed - np.log(resistivity)) * self._weight
        return residual, jacobian * (self._weight / resistivity)[:, None], residual


class Observations:
    """All unmasked data of one station, stacked over one layered earth.

    Attributes
    ----------
    series : list of Series
        The curves, in the order of the residuals.
    depth, resistivity : ndarray
        Each point's pseudo-depth in m and apparent resistivity in ohm m.
    offset : bool
        Whether a TEM receiver lies off the centre of its loop.
    notes : list of str
        What had to be assumed.
    """

    def __init__(self, soundings: Sequence[Sounding], component: str) -> None:
        self._blocks: list[_Block] = []
        self.notes: list[str] = []
        layouts: dict[object, list[TemSounding]] = {}
        depths = []
        for sounding in soundings:
            if isinstance(sounding, TemSounding):
                system = sounding.system
                if sounding.usable.any():
                    layout = (system.sides, system.loop_radius, system.receiver)
                    layouts.setdefault(layout, []).append(sounding)
                    depths.append(sounding.pseudo_depths())
            elif isinstance(sounding, DcSounding):
                if sounding.usable.any():
                    self._blocks.append(_Readings(sounding))
                    depths.append(sounding.pseudo_depths())
            elif sounding.channels:
                chosen = self._component(sounding, component)
                block = _Impedances(sounding, chosen)
                if len(block.series[0].axis):
                    self._blocks.append(block)
                    self.notes += [block.note] if block.note else []
                    depths.append(sounding.pseudo_depths(chosen))
        self.offset = any(isinstance(group[0].system.receiver, tuple) for group in layouts.values())
        self._blocks += [_Transients(group) for group in layouts.values()]
        self.series = [each for block in self._blocks for each in block.series if len(each.axis)]

        self.count = sum(len(each.axis) for each in self.series)
        if not any(sounding.channels for sounding in soundings):
            raise InputError("It has only a tipper, which is zero over any layered earth.")
        if self.count < 3:
            raise InputError(
                f"Only {self.count} of its values are measured and unmasked, and an inversion "
                "needs 3. Look at the curve and unmask the points that you trust."
            )
        self.depth, self.resistivity = (np.concatenate(each) for each in zip(*depths, strict=True))

    def linearise(self, earth: LayeredEarth) -> Linearised:
        """Return the fit of an earth. The Jacobian is by ln resistivity, then ln thickness."""
        if len(self._blocks) == 1:
            return self._blocks[0].linearise(earth)
        pieces = zip(*(block.linearise(earth) for block in self._blocks), strict=True)
        residual, jacobian, misfit = map(np.concatenate, pieces)
        return residual, jacobian, misfit

    def _component(self, sounding: MtSounding, wanted: str) -> str:
        if wanted == "determinant":
            return sounding.main_component
        if wanted not in sounding.channels:
            raise InputError(f"It has no {wanted} impedance; choose {sounding.channels[0]}.")
        return wanted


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
