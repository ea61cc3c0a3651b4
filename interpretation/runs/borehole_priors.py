"""What boreholes and the units' resistivities say of the ground under a station."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from compute import InputError
from compute.settings.station import Prior
from interpretation.models import Borehole, Station, Survey
from interpretation.surveys import stratigraphy
from interpretation.surveys.stratigraphy import Stratigraphy

# These three are heuristics of our own.
_MIN_SPREAD, _MAX_SPREAD = 0.15, 1.5  # Of a ln resistivity. A vaguer prior is dropped.
_WANDER = 0.25  # Added to the spread for each thickness of a bed that lies between the two places.
_MAX_PRIORS = 50_000


@dataclass(frozen=True)
class Bed:
    """Intervals of one unit in a row. `span` holds its resistivities in ohm m, if known."""

    top: float
    base: float
    span: tuple[float, float] | None

    @property
    def resistivity(self) -> float | None:
        return self.span and float(np.sqrt(self.span[0] * self.span[1]))


class Beds:
    """A survey's boreholes as beds, with the logged resistivities or else their units' ranges."""

    def __init__(self, survey: Survey) -> None:
        self._stratigraphy = Stratigraphy(survey)
        self._ranges = stratigraphy.ranges(survey, self._stratigraphy)

    def of(self, hole: Borehole) -> list[Bed]:
        def meaning(row: tuple[dict, object]) -> object:
            return self._stratigraphy.unit_of(row[0]["description"]) or row[0]["description"]

        beds = []
        for unit, rows in groupby(
            zip(hole.intervals, hole.logged_resistivity, strict=True), meaning
        ):
            intervals, logged = zip(*rows, strict=True)
            ends = [end for span in logged if span for end in span if end > 0]
            if not ends and (own := self._ranges.get(getattr(unit, "pk", 0))):
                ends = [own.low, own.high]
            top, base = intervals[0]["top"], max(interval["base"] for interval in intervals)
            if base > top + 0.01:
                beds.append(Bed(top, base, (min(ends), max(ends)) if ends else None))
        return beds


def distance_between(station: Station, hole: Borehole) -> float:
    """Return the distance in m, on the map or along their line; infinite if neither is known."""
    for names in (("easting", "northing"), ("distance",)):
        here, there = (
            np.array([getattr(place, name) for name in names], float) for place in (station, hole)
        )
        if np.isfinite(apart := np.linalg.norm(here - there)):
            return float(apart)
    return np.inf


def from_boreholes(survey: Survey, stations: Sequence[Station]) -> tuple[Prior, ...]:
    """Return the beds of each station's nearest borehole, carried over level."""
    beds = Beds(survey)
    holes = {hole: beds.of(hole) for hole in survey.boreholes.alive().defer("logs")}
    holes = {hole: own for hole, own in holes.items() if any(bed.span for bed in own)}
    priors = []
    for station in stations if holes else ():
        apart, hole = min(
            ((distance_between(station, hole), hole) for hole in holes), key=lambda pair: pair[0]
        )
        rise = np.nan_to_num(np.subtract(*np.array([station.elevation, hole.elevation], float)))
        for bed in holes[hole]:
            top, base = max(bed.top + rise, 0.0), bed.base + rise
            if bed.span and base > top + 0.01:
                own = max(np.log(bed.span[1] / bed.span[0]) / 2, _MIN_SPREAD)
                spread = np.hypot(own, _WANDER * apart / (bed.base - bed.top))
                values = np.round(
                    [top, base, np.clip(bed.resistivity or 0, 0.01, 1e7), np.exp(min(spread, 5))], 3
                ).tolist()
                named = dict(zip(("top", "base", "resistivity", "factor"), values, strict=True))
                if spread <= _MAX_SPREAD:
                    priors.append(Prior(station=station.name, **named))
    if not priors:
        raise InputError(
            "No borehole near these stations has beds of known resistivity. Import a log, or give "
            "the units their samples or ranges."
        )
    return tuple(priors[:_MAX_PRIORS])
