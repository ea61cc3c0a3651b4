"""Points that no layered earth follows, whatever their neighbours allow."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from compute.constants import Flags, Floats
from compute.diagnostics.points import marked, of_series
from compute.diagnostics.tem.swings import swing
from compute.diagnostics.trials import Trial
from compute.inversion.engine.misfit import robust_scale
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.residuals import Series
from compute.methods import method_of
from compute.methods.capabilities import GATES, IMPEDANCES
from compute.results.trust import Finding, MarkedPoints, Remedy, Trust
from compute.wording import counted, duration, figure

_FEWEST_LEFT = 8
_END = 2  # Points at each end of a curve, which an offset or a ramp may explain yet.
_MANY_OUTLIERS = 0.1  # Of all values.


def wild_points(trial: Trial, *, ends: bool) -> Iterator[tuple[Any, Finding]]:
    """Yield each sounding that has wild points, with the finding that masks them.

    Parameters
    ----------
    trial : Trial
    ends : bool
        Whether lone points at the ends of a curve count.
    """
    observations, misfit = trial.observations, trial.best.state.misfit
    # Where the whole curve misses, a point must stand out from that too.
    outliers = observations.outliers(misfit / robust_scale(misfit))
    for series, rows in zip(observations.series, observations.rows, strict=True):
        code = method_of(series.sounding).wild_points
        if not code or len(series.axis) < _FEWEST_LEFT:
            continue
        order = np.argsort(series.axis, kind="stable")
        others = observations.count - len(series.axis)
        if GATES.held_by(series.sounding) and (found := swing(series, misfit[rows], others)):
            yield series.sounding, found
            continue
        wild = outliers[rows].copy()
        if not ends:
            wild[order[:_END]] = wild[order[-_END:]] = False
        # More than a fifth are no exceptions. The misfit then says so.
        if 0 < wild.sum() <= max(len(wild) // 5, 1):
            yield series.sounding, _lone(code, series, misfit[rows], wild)


def _lone(code: str, series: Series, misfit: Floats, wild: Flags) -> Finding:
    axis, count = series.sounding.axis, int(wild.sum())
    ratios = (series.observed / series.response(misfit))[wild]
    worst = int(np.argmax(abs(misfit[wild])))
    place, ratio = series.axis[wild][worst], ratios[worst]
    where = duration(place) if axis.unit == "s" else f"{axis.title} {place:g} {axis.unit}"
    size = f"{figure(ratio)} times" if abs(ratio - 1) > 0.3 else f"{ratio:.2f} times"
    subject = f"{counted(count, axis.point)} lie off the curve. That" if count > 1 else ""
    message = f"{subject or f'The {axis.point}'} at {where} is {size} what its neighbours allow."
    points = [of_series(series, wild)]
    return Finding(code=code, message=message, trust="good", action="masked", points=points)


def remaining_outliers(observations: Observations, misfit: Floats) -> list[Finding]:
    """Name the points that are still in use, but that the robust misfit of a model sets aside."""
    treatment, wild = observations.treatment, observations.outliers(misfit)
    if not (treatment.robust and wild.any()) or treatment.counts_outliers:
        return []
    points = [
        own
        for series, rows in zip(observations.series, observations.rows, strict=True)
        if wild[rows].any()
        for own in _marked_rows(series, wild[rows])
    ]
    message = (
        f"The robust misfit sets aside {wild.sum()} of the {len(wild)} values, which lie far off "
        "the model. The RMS leaves them out."
    )
    remedy = Remedy(label="Fit by least squares", settings={"robust": False})
    trust: Trust = "caution" if wild.mean() > _MANY_OUTLIERS else "good"
    return [
        Finding(code="outliers", message=message, trust=trust, points=points, remedies=[remedy])
    ]


def _marked_rows(series: Series, rows: Flags) -> list[MarkedPoints]:
    sounding = series.sounding
    if not IMPEDANCES.held_by(sounding):
        return [of_series(series, rows)]
    points = np.isin(sounding.frequency, series.axis[rows])
    return [marked(sounding, channel, points) for channel in sounding.channels]
