"""What to invert in 2D: which periods, at which strike, and without which stations."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np

from compute.constants import Document, Floats
from compute.mt_analysis import invariants, strike
from compute.mt_analysis.transfer import Transfer

_MOSTLY = 0.5
_LEFT_OUT = 0.6  # Share of 3D periods from which a station misleads a 2D inversion.


def shares(dimensions: Floats) -> list[float]:
    """Return the shares of 1D, 2D and 3D among the whole tensors."""
    count = max(int(np.isfinite(dimensions).sum()), 1)
    return [float(np.sum(dimensions == each) / count) for each in (1, 2, 3)]


def character(dimensions: Floats) -> str | None:
    if not np.isfinite(dimensions).any():
        return None
    one, _, three = shares(dimensions)
    return "3D" if three > _MOSTLY else "1D" if one >= 0.75 else "2D"


def described(found: strike.Strike | None) -> Document:
    return {
        "strike": found and found.azimuth,
        "strike_error": found and found.error,
        "settled": bool(found and found.settled),
        "misfit": found and float(found.misfit),
    }


def bands(everything: Transfer) -> list[Document]:
    """Return the character and the strike of each decade of periods."""
    decade, found = np.floor(np.log10(everything.period) + 1e-3), []
    for each in np.unique(decade[everything.complete]):
        band = everything[decade == each]
        dimensions = invariants.dimensions(band)
        limits = {"min_period": float(band.period.min()), "max_period": float(band.period.max())}
        about = {"character": character(dimensions), "shares": shares(dimensions)}
        found.append(limits | about | described(strike.regional(band)))
    return found


def recommend(stations: Mapping[str, Transfer], decades: list[Document]) -> Document | None:
    """Take the longest run of decades that are not 3D, and in it the stations that are not."""
    if not decades:
        return None
    runs = groupby(decades, lambda band: band["character"] != "3D")
    chosen = max((list(run) for fit, run in runs if fit), key=len, default=decades)
    limits = chosen[0]["min_period"], chosen[-1]["max_period"]
    inside = {name: each.within(*limits) for name, each in stations.items()}
    skewed = [n for n, t in inside.items() if shares(invariants.dimensions(t))[2] > _LEFT_OUT]
    skewed = skewed if len(skewed) <= len(inside) / 3 else []
    kept = Transfer.joined([each for name, each in inside.items() if name not in skewed])
    return {
        "character": character(invariants.dimensions(kept)),
        "min_period": limits[0],
        "max_period": limits[1],
        "leave_out": skewed,
    } | described(strike.regional(kept))
