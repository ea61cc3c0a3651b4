"""The misfit of an MT, RMT or CSAMT curve."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, Self

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.data.mt import CSAMT_REACH, INVARIANTS
from compute.data.soundings import MtSounding
from compute.errors import InputError
from compute.forward.layered import controlled_source, mt
from compute.inversion.one_d.residuals import (
    STATIC_SPREAD,
    Adjustment,
    Block,
    Compared,
    Series,
    floor_of,
)


class Impedances(Block):
    """One MT curve, fitted as ln ρa and phase. The phase gets half the floor of ρa, in rad."""

    def __init__(self, sounding: MtSounding, component: str) -> None:
        curve = sounding.curve(component)
        self.note, self._source, self._component = curve.note, sounding.system, component
        usable, floor = curve.usable, floor_of(sounding)
        self._frequency = frequency = sounding.frequency[usable]
        resistivity, phase = curve.resistivity[usable], curve.phase[usable]
        relative = np.fmax(curve.relative_error[usable], floor)
        known = np.isfinite(phase)
        phase_error = np.fmax(curve.phase_error[usable], np.degrees(floor / 2))[known]
        self.series = [
            Series(
                sounding,
                "rho",
                component,
                frequency,
                resistivity,
                relative * resistivity,
                logarithmic=True,
            ),
            Series(sounding, "phase", component, frequency[known], phase[known], phase_error),
        ]
        self._rows = slice(None) if known.all() else np.concatenate([np.ones_like(known), known])
        self._observed = np.concatenate([np.log(resistivity), 2 * np.radians(phase[known])])
        self._weight = 1 / np.concatenate([relative, 2 * np.radians(phase_error)])
        self._sounding = sounding
        if sounding.system:
            self.reach = CSAMT_REACH * sounding.system.offset

    @classmethod
    def of(cls, soundings: Sequence[Any], component: str, polarised: bool) -> Self:
        return cls(soundings[0], _available_component(soundings[0], component))

    @staticmethod
    def has_data(sounding: MtSounding, component: str) -> bool:
        if not sounding.channels:
            return False
        return bool(sounding.curve(_available_component(sounding, component)).usable.any())

    def adjustments(self, wanted: Collection[str], reference: object) -> Iterator[Adjustment]:
        if "mt" in wanted:
            yield Adjustment("static_shift", self._sounding, self.rows_of(0), STATIC_SPREAD)

    def pseudo_depths(self, series: Series) -> tuple[Floats, Floats]:
        return self._sounding.pseudo_depths(self._component)

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        if self._source:
            return controlled_source.csamt(earth, self._frequency, self._source, self._component)
        return mt.linearise(earth, self._frequency)

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        values, jacobian = prediction
        residual = (self._observed - values[self._rows] - adjustment) * self._weight
        return residual, jacobian[self._rows] * self._weight[:, None], residual, self._weight


def _available_component(sounding: MtSounding, wanted: str) -> str:
    if wanted in INVARIANTS:
        return sounding.resolved(wanted)
    if wanted not in sounding.channels:
        raise InputError(f"It has no {wanted} impedance; choose {sounding.channels[0]}.")
    return wanted
