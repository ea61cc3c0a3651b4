"""Datums and coordinate systems as files name them, and their positions in WGS 84."""

import math
import re
from functools import cache

from compute.data import positions
from compute.data.names import printable
from compute.data.positions import WGS84, Position
from compute.errors import InputError

_SAME_SYSTEM = 3.0  # m; modern datums differ by less, and so does a handheld receiver.
# Long names and abbreviations, reduced as by `_key`, and what the EPSG register calls them.
_ALIASES = {
    "worldgeodetic": "wgs",
    "northamerican": "nad",
    "european(?=\\d)": "ed",
    "australiangeodetic": "agd",
    "geocentric(?:of)?australia": "gda",
    "southamerican": "sad",
    "newzealandgeodetic": "nzgd",
    "ordnancesurvey(?:of)?greatbritain": "osgb",
    "^(wgs|nad|ed|agd|gda|sad|psad|osgb|etrs|nzgd)19(?=\\d\\d)": r"\1",
    "^nad27(?:conus|canada|alaska|mexico)": "nad27",
    "^(?:sk|ск)42": "pulkovo1942",
    "^potsdam": "dhdn",
    "^mga(94|2020)$": r"gda\1",
    "^amg(66|84)$": r"agd\1",
    "^mga(94|2020)": r"gda\1mga",
    "^amg(66|84)": r"agd\1amg",
    "^(?:bng|britishnationalgrid)$": "osgb36britishnationalgrid",
    "^(utm\\d\\d?[ns])(.+)": r"\2\1",
    "^utm(\\D.*\\d)(\\d\\d[ns])$": r"\1utm\2",
    "^(?=utm\\d)": "wgs84",
}


def system_code(name: str) -> str:
    """Return "EPSG:n" for a datum or a coordinate system, given by its name or its code.

    Examples
    --------
    >>> system_code("North American Datum 1927"), system_code("ED50 / UTM zone 32N")
    ('EPSG:4267', 'EPSG:23032')
    """
    if code := re.fullmatch(r"\s*(\d+)\s*|.*\bEPSG\W{0,3}(\d+)\W*", name[:200], re.I):
        return positions.crs_code(code[1] or code[2])
    key = _key(name[:200])
    for pattern, short in _ALIASES.items():
        key = re.sub(pattern, short, key)
    if key == "wgs84":  # By far the commonest, and the register takes a moment to list.
        return WGS84
    if key not in _register():
        raise InputError(
            f'"{printable(name.strip()[:40])}" is not a known datum or coordinate system. '
            "Give its EPSG code (option crs)."
        )
    return _register()[key]


def to_wgs84(latitude: float, longitude: float, system: str) -> tuple[Position, str]:
    """Return a place in WGS 84, and a sentence on how it was converted, if it was.

    Parameters
    ----------
    latitude, longitude : float
        In degrees north and east.
    system : str
        The name or EPSG code of their datum, or of a grid on that datum. Empty for WGS 84.

    Examples
    --------
    >>> place, _ = to_wgs84(36.0, -120.0, "NAD27")
    >>> round(place.longitude, 3)
    -120.001
    """
    place = positions.geographic(latitude, longitude)
    datum = datum_of(system_code(system)) if system.strip() else WGS84
    if datum == WGS84 or place.longitude is None:
        return place, ""
    name = positions.crs_name(datum)
    unit = math.degrees(positions.definition(datum).axis_info[0].unit_conversion_factor)
    transformer = positions.transformer(datum, WGS84)
    east, north = transformer.transform(place.longitude / unit, latitude / unit)
    if not positions.covers(datum, east, north):
        raise InputError(
            f"{latitude:g}°, {longitude:g}° lies far outside the area of the datum {name}. "
            "Check the signs, and the datum (option crs)."
        )
    remark = f"Latitudes and longitudes are converted from {name} to WGS 84."
    if (east, north) == (place.longitude, latitude):
        remark = f"Latitudes and longitudes in {name} are taken as WGS 84: no shift is known."
    return positions.geographic(north, east), remark


@cache
def datum_of(code: str) -> str:
    """Return the code of the latitudes and longitudes that a system is built on."""
    geodetic = positions.definition(code).geodetic_crs
    number = geodetic.to_2d().to_epsg() if geodetic else None
    return f"EPSG:{number}" if number else code


@cache
def agree(one: str, other: str) -> bool:
    """Tell whether two systems put coordinates in the same place, as ETRS89 and WGS 84 do.

    A grid agrees with its own datum.
    """
    systems = positions.definition(one), positions.definition(other)
    if not all(system.is_projected for system in systems):
        one, other = datum_of(one), datum_of(other)
    # They are compared in the middle of the smaller area.
    areas = [system.area_of_use.bounds for system in systems if system.area_of_use]
    west, south, east, north = min(
        areas, key=lambda area: (area[2] - area[0]) % 360.001, default=(0, 0, 0, 0)
    )
    middle = (west + (east - west) % 360 / 2 + 180) % 360 - 180, (south + north) / 2
    point = positions.transformer(WGS84, one).transform(*middle)
    again = positions.transformer(other, WGS84).transform(*point)
    if not all(map(math.isfinite, again)):
        return False
    return (Position(*middle[::-1]).distance_to(Position(*again[::-1])) or 0.0) < _SAME_SYSTEM


def zone_of(code: str) -> tuple[int | None, bool]:
    """Return the number of a grid's zone, if it has one, and whether it is south of the equator.

    Examples
    --------
    >>> zone_of("EPSG:28355")
    (55, True)
    """
    system = positions.definition(code)
    zone = re.search(r"zone (\d\d?)(?!\d)", system.name)
    area = system.area_of_use
    return int(zone[1]) if zone else None, bool(area and area.south + area.north < 0)


def utm_on(datum: str, zone: int, south: bool) -> str:
    """Return the code of a UTM zone on a datum, or refuse a pair that has none."""
    if datum == WGS84:
        return f"EPSG:{(32700 if south else 32600) + zone}"
    name, side = positions.crs_name(datum), "S" if south else "N"
    grids = [f"UTM {zone}{side}", *([f"MGA {zone}", f"AMG {zone}"] if south else [])]
    for grid in grids:
        if code := _register().get(_key(f"{name} {grid}")):
            return code
    raise InputError(
        f"there is no UTM zone {zone}{side} on {name}. Give the grid's EPSG code (option crs)."
    )


def _key(name: str) -> str:
    name = re.sub(r"(?<=\d)\s*(n|s)(?:orth|outh)\b", r"\1", name.casefold())
    return re.sub(r"datum(?: of(?= \d))?|system|zone|^(?:gcs|d)_|[\W_]", "", name)


@cache
def _register() -> dict[str, str]:
    """Return the codes by name. PROJ's own search would settle for a name that is only alike."""
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    systems = query_crs_info("EPSG", [PJType.GEOGRAPHIC_2D_CRS, PJType.PROJECTED_CRS])
    return {_key(system.name): f"EPSG:{system.code}" for system in systems}
