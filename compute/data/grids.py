"""How truly a coordinate system shows the ground, and which one to measure in."""

import numpy as np

from compute.data import positions
from compute.data.positions import WGS84

# Our own limits. National grids keep within them, and a UTM zone within 0.1 % and 3°.
_MAX_STRETCH = 0.005
_MAX_TURN = 5.0  # Degrees between grid north and true north.
_STEP = 100.0  # m


def distortion(code: str, latitude: float, longitude: float) -> str:
    """Say why eastings and northings are not metres east and north at a place. Empty if they are.

    Parameters
    ----------
    code : str
        A projected system, such as "EPSG:3857".
    latitude, longitude : float
        In degrees north and east, WGS 84.

    Examples
    --------
    >>> distortion("EPSG:3857", 51.0, 6.5), distortion("EPSG:32632", 51.0, 6.5)
    ('its distances are 1.59 times the true ones', '')
    """
    from pyproj import Geod

    if not positions.is_metric_grid(code):
        return "it is not in metres"
    east, north, _ = Geod(ellps="WGS84").fwd(
        [longitude] * 3, [latitude] * 3, [0, 90, 0], [0, _STEP, _STEP]
    )
    points = positions.transformed(np.column_stack([east, north]), WGS84, code)
    if not np.isfinite(points).all():
        return "it does not reach this place"
    # The rows are a metre to the east and a metre to the north, as the grid has them.
    steps = (points[1:] - points[0]) / _STEP
    scale = max(np.linalg.svd(steps, compute_uv=False), key=lambda own: abs(own - 1))
    turn = abs(np.degrees(np.arctan2(*steps[1])))
    if np.linalg.det(steps) < 0:
        return "its axes are mirrored"
    if abs(scale - 1) > _MAX_STRETCH:
        return f"its distances are {scale:.3g} times the true ones"
    return f"its north is {turn:.0f}° from true north" if turn > _MAX_TURN else ""


def true_grid(code: str, latitude: float, longitude: float) -> str:
    """Return a system if it is true to the ground at a place, and otherwise the UTM zone there."""
    if code and not distortion(code, latitude, longitude):
        return code
    return positions.utm_zone(latitude, longitude)
