"""Horizons proposed from the 1D models along a profile."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth

_MIN_CONTRAST = np.log(1.5)
_UNMATCHED_COST = 0.45  # The cost of leaving a boundary without a partner at the next station.


@dataclass(frozen=True)
class StationModel:
    """A station's 1D model at its place on a profile.

    Attributes
    ----------
    distance, elevation : float
        Of the station, in m.
    earth : LayeredEarth
    depth : float
        The depth of investigation in m. Boundaries below it are ignored.
    smooth : bool
        Whether it has many thin layers, so that a boundary is a slope and not a step.
    """

    distance: float
    elevation: float
    earth: LayeredEarth
    depth: float
    smooth: bool


@dataclass(frozen=True)
class Horizon:
    """Points as [distance, elevation], and the typical resistivities on either side."""

    points: list[tuple[float, float]]
    above: float
    below: float


def propose_horizons(models: Sequence[StationModel]) -> list[Horizon]:
    """Return horizons that link like boundaries from station to station, the top one first.

    This is our own heuristic. The boundaries of neighbours are aligned by dynamic programming, so
    horizons never cross. A pair costs its relative change of depth and a little for its change of
    resistivity. A horizon needs three stations, or all if there are fewer.

    Parameters
    ----------
    models : sequence of Model
        In order along the profile.
    """
    picks = [_boundaries(model) for model in models]
    chains: list[list[tuple[int, int]]] = []
    ending: dict[int, list[tuple[int, int]]] = {}
    for station, (left, right) in enumerate(pairwise(picks)):
        rise = models[station + 1].elevation - models[station].elevation
        continued = {}
        for one, other in _matches(left, right, rise):
            if one not in ending:
                ending[one] = [(station, one)]
                chains.append(ending[one])
            ending[one].append((station + 1, other))
            continued[other] = ending[one]
        ending = continued

    horizons = []
    for chain in chains:
        if len(chain) >= min(3, len(models)):
            depth, above, below = np.array([picks[station][pick] for station, pick in chain]).T
            points = [
                (models[station].distance, round(models[station].elevation - down, 2))
                for (station, _), down in zip(chain, depth.tolist(), strict=True)
            ]
            horizons.append(Horizon(points, *np.exp([np.median(above), np.median(below)]).tolist()))
    return sorted(horizons, key=lambda horizon: -np.mean([point[1] for point in horizon.points]))


def _boundaries(model: StationModel) -> Floats:
    """Return rows of depth, ln ρ above and ln ρ below.

    In a smooth model, a boundary lies halfway up each slope between a low and a high.
    """
    level, tops = np.log(model.earth.resistivity), model.earth.tops
    steps = np.diff(level)
    turns = (
        np.flatnonzero(steps[1:] * steps[:-1] <= 0) + 1
        if model.smooth
        else np.arange(1, len(steps))
    )
    rows = []
    for start, stop in pairwise([0, *turns.tolist(), len(steps)]):
        change = level[stop] - level[start]
        if abs(change) >= _MIN_CONTRAST:
            climbed = (np.cumsum(steps[start:stop]) - steps[start:stop] / 2) / change
            depth = np.interp(0.5, climbed, tops[start + 1 : stop + 1])
            rows += [(depth, level[start], level[stop])] if depth < model.depth else []
    return np.array(rows).reshape(-1, 3)


def _matches(left: Floats, right: Floats, rise: float) -> list[tuple[int, int]]:
    """Pair boundaries in order, at the least total cost."""
    best: dict[tuple[int, int], tuple[float, list[tuple[int, int]]]] = {}
    for one in range(len(left) + 1):
        for other in range(len(right) + 1):
            if not (one and other):
                best[one, other] = (_UNMATCHED_COST * (one + other), [])
                continue
            cost, pairs = best[one - 1, other - 1]
            paired = (
                cost + _cost(left[one - 1], right[other - 1], rise),
                [*pairs, (one - 1, other - 1)],
            )
            skipped = min(best[one - 1, other], best[one, other - 1])
            best[one, other] = min(paired, (skipped[0] + _UNMATCHED_COST, skipped[1]))
    return best[len(left), len(right)][1]


def _cost(left: Floats, right: Floats, rise: float) -> float:
    if (left[2] - left[1]) * (right[2] - right[1]) < 0:
        return np.inf
    # A boundary may follow the ground or lie level.
    shift = min(abs(right[0] - left[0]), abs(right[0] - left[0] - rise))
    return float(2 * shift / (left[0] + right[0]) + 0.1 * abs(right[1:] - left[1:]).sum())
