"""1D inversion, station by station. All datasets of a station share one model."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from compute.constants import Document, Floats
from compute.data.earth import LayeredEarth
from compute.data.error_floors import floor_in_force, stated_scatter
from compute.data.masking import default_masks
from compute.data.soundings import Sounding
from compute.errors import InputError
from compute.inversion.appraisal import depth_of_investigation, importances
from compute.inversion.few_layers import invert_layered
from compute.inversion.gauss_newton import State
from compute.inversion.observations import Observations
from compute.inversion.occam import Goal
from compute.inversion.smooth_earth import SmoothModels, TopLayer, invert_smooth
from compute.kinds.base import Kind, Part, Progress, gather
from compute.kinds.invert_1d_settings import SMOOTH_LAYERS, InversionSettings

_LARGEST = 5_000_000  # Points times layers. That takes about 1 GB.


def _compute(
    settings: InversionSettings, soundings: Sequence[Sounding], progress: Progress
) -> Document:
    masked = [replace(each, masks=each.masks or default_masks(each)) for each in soundings]
    screened = [
        replace(each, error_floor=settings.error_floor or floor_in_force(each, masked))
        for each in masked
    ]
    target = settings.target_rms or 1.0
    chosen = settings.target_rms or settings.error_floor or any(each.error_floor for each in masked)
    observations = Observations(screened, settings.component)
    smooth = invert_smooth(
        observations,
        layers=(settings.style == "smooth" and settings.layers) or SMOOTH_LAYERS,
        deepest=settings.max_depth,
        top=TopLayer(settings.top_resistivity, settings.top_thickness),
        order=1 if settings.roughness == "first" else 2,
        goal=Goal(settings.trade_off, target, target if chosen else _attainable_rms(screened)),
    )
    if settings.style == "smooth":
        details = _smooth_details(observations, smooth)
    else:
        progress(0.5)
        details = _layered_details(observations, smooth, settings, target)
    if not np.isfinite(details["rms"]):
        raise InputError("No layered earth gives values like these. Check the units of the data.")

    notes = list(dict.fromkeys(observations.notes))
    if details["rms"] > target:
        notes.append(_shortfall(settings, details["rms"], target))
    return {
        "station": soundings[0].station,
        "style": settings.style,
        "target_rms": target,
        "target_reached": details["rms"] <= target,
        "notes": notes,
        "data": [
            {
                "dataset": series.sounding.key,
                "quantity": series.quantity,
                "component": series.component,
                "error_floor": series.sounding.error_floor,
                "axis": series.axis.tolist(),
                "observed": series.observed.tolist(),
                "error": series.error.tolist(),
            }
            for series in observations.series
        ],
        **details,
    }


def _attainable_rms(soundings: Sequence[Sounding]) -> float:
    """Return 1, or less if the stated errors are plainly larger than the scatter of every curve."""
    largest = max(map(stated_scatter, soundings))
    return max(largest, 0.3) if largest < 0.5 else 1.0


def _shortfall(settings: InversionSettings, rms: float, target: float) -> str:
    missed = f"The misfit is RMS {rms:.2f}, above the target of {target:g}."
    if settings.style == "layered":
        return f"{missed} This is the best layered model that was found."
    if settings.trade_off == "corner":
        return f"{missed} This model lies at the corner of the L-curve."
    return f"{missed} A closer fit would need an oscillating model, so this one stops short."


def _solution(
    observations: Observations, earth: LayeredEarth, state: State, depth: float
) -> Document:
    """Describe one model. `response` and `residual` have one list for each series of data."""
    ends = np.cumsum([0, *(len(series.axis) for series in observations.series)]).tolist()
    residuals: list[Floats] = [state.misfit[start:stop] for start, stop in pairwise(ends)]
    return {
        "rms": state.rms,
        "model": {"resistivity": earth.resistivity.tolist(), "thickness": earth.thickness.tolist()},
        "depth_of_investigation": depth,
        "response": [
            series.response(residual).tolist()
            for series, residual in zip(observations.series, residuals, strict=True)
        ],
        "residual": [residual.tolist() for residual in residuals],
    }


def _smooth_details(observations: Observations, smooth: SmoothModels) -> Document:
    tops, solutions, l_curve = smooth.earth(0).tops, [], []
    for index, point in enumerate(smooth.curve.points):
        depth = depth_of_investigation(tops, point.state.jacobian / max(point.rms, 1.0))
        solutions.append(_solution(observations, smooth.earth(index), point.state, depth))
        l_curve.append(
            {"trade_off": point.trade_off, "roughness": point.roughness, **solutions[-1]}
        )
    return {**solutions[smooth.curve.chosen], "l_curve": l_curve, "chosen": smooth.curve.chosen}


def _layered_details(
    observations: Observations, smooth: SmoothModels, settings: InversionSettings, target: float
) -> Document:
    fit = invert_layered(observations, smooth, settings.layers, settings.bounds(), target)
    # Errors that the model does not reach are evidently larger than stated.
    inflation = max(fit.state.rms, 1.0)
    tops = np.union1d(smooth.earth(0).tops, fit.earth.tops)
    _, thin, _ = observations.linearise(LayeredEarth(fit.earth.resistivity_at(tops), np.diff(tops)))
    depth = depth_of_investigation(tops, thin / inflation)

    layers = len(fit.earth.resistivity)
    resolved = importances(fit.state.jacobian * ~fit.fixed / inflation)
    values = [
        None if fixed else float(value) for value, fixed in zip(resolved, fit.fixed, strict=True)
    ]
    return {
        **_solution(observations, fit.earth, fit.state, depth),
        "importance": {"resistivity": values[:layers], "thickness": values[layers:]},
    }


def _excess(settings: InversionSettings, points: int) -> str:
    layers = max(settings.layers or 0, SMOOTH_LAYERS)
    if points * layers <= _LARGEST:
        return ""
    return f"{points:,} points times {layers} layers is above the limit of {_LARGEST:,}."


def _split(stations: Sequence[str]) -> list[Part]:
    groups: dict[str, list[int]] = {}
    for index, station in enumerate(stations):
        groups.setdefault(station, []).append(index)
    return [Part(station, tuple(indices)) for station, indices in groups.items()]


INVERT_1D = Kind(
    name="invert-1d",
    title="1D inversion",
    description="A layered earth under each station, from all of its datasets together.",
    methods=("mt", "tem", "dc"),
    settings=InversionSettings,
    result={
        "failed": "The `station` and `error` of each station that has no model.",
        "stations": "One entry for each other station, with the values below.",
        "station, rms, model": "Its name, misfit, and `resistivity` and `thickness` lists.",
        "target_rms, target_reached, notes": "Whether it fits, and what there is to say.",
        "depth_of_investigation": "In m.",
        "data": "The fitted curves: `dataset`, `quantity`, `axis`, `observed` and `error`.",
        "response, residual": "One list for each curve in `data`.",
        "l_curve, chosen": "Smooth: every model tried, and the index of the one above.",
        "importance": "Layered: from 0 to 1 for each parameter, null if it was fixed.",
    },
    compute=_compute,
    excess=_excess,
    split=_split,
    merge=lambda outcomes: gather(outcomes, "station"),
)
