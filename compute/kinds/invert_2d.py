"""Smooth 2D inversion of a line of MT or RMT stations."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

import numpy as np

from compute.constants import Complexes, Document, Floats
from compute.data.mt import MtSounding
from compute.errors import InputError
from compute.gridded import cooling
from compute.gridded.descent import ConjugateGradients, GaussNewton, rms
from compute.gridded.readings import MODES, TIPPER
from compute.gridded.resolution import resolution
from compute.gridded.smoothing import Smoothing, differences
from compute.kinds.base import Kind, Limits, Outcome, Progress
from compute.kinds.invert_2d_settings import SectionSettings
from compute.kinds.line import MOST_MEGABYTES, MOST_SECONDS, Prepared, prepare

_PULL, _PRIOR_PULL = 1e-4, 0.03  # Towards the reference, beside 1 for a step between cells.
_MIDDLE, _SPREAD = 20.0, 40.0  # An L-curve runs from this many times its middle to that fraction.
_ENDINGS = {
    "stalled": "A rougher section would hardly fit better, so the search ended above its target.",
    "iterations": "The search used all its iterations. Continue it to see whether it gains more.",
}


def _begin(settings: SectionSettings, prepared: Prepared) -> tuple[Floats, Smoothing]:
    """Return the starting parameters, and what holds them together."""
    problem, shortening = prepared.problem, prepared.shortening
    distance, depth = problem.mesh.centres
    distance = distance / shortening
    uniform = np.full(problem.mesh.shape, prepared.half_space)
    start = settings.start.at(distance, depth) if settings.start else uniform.copy()
    free = np.ones(problem.mesh.shape, bool)
    for number, region in enumerate(settings.locked, 1):
        inside = np.outer(
            (distance >= region.left) & (distance <= region.right),
            (depth >= region.top) & (depth <= region.bottom),
        )
        if not inside.any():
            raise InputError(f"Locked region {number} holds the centre of no cell.")
        start[inside] = region.resistivity or start[inside]
        free &= ~inside
    if not free.any():
        raise InputError("The locked regions leave nothing to invert.")

    frequency, unshifted = problem.readings.frequency, np.zeros(2 * len(problem.nodes))
    wide = frequency.max() >= 99 * frequency.min()
    shifted = {"auto": wide, "solve": True, "none": False}[settings.static_shift]
    tears = [np.array(line) * [shortening, 1] for line in settings.tears]
    smoothing = Smoothing(
        differences(problem.mesh, tears, settings.lateral),
        np.append(np.log(start if settings.stay_near else uniform), unshifted),
        np.append(free, np.full(len(unshifted), shifted)),
        _PRIOR_PULL if settings.stay_near else _PULL,
    )
    return np.append(np.log(start), unshifted), smoothing


def _screen(settings: SectionSettings, soundings: Sequence[MtSounding]) -> None:
    _begin(settings, prepare(settings, soundings))


def _compute(
    settings: SectionSettings, soundings: Sequence[MtSounding], progress: Progress
) -> Document:
    prepared, share = prepare(settings, soundings), 0.0
    problem = replace(prepared.problem, pulse=lambda: progress(share))
    model, smoothing = _begin(settings, prepared)
    method = ConjugateGradients if prepared.estimate.algorithm == "nlcg" else GaussNewton
    descent, history = method(problem, smoothing, model), []
    # A start that is already smooth and near the data must not be ironed out first.
    first = (settings.start.trade_off or 30.0) if settings.start else len(problem.readings) / 2
    for step in cooling.iterate(
        descent,
        max(first, 1.0),
        settings.trade_off,
        settings.target_rms,
        settings.iterations,
        settings.misfit == "robust",
    ):
        history.append({name: value for name, value in asdict(step).items() if name != "ended"})
        share = 0.95 * max(1 - 0.82 ** (len(history) - 1), (len(history) - 1) / settings.iterations)
        draft = {"section": _section(prepared, descent.model), "iterations": history}
        progress(share, draft | {"stations": list(_places(prepared))})

    sensitivity, depth = resolution(problem, descent.model)
    seen = {"sensitivity": _rounded(sensitivity, 2), "depth_of_investigation": _rounded(depth, 3)}
    residual, mode = descent.residual.reshape(2, -1), problem.readings.mode
    return history[-1] | {
        "target_rms": settings.target_rms,
        "target_reached": step.rms <= settings.target_rms,
        "misfits": {MODES[each]: rms(residual[:, mode == each]) for each in np.unique(mode)},
        "strike": prepared.strike,
        "algorithm": prepared.estimate.algorithm,
        "notes": prepared.notes + [_ENDINGS[each] for each in [step.ended] if each in _ENDINGS],
        "iterations": history,
        "section": _section(prepared, descent.model) | seen,
        "stations": list(_stations(prepared, descent.model, descent.residual)),
    }


def _rounded(values: Floats, digits: int) -> list:
    return np.char.mod(f"%.{digits}g", values).astype(float).tolist()


def _section(prepared: Prepared, model: Floats) -> Document:
    mesh = prepared.problem.mesh
    return {
        "distance": prepared.edges.round(3).tolist(),
        "depth": _rounded(mesh.depth, 6),
        "elevation": mesh.elevation.round(3).tolist(),
        "resistivity": _rounded(np.exp(model[: prepared.problem.cells]).reshape(mesh.shape), 4),
    }


def _places(prepared: Prepared) -> Iterator[Document]:
    for (first, *_), distance in zip(prepared.stations, prepared.line.distance, strict=True):
        yield {"station": first.station, "dataset": first.key, "distance": float(distance)}


def _stations(prepared: Prepared, model: Floats, residual: Floats) -> Iterator[Document]:
    problem, readings = prepared.problem, prepared.problem.readings
    predicted, parts = problem.predicted(residual), residual.reshape(2, -1)
    shifts = np.exp(model[problem.cells :]).reshape(-1, 2).tolist()
    for number, place in enumerate(_places(prepared)):
        own, modes = readings.station == number, {}
        for mode in np.unique(readings.mode[own]):
            rows = np.flatnonzero(own & (readings.mode == mode))
            rows = rows[np.argsort(-readings.frequency[rows], kind="stable")]
            modes[MODES[mode]] = {
                "frequency": _rounded(readings.frequency[rows], 6),
                "measured": _shown(readings.value[rows], mode),
                "calculated": _shown(predicted[rows], mode),
                "residual": _rounded(parts[:, rows], 4),
            }
        shift = dict(zip(MODES[:2], shifts[number], strict=True))
        yield place | {"rms": rms(parts[:, own]), "shift": shift, "data": modes}


def _shown(values: Complexes, mode: int) -> list:
    if mode == TIPPER:
        return _rounded(np.array([values.real, values.imag]), 4)
    return _rounded(np.array([np.exp(values.real), np.degrees(values.imag / 2)]), 5)


def _points(settings: SectionSettings) -> dict[str, Document]:
    if settings.l_curve < 3:
        return {}
    values = (settings.trade_off or _MIDDLE) * np.geomspace(_SPREAD, 1 / _SPREAD, settings.l_curve)
    return {f"Trade-off {each:g}": {"trade_off": each} for each in _rounded(values, 2)}


def corner(points: Sequence[Document]) -> int:
    """Return the point of a log-log L-curve that lies furthest inside the line between its ends.

    That is where it bends most, and is not thrown by the scatter of single points.
    """
    curve = np.log([[each["roughness"] + 1e-12, each["robust_rms"] + 1e-12] for each in points])
    curve = (curve - curve[0]) / np.maximum(np.ptp(curve, axis=0), 1e-12)
    inside = curve[:, 0] * curve[-1, 1] - curve[:, 1] * curve[-1, 0]
    return 1 + int(inside[1:-1].argmax()) if len(points) > 2 else 0


def _merge(outcomes: Sequence[Outcome]) -> Document:
    points = [each.result for each in outcomes if each.result]
    if not points:
        raise InputError(outcomes[0].error)
    if len(outcomes) == 1:
        return points[0]
    chosen = corner(points)
    failed = [f"{each.label} failed: {each.error}" for each in outcomes if not each.result]
    notes = points[chosen]["notes"] + failed
    return points[chosen] | {"l_curve": points, "chosen": chosen, "notes": notes}


INVERT_2D = Kind(
    name="invert-2d",
    title="2D inversion",
    description="A smooth resistivity section from a line of MT or RMT stations.",
    methods=("mt",),
    settings=SectionSettings,
    result={
        "rms": "Of all data over their errors. `robust_rms` gives outliers less weight, and "
        "`misfits` is by mode.",
        "target_reached": "Whether that is `target_rms` or less. `notes` say why not.",
        "strike": "As used, in degrees east of north.",
        "section": "The edges in `distance` and `depth`, the ground's `elevation` at them, and for "
        "each column its `resistivity`, `sensitivity` and `depth_of_investigation`.",
        "stations": "For each its `distance`, `rms` and static `shift`. `data` has by mode the "
        "`measured`, `calculated` and `residual` values: ρa and phase, or real and imaginary part.",
        "iterations": "The `trade_off`, `rms` and `roughness` of each, as the result has them too.",
        "l_curve": "If asked for, a whole result for each trade-off. `chosen` is the corner.",
    },
    compute=_compute,
    merge=_merge,
    limits=Limits("long", MOST_SECONDS, MOST_MEGABYTES),
    screen=_screen,
    placed=True,
    variants=_points,
)
