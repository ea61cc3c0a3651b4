"""A station's data and models as results hold them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.documents import numbers
from compute.data.earth import LayeredEarth
from compute.diagnostics.layered import bound_findings, equivalence_findings
from compute.diagnostics.misfit import MISSED_TARGET
from compute.diagnostics.station_verdict import judged
from compute.diagnostics.wild_points import remaining_outliers
from compute.errors import InputError
from compute.inversion.engine import appraisal
from compute.inversion.engine.problem import State
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.ranges import Range, layer_ranges
from compute.results.earths import EarthLayers
from compute.results.one_d import (
    FittedAdjustment,
    FittedCurve,
    InvertedStation,
    ModelFit,
    ParameterValues,
    ResolvedFit,
    TriedModel,
)
from compute.results.ranges import Extreme, LayerRange
from compute.workflows.station import Station


def fitted_curves(observations: Observations) -> list[FittedCurve]:
    """Return the `data` of a result: each fitted curve, with its errors after the floor.

    Parameters
    ----------
    observations : Observations
        The station's data.
    """
    return [
        FittedCurve(
            dataset=series.sounding.key,
            method=series.sounding.method,
            quantity=series.quantity,
            component=series.component,
            error_floor=series.sounding.error_floor,
            axis=series.axis.tolist(),
            observed=series.observed.tolist(),
            error=series.error.tolist(),
        )
        for series in observations.series
    ]


def by_series(observations: Observations, rows: Floats) -> list[Floats]:
    """Split residuals, or a Jacobian, into one array for each curve.

    Parameters
    ----------
    observations : Observations
        The station's data.
    rows : ndarray, shape (rows, ...)
        In the order of the residuals. Rows of priors are dropped.
    """
    ends = np.cumsum([0, *(len(series.axis) for series in observations.series)]).tolist()
    return [rows[start:stop] for start, stop in pairwise(ends)]


def model_fit(observations: Observations, earth: LayeredEarth, state: State) -> ModelFit:
    """Describe one model. `response` and `residual` have one list for each series of data.

    Parameters
    ----------
    observations : Observations
        The station's data.
    earth : LayeredEarth
        The model.
    state : State
        Its fit.
    """
    pairs = list(zip(observations.series, by_series(observations, state.misfit), strict=True))
    values = () if state.adjustments is None else state.adjustments.tolist()
    return ModelFit(
        rms=state.rms,
        relative_misfit=observations.relative_misfit(state),
        model=EarthLayers.of(earth),
        response=[series.response(misfit).tolist() for series, misfit in pairs],
        residual=[misfit.tolist() for _, misfit in pairs],
        misfits=observations.misfits(state),
        adjustments=[
            FittedAdjustment(
                name=adjustment.name,
                dataset=adjustment.sounding.key,
                method=adjustment.sounding.method,
                value=adjustment.reported(value),
                mn2=adjustment.segment,
            )
            for adjustment, value in zip(observations.adjustments, values, strict=True)
        ],
    )


def try_model(station: Station, earth: LayeredEarth) -> TriedModel:
    """Compare an earth with a station's data. Only shifts and calibrations are solved for.

    Parameters
    ----------
    station : Station
        The data and their settings.
    earth : LayeredEarth
        The model.

    Raises
    ------
    InputError
        If the misfit is not finite.
    """
    observations = station.observations
    fit = model_fit(observations, earth, observations.state(np.zeros(0), earth, None))
    _require_finite(fit.rms)
    return TriedModel(**dict(fit), target_rms=station.target, data=fitted_curves(observations))


def smooth_fit(observations: Observations, thickness: Floats, state: State) -> ResolvedFit:
    """Describe a smooth model, with its depth of investigation and the share of any priors.

    Parameters
    ----------
    observations : Observations
        The station's data.
    thickness : ndarray, shape (layers - 1,)
        In m.
    state : State
        The fit, whose parameters are ln resistivity in ohm m, with its Jacobian.
    """
    earth = LayeredEarth(np.exp(state.parameters), thickness)
    depth = _depth_seen(observations, earth.tops, state.jacobian / max(state.rms, 1.0))
    importance = prior_share = None
    if observations.treatment.known:
        shares = appraisal.resolution_shares(*_curvatures(observations, state, 0.0))
        importance, prior_share = (ParameterValues(resistivity=numbers(share)) for share in shares)
    return ResolvedFit(
        **dict(model_fit(observations, earth, state)),
        depth_of_investigation=depth,
        importance=importance,
        prior_share=prior_share,
    )


def layered_result(
    station: Station, fit: Fit, shortfall: str, tied: Floats | float = 0.0
) -> InvertedStation:
    """Return a station's result for a layered model, with how well each parameter is known.

    Parameters
    ----------
    station : Station
        The data and their settings.
    fit : Fit
        The model.
    shortfall : str
        Says why this model was taken, if it misses the target.
    tied : float or ndarray, shape (parameters, parameters)
        The curvature that neighbouring stations add, by the fit's parameters.
    """
    observations, family, earth, state = station.observations, fit.family, fit.earth, fit.state
    tops = np.union1d(station.grid.tops, earth.tops)
    thin = observations.state(state.parameters, earth.cut_at(tops))
    depth = _depth_seen(observations, tops, thin.jacobian / max(fit.rms, 1.0))

    free = np.outer(family.free, family.free)
    curvatures = [curvature * free for curvature in _curvatures(observations, state, tied)]
    data, prior = (
        np.where(family.free, share, np.nan) for share in appraisal.resolution_shares(*curvatures)
    )
    spread = np.sqrt(appraisal.covariance(state.jacobian[:0], sum(curvatures)).diagonal())
    lower, upper = (
        _by_name(family.names, family.values(np.clip(state.parameters + step, *family.limits)))
        for step in (-spread, spread)
    )
    importance = _by_name(family.names, data)
    resolved = ResolvedFit(
        **dict(model_fit(observations, earth, state)),
        depth_of_investigation=depth,
        # A half-space has its list of thicknesses too.
        importance=importance.model_copy(update={"thickness": importance.thickness or []}),
        prior_share=_by_name(family.names, prior),
    )
    # An appraisal narrows the bounds for its sampling. Only the user's are knowledge.
    bounded = replace(fit, family=replace(family, bounds=station.settings.bounds()))
    found = layer_ranges(bounded, tied)
    ranges = list(map(_described_range, found))
    result = station_result(
        station, "layered", resolved, shortfall, lower=lower, upper=upper, ranges=ranges
    )
    own = [*bound_findings(bounded, depth), *equivalence_findings(found, depth)]
    return judged(result, [*result.findings, *own])


def station_result(
    station: Station, style: str, fit: ResolvedFit, shortfall: str, **further: Any
) -> InvertedStation:
    """Complete a fit with the station's data, its target and its notes.

    Parameters
    ----------
    station : Station
        The data and their settings.
    style : {"smooth", "layered"}
        That of the model.
    fit : ResolvedFit
        The chosen model.
    shortfall : str
        Says why this model was taken, if it misses the target.
    **further
        Optional fields of the result, such as `l_curve`.

    Raises
    ------
    InputError
        If the misfit is not finite.
    """
    target, notes = station.target, list(station.notes)
    _require_finite(fit.rms)
    if fit.rms > target:
        notes.append(
            f"{MISSED_TARGET} {fit.rms:.2f}, above the target of {target:g}. {shortfall}".strip()
        )
    result = InvertedStation(
        **dict(fit),
        station=station.name,
        style=style,
        target_rms=target,
        target_reached=fit.rms <= target,
        notes=notes,
        data=fitted_curves(station.observations),
        **further,
    )
    outliers = remaining_outliers(station.observations, np.concatenate(fit.residual))
    return judged(result, [*station.findings, *outliers])


def _described_range(found: Range) -> LayerRange:
    low, high = (
        Extreme(value=end.value, open=end.open, model=EarthLayers.of(end.earth), rms=end.rms)
        for end in (found.low, found.high)
    )
    return LayerRange(
        quantity=found.quantity, layer=found.layer + 1, value=found.value, low=low, high=high
    )


def _require_finite(rms: float) -> None:
    if not np.isfinite(rms):
        raise InputError("No layered earth gives values like these. Check the units of the data.")


def _depth_seen(observations: Observations, tops: Floats, jacobian: Floats) -> float:
    depth = appraisal.depth_of_investigation(tops, jacobian[: observations.count])
    return min(depth, observations.reach)


def _curvatures(
    observations: Observations, state: State, tied: Floats | float
) -> tuple[Floats, Floats]:
    # Errors that the model does not reach are evidently larger than stated.
    data, prior = (
        state.jacobian[: observations.count] / max(state.rms, 1.0),
        state.jacobian[observations.count :],
    )
    return data.T @ data, prior.T @ prior + tied


def _by_name(names: Sequence[tuple[str, int]], values: Floats) -> ParameterValues:
    lists: dict[str, list[float | None]] = {}
    for (name, _), value in zip(names, values.tolist(), strict=True):
        lists.setdefault(name, []).append(value if np.isfinite(value) else None)
    return ParameterValues(**lists)
