"""What is drawn or pinned on a section follows its stations, when their distances change."""

from collections.abc import Mapping

import numpy as np

from compute.constants import Floats
from interpretation.models import Profile

Points = list[list[float]]


def remap(values: Floats, old: Floats, new: Floats) -> Floats:
    """Carry distances over from one scale to another, given the same stations on both."""
    old, first = np.unique(old, return_index=True)
    new = new[first]
    if len(old) < 2:
        return values
    beyond = values - np.clip(values, old[0], old[-1])
    return np.interp(values, old, new) + beyond * (new[-1] - new[0]) / (old[-1] - old[0])


def anchors_of(profile: Profile) -> dict[str, float]:
    """Return each station's distance by its id, to store with points that are drawn now."""
    stops = profile.stops.filter(station__deleted_at=None).values_list("station", "distance")
    return {str(station): distance for station, distance in stops}


def shift_points(points: Points, then: Mapping[str, float], now: Mapping[str, float]) -> Points:
    """Move [distance, elevation] points with their stations, when a profile has changed."""
    shared = sorted(then.keys() & now.keys())
    old, new = ([distances[key] for key in shared] for distances in (then, now))
    if old == new:
        return points
    distance, elevation = np.array(points).T
    moved = remap(distance, np.array(old), np.array(new)).round(3)
    return np.column_stack([moved, elevation]).tolist()
