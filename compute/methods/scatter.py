"""How much a curve scatters about its own trend.

The trend is a Gaussian process in ln axis, with a free level for each segment. The noise is that
under which the curve is most probable (maximum marginal likelihood). Its numbers are our own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compute.constants import Floats
from compute.methods.declaration import LogCurve

_FEWEST_POINTS, _MAX_POINTS = 8, 80
_LENGTHS = np.array([0.7, 1.2, 2.4])  # In ln axis: over how much the trend may bend.
_BEND, _LEVEL = 1.5, 10.0  # Standard deviations: of that, and of its level and slope.
_JUMP = 0.3  # The same of a segment's level.
# The log-probability that a wild point, or a background noise, must gain to be believed.
_PRICE_OF_WILD_POINT, _PRICE_OF_BACKGROUND = 5.0, 3.0
_PRICE_OF_RAISING = 0.7  # The same of each step up among the floors.
_PLAINLY_WORSE = 2.0
_MAX_WILD_SHARE = 0.15
_SUSPECT, _PLAINLY_WILD = 2.5, 3.5  # Standard errors from which a point is tried as a wild one.
_BACKGROUNDS = (0.06, 0.12, 0.25, 0.5)  # Relative errors of the point that it touches most.


class Noise(NamedTuple):
    """An error floor as a fraction, the factor on a curve's `background`, and its wild points."""

    floor: float
    background: float = 0.0
    wild: tuple[int, ...] = ()


def estimate_noise(curve: LogCurve, floors: Floats) -> Noise | None:
    """Return the likeliest noise beyond the stated errors, or None for a curve that is too short.

    A few wild points do not decide for all.

    Parameters
    ----------
    curve : LogCurve
    floors : ndarray
        The error floors to choose from, in rising order.
    """
    points = np.flatnonzero(np.isfinite(curve.values[0]))
    if len(np.unique(curve.axis[points])) < _FEWEST_POINTS:
        return None
    points = points[np.argsort(curve.axis[points], kind="stable")]
    points = points[:: -(-len(points) // _MAX_POINTS)]
    process, kept, wild = _Process.of(curve, points), points.tolist(), list[int]()
    latest = process.likeliest(floors)
    best, best_evidence = latest.noise, latest.evidence
    # Two wild points may hide each other, so one that gains too little does not end the search.
    for _ in range(max(int(_MAX_WILD_SHARE * len(points)), 1)):
        point, departure = process.wildest(latest)
        raised = latest.noise != Noise(floors[0])  # A wild point may then hide in its own noise.
        if len(wild) > len(best.wild) + 1 or departure < (_SUSPECT if raised else _PLAINLY_WILD):
            break
        wild.append(kept.pop(point))
        process = process.without(point)
        latest = process.likeliest(floors)
        if (evidence := latest.evidence - _PRICE_OF_WILD_POINT * len(wild)) > best_evidence:
            best, best_evidence = latest.noise._replace(wild=tuple(wild)), evidence
    return best


class _Candidate(NamedTuple):
    evidence: float
    noise: Noise
    length: int  # An index into `_LENGTHS`.


@dataclass(frozen=True)
class _Process:
    """`trend` is a covariance matrix for each length. The others have a row for each quantity."""

    trend: Floats
    values: Floats
    errors: Floats
    background: Floats | None

    @classmethod
    def of(cls, curve: LogCurve, points: np.ndarray) -> "_Process":
        place = np.log(curve.axis[points])
        place -= place.mean()
        apart = (place[:, None] - place) / _LENGTHS[:, None, None]
        trend = _BEND**2 * np.exp(-(apart**2) / 2) + _LEVEL**2 * (1 + np.outer(place, place))
        if curve.segments is not None:
            trend += _JUMP**2 * (curve.segments[points, None] == curve.segments[points])
        values, errors = curve.values[:, points], np.nan_to_num(curve.errors[:, points])
        missing = np.isnan(values)
        values = np.where(missing, 0, values)
        values -= values.sum(axis=1, keepdims=True) / np.maximum((~missing).sum(axis=1), 1)[:, None]
        background = None if curve.background is None else curve.background[points]
        return cls(trend, np.where(missing, 0, values), np.where(missing, 1e3, errors), background)

    def without(self, point: int) -> "_Process":
        kept = np.arange(self.values.shape[1]) != point
        background = None if self.background is None else self.background[kept]
        trend = self.trend[:, kept][:, :, kept]
        return _Process(trend, self.values[:, kept], self.errors[:, kept], background)

    def likeliest(self, floors: Floats) -> _Candidate:
        best = self._climb(floors, 0.0)
        if self.background is None or (best.noise.floor == floors[0] and not self._ends_wild(best)):
            return best
        rival = max(self._climb(floors, size / self.background.max()) for size in _BACKGROUNDS)
        return max(best, rival._replace(evidence=rival.evidence - _PRICE_OF_BACKGROUND))

    def wildest(self, candidate: _Candidate) -> tuple[int, float]:
        """Return the point that the others predict worst, and by how many standard errors."""
        squares = self._left_out(candidate)
        return int(squares.argmax()), float(np.sqrt(squares.max()))

    def _ends_wild(self, candidate: _Candidate) -> bool:
        return bool(self._left_out(candidate)[-4:].mean() > 3)

    def _left_out(self, candidate: _Candidate) -> Floats:
        """Return each point's squared departure from what the others predict, over its error."""
        inverse = np.linalg.inv(self._covariances(candidate.noise)[candidate.length])
        pulls = np.einsum("qij,qj->qi", inverse, self.values)
        return (pulls**2 / np.einsum("qii->qi", inverse)).sum(axis=0)

    def _climb(self, floors: Floats, background: float) -> _Candidate:
        """Raise the floor until the curve has become plainly less probable than at the best."""
        best = self._evidence(Noise(float(floors[0]), background))
        price = 0.0
        for floor in floors[1:][floors[1:] > self.errors.min()].tolist():
            higher, price = self._evidence(Noise(floor, background)), price + _PRICE_OF_RAISING
            if higher.evidence < best.evidence - _PLAINLY_WORSE:
                break
            if higher.evidence > best.evidence + price:
                best, price = higher, 0.0
        return best

    def _covariances(self, noise: Noise) -> Floats:
        """Return the shape (lengths, quantities, points, points)."""
        errors = np.maximum(self.errors, noise.floor)
        if self.background is not None:
            errors = np.maximum(errors, noise.background * self.background)
        return self.trend[:, None] + errors[:, :, None] ** 2 * np.eye(errors.shape[1])

    def _evidence(self, noise: Noise) -> _Candidate:
        covariances = self._covariances(noise)
        values = np.broadcast_to(self.values, covariances.shape[:-1])
        distances = (values * np.linalg.solve(covariances, values[..., None])[..., 0]).sum(axis=-1)
        evidence = -(distances + np.linalg.slogdet(covariances)[1]).sum(axis=1) / 2
        return _Candidate(float(evidence.max()), noise, int(evidence.argmax()))
