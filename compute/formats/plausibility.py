"""Warnings about values that were read as written, but can hardly be meant."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from compute.constants import EARTH_RADIUS, Floats
from compute.data.positions import Position
from compute.data.soundings import Measurement
from compute.formats.findings import Found
from compute.methods import method_of
from compute.wording import figure, length, listed

# Our own limits, on the median of a curve. Sea water has 0.25 ohm m, and an ore 0.01.
_RESISTIVITY = {"station": (1e-2, 1e6), "sample": (1e-3, 1e9)}
_RELATIVE_ERROR = (5e-5, 3.0)
# A station is astray beyond this many m from the middle, and this many times the others' reach.
_FAR, _FAR_OVER_REACH, _FEWEST_STATIONS = 5000.0, 10.0, 3


def implausible_values(soundings: Sequence[Found]) -> list[str]:
    """Return a warning for each kind of unlikely value, with its files and the first example."""
    kinds: dict[str, list[tuple[Found, str]]] = {}
    for found in soundings:
        with np.errstate(all="ignore"):
            for advice, seen in _doubts(found.sounding):
                kinds.setdefault(advice, []).append((found, seen))
    return [
        f"{listed(list(dict.fromkeys(found.file for found, _ in cases)), 2)}: "
        f"{listed(list(dict.fromkeys(found.sounding.station for found, _ in cases)), 3)}: "
        f"{cases[0][1]}. {advice}"
        for advice, cases in kinds.items()
    ]


def stray_stations(new: Mapping[str, Position], known: Mapping[str, Position]) -> list[str]:
    """Return a warning if some `new` stations lie far from all the rest."""
    places = {**known, **new}
    for plane in (_geographic(places), _projected(places)):
        if len(plane) < _FEWEST_STATIONS:
            continue
        points = np.array(list(plane.values()))
        distance = np.linalg.norm(points - np.median(points, axis=0), axis=1)
        reach = np.percentile(distance, 75, method="lower")
        far = distance > max(_FAR, _FAR_OVER_REACH * reach)
        names = [name for name, astray in zip(plane, far, strict=True) if astray and name in new]
        if not names:
            return []
        return [
            f"{listed(names, 3)}: {length(distance[far].min())} or more from the other stations. "
            "Check the digits, signs and zone of the coordinates."
        ]
    return []


def _doubts(measurement: Measurement) -> Iterator[tuple[str, str]]:
    """Yield the advice, and what was seen."""
    method, columns = method_of(measurement), measurement.columns
    stated = [columns[name] for name in ("rho", "rho_xy", "rho_yx") if name in columns]
    if stated or getattr(measurement, "unit", "") != "Ω":  # An impedance is no resistivity.
        level = _median(np.concatenate(stated) if stated else method.resistivities(measurement))
        low, high = _RESISTIVITY[method.owner]
        if level < low or level > high:
            yield "Hardly any ground has that; check the units.", f"about {figure(level, 1)} Ωm"
    pairs = [(f"{name}_error", name) for name in ("rho_xy", "rho_yx", "magnitude")]
    pairs += [("error", name) for name in ("rho", "voltage", "ratio")]
    shares = [
        columns[error] / columns[name] for error, name in pairs if {error, name} <= columns.keys()
    ]
    share = _median(np.concatenate([[], *shares]))
    if share < _RELATIVE_ERROR[0] or share > _RELATIVE_ERROR[1]:
        size = "small" if share < 1 else "large"
        advice = f"That is very {size}; check whether they are absolute, fractions or per cent."
        yield advice, f"errors of about {figure(100 * share, 1)} % of the values"


def _median(values: Floats) -> float:
    """Return that of the sizes which are known and not zero, or NaN."""
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    return float(np.median(sizes)) if len(sizes) else np.nan


def _geographic(places: Mapping[str, Position]) -> dict[str, Floats]:
    """Return points in space in m, so that the date line and the poles need no care."""
    points = {}
    for name, place in places.items():
        if place.latitude is not None and place.longitude is not None:
            north, east = np.radians([place.latitude, place.longitude])
            direction = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
            points[name] = EARTH_RADIUS * np.array(direction)
    return points


def _projected(places: Mapping[str, Position]) -> dict[str, Floats]:
    return {
        name: np.array([place.easting, place.northing])
        for name, place in places.items()
        if place.easting is not None and place.northing is not None
    }
