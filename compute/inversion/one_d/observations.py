"""All data of a station as the engine sees them: the residuals and Jacobian of a layered earth."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from compute.constants import Flags, Floats
from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding, Transient
from compute.errors import InputError
from compute.inversion.engine.misfit import student_residuals
from compute.inversion.engine.problem import State
from compute.inversion.one_d.adjustments import Adjusted
from compute.inversion.one_d.priors import Known, KnownIntervals
from compute.inversion.one_d.residuals import make_blocks

OUTLIER = 3.5  # Standard errors from which a robust RMS may leave a point out.
_NEIGHBOURHOOD = 5  # Points, so that two outliers in a row still stand out from their median.


@dataclass(frozen=True)
class Treatment:
    """How data enter the misfit.

    `weights` are by method; `adjusted` is as for `Block.adjustments`. `reach` is the depth in m
    below which a trouble hides the ground. With `counts_outliers`, the RMS is the plain one even
    under the robust misfit.
    """

    component: str = "ssq"
    weights: Mapping[str, float] = field(default_factory=dict)
    adjusted: Collection[str] = ()
    robust: bool = False
    polarised: bool = False
    known: Sequence[Known] = ()
    reach: float = np.inf
    breaks: Sequence[float] = ()
    counts_outliers: bool = False

    @property
    def edges(self) -> list[float]:
        """The depths in m at which a smooth model may jump: `breaks`, and the ends of priors."""
        ends = {end for interval in self.known for end in (interval.top, interval.base)}
        return sorted({*self.breaks, *ends})


class Observations:
    """All unmasked data of one station, stacked over one layered earth.

    Parameters
    ----------
    soundings : sequence of Sounding
        With their masks and error floors set.
    treatment : Treatment

    Attributes
    ----------
    series : list of Series
        The curves, in the order of the residuals. The rows of any priors follow theirs.
    rows : list of slice
        Those of each curve.
    adjustments : list of Adjustment
        What is solved for beside the earth, in the order of a state's values.
    depth, resistivity : ndarray
        Each point's pseudo-depth in m and apparent resistivity in ohm m.
    reach : float
        The depth in m that the size of the layouts allows, whatever the errors.
    offset : bool
        Whether a transient may change sign over plain layers.
    notes : list of str
        What had to be assumed.
    """

    def __init__(self, soundings: Sequence[Sounding], treatment: Treatment) -> None:
        self.treatment = treatment
        reversible = treatment.polarised or "offset" in treatment.adjusted
        self._blocks = make_blocks(soundings, treatment.component, reversible)
        self.notes = [block.note for block in self._blocks if block.note]
        self.series = [
            series for block in self._blocks for series in block.series if len(series.axis)
        ]
        sizes = [len(series.axis) for series in self.series]
        self.count = sum(sizes)
        ends = np.cumsum(sizes).tolist()
        self.rows = [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]
        if not any(sounding.channels for sounding in soundings):
            raise InputError("It has only a tipper, which is zero over any layered earth.")
        if self.count < 3:
            raise InputError(
                f"Only {self.count} of its values are measured and unmasked, and an inversion "
                "needs 3. Look at the curve and unmask the points that you trust."
            )

        curves = [series for series in self.series if series.quantity != "phase"]
        depths = [
            block.pseudo_depths(series)
            for block in self._blocks
            for series in block.series
            if series.quantity != "phase"
        ]
        self.depth, self.resistivity = (
            np.concatenate(column) for column in zip(*depths, strict=True)
        )
        self.reach = min(max(block.reach for block in self._blocks), treatment.reach)
        timed = [series for series in curves if isinstance(series.sounding, Transient)]
        self.offset = any(getattr(series.sounding, "changes_sign", False) for series in timed)

        alone = len(timed) == len(curves) or len(timed) > 1 or "mt" in treatment.adjusted
        reference = (
            max(timed, key=lambda series: series.axis.max()).sounding if timed and alone else None
        )
        found = [list(block.adjustments(treatment.adjusted, reference)) for block in self._blocks]
        self.adjustments = [adjustment for own in found for adjustment in own]
        self._adjusted = [
            Adjusted(block, own) if own else None
            for block, own in zip(self._blocks, found, strict=True)
        ]
        weight = np.repeat(
            [treatment.weights.get(series.sounding.method, 1.0) for series in self.series], sizes
        )
        self._weight = weight / np.sqrt(np.mean(weight**2)) if np.ptp(weight) else None
        owner = np.repeat([series.sounding.method for series in self.series], sizes)
        self._rows = {method: owner == method for method in dict.fromkeys(owner.tolist())}
        self.methods = list(self._rows)
        self._known = KnownIntervals(treatment.known) if treatment.known else None

    def state(self, parameters: Floats, earth: LayeredEarth, columns: Any = slice(None)) -> State:
        """Return the fit of an earth, with these `columns` of its Jacobian, or none for None.

        They are by ln resistivity, ln thickness, any ln anisotropy, and any m, ln τ and c.
        """
        pieces: list[Any] = []
        for block, adjusted in zip(self._blocks, self._adjusted, strict=True):
            prediction = block.predict(earth, columns is not None)
            residual, jacobian, misfit, values = (
                adjusted.compare(prediction) if adjusted else block.compare(prediction, 0.0)
            )
            jacobian = _select_columns(jacobian, earth, columns, block.galvanic)
            pieces.append((residual, jacobian, misfit, values if adjusted else values[:0]))
        residual, jacobian, misfit, values = (
            map(np.concatenate, zip(*pieces, strict=True)) if len(pieces) > 1 else pieces[0]
        )
        judged = misfit
        if self.treatment.robust:
            residual, slope = student_residuals(residual)
            jacobian = jacobian * slope[:, None]
            judged = self._without_outliers(misfit)
        if self._weight is not None:
            residual, judged = residual * self._weight, judged * self._weight
            jacobian = jacobian * self._weight[:, None]
        if self._known:
            rows, slopes = self._known.linearise(earth)
            residual = np.concatenate([residual, rows])
            jacobian = np.vstack([jacobian, _select_columns(slopes, earth, columns, False)])
        return State(parameters, residual, jacobian, misfit, judged, values)

    def outliers(self, misfit: Floats) -> Flags:
        """Return which points are far off both the model and their neighbours along the curve.

        A stretch that is off as a whole is a feature which the model lacks, and not among them.
        """
        wild = abs(misfit) > OUTLIER
        if wild.any():
            trend = np.sort(misfit[self._neighbourhoods], axis=1)[:, _NEIGHBOURHOOD // 2]
            wild &= abs(misfit - trend) > OUTLIER
        return wild

    @cached_property
    def _neighbourhoods(self) -> np.ndarray:
        """For each row, the nearest rows of its curve."""
        found = np.empty((self.count, _NEIGHBOURHOOD), int)
        for series, rows in zip(self.series, self.rows, strict=True):
            order, size = np.argsort(series.axis, kind="stable") + rows.start, len(series.axis)
            first = np.clip(np.arange(size) - _NEIGHBOURHOOD // 2, 0, max(size - _NEIGHBOURHOOD, 0))
            found[order] = order[(first[:, None] + np.arange(_NEIGHBOURHOOD)) % size]
        return found

    def _without_outliers(self, misfit: Floats) -> Floats:
        """Count the outliers as ordinary points, up to a fifth of all."""
        far = np.count_nonzero(abs(misfit) > OUTLIER)
        if self.treatment.counts_outliers or not 0 < far < len(misfit) / 2:
            return misfit
        wild = self.outliers(misfit)
        wild &= abs(misfit) > np.sort(abs(misfit))[-1 - len(misfit) // 5]
        return np.where(wild, np.sqrt(np.mean(misfit[~wild] ** 2)), misfit)

    def relative_misfit(self, state: State) -> float:
        """Return the RMS of the residuals as fractions of the values, weighted by the errors.

        So gates at the noise level do not decide it. Outliers count as they do in the RMS.
        """
        misfit = self._without_outliers(state.misfit) if self.treatment.robust else state.misfit
        return float(np.sqrt(misfit @ misfit / self._total_weight))

    @cached_property
    def _total_weight(self) -> float:
        return sum(float(np.sum(series.relative_error**-2)) for series in self.series)

    def misfits(self, state: State) -> dict[str, float]:
        """Return the plain RMS of each method."""
        squares = state.misfit**2
        return {method: float(squares[rows].mean()) ** 0.5 for method, rows in self._rows.items()}

    def worst(self, state: State) -> float:
        """Return the highest RMS among the methods, as weighted, and the priors."""
        judged = state.misfit if state.judged is None else state.judged
        groups = [*(judged[rows] for rows in self._rows.values()), state.residual[self.count :]]
        return max(float(np.mean(group**2)) ** 0.5 for group in groups if len(group))


def _select_columns(jacobian: Floats, earth: LayeredEarth, columns: Any, galvanic: bool) -> Floats:
    """Return columns of a block's Jacobian, with zeros for the properties that it cannot see."""
    if columns is None:
        return jacobian[:, :0]
    if earth.anisotropy is None and earth.polarisation is None:
        return jacobian[:, columns]
    layers = len(earth.resistivity)
    plain, stretched = 2 * layers - 1, 0 if earth.anisotropy is None else layers
    polarised = 3 * layers if earth.polarisation else 0
    whole = np.zeros((len(jacobian), plain + stretched + polarised))
    start = plain if galvanic else plain + stretched
    whole[:, :plain] = jacobian[:, :plain]
    whole[:, start : start + jacobian.shape[1] - plain] = jacobian[:, plain:]
    return whole[:, columns]
