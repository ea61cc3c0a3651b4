"""A station's data and models as results hold them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from compute.constants import Document, Floats
from compute.data.earth import LayeredEarth
from compute.errors import InputError
from compute.inversion.engine import appraisal
from compute.inversion.engine.problem import State
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.observations import OUTLIER, Observations
from compute.settings.layered_model import model_of
from compute.workflows.station import Station


def data_of(observations: Observations) -> list[Document]:
    """Return the `data` of a result: each fitted curve, with its errors after the floor.

    Parameters
    ----------
    observations : Observations
        The station's data.
    """
    return [
        {
            "dataset": series.sounding.key,
            "method": series.sounding.method,
            "quantity": series.quantity,
            "component": series.component,
            "error_floor": series.sounding.error_floor,
            "axis": series.axis.tolist(),
            "observed": series.observed.tolist(),
            "error": series.error.tolist(),
        }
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


def fit_of(observations: Observations, earth: LayeredEarth, state: State) -> Document:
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
    return {
        "rms": state.rms,
        "model": model_of(earth),
        "response": [series.response(misfit).tolist() for series, misfit in pairs],
        "residual": [misfit.tolist() for _, misfit in pairs],
        "misfits": observations.misfits(state),
        "adjustments": [
            {
                "name": adjustment.name,
                "dataset": adjustment.sounding.key,
                "method": adjustment.sounding.method,
                "value": float(np.degrees(value) if adjustment.name == "tilt" else np.exp(value)),
                **({} if adjustment.segment is None else {"mn2": adjustment.segment}),
            }
            for adjustment, value in zip(observations.adjustments, values, strict=True)
        ],
    }


def smooth_solution(observations: Observations, thickness: Floats, state: State) -> Document:
    """Describe a smooth model, with its depth of investigation in m.

    Parameters
    ----------
    observations : Observations
        The station's data.
    thickness : ndarray, shape (layers - 1,)
        In m.
    state : State
        The fit, whose parameters are ln resistivity in ohm m.
    """
    earth = LayeredEarth(np.exp(state.parameters), thickness)
    depth = _depth_seen(observations, earth.tops, state.jacobian / max(state.rms, 1.0))
    return fit_of(observations, earth, state) | {"depth_of_investigation": depth}


def smooth_shares(observations: Observations, state: State) -> Document:
    """Return the shares of the data and of the priors in each layer, from 0 to 1.

    Parameters
    ----------
    observations : Observations
        The station's data.
    state : State
        The fit of the model, with its Jacobian.
    """
    names = [("resistivity", layer) for layer in range(len(state.parameters))]
    data, prior = appraisal.resolution_shares(*_curvatures(observations, state, 0.0))
    return {"importance": _by_name(names, data), "prior_share": _by_name(names, prior)}


def layered_solution(station: Station, fit: Fit, tied: Floats | float = 0.0) -> Document:
    """Describe a layered model, with how well each of its parameters is known.

    Parameters
    ----------
    station : Station
        The data and their settings.
    fit : Fit
        The model.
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
    low, high = (
        family.values(np.clip(state.parameters + sign * spread, *family.limits)) for sign in (-1, 1)
    )
    return fit_of(observations, earth, state) | {
        "depth_of_investigation": depth,
        "importance": {"thickness": []} | _by_name(family.names, data),
        "prior_share": _by_name(family.names, prior),
        "lower": _by_name(family.names, low),
        "upper": _by_name(family.names, high),
    }


def result_of(station: Station, style: str, solution: Document, shortfall: str) -> Document:
    """Complete a solution with the station's data, its target and its notes.

    Parameters
    ----------
    station : Station
        The data and their settings.
    style : {"smooth", "layered"}
        That of the model.
    solution : dict
        As `fit_of` gives it, or more.
    shortfall : str
        Says why this model was taken, if it misses the target.
    """
    rms, target, notes = solution["rms"], station.target, list(station.notes)
    if not np.isfinite(rms):
        raise InputError("No layered earth gives values like these. Check the units of the data.")
    if rms > target:
        notes.append(
            f"The misfit is RMS {rms:.2f}, above the target of {target:g}. {shortfall}".strip()
        )
    if station.settings.robust:
        wild = sum(
            abs(residual) > OUTLIER for series in solution["residual"] for residual in series
        )
        if wild:
            notes.append(f"The robust misfit takes {wild} of the values for outliers.")
    return {
        "station": station.name,
        "style": style,
        "target_rms": target,
        "target_reached": rms <= target,
        "notes": notes,
        "data": data_of(station.observations),
        **solution,
    }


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


def _by_name(names: Sequence[tuple[str, int]], values: Floats) -> Document:
    lists: Document = {}
    for (name, _), value in zip(names, values.tolist(), strict=True):
        lists.setdefault(name, []).append(value if np.isfinite(value) else None)
    return lists
