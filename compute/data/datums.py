"""Datums and coordinate systems as files name them, and their positions in WGS 84."""

import math
import re
from functools import cache

from compute.data import positions
from compute.data.names import printable
from compute.data.positions import WGS84, Position
from compute.errors import InputError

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
