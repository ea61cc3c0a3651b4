"""Stations that stand out from those around them.

A station on a step or a slope lies between its neighbours, or agrees with one of them. Only one
that lies beyond them all, while they agree with each other, is doubtful.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from compute.constants import Floats
from compute.data.positions import Position
from compute.diagnostics.comparable_curves import comparable_curve, fitted_levels
from compute.inversion.one_d.neighbours import frames, gabriel_pairs
from compute.methods.capabilities import GALVANIC, IMPEDANCES
from compute.results.one_d import InvertedStation
from compute.results.trust import Finding
from compute.wording import figure

CODE = "neighbours"

# The limits are our own. A factor of 1.5 in apparent resistivity moves depths by a fifth.
_LEAST_FACTOR = 1.5
_LEAST_FACTOR_AT_AN_END = 2.0  # There, nothing beyond the station can confirm it.
_OVER_SPREAD = 2.0  # Times the difference among its neighbours.
_OVER_ROUGHNESS = 3.0  # Times the difference between adjacent stations round about.
_STRETCH = 3  # Points of the grid, which is a factor of 2.5 in time, frequency or spacing.
_REACH = 5.0  # Depths of investigation, beyond which a station is no neighbour.
_AROUND, _FEWEST_AROUND = 8, 4  # The nearest stations, which give the local level and roughness.
_SAME_LEVEL, _FAR_LEVEL, _FAR_FROM_SURVEY = 2.0, 3.0, 10.0  # Factors in the level of an MT curve.
_PARALLEL = 0.25  # The variation of the gap between two parallel curves, as a share of the gap.
_NEEDED = 3 * _AROUND  # Enough for the neighbours of those around a station too.


def neighbour_findings(
    results: Sequence[InvertedStation], positions: Sequence[Position]
) -> dict[int, Finding]:
    """Return, by index, the finding of each station that stands out. It needs a position.

    Parameters
    ----------
    results : sequence of InvertedStation
    positions : sequence of Position
        One for each result.
    """
    findings: dict[int, Finding] = {}
    for placed, points in frames(positions):
        curves = [comparable_curve(results[index]) for index in placed]
        alike = defaultdict(list)
        for row, curve in enumerate(curves):
            if np.isfinite(curve.levels).sum() >= _STRETCH:
                alike[curve.kind].append(row)
        for kind, rows in alike.items():
            if len(rows) > 2 and np.ptp(points[rows], axis=0).any():
                levels = np.array([curves[row].levels for row in rows])
                group = _Group(kind, [results[placed[row]] for row in rows], levels, points[rows])
                findings |= {placed[rows[station]]: found for station, found in group.findings()}
    return findings


def needed_around(own: Sequence[Position], others: Sequence[Position]) -> list[int]:
    """Return the indices of those `others` that the stations at `own` may be compared with."""
    needed: set[int] = set()
    for placed, points in frames([*own, *others]):
        indices = np.array(placed) - len(own)
        theirs = indices >= 0
        if theirs.any() and not theirs.all():
            nearest = KDTree(points[theirs]).query(points[~theirs], min(_NEEDED, theirs.sum()))[1]
            needed.update(indices[theirs][nearest.ravel()].tolist())
    return sorted(needed)


@dataclass(frozen=True)
class _Gap:
    """The logarithm by which a station's curve departs from those of `others`, named by `words`."""

    size: float
    others: list[int]
    words: str
    parallel: bool = False


