"""Smooth 2D inversion of a line of MT, RMT or TEM stations."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import rounded
from compute.data.earth import between
from compute.data.positions import Position
from compute.data.soundings import Sounding
from compute.errors import InputError
from compute.forward.finite_element import soundings as modelling
from compute.forward.mesh.draped import middles
from compute.inversion.two_d import cooling
from compute.inversion.two_d.descent import ConjugateGradients, GaussNewton
from compute.inversion.two_d.joint import Joint
from compute.inversion.two_d.problem import Problem
from compute.inversion.two_d.readings import MODES
from compute.inversion.two_d.resolution import resolution
from compute.inversion.two_d.smoothing import Smoothing, differences
from compute.inversion.two_d.tem_problem import CellLoops, envelope
from compute.kinds.base import Kind, Limits
from compute.parts import Outcome, Progress, by_station, ignore_progress
from compute.settings.invert_1d import InversionSettings
from compute.settings.invert_2d import SectionSettings
from compute.settings.layered_model import LayeredModel
from compute.settings.section_model import GridModel
from compute.workflows import comparison
from compute.workflows.invert_along import invert_along
from compute.workflows.line import MOST_MEGABYTES, MOST_SECONDS, Prepared, prepare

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
    wide = frequency.max(initial=0) >= 99 * frequency.min(initial=np.inf)
    shifted = {"auto": wide, "solve": True, "none": False}[settings.static_shift]
    tears = [np.array(line) * [shortening, 1] for line in settings.tears]
    smoothing = Smoothing(
        differences(problem.mesh, tears, settings.lateral),
        np.append(np.log(start if settings.stay_near else uniform), unshifted),
        np.append(free, np.full(len(unshifted), shifted)),
        _PRIOR_PULL if settings.stay_near else _PULL,
    )
    return np.append(np.log(start), unshifted), smoothing


def _screen(settings: SectionSettings, soundings: Sequence[Sounding]) -> None:
    prepared = prepare(settings, soundings)
    problem, loops = prepared.problem, prepared.loops.loops
    start = np.exp(_begin(settings, prepared)[0][: problem.cells]).reshape(problem.mesh.shape)
    if loops:
        earth = envelope(problem.mesh, start, np.array([each.x for each in loops]))
        modelling.screen(earth, loops, 1.0, harmonic=True)


def _tied(prepared: Prepared) -> GridModel | None:
    """Return the laterally constrained 1D section of the TEM data, if they can give one."""
    distances = {each["station"]: each["distance"] for each in _places(prepared)}
    placed = [
        replace(s, position=Position(distance=distances[s.station]))
        for s in prepared.loops.soundings
    ]
    groups = [
        [placed[n] for n in part.datasets] for part in by_station([s.station for s in placed])
    ]
    if len(groups) < 2:
        return None
    try:
        outcomes = invert_along(
            InversionSettings(along="constrained", tie="depth"), groups, ignore_progress
        )
    except InputError:
        return None
    columns = [
        (
            distances[each.label],
            LayeredModel(**found["model"]).earth,
            found["depth_of_investigation"],
        )
        for each in outcomes
        if (found := each.result)
    ]
    if not columns:
        return None
    depth = prepared.problem.mesh.depth
    return GridModel(
        distance=prepared.edges.tolist(),
        depth=depth.tolist(),
        resistivity=between(columns, middles(prepared.edges), middles(depth)).tolist(),
    )


def _compute(
    settings: SectionSettings, soundings: Sequence[Sounding], progress: Progress
) -> Document:
    prepared, share = prepare(settings, soundings), 0.0
    waves = replace(prepared.problem, pulse=lambda: progress(share))
    if not (settings.start or settings.half_space) and (start := _tied(prepared)):
        settings = settings.model_copy(update={"start": start})
    model, smoothing = _begin(settings, prepared)
    problem: Problem | Joint = waves
    if prepared.loops.count:
        cells = np.exp(model[: waves.cells]).reshape(waves.mesh.shape)
        problem = Joint(waves, CellLoops(waves.mesh, prepared.loops, cells, waves.pulse))
    descent: GaussNewton | ConjugateGradients
    if prepared.estimate.algorithm == "nlcg":
        descent = ConjugateGradients(waves, smoothing, model)
    else:
        descent = GaussNewton(problem, smoothing, model)
    # A start that is already smooth and near the data must not be ironed out first.
    first = (settings.start.trade_off or 30.0) if settings.start else prepared.count / 4
    history = []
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

    blocks = (derivatives for *_, derivatives in problem.blocks(descent.model))
    sensitivity, depth = resolution(waves.mesh, waves.nodes, blocks)
    seen = {"sensitivity": rounded(sensitivity, 2), "depth_of_investigation": rounded(depth, 3)}
    return (
        _compared(prepared, problem, descent.model, descent.residual)
        | history[-1]
        | {
            "target_rms": settings.target_rms,
            "target_reached": step.rms <= settings.target_rms,
            "strike": prepared.strike,
            "algorithm": prepared.estimate.algorithm,
            "notes": prepared.notes + [_ENDINGS[each] for each in [step.ended] if each in _ENDINGS],
            "iterations": history,
            "section": _section(prepared, descent.model) | seen,
        }
    )


def _section(prepared: Prepared, model: Floats) -> Document:
    mesh = prepared.problem.mesh
    return {
        "distance": prepared.edges.round(3).tolist(),
        "depth": rounded(mesh.depth, 6),
        "elevation": mesh.elevation.round(3).tolist(),
        "resistivity": rounded(np.exp(model[: prepared.problem.cells]).reshape(mesh.shape), 4),
    }


def _places(prepared: Prepared) -> Iterator[Document]:
    for (first, *_), distance in zip(prepared.stations, prepared.line.distance, strict=True):
        yield {"station": first.station, "dataset": first.key, "distance": float(distance)}


def _compared(
    prepared: Prepared, problem: Problem | Joint, model: Floats, residual: Floats
) -> Document:
    waves = prepared.problem
    shifts = np.exp(model[waves.cells :]).reshape(-1, 2).tolist()
    places = [
        place | {"shift": dict(zip(MODES[:2], shift, strict=True))}
        for place, shift in zip(_places(prepared), shifts, strict=True)
    ]
    names = [first.station for first, *_ in prepared.stations]
    predicted = waves.predicted(residual[: 2 * len(waves.readings)])
    curves = comparison.of_readings(names, waves.readings, predicted)
    if not isinstance(problem, Joint):
        return comparison.compared(places, curves)
    transients = comparison.of_loops(
        prepared.loops, problem.loops.at(model[: waves.cells]).voltages
    )
    return comparison.compared(places, [*curves, *transients]) | {"mesh_error": problem.loops.error}


def _points(settings: SectionSettings) -> dict[str, Document]:
    if settings.l_curve < 3:
        return {}
    values = (settings.trade_off or _MIDDLE) * np.geomspace(_SPREAD, 1 / _SPREAD, settings.l_curve)
    return {f"Trade-off {each:g}": {"trade_off": each} for each in rounded(values, 2)}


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
    description="A smooth resistivity section from a line of MT, RMT or TEM stations.",
    methods=("mt", "tem"),
    settings=SectionSettings,
    result={
        "rms": "Of all data over their errors. `robust_rms` gives outliers less weight, and "
        "`misfits` is by mode.",
        "target_reached": "Whether that is `target_rms` or less. `notes` say why not.",
        "strike": "As used, in degrees east of north.",
        "section": "The edges in `distance` and `depth`, the ground's `elevation` at them, and for "
        "each column its `resistivity`, `sensitivity` and `depth_of_investigation`.",
        "stations": f"{comparison.STATIONS} `shift` is its static shift.",
        "mesh_error": "With TEM data, that of the self-check against 1D.",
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
