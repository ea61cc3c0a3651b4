"""A raster as a picture on a map: shaded relief, or its own colours."""

import numpy as np

from compute.constants import Floats
from compute.terrain.rasters import Raster

_PIXELS = 1100
_SUN = np.array([-0.5, 0.5, 0.707])  # East, north and up: from the north-west, 45° high.
_TINTS = np.array([(205, 219, 198), (233, 228, 205), (226, 208, 186), (246, 244, 241)])


def render_raster(raster: Raster, crs: str, box: Floats) -> np.ndarray:
    """Return a hillshade of heights, or an image's own colours, over a window of a map.

    Parameters
    ----------
    raster : Raster
    crs : str
        The map's coordinate system.
    box : ndarray, shape (2, 2)
        The least x and y, then the greatest, in that system.

    Returns
    -------
    ndarray of uint8, shape (rows, columns, 4)
        RGBA from north to south, transparent where there are no data.
    """
    span = box[1] - box[0]
    step = max(span.max() / _PIXELS, min(raster.cell(crs) / 3, span.max() / 200))
    counts = np.maximum(np.round(span / step), 2).astype(int)
    x, y = (
        low + size * (np.arange(n) + 0.5) / n
        for low, size, n in zip(box[0], span, counts, strict=True)
    )
    source = raster.reduced(int(step / raster.cell(crs)))
    values = source.at(np.stack(np.meshgrid(x, y[::-1]), -1), crs)
    if values.ndim == 3 or np.isnan(values).all():
        return np.nan_to_num(np.atleast_3d(values) * np.ones(4)).round().astype(np.uint8)
    south, east = np.nan_to_num(np.gradient(values, step))
    # Flat land is exaggerated until it shows.
    exaggeration = np.clip(
        0.45 / (np.percentile(np.hypot(south, east)[np.isfinite(values)], 90) + 1e-9), 0.7, 30
    )
    normal = np.stack([-exaggeration * east, exaggeration * south, np.ones_like(east)], -1)
    light = 0.62 + 0.46 * np.clip(normal @ _SUN / np.linalg.norm(normal, axis=-1), 0, 1)
    everywhere = raster.values[
        :: 1 + len(raster.values) // 300, :: 1 + raster.values.shape[1] // 300
    ]
    levels = np.linspace(np.nanmin(everywhere), np.nanmax(everywhere) + 1e-3, len(_TINTS))
    colours = [np.interp(values, levels, tints) * light for tints in _TINTS.T]
    return (
        np.nan_to_num(np.stack([*colours, 255 * np.isfinite(values)], -1))
        .clip(0, 255)
        .astype(np.uint8)
    )
