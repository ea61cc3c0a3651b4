"""Where a station is."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from compute.constants import EARTH_RADIUS, Floats
from compute.data.crs_files import names_file
from compute.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

WGS84 = "EPSG:4326"
_FOOT = 0.3048  # m
SAME_PLACE = 30.0  # m; soundings of one name that lie farther apart are different stations


@dataclass(frozen=True)
class Position:
    """As much as is known of a place.

    Latitude and longitude are WGS 84 degrees. Easting and northing are metres in `crs`, or in
    a local grid if that is empty; a grid in other units leaves them unset. `distance` is the
    chainage in m along the survey line `line`. `zeroed` is set while it is open whether the 0, 0
    of a file is a place.
    """

    latitude: float | None = None
    longitude: float | None = None
    easting: float | None = None
    northing: float | None = None
    crs: str = ""
    elevation: float | None = None
    distance: float | None = None
    line: str = ""
    zeroed: bool = field(default=False, compare=False, repr=False)

    def __bool__(self) -> bool:
        return bool(self.known())

    def known(self) -> dict[str, float | str]:
        """Return the values that are set, by name."""
        values = {own.name: getattr(self, own.name) for own in fields(self) if own.compare}
        return {name: value for name, value in values.items() if value not in (None, "")}

    @property
    def on_map(self) -> bool:
        return self.latitude is not None or self.easting is not None

    def overlaid(self, newer: "Position") -> "Position":
        """Return this position with whatever `newer` knows in place of its own."""
        base = newer if newer.on_map else self
        return replace(
            base,
            elevation=self.elevation if newer.elevation is None else newer.elevation,
            distance=self.distance if newer.distance is None else newer.distance,
            line=newer.line or self.line,
            zeroed=not base.on_map and (self.zeroed or newer.zeroed),
        )

    def distance_to(self, other: "Position") -> float | None:
        """Return the distance in m to a nearby place, or None if the two cannot be compared."""
        here, there = (np.array([p.latitude, p.longitude], float) for p in (self, other))
        north, east = np.radians((here - there + 180) % 360 - 180)
        apart = EARTH_RADIUS * np.hypot(north, east * np.cos(np.radians(here[0])))
        if np.isnan(apart):
            here, there = (np.array([p.easting, p.northing], float) for p in (self, other))
            apart = np.hypot(*(here - there))
        return None if np.isnan(apart) else float(apart)


def geographic(latitude: float, longitude: float) -> Position:
    """Return a place in degrees. Instruments without a fix write 0, 0, which counts as unknown.

    Parameters
    ----------
    latitude, longitude : float
        In degrees north and east, WGS 84.
    """
    if abs(latitude) > 90:
        hint = (
            " Latitude and longitude may be swapped (option swap_axes)."
            if abs(longitude) <= 90
            else ""
        )
        raise InputError(f"latitude {latitude:g} is not between -90° and 90°.{hint}")
    if not -180 <= longitude <= 360:
        raise InputError(f"longitude {longitude:g} is not between -180° and 360°.")
    if latitude == longitude == 0:
        return Position()
    return Position(latitude, longitude - 360 if longitude > 180 else longitude)


def gridded(easting: float, northing: float, crs: str, unit: float | None = None) -> Position:
    """Return a place that is given on a grid, with its latitude and longitude if it has any.

    Parameters
    ----------
    easting, northing : float
        In `unit`.
    crs : str
        Such as "EPSG:32632". Empty for a local grid.
    unit : float, optional
        The length of their unit in m. By default it is that of `crs`, or a metre.
    """
    if unit is not None:
        ratio = unit / unit_of(crs)
        # In a system in feet, "feet" are its own kind of foot.
        if not (unit == _FOOT and abs(ratio - 1) < 1e-4):
            easting, northing = easting * ratio, northing * ratio
    if not crs:
        return Position(easting=easting, northing=northing)
    if easting == northing == 0:
        return Position()
    longitude, latitude = transformer(crs, WGS84).transform(easting, northing)
    if not covers(crs, longitude, latitude) and covers(
        crs, *transformer(crs, WGS84).transform(northing, easting)
    ):
        raise InputError(
            f"{easting:.10g}, {northing:.10g} lies far outside the area of {crs}. "
            "Easting and northing may be swapped (option swap_axes)."
        )
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(f"{easting:g}, {northing:g} is not a place in {crs}.")
    if not definition(crs).is_projected:
        return geographic(latitude, longitude)
    if not is_metric_grid(crs):
        return Position(latitude, longitude, crs=crs)
    return Position(latitude, longitude, easting, northing, crs)


def unit_of(crs: str) -> float:
    """Return the length in m of a grid's unit. A local grid is in metres."""
    if not crs:
        return 1.0
    if not definition(crs).is_projected:
        raise InputError(
            f"the coordinates are lengths, but {crs_name(crs)} is in degrees. "
            "Give the EPSG code of their grid (option crs)."
        )
    return definition(crs).axis_info[0].unit_conversion_factor


