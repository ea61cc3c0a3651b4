"""Before the field: from where on would each layout detect a target?"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.special import chdtri

from compute.constants import Document
from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding, Transient
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.methods.capabilities import IMPEDANCES
from compute.methods.noise import with_noise
from compute.parts import Progress
from compute.results.base import Unit, dumping
from compute.results.earths import EarthLayers
from compute.results.feasibility import FeasibilityResult, StudiedLayout, TrialInversion
from compute.settings.feasibility import FeasibilitySettings, Layout
from compute.settings.invert_1d import InversionSettings
from compute.workflows.station import Station

_STEPS, _INVERTED = 25, 4  # Values of the sweep, and every how many of them are inverted.
_ELECTRIC_BACKGROUND = 100.0  # V/m of noise for each V/m² in a coil.


def _measured(
    settings: FeasibilitySettings,
    layout: Layout,
    earth: LayeredEarth,
    generator: np.random.Generator | None,
) -> Station | None:
    """Return what a layout would measure, or nothing if it is lost in the noise."""
    clean: Sounding = layout.system().record(earth)
    if IMPEDANCES.held_by(clean):  # One component, as a scalar instrument gives.
        clean = replace(
            clean,
            columns={name: clean.columns[name] for name in ("frequency", "rho_xy", "phase_xy")},
        )
    electric = isinstance(clean, Transient) and clean.unit == "V/(A·m)"
    background = (
        1e-9 * settings.background / settings.current * (_ELECTRIC_BACKGROUND if electric else 1)
    )
    noisy = with_noise(clean, settings.noise, generator, background)
    try:
        return Station(InversionSettings(error_floor=settings.noise), [noisy])
    except InputError:
        return None


def _anomaly(station: Station | None, without: LayeredEarth) -> float:
    """Return the target's effect, over the least that noise would explain in 1 case of 20."""
    if station is None:
        return 0.0
    residual = station.observations.state(np.zeros(0), without, None).residual
    count = station.observations.count
    # On average noise adds one for each value, and the effect its square.
    return float(np.sqrt(residual @ residual / (chdtri(count, 0.05) - count)))


def _compute(
    settings: FeasibilitySettings, _: Sequence[Sounding], progress: Progress
) -> FeasibilityResult:
    values, generator = settings.values(_STEPS), np.random.default_rng(settings.seed)
    earths, layouts = [settings.earths(value) for value in values], []
    for index, layout in enumerate(settings.layouts):
        anomaly = [
            _anomaly(_measured(settings, layout, earth, None), plain) for earth, plain in earths
        ]
        inversions = []
        for step in range(0, _STEPS, _INVERTED):
            progress((index + step / _STEPS) / len(settings.layouts))
            earth = earths[step][0]
            station = _measured(settings, layout, earth, generator)
            inversions.append(
                TrialInversion(
                    value=values[step],
                    truth=EarthLayers.of(earth),
                    model=EarthLayers.of(station.smooth.rougher(0)) if station else None,
                    rms=station.smooth.rms if station else None,
                )
            )
        layouts.append(
            StudiedLayout(
                label=layout.label,
                anomaly=anomaly,
                detected=_ranges(values, anomaly),
                inversions=inversions,
            )
        )
    return FeasibilityResult(values=values, layouts=layouts)


def _units(settings: Document) -> dict[str, Unit]:
    swept = "Ωm" if settings.get("vary") == "resistivity" else "m"
    return {"values": swept, "detected": swept}


def _ranges(values: list[float], anomaly: list[float]) -> list[list[float]]:
    """Return the stretches of the sweep over which the anomaly is 1 or more."""
    ends = [values[0]] if anomaly[0] >= 1 else []
    for (left, before), (right, after) in pairwise(zip(values, anomaly, strict=True)):
        if (before >= 1) != (after >= 1):
            ends.append(left * (right / left) ** ((1 - before) / (after - before)))
    if anomaly[-1] >= 1:
        ends.append(values[-1])
    return [list(pair) for pair in zip(ends[::2], ends[1::2], strict=True)]


FEASIBILITY = Kind(
    name="feasibility",
    title="Feasibility study",
    description="From which thickness or resistivity on each layout would detect a target.",
    methods=(),
    settings=FeasibilitySettings,
    result=FeasibilityResult,
    compute=dumping(_compute),
    units=_units,
)
