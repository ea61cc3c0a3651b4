"""Before the field: from where on would each layout detect a target?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.special import chdtri

from compute.constants import Document
from compute.data.earth import LayeredEarth
from compute.data.masking import NOISE
from compute.data.soundings import Sounding, Transient
from compute.diagnostics.misfit import POOR_RMS
from compute.errors import InputError
from compute.inversion.engine.occam import Goal
from compute.inversion.one_d.observations import Observations, Treatment
from compute.inversion.one_d.smooth_earth import TopLayer, invert_smooth
from compute.kinds.base import Kind
from compute.methods.capabilities import IMPEDANCES
from compute.methods.noise import with_noise
from compute.parts import Progress
from compute.results.base import Unit, dumping
from compute.results.feasibility import FeasibilityResult, StudiedLayout, TrialInversion
from compute.results.one_d import EarthLayers
from compute.settings.feasibility import FeasibilitySettings, Layout
from compute.wording import figure
from compute.workflows.station import SMOOTH_LAYERS

_STEPS, _INVERTED = 25, 4  # Values of the sweep, and every how many of them are inverted.
_ELECTRIC_BACKGROUND = 100.0  # V/m of noise for each V/m² in a coil.
_CLEAR, _MIN_GATES = 2.0, 3  # An inversion needs so many gates of so many times the noise.


def _measured(
    settings: FeasibilitySettings, clean: Sounding, generator: np.random.Generator | None
) -> Sounding:
    """Return a response with its errors, and with noise if there is a generator.

    Nothing is masked. The masks for field data would take weak early gates for the end of the
    signal, and here the noise is known.
    """
    electric = isinstance(clean, Transient) and clean.unit == "V/(A·m)"
    background = (
        1e-9 * settings.background / settings.current * (_ELECTRIC_BACKGROUND if electric else 1)
    )
    noisy = with_noise(clean, settings.noise, generator, background)
    masks = {channel: [""] * len(noisy) for channel in noisy.channels}
    return replace(noisy, masks=masks, error_floor=settings.noise)


def _response(layout: Layout, earth: LayeredEarth) -> Sounding:
    clean: Sounding = layout.system().record(earth)
    if not IMPEDANCES.held_by(clean):
        return clean
    # One component, as a scalar instrument gives.
    columns = {name: clean.columns[name] for name in ("frequency", "rho_xy", "phase_xy")}
    return replace(clean, columns=columns)


def _anomaly(measured: Sounding, without: LayeredEarth) -> float | None:
    """Return the target's effect, over the least that noise would explain in 1 case of 20.

    A value counts if it rises above the noise with the target or without it: a signal that
    vanishes is an anomaly too. None means that no value does.
    """
    observations = Observations([measured], Treatment())
    misfit = observations.state(np.zeros(0), without, None).misfit
    signal = np.concatenate([series.observed / series.error for series in observations.series])
    effect = misfit[np.maximum(abs(signal), abs(signal - misfit)) > 1]
    if not len(effect):
        return None
    # On average noise adds one for each value, and the effect its square.
    return float(np.sqrt(effect @ effect / (chdtri(len(effect), 0.05) - len(effect))))


def _above_noise(clean: Sounding, noisy: Sounding) -> Sounding:
    """Mask the gates of a transient that are lost in the noise. Raise if too few are left."""
    if not isinstance(noisy, Transient):
        return noisy
    voltage = clean.columns["voltage"]
    clear = abs(voltage) >= _CLEAR * noisy.columns["error"]
    clear &= voltage * noisy.columns["voltage"] > 0
    if clear.sum() < _MIN_GATES:
        raise InputError(f"With the target, fewer than {_MIN_GATES} gates rise above the noise.")
    return replace(noisy, masks={"voltage": np.where(clear, "", NOISE).tolist()})


def _inversion(
    value: float, earth: LayeredEarth, clean: Sounding, noisy: Sounding
) -> TrialInversion:
    """Invert by least squares. The noise is Gaussian, so there is no trouble to look for."""
    truth = EarthLayers.of(earth)
    try:
        smooth = invert_smooth(
            Observations([_above_noise(clean, noisy)], Treatment()),
            layers=SMOOTH_LAYERS,
            deepest=None,
            top=TopLayer(),
            order=1,
            sharp=False,
            goal=Goal("target", 1.0),
        )
    except InputError as refusal:
        return TrialInversion(value=value, truth=truth, model=None, rms=None, reason=str(refusal))
    model = EarthLayers.of(smooth.rougher(0))
    return TrialInversion(value=value, truth=truth, model=model, rms=smooth.rms)


def _notes(
    silent: Sequence[float], inversions: Sequence[TrialInversion], unit: str
) -> Iterator[str]:
    """Say where a layout gives no anomaly, no model or a bad one, and why."""

    def at(values: Sequence[float]) -> str:
        return f"{', '.join(map(figure, values))} {unit}"

    if silent:
        where = at(silent) if len(silent) == 1 else f"{at(silent[:1])} to {at(silent[-1:])}"
        yield (
            f"At {where} its signal lies below the noise, with the target and without it. Try "
            "more current, a larger source or a shorter offset."
        )
    for reason in dict.fromkeys(trial.reason for trial in inversions if trial.reason):
        values = [trial.value for trial in inversions if trial.reason == reason]
        yield f"There is no model at {at(values)}. {reason}"
    if missed := [trial.value for trial in inversions if (trial.rms or 0) > POOR_RMS]:
        yield f"At {at(missed)} the inversion misses its data, so its model means little."


def _compute(
    settings: FeasibilitySettings, _: Sequence[Sounding], progress: Progress
) -> FeasibilityResult:
    values, generator = settings.values(_STEPS), np.random.default_rng(settings.seed)
    layouts = []
    for index, layout in enumerate(settings.layouts):
        anomaly, silent, inversions = [], [], []
        for step, value in enumerate(values):
            progress((index + step / _STEPS) / len(settings.layouts))
            earth, without = settings.earths(value)
            clean = _response(layout, earth)
            effect = _anomaly(_measured(settings, clean, None), without)
            anomaly.append(effect or 0.0)
            if effect is None:
                silent.append(value)
            if step % _INVERTED == 0:
                noisy = _measured(settings, clean, generator)
                inversions.append(_inversion(value, earth, clean, noisy))
        layouts.append(
            StudiedLayout(
                label=layout.label,
                anomaly=anomaly,
                detected=_ranges(values, anomaly),
                inversions=inversions,
                notes=list(_notes(silent, inversions, _swept_unit(settings.vary))),
            )
        )
    return FeasibilityResult(values=values, layouts=layouts)


def _swept_unit(varied: str | None) -> str:
    return "Ωm" if varied == "resistivity" else "m"


def _units(settings: Document) -> dict[str, Unit]:
    swept = _swept_unit(settings.get("vary"))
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
