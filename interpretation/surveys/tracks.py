"""Between the map and distances along a profile."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from compute.constants import Floats
from compute.data import layout
from interpretation.common.anchors import remap
from interpretation.models import Borehole, Outline, Profile, ProfileStation

Crossing = TypeVar("Crossing", Profile, Outline)


@dataclass(frozen=True)
class Projected:
    """A borehole on a section. The offset is in m, positive to the right."""

    borehole: Borehole
    distance: float
    offset: float
    elevation: float
    towards: str = ""

    @property
    def aside(self) -> str:
        far = abs(self.offset) >= 0.5
        return f"{abs(self.offset):.0f} m {self.towards}" if far else "on the line"


def _stops_of(profiles: Sequence[Profile]) -> dict[int, list[Any]]:
    stops = ProfileStation.objects.filter(profile__in=profiles, station__deleted_at=None)
    columns = ("distance", "station__easting", "station__northing", "station__elevation")
    found = defaultdict(list)
    for profile, *row in stops.values_list("profile", *columns):
        found[profile].append(row)
    return found


def tracks_on_map(profiles: Sequence[Profile]) -> list["Track"]:
    """Return the tracks of those profiles whose stations have eastings and northings."""
    stops = _stops_of(profiles)
    return [track for profile in profiles if (track := Track(profile, stops[profile.pk])).on_map]


class Track:
    """A profile's line. Its distances may be reversed, or come from a table, so they are mapped."""

    def __init__(self, profile: Profile, rows: Sequence[Any] | None = None) -> None:
        self.profile = profile
        rows = _stops_of([profile])[profile.pk] if rows is None else rows
        table = np.array(rows, float).reshape(-1, 4)
        self.distance, self._heights = table[:, 0], table[:, 3]
        self.on_map = (
            len(profile.vertices) > 1 and len(table) > 1 and bool(np.isfinite(table[:, 1]).all())
        )
        self._vertices = np.array(profile.vertices)
        self._measured = (
            layout.project(table[:, 1:3], self._vertices)[0] if self.on_map else self.distance
        )

    def ground(self, distance: Floats) -> Floats:
        known = np.isfinite(self._heights)
        return (
            np.interp(distance, self.distance[known], self._heights[known])
            if known.any()
            else 0 * distance
        )

    def point_at(self, distance: Floats) -> Floats:
        """Return eastings and northings."""
        measured = remap(distance, self.distance, self._measured)
        steps = np.diff(self._vertices, axis=0)
        lengths = np.maximum(np.hypot(*steps.T), 1e-9)
        starts = np.cumsum(lengths) - lengths
        leg = np.maximum(np.searchsorted(starts, measured, "right") - 1, 0)
        return self._vertices[leg] + steps[leg] * ((measured - starts[leg]) / lengths[leg])[:, None]

    def project(self, boreholes: Sequence[Borehole]) -> list[Projected]:
        """Return the boreholes within a fifth of the line's length, or 50 m, of it."""
        if self.profile.by_order or len(self.distance) < 2:
            return []
        if self.on_map:
            boreholes = [hole for hole in boreholes if hole.easting is not None]
            points = np.array([[hole.easting, hole.northing] for hole in boreholes], float).reshape(
                -1, 2
            )
            measured, offset = layout.project(points, self._vertices)
            distance = remap(measured, self._measured, self.distance)
            offset = -offset if self.profile.reversed else offset
            towards = [layout.compass(step) for step in points - self.point_at(distance)]
        else:
            distance = np.array([hole.distance for hole in boreholes], float)
            offset, towards = np.zeros(len(distance)), [""] * len(distance)
        length = np.ptp(self.distance)
        near = (abs(offset) <= max(length / 5, 50)) & (
            abs(distance - self.distance[0] - length / 2) <= 0.55 * length
        )
        ground = self.ground(distance)
        found = [
            Projected(
                hole,
                float(distance[n]),
                float(offset[n]),
                float(ground[n] if hole.elevation is None else hole.elevation),
                towards[n],
            )
            for n, hole in enumerate(boreholes)
            if near[n]
        ]
        return sorted(found, key=lambda hole: hole.distance)

    def structures(self) -> list[tuple[Outline, float]]:
        """Return the faults and lineaments that cross it, with their distances."""
        lines = self.profile.survey.outlines.alive().filter(kind__in=("fault", "lineament"))
        return list(self.crossings(list(lines)))

    def crossings(self, others: Sequence[Crossing]) -> Iterator[tuple[Crossing, float]]:
        """Yield each line that crosses this one, with the distance where it does."""
        for other in others:
            if self.on_map and other != self.profile and len(other.vertices) > 1:
                # Fine steps, so that a change of side pins the crossing down.
                legs = [
                    np.linspace(start, stop, 40)
                    for start, stop in pairwise(np.array(other.vertices))
                ]
                measured, offset = layout.project(np.vstack(legs), self._vertices)
                for index in np.flatnonzero(np.diff(offset > 0))[:3]:
                    share = offset[index] / (offset[index] - offset[index + 1])
                    at = measured[index] + share * (measured[index + 1] - measured[index])
                    turn = abs(offset[index] - offset[index + 1]) > 0.2 * abs(
                        measured[index + 1] - measured[index]
                    )
                    if turn and self._measured.min() <= at <= self._measured.max():
                        yield other, float(remap(np.array([at]), self._measured, self.distance)[0])
