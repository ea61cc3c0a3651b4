"""Smooth 2D inversion of a line of MT, RMT or TEM stations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import rounded
from compute.data.earth import RESISTIVITY_RANGE, LayeredEarth, between
from compute.data.positions import Position
from compute.data.soundings import Sounding
from compute.diagnostics.sections import line_fit, line_layout, section_model
from compute.errors import InputError
from compute.forward.finite_element import tem_responses
from compute.forward.mesh.draped import midpoints
from compute.inversion.engine import cooling, nlcg
from compute.inversion.engine.misfit import LeastSquares, Student
from compute.inversion.engine.problem import LargeProblem, LargeState, StopReason
from compute.inversion.engine.regularisation import BandedRegularisation
from compute.inversion.two_d.joint_simulation import JointSimulation
from compute.inversion.two_d.mesh_error import halving_error
from compute.inversion.two_d.mt_simulation import MtSimulation
from compute.inversion.two_d.readings import MODES, solves_static_shift
from compute.inversion.two_d.residuals import scatter
from compute.inversion.two_d.smoothing import cell_differences, section_regularisation
from compute.inversion.two_d.tem_simulation import TemSimulation, envelope
from compute.kinds.base import Kind, Limits
from compute.methods.capabilities import SECTIONS
from compute.parts import Outcome, Progress, by_station, ignore_progress
from compute.results import InvertedStation
from compute.results.base import dumping
from compute.results.sections import (
    DataComparison,
    InvertedSection,
    PlacedStation,
    ResolvedCells,
    SectionCells,
    SectionDraft,
    SectionInversionResult,
    SectionIteration,
)
from compute.results.trust import Finding
from compute.settings.invert_1d import InversionSettings
from compute.settings.invert_2d import SectionSettings
from compute.settings.section_model import GridModel
from compute.workflows import comparison
from compute.workflows.invert_along import invert_along
from compute.workflows.line import MAX_MEGABYTES, MAX_SECONDS, Prepared, prepare
from compute.workflows.section_appraisal import Appraised, appraise

# The weight of a departure from the reference, beside 1 for a step between cells.
_SMALLNESS, _PRIOR_SMALLNESS = 1e-4, 0.03
# An L-curve's trade-offs run from the middle times the spread to the middle over the spread.
_L_CURVE_MIDDLE, _L_CURVE_SPREAD = 20.0, 40.0
# The first trade-off. A start that is already smooth and near the data must not be flattened first.
_TRADE_OFF_PER_DATUM, _TRADE_OFF_AFTER_START = 0.25, 30.0
_MAX_ITERATIONS = 100  # That the settings take.
_ENDINGS = {
    StopReason.STALLED: (
        "A rougher section would hardly fit better, so the search ended above its target, at the "
        "smoothest that fits about as well."
    ),
    StopReason.MAX_ITERATIONS: (
        "The search used all its iterations. Continue it to see whether it gains more."
    ),
}


def _start_and_regularisation(
    settings: SectionSettings, prepared: Prepared
) -> tuple[Floats, BandedRegularisation]:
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

    unshifted = np.zeros(2 * len(problem.nodes))
    shifted = solves_static_shift(settings.static_shift, problem.readings.frequency)
    tears = [np.array(line) * [shortening, 1] for line in settings.tears]
    regularisation = section_regularisation(
        cell_differences(problem.mesh, tears, settings.lateral),
        np.append(np.log(start if settings.stay_near else uniform), unshifted),
        np.append(free, np.full(len(unshifted), shifted)),
        _PRIOR_SMALLNESS if settings.stay_near else _SMALLNESS,
    )
    return np.append(np.log(start), unshifted), regularisation


def _screen(settings: SectionSettings, soundings: Sequence[Sounding]) -> None:
    prepared = prepare(settings, soundings)
    problem, loops = prepared.problem, prepared.loops.loops
    start = np.exp(_start_and_regularisation(settings, prepared)[0][: problem.cells]).reshape(
        problem.mesh.shape
    )
    if loops:
        earth = envelope(problem.mesh, start, np.array([loop.x for loop in loops]))
        tem_responses.check_loops(earth, loops, 1.0, dimension="2.5d")


def _lci_section(prepared: Prepared) -> GridModel | None:
    """Return the laterally constrained 1D section of the TEM data, if they can give one."""
    distances = {place.station: place.distance for place in _places(prepared)}
    placed = [
        replace(sounding, position=Position(distance=distances[sounding.station]))
        for sounding in prepared.loops.soundings
    ]
    groups = [
        [placed[index] for index in part.datasets]
        for part in by_station([sounding.station for sounding in placed])
    ]
    if len(groups) < 2:
        return None
    try:
        outcomes = invert_along(
            InversionSettings(along="constrained", tie="depth", treat_troubles=False),
            groups,
            ignore_progress,
        )
    except InputError:
        return None
    stations = [InvertedStation.load(outcome.result) for outcome in outcomes if outcome.result]
    columns = [
        (
            distances[station.station],
            LayeredEarth(np.array(station.model.resistivity), np.array(station.model.thickness)),
            station.depth_of_investigation,
        )
        for station in stations
    ]
    if not columns:
        return None
    depth = prepared.problem.mesh.depth
    return GridModel(
        distance=prepared.edges.tolist(),
        depth=depth.tolist(),
        resistivity=between(columns, midpoints(prepared.edges), midpoints(depth)).tolist(),
    )


def _iterate(
    settings: SectionSettings,
    prepared: Prepared,
    simulation: MtSimulation | JointSimulation,
    start: Floats,
    regularisation: BandedRegularisation,
) -> Iterator[cooling.Iteration]:
    if settings.start:
        first_trade_off = settings.start.trade_off or _TRADE_OFF_AFTER_START
    else:
        first_trade_off = _TRADE_OFF_PER_DATUM * prepared.count
        # Errors that are too small must not make the first sections rough.
        first_trade_off *= scatter(prepared.problem.readings) ** 2
    # `prepare` has refused NLCG for data that give no gradient.
    problem = LargeProblem[Any](simulation, *np.log(RESISTIVITY_RANGE))
    return cooling.iterate(
        nlcg.minimise if prepared.estimate.algorithm == "nlcg" else cooling.gauss_newton_step,
        problem,
        LargeState(start, simulation.residual(start)),
        regularisation,
        Student() if settings.misfit == "robust" else LeastSquares(),
        first_trade_off=max(first_trade_off, 1.0),
        fixed_trade_off=settings.trade_off,
        target_rms=settings.target_rms,
        max_iterations=settings.iterations,
    )


def _compute(
    settings: SectionSettings, soundings: Sequence[Sounding], progress: Progress
) -> InvertedSection:
    prepared, share = prepare(settings, soundings, examine=True), 0.0
    waves = replace(prepared.problem, heartbeat=lambda: progress(share))
    if not (settings.start or settings.half_space) and (start := _lci_section(prepared)):
        settings = settings.model_copy(update={"start": start})
    model, regularisation = _start_and_regularisation(settings, prepared)
    problem: MtSimulation | JointSimulation = waves
    if prepared.loops.count:
        cells = np.exp(model[: waves.cells]).reshape(waves.mesh.shape)
        problem = JointSimulation(
            waves, TemSimulation(waves.mesh, prepared.loops, cells, waves.heartbeat)
        )
    history = []
    for iteration in _iterate(settings, prepared, problem, model, regularisation):
        model = iteration.state.parameters
        history.append(
            SectionIteration(
                trade_off=iteration.trade_off,
                rms=iteration.rms,
                robust_rms=iteration.robust_rms,
                roughness=iteration.roughness,
            )
        )
        share = 0.95 * max(1 - 0.82 ** (len(history) - 1), (len(history) - 1) / settings.iterations)
        draft = SectionDraft(
            section=_section(prepared, model), iterations=history, stations=_places(prepared)
        )
        progress(share, draft.dump())

    appraised = appraise(prepared, problem, iteration.state, regularisation.free)
    notes = list(prepared.notes)
    if iteration.stop_reason in _ENDINGS:
        notes.append(_ENDINGS[iteration.stop_reason])
    compared = _compared(prepared, problem, model, iteration.state.residual)
    mesh_error = halving_error(waves, model)
    if isinstance(problem, JointSimulation):
        mesh_error = max(mesh_error, problem.tem.error)
    findings = [
        *_data_findings(settings, prepared, compared, appraised),
        *_model_findings(settings, prepared, iteration, len(history) - 1, appraised),
    ]
    return InvertedSection(
        **dict(history[-1]),
        **line_fit.judge(compared, findings, mesh_error, settings.leave_out),
        relative_misfit=compared.relative_misfit,
        misfits=compared.misfits,
        mesh_error=mesh_error,
        target_rms=settings.target_rms,
        target_reached=bool(iteration.rms <= settings.target_rms),
        strike=prepared.strike,
        algorithm=prepared.estimate.algorithm,
        notes=notes,
        iterations=history,
        section=ResolvedCells(
            **dict(_section(prepared, model)),
            sensitivity=rounded(appraised.sensitivity, 2),
            depth_of_investigation=rounded(appraised.depth, 3),
        ),
        anomalies=appraised.anomalies,
    )


def _data_findings(
    settings: SectionSettings, prepared: Prepared, compared: DataComparison, appraised: Appraised
) -> Iterator[Finding]:
    mesh, nodes = prepared.problem.mesh, prepared.problem.nodes
    yield from prepared.screened.findings_beside(compared)
    yield from line_layout.few_stations(nodes)
    yield from line_layout.oblique_line(prepared.shortening)
    for finding in line_layout.tensor_findings(
        prepared.transfers, prepared.strike, adjustable=True
    ):
        yield _without_idle_remedies(finding, settings)
    yield from line_layout.short_curves(compared.stations)
    yield from line_layout.sparse_stations(mesh.distance[nodes], appraised.station_depths)


def _without_idle_remedies(finding: Finding, settings: SectionSettings) -> Finding:
    remedies = [
        remedy
        for remedy in finding.remedies
        if any(getattr(settings, name) != value for name, value in remedy.settings.items())
    ]
    return finding.model_copy(update={"remedies": remedies})


def _model_findings(
    settings: SectionSettings,
    prepared: Prepared,
    last: cooling.Iteration,
    iterations: int,
    appraised: Appraised,
) -> Iterator[Finding]:
    if last.stuck:
        yield from section_model.early_stop(last.rms, iterations, None)
    elif last.stop_reason is StopReason.MAX_ITERATIONS:
        more = min(max(2 * iterations, SectionSettings().iterations), _MAX_ITERATIONS)
        yield from section_model.early_stop(last.rms, iterations, more)
    mesh = prepared.problem.mesh
    resistivity = np.exp(last.state.parameters[: prepared.problem.cells]).reshape(mesh.shape)
    in_sight = mesh.centres[1] < appraised.depth[:, None]
    yield from section_model.extreme_resistivity(resistivity[in_sight])
    locked = [region.model_dump() for region in settings.locked]
    yield from section_model.unneeded_anomalies(appraised.anomalies, locked)


def _section(prepared: Prepared, model: Floats) -> SectionCells:
    mesh = prepared.problem.mesh
    return SectionCells(
        distance=prepared.edges.round(3).tolist(),
        depth=rounded(mesh.depth, 6),
        elevation=mesh.elevation.round(3).tolist(),
        resistivity=rounded(np.exp(model[: prepared.problem.cells]).reshape(mesh.shape), 4),
    )


def _places(prepared: Prepared) -> list[PlacedStation]:
    return [
        PlacedStation(station=first.station, dataset=first.key, distance=float(distance))
        for (first, *_), distance in zip(prepared.stations, prepared.line.distance, strict=True)
    ]


def _compared(
    prepared: Prepared, problem: MtSimulation | JointSimulation, model: Floats, residual: Floats
) -> DataComparison:
    waves = prepared.problem
    shifts = np.exp(model[waves.cells :]).reshape(-1, 2).tolist()
    places = [
        place.dump() | {"shift": dict(zip(MODES[:2], shift, strict=True))}
        for place, shift in zip(_places(prepared), shifts, strict=True)
    ]
    names = [first.station for first, *_ in prepared.stations]
    predicted = waves.predicted(residual[: 2 * len(waves.readings)])
    curves = list(comparison.of_readings(names, waves.readings, predicted))
    if isinstance(problem, JointSimulation):
        voltages = problem.tem.at(model[: waves.cells]).voltages
        curves += comparison.of_loops(prepared.loops, voltages)
    return comparison.compare(places, curves)


def _l_curve_variants(settings: SectionSettings) -> dict[str, Document]:
    if settings.l_curve < 3:
        return {}
    values = (settings.trade_off or _L_CURVE_MIDDLE) * np.geomspace(
        _L_CURVE_SPREAD, 1 / _L_CURVE_SPREAD, settings.l_curve
    )
    return {
        f"Trade-off {trade_off:g}": {"trade_off": trade_off} for trade_off in rounded(values, 2)
    }


def corner(points: Sequence[SectionIteration]) -> int:
    """Return the point of a log-log L-curve that lies furthest inside the line between its ends.

    That is where it bends most, and is not thrown by the scatter of single points.
    """
    curve = np.log([[point.roughness + 1e-12, point.robust_rms + 1e-12] for point in points])
    curve = (curve - curve[0]) / np.maximum(np.ptp(curve, axis=0), 1e-12)
    inside = curve[:, 0] * curve[-1, 1] - curve[:, 1] * curve[-1, 0]
    return 1 + int(inside[1:-1].argmax()) if len(points) > 2 else 0


def _merge(outcomes: Sequence[Outcome]) -> SectionInversionResult:
    results = [outcome.result for outcome in outcomes if outcome.result]
    if not results:
        raise InputError(outcomes[0].error)
    if len(outcomes) == 1:
        return SectionInversionResult.load(results[0])
    points = [InvertedSection.load(result) for result in results]
    chosen = corner(points)
    failed = [
        f"{outcome.label} failed: {outcome.error}" for outcome in outcomes if not outcome.result
    ]
    return SectionInversionResult.load(results[chosen]).model_copy(
        update={"l_curve": points, "chosen": chosen, "notes": points[chosen].notes + failed}
    )


INVERT_2D = Kind(
    name="invert-2d",
    title="2D inversion",
    description="A smooth resistivity section from a line of MT, RMT or TEM stations.",
    methods=tuple(SECTIONS.methods()),
    settings=SectionSettings,
    result=SectionInversionResult,
    part_result=InvertedSection,
    draft=SectionDraft,
    compute=dumping(_compute),
    merge=dumping(_merge),
    limits=Limits("long", MAX_SECONDS, MAX_MEGABYTES),
    screen=_screen,
    placed=True,
    variants=_l_curve_variants,
)