class _Group:
    """Stations with comparable curves, as the rows of `levels`, and with `points` in m."""

    def __init__(
        self, kind: str, results: list[InvertedStation], levels: Floats, points: Floats
    ) -> None:
        self._kind, self._results, self._points = kind, results, points
        self._levels = levels[:, np.isfinite(levels).any(axis=0)]
        self._seen = np.array([result.depth_of_investigation for result in results])
        self._nearest = KDTree(points).query(points, min(_AROUND + 1, len(points)))[1]
        pairs = gabriel_pairs(points)
        first, second = pairs.T
        squares = (self._levels[first] - self._levels[second]) ** 2
        shared = np.isfinite(squares).sum(axis=1)
        differences = np.sqrt(np.nansum(squares, axis=1) / np.maximum(shared, 1))
        kept = (shared >= _STRETCH) & self._within(first, second, _REACH)
        self._adjacent: list[list[int]] = [[] for _ in results]
        # From the more similar neighbour, so that one bad station does not roughen those beside it.
        self._roughness = np.full(len(results), np.inf)
        for own, other in (pairs[kept].T, pairs[kept].T[::-1]):
            np.minimum.at(self._roughness, own, differences[kept])
            for station, neighbour in zip(own.tolist(), other.tolist(), strict=True):
                self._adjacent[station].append(neighbour)

    def _distance(self, first: np.ndarray | int, second: np.ndarray | int) -> Floats:
        return np.linalg.norm(self._points[first] - self._points[second], axis=-1)

    def _within(self, first: np.ndarray | int, second: np.ndarray, reach: float) -> np.ndarray:
        seen = np.maximum(self._seen[first], self._seen[second])
        return self._distance(first, second) <= reach * seen

    def findings(self) -> Iterator[tuple[int, Finding]]:
        for station, nearest in enumerate(self._nearest):
            near = self._within(station, nearest, _REACH * _AROUND / 2) & (nearest != station)
            around = nearest[near].tolist()
            gap = self._beyond_neighbours(station, around)
            if self._kind in IMPEDANCES.methods() and around:
                gap = gap or self._off_local_level(station, around) or self._off_survey(station)
            if gap:
                yield station, self._finding(station, gap)

    def _beyond_neighbours(self, station: int, around: list[int]) -> _Gap | None:
        """Return the gap to neighbours that agree, if a stretch of the curve lies beyond them."""
        others, least, lever = self._adjacent[station], _LEAST_FACTOR, 1.0
        if len(others) == 1:
            further = [other for other in self._adjacent[others[0]] if other != station]
            if not further:
                return None
            # A slope that the next two stations show goes on to this one.
            step = self._distance(others[0], np.array(further)).max()
            lever = max(float(self._distance(station, others[0]) / max(step, 1e-9)), 1.0)
            others, least = [*others, *further], _LEAST_FACTOR_AT_AN_END
        if not others:
            return None
        own, theirs = self._levels[station], self._levels[others]
        low, high = theirs.min(axis=0), theirs.max(axis=0)
        excess = np.maximum(own - high, low - own)
        apart = excess > np.maximum(np.log(least), _OVER_SPREAD * lever * (high - low))
        if not apart.any():
            return None
        roughness = [value for value in self._roughness[around] if np.isfinite(value)]
        apart &= excess > _OVER_ROUGHNESS * np.median(roughness or [0.0])
        if not sliding_window_view(apart, _STRETCH).all(axis=1).any():
            return None
        gaps = own - theirs.mean(axis=0)
        names = sorted(self._results[other].station for other in others)
        listed = " and ".join(names) if len(names) == 2 else f"its {len(names)} neighbours"
        level = _parallel_gap(gaps)
        size = level or float(max(gaps[apart], key=abs))
        return _Gap(size, others, f"{listed}, which agree", parallel=bool(level))

    def _off_local_level(self, station: int, around: list[int]) -> _Gap | None:
        """Return the gap of an MT curve whose level none of those round about come near.

        This can tell where many stations are shifted, so that no neighbours agree.
        """
        gaps = self._levels[station] - self._levels[around]
        shared = np.isfinite(gaps).sum(axis=1)
        others = np.array(around, int)[shared >= _STRETCH].tolist()
        if len(others) < _FEWEST_AROUND:
            return None
        offsets = (np.nansum(gaps, axis=1) / np.maximum(shared, 1))[shared >= _STRETCH]
        beside = np.isin(others, self._adjacent[station])
        if (abs(offsets[beside]) < np.log(_SAME_LEVEL)).any():
            return None
        low, middle, high = np.percentile(offsets, [25, 50, 75])
        if max(low, -high) < np.log(_FAR_LEVEL):
            return None
        return _Gap(float(middle), others, f"the {len(others)} nearest stations")

    @cached_property
    def _usual_curve(self) -> Floats | None:
        """The survey's median curve, if its stations as a rule disagree with their neighbours."""
        roughness = self._roughness[np.isfinite(self._roughness)]
        if len(roughness) <= _FEWEST_AROUND or np.median(roughness) < np.log(_LEAST_FACTOR):
            return None
        return np.nanmedian(self._levels, axis=0)

    def _off_survey(self, station: int) -> _Gap | None:
        """Return the gap of an MT curve to a survey so rough that agreement may be chance."""
        if self._usual_curve is None:
            return None
        size = float(np.nanmean(self._levels[station] - self._usual_curve))
        far = abs(size) > np.log(_FAR_FROM_SURVEY)
        return _Gap(size, [], "a typical station of the survey") if far else None

    def _finding(self, station: int, gap: _Gap) -> Finding:
        factor, others = _factor(gap.size), gap.words
        side = "higher" if gap.size > 0 else "lower"
        if self._kind in (*IMPEDANCES.methods(), *GALVANIC.methods()):
            if gap.parallel:
                seen = f"Its curve is parallel to those of {others}, but {factor} times {side}."
                cause = "That points to a static shift, which falsifies resistivities and depths."
            else:
                seen = f"Its apparent resistivity is {factor} times {side} than at {others}."
                cause = "That may be a static shift, noise, or a body too narrow for a 1D model."
        elif voltage := self._voltage_gap(station, gap.others):
            factor, side = _factor(voltage), "higher" if voltage > 0 else "lower"
            seen = f"Its decay is parallel to those of {others}, but {factor} times {side}."
            cause = "Check the size of the loop, the current and the receiver's area."
        else:
            quality = "resistive" if gap.size > 0 else "conductive"
            seen = f"Its ground looks up to {factor} times more {quality} than at {others}."
            cause = "That may be coupling to metal, a wrong layout, or a body too narrow for 1D."
        return Finding(code=CODE, message=f"{seen} {cause}", trust="caution")

    def _voltage_gap(self, station: int, others: list[int]) -> float | None:
        own, *theirs = (fitted_levels(self._results[row], "voltage") for row in (station, *others))
        return _parallel_gap(own - np.mean(theirs, axis=0))


def _parallel_gap(gaps: Floats) -> float | None:
    """Return the mean gap between two curves if it hardly varies. NaN is where either ends."""
    known = gaps[np.isfinite(gaps)]
    if len(known) < _STRETCH or known.std() > _PARALLEL * abs(known.mean()):
        return None
    return float(known.mean())


def _factor(logarithm: float) -> str:
    return figure(np.exp(abs(logarithm)))
