"""What to invert in 2D: which periods, at which strike, and without which stations."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np

from compute.constants import Document, Floats
from compute.mt_analysis import invariants, strike
from compute.mt_analysis.transfer import Transfer

# These limits are our own heuristics.
_SHARE_3D = 0.5  # A band with more 3D tensors is 3D.
_LEADING_3D = 0.25  # So is one with more than these, if they outnumber the 2D ones.
_SHARE_1D = 0.75  # One with this many 1D tensors is 1D.
_NARROWEST = 3.0  # The least ratio of periods that is worth an inversion.
_MISLEADING_SHARE = 0.6  # Share of 3D periods from which a station misleads a 2D inversion.


def dimension_shares(dimensions: Floats) -> list[float]:
    """Return the shares of 1D, 2D and 3D, from an array of 1, 2, 3, and NaN for no tensor."""
    count = max(int(np.isfinite(dimensions).sum()), 1)
    return [float(np.sum(dimensions == dimension) / count) for dimension in (1, 2, 3)]


def dominant_dimension(dimensions: Floats) -> str | None:
    """Return "1D", "2D" or "3D" for an array of 1, 2, 3 and NaN, or None if all are NaN."""
    if not np.isfinite(dimensions).any():
        return None
    one, two, three = dimension_shares(dimensions)
    if three > _SHARE_3D or three > max(two, _LEADING_3D):
        return "3D"
    return "1D" if one >= _SHARE_1D else "2D"


def describe_strike(found: strike.Strike | None) -> Document:
    """Return a result's `strike` and `strike_error` in degrees, and what qualifies them."""
    return {
        "strike": found and found.azimuth,
        "strike_error": found and found.uncertainty,
        "consistent": not found or found.consistent,
        "settled": bool(found and found.settled),
        "misfit": found and float(found.misfit),
    }


def analyse_decades(everything: Transfer) -> list[Document]:
    """Return the character and the strike of each decade of periods."""
    decade, decades = everything.decade, []
    for exponent in np.unique(decade[everything.complete]):
        band = everything[decade == exponent]
        dimensions = invariants.dimensions(band)
        limits = {"min_period": float(band.period.min()), "max_period": float(band.period.max())}
        about = {
            "character": dominant_dimension(dimensions),
            "shares": dimension_shares(dimensions),
        }
        decades.append(limits | about | describe_strike(strike.regional_strike(band)))
    return decades


def recommend(stations: Mapping[str, Transfer], decades: list[Document]) -> Document | None:
    """Return the periods, strike and stations for a 2D inversion, or None without data.

    It takes the longest run of decades that are not 3D. Stations that are mostly 3D there are left
    out, unless they are more than a third of all.

    Parameters
    ----------
    stations : mapping of str to Transfer
        By name.
    decades : list of dict
        Each decade's `character`, and its `min_period` and `max_period` in s, ascending.
    """
    if not decades:
        return None
    runs = groupby(decades, lambda band: band["character"] != "3D")
    suited = [list(run) for fit, run in runs if fit]
    wide = [run for run in suited if run[-1]["max_period"] > _NARROWEST * run[0]["min_period"]]
    chosen = max(wide, key=len, default=decades)
    limits = chosen[0]["min_period"], chosen[-1]["max_period"]
    inside = {name: transfer.within(*limits) for name, transfer in stations.items()}
    skewed = [
        name
        for name, transfer in inside.items()
        if dimension_shares(invariants.dimensions(transfer))[2] > _MISLEADING_SHARE
    ]
    skewed = skewed if len(skewed) <= len(inside) / 3 else []
    kept = Transfer.joined([transfer for name, transfer in inside.items() if name not in skewed])
    unsuited = any(band["character"] == "3D" for band in chosen)
    return {
        "character": "3D" if unsuited else dominant_dimension(invariants.dimensions(kept)),
        "min_period": limits[0],
        "max_period": limits[1],
        "leave_out": skewed,
    } | describe_strike(strike.regional_strike(kept))