def is_near_origin(points: Floats) -> bool:
    """Tell whether 0, 0 could be among these eastings and northings, of shape (points, 2), in m."""
    return bool(np.hypot(*points.T).min() <= max(1e4, 3 * np.ptp(points, axis=0).max()))


def project(latitude: float, longitude: float, crs: str) -> tuple[float, float]:
    """Return the easting and northing of a place, in the units of a coordinate system.

    Parameters
    ----------
    latitude, longitude : float
        In degrees north and east, WGS 84.
    crs : str
        Such as "EPSG:32632".
    """
    easting, northing = transformer(WGS84, crs).transform(longitude, latitude)
    if not np.isfinite([easting, northing]).all():
        raise InputError(f"{latitude:g}°, {longitude:g}° is too far from the area of {crs}.")
    return easting, northing


def transformed(places: Floats, source: str, target: str) -> Floats:
    """Carry x and y, along the last axis, into another system. A local grid is taken as it is.

    Parameters
    ----------
    places : ndarray, shape (..., 2)
        In the units of `source`.
    source, target : str
        Codes such as "EPSG:32632", or empty for a local grid.
    """
    if source == target or not (source and target):
        return places
    return np.stack(transformer(source, target).transform(places[..., 0], places[..., 1]), -1)


def local_offsets(places: Sequence[Position]) -> tuple[tuple[float, float], Floats]:
    """Return the latitude and longitude of the middle, and each place's m north and east of it.

    North is true north, or the grid's if the places are in a local grid.
    """
    if any(place.latitude is None for place in places):
        points = np.array([(place.northing, place.easting) for place in places], float)
        return (0.0, 0.0), points - points.mean(axis=0)
    from pyproj import Geod

    latitude, longitude = np.array([(place.latitude, place.longitude) for place in places], float).T
    middle = latitude.mean(), np.angle(np.exp(1j * np.radians(longitude)).mean(), deg=True)
    origin = [np.full(len(places), angle) for angle in middle]
    bearing, _, apart = Geod(ellps="WGS84").inv(origin[1], origin[0], longitude, latitude)
    offsets = apart * np.array([np.cos(np.radians(bearing)), np.sin(np.radians(bearing))])
    return (float(middle[0]), float(middle[1])), offsets.T


def utm_zone(latitude: float, longitude: float) -> str:
    """Return the code of the UTM zone that holds a place.

    Examples
    --------
    >>> utm_zone(17.1, -91.6)
    'EPSG:32615'
    """
    zone = int((longitude + 180) % 360 // 6) + 1
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"


def crs_code(text: str | int) -> str:
    """Return "EPSG:n" for a code written in any usual way, or refuse an unknown one."""
    number = str(text).strip().upper().removeprefix("EPSG").strip(": ")
    if not (number.isascii() and number.isdigit() and len(number) < 10):
        raise InputError(f'"{text}" is not an EPSG code, such as 32633.')
    code = f"EPSG:{int(number)}"
    if not (definition(code).is_projected or definition(code).is_geographic):
        raise InputError(f"{code} is not a system of map coordinates.")
    return code


def crs_name(code: str) -> str:
    """Return the name of a coordinate system, such as "WGS 84 / UTM zone 32N"."""
    return definition(code).name


def is_metric_grid(code: str) -> bool:
    """Tell whether a coordinate system is projected, and in metres."""
    return definition(code).is_projected and definition(code).axis_info[0].unit_name == "metre"


def covers(code: str, longitude: float, latitude: float) -> bool:
    """Tell whether a place lies in or near the area that a system is made for."""
    west, south, east, north = _bounds(code)
    margin = 6.0  # Degrees: surveys do run on into the next zone.
    across = (longitude - west + margin) % 360 <= (east - west) % 360.001 + 2 * margin
    return across and south - margin <= latitude <= north + margin


@lru_cache(maxsize=64)
def _bounds(code: str) -> tuple[float, float, float, float]:
    area = definition(code).area_of_use
    return area.bounds if area else (-180.0, -90.0, 180.0, 90.0)


@lru_cache(maxsize=64)
def definition(code: str) -> "CRS":
    """Return a coordinate system as PROJ knows it, or refuse it."""
    # Imported late, so that workers do not carry the library.
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    if names_file(code):
        raise InputError("the coordinate system names another file. Give an EPSG code.")
    try:
        return CRS.from_user_input(code)
    except CRSError:
        raise InputError(f"{code} is not a known coordinate system.") from None


@lru_cache(maxsize=64)
def transformer(source: str, target: str) -> "Transformer":
    """Return the conversion of x and y between two systems. It never uses the network."""
    from pyproj import Transformer, network
    from pyproj.exceptions import ProjError

    # Under PROJ_NETWORK=ON, asking for a datum's grid would give the survey's place away.
    network.set_network_enabled(False)
    try:
        return Transformer.from_crs(definition(source), definition(target), always_xy=True)
    except ProjError:
        raise InputError(
            f'"{crs_name(source)}" cannot be converted to "{crs_name(target)}".'
        ) from None
