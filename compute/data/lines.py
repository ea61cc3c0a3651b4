"""Stations as a line: their distances along it, and its direction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.data import layout
from compute.data.positions import Position, local_offsets
from compute.errors import InputError


@dataclass(frozen=True)
class Line:
    """`bearing` is the azimuth in which the distance grows, if the stations are on a map."""

    distance: Floats
    elevation: Floats
    bearing: float | None

    @classmethod
    def through(cls, stations: Mapping[str, Position]) -> "Line":
        """Stated distances are kept. Without them the stations are projected on a straight line."""
        positions = list(stations.values())
        distance, elevation = np.array([[p.distance, p.elevation] for p in positions], float).T
        points, bearing = _on_map(positions), None
        if points is not None and np.ptp(points, axis=0).any():
            if not np.isfinite(distance).all() or not np.ptp(distance):
                distance, _ = layout.project(points, layout.trace_line(points, straight=True))
            east, north = (distance - distance.mean()) @ points
            bearing = float(np.degrees(np.arctan2(east, north)) % 360)
        elif points is not None:
            distance = np.nan_to_num(distance)
        elif not np.isfinite(distance).all():
            name = min(stations, key=lambda station: len(stations[station].known()))
            raise InputError(
                f"{name} has no position. Give all stations coordinates, or all a distance "
                "along the profile."
            )
        order = np.argsort(distance)
        known = order[np.isfinite(elevation[order])]
        filled = np.interp(distance, distance[known], elevation[known]) if len(known) else 0.0
        return cls(distance, np.where(np.isfinite(elevation), elevation, filled), bearing)

    def across(self, strike: float | None) -> float:
        """Return the strike, or the one at right angles to it, that the line crosses best."""
        square = 0.0 if self.bearing is None else self.bearing - 90
        apart = 0.0 if strike is None else (strike - square + 45) % 90 - 45
        return round(square + apart, 1) % 180

    def projection(self, strike: float) -> float:
        """Return how far y, which is 90° clockwise from the strike, grows for each m of line."""
        return 1.0 if self.bearing is None else float(np.sin(np.radians(self.bearing - strike)))


def _on_map(positions: Sequence[Position]) -> Floats | None:
    """Return easting and northing about the middle, if all have the same kind of coordinates."""
    for names in (("latitude", "longitude"), ("easting", "northing")):
        if all(position.known().keys() >= {*names} for position in positions):
            return local_offsets(positions)[1][:, ::-1]
    return None
