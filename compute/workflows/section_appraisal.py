"""How far the data bear out an inverted section: what they see, and which bodies they need."""

from dataclasses import dataclass

import numpy as np

from compute.constants import MU_0, Flags, Floats
from compute.data.documents import rounded
from compute.inversion.engine.problem import LargeState
from compute.inversion.two_d.anomalies import Trial, find_anomalies, try_without
from compute.inversion.two_d.joint_simulation import JointSimulation
from compute.inversion.two_d.mt_simulation import MtSimulation
from compute.inversion.two_d.readings import TIPPER
from compute.inversion.two_d.residuals import LineResiduals
from compute.inversion.two_d.resolution import PENETRATION, resolution, wave_reach
from compute.results.sections import SectionAnomaly
from compute.workflows.line import Prepared


@dataclass(frozen=True)
class Appraised:
    """The attributes of a `Resolution`, with `depth` lessened by the anomalies that failed."""

    sensitivity: Floats
    depth: Floats
    station_depths: Floats
    anomalies: list[SectionAnomaly]


def appraise(
    prepared: Prepared, simulation: MtSimulation | JointSimulation, state: LargeState, free: Flags
) -> Appraised:
    """Appraise the section at which a search ended. `free` are the parameters that it changed."""
    waves, model = prepared.problem, state.parameters
    mesh, readings, cells = waves.mesh, waves.readings, waves.cells
    section = model[:cells].reshape(mesh.shape)
    owners = np.repeat(prepared.loop_stations, [len(loop.time) for loop in prepared.loops.loops])
    station = np.concatenate([readings.station, readings.station, owners]).astype(int)
    residuals = LineResiduals(state.residual, station, readings, bool(free[cells:].any()))
    reach = _reach(prepared, model[cells:].reshape(-1, 2))

    unlocked = free[:cells].reshape(mesh.shape)
    candidates = find_anomalies(mesh, waves.nodes, section, unlocked, reach.max())
    changes = np.reshape([anomaly.cautious_change for anomaly in candidates], (-1, cells))
    seen = resolution(mesh, waves.nodes, simulation.blocks(model), residuals, reach, changes)
    above = mesh.centres[1] < seen.depth[:, None]
    shown = [
        (anomaly, effect)
        for anomaly, effect in zip(candidates, seen.effects, strict=True)
        if (anomaly.core & above).any()
    ]

    def simulate(change: Floats) -> Floats:
        return simulation.residual(model + np.pad(change.ravel(), (0, len(model) - cells)))

    trials, depth = list(try_without(shown, residuals, simulate)), seen.depth.copy()
    for core in (trial.anomaly.core for trial in trials if not trial.needed):
        # Where a body that is not needed reaches below the depth, the data see only to its top.
        columns = (core & above).any(axis=1) & (core & ~above).any(axis=1)
        depth[columns] = np.minimum(depth, mesh.depth[core.argmax(axis=1)])[columns]
    anomalies = [_described(prepared, section, trial) for trial in trials]
    return Appraised(seen.sensitivity, depth, seen.station_depths, anomalies)


def _reach(prepared: Prepared, shifts: Floats) -> Floats:
    """Return the depth in m that each station's own data can reach."""
    readings = prepared.problem.readings
    reach = wave_reach(readings, shifts)
    for number, sounding in zip(prepared.loop_stations, prepared.loops.soundings, strict=True):
        deepest = PENETRATION * np.fmax.reduce(sounding.pseudo_depths()[0])
        limit = prepared.screened.reach.get(sounding.station, np.inf)
        reach[number] = np.fmax(reach[number], min(deepest, limit))
    # A tipper has no apparent resistivity, so the half-space stands in.
    tippers = readings[readings.mode == TIPPER]
    for number in np.flatnonzero(np.isnan(reach)).tolist():
        lowest = tippers.frequency[tippers.station == number].min(initial=np.inf)
        reach[number] = PENETRATION * np.sqrt(prepared.half_space / (np.pi * MU_0 * lowest))
    return reach


def _described(prepared: Prepared, section: Floats, trial: Trial) -> SectionAnomaly:
    anomaly, edges, depth = trial.anomaly, prepared.edges, prepared.problem.mesh.depth
    columns = np.flatnonzero(anomaly.core.any(axis=1))
    tops = depth[anomaly.core[columns].argmax(axis=1)]
    bases = depth[::-1][anomaly.core[columns, ::-1].argmax(axis=1)]
    along = np.column_stack([edges[columns], edges[columns + 1]]).ravel()
    outline = np.column_stack(
        [np.append(along, along[::-1]), np.repeat(np.append(tops, bases[::-1]), 2)]
    )
    level = outline[:, 1]
    corners = (level != np.roll(level, 1)) | (level != np.roll(level, -1))
    column, row = anomaly.peak
    resistivity, surroundings = rounded(
        np.exp(section[column, row] + np.array([0, anomaly.change[column, row]])), 3
    )
    return SectionAnomaly(
        kind="conductor" if anomaly.conductive else "resistor",
        distance=round(float(edges[column : column + 2].mean()), 2),
        depth=round(float(depth[row : row + 2].mean()), 2),
        resistivity=resistivity,
        surroundings=surroundings,
        outline=outline[corners].round(3).tolist(),
        rise=round(trial.rise, 1),
        threshold=round(trial.threshold, 1),
        simulated=trial.simulated,
        needed=trial.needed,
    )
