"""Elevation grids and images: GeoTIFF, SRTM tiles, PNG and JPEG.

GDAL is given only bytes, the one driver that they are for, and no text that names another file.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.positions import WGS84
from compute.errors import InputError
from compute.formats import tiff_tags
from compute.formats.archives import ZIP_FAULTS
from compute.formats.limits import LARGEST_RECORD, MEGABYTE
from compute.formats.tables.plain import naming
from compute.terrain.rasters import Raster, fit_affine_transform

MAX_CELLS = 60_000_000
_IMAGE_SIDE = 5000  # Larger images are thinned to this.
_DRIVERS = {
    b"II*\0": "GTiff",
    b"MM\0*": "GTiff",
    b"II+\0": "GTiff",
    b"MM\0+": "GTiff",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
}
_TILES = {2 * side**2: side for side in (1201, 3601)}
_HEIGHTS = (-12_000, 9_000)  # m


@contextmanager
def _gdal(content: bytes | None, **options: Any) -> Iterator[tuple[Any, Any]]:
    import rasterio  # Imported late, so that workers do not carry the library.

    alone = {
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "GDAL_PAM_ENABLED": "NO",
        "GDAL_CACHEMAX": 64,
    }
    with (
        warnings.catch_warnings(action="ignore"),
        rasterio.Env(**alone),
        rasterio.MemoryFile(content) as file,
    ):
        try:
            with file.open(**options) as opened:
                yield opened, file
        except InputError:
            raise
        except Exception:  # GDAL's faults have no common base.
            raise InputError("it is damaged or cut short.") from None


def written(bands: np.ndarray, driver: str, **options: Any) -> bytes:
    """Return the file of an array of (bands, rows, columns)."""
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with _gdal(None, driver=driver, dtype=bands.dtype, **shape, **options) as (opened, file):
        opened.write(bands)
        opened.close()
        return file.read()


def geotiff(bands: np.ndarray, placing: Floats, crs: str | None, **options: Any) -> bytes:
    """Return a GeoTIFF file.

    Parameters
    ----------
    bands : ndarray, shape (bands, rows, columns)
        The cells.
    placing : ndarray, shape (2, 3)
        Takes (column, row, 1) to x and y.
    crs : str or None
        The system of x and y.
    **options
        For GDAL's driver.
    """
    from rasterio import Affine

    return written(
        bands, "GTiff", transform=Affine(*placing.ravel()), crs=crs, compress="lzw", **options
    )


def read_raster(
    name: str,
    content: bytes,
    image: bool = False,
    crs: str | None = None,
    control: Floats | None = None,
) -> Raster:
    """Read an elevation grid, with its heights in m, or an image.

    Parameters
    ----------
    name : str
        Of the file, for messages.
    content : bytes
        The file.
    image : bool
        Read colours instead of heights.
    crs : str, optional
        The coordinate system of a file that states none, and of the control points.
    control : ndarray, shape (points, 4), optional
        Column, row, x and y of places in the file.
    """
    with naming(name):
        if len(content) > LARGEST_RECORD:
            raise InputError(f"it is above the limit of {LARGEST_RECORD // MEGABYTE} MB.")
        inner, content = _unzipped(content) if content.startswith(b"PK\3\4") else (name, content)
        driver = next(
            (driver_name for mark, driver_name in _DRIVERS.items() if content.startswith(mark)),
            None,
        )
        if not driver and not image and len(content) in _TILES:
            return _tile(name, inner, content)
        if driver is None or not (image or driver == "GTiff"):
            raise InputError(
                "it is not "
                f"{'a TIFF, PNG or JPEG image' if image else 'a GeoTIFF or an SRTM tile'}."
            )
        notes = list[str]()
        if driver == "GTiff":
            content = tiff_tags.self_contained(content, notes)
        with _gdal(content, driver=driver) as (opened, _):
            if opened.tags(ns="OVERVIEWS"):  # Should GDAL ever find one in another place.
                raise InputError("it names another file for its overviews. Save it without them.")
            rows, columns = np.max([opened.shape, *opened.block_shapes], axis=0).tolist()
            if not min(opened.shape) >= 2 or rows * columns * max(
                opened.count / 4, 1
            ) > MAX_CELLS * (1 + 3 * image):
                raise InputError(
                    f"it has {opened.width:,} × {opened.height:,} cells. Cut it to the survey's "
                    "area."
                )
            placing, system = _placing(opened, crs, control, notes)
            values = _colours(opened, notes) if image else _heights(opened, notes)
            placing = placing * [opened.width / values.shape[1], opened.height / len(values), 1]
        raster = Raster(name, values, placing, system, tuple(notes))
        if system and not (abs(raster.outline(WGS84)) <= [360, 90.1]).all():
            raise InputError("its coordinates are not on the earth. Check its coordinate system.")
        return raster


def _unzipped(content: bytes) -> tuple[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            tiles = [info for info in archive.infolist() if info.file_size in _TILES]
            found = [(tile.filename, archive.read(tile)) for tile in tiles[:1]]
    except ZIP_FAULTS:
        raise InputError("the archive is damaged.") from None
    if len(tiles) != 1:
        raise InputError("an archive must hold one SRTM tile.")
    return found[0]


def _tile(name: str, inner: str, content: bytes) -> Raster:
    corner = re.search(r"([NS])([0-8]\d)_?([EW])([01]\d\d)", inner.upper().rsplit("/")[-1])
    if not corner:
        raise InputError("an SRTM tile has no coordinates but its name, such as N46E010.hgt.")
    side = _TILES[len(content)]
    south, west = (int(corner[n + 1]) * (-1 if corner[n] in "SW" else 1) for n in (1, 3))
    step, values = 1 / (side - 1), np.frombuffer(content, ">i2").reshape(side, side)
    placing = np.array([[step, 0, west - step / 2], [0, -step, south + 1 + step / 2]])
    return Raster(name, _plausible(values.astype(np.float32), []), placing, WGS84)


def _placing(
    opened: Any, crs: str | None, control: Floats | None, notes: list[str]
) -> tuple[Floats, str]:
    stated, placing = opened.crs, np.reshape(opened.transform[:6], (2, 3))
    if control is not None:
        stated = None
        if not ((control[:, :2] >= 0) & (control[:, :2] <= opened.shape[::-1])).all():
            raise InputError(
                f"a control point lies outside its {opened.width} × {opened.height} pixels."
            )
    elif opened.gcps[0]:
        control, stated = (
            np.array([(p.col, p.row, p.x, p.y) for p in opened.gcps[0]]),
            opened.gcps[1],
        )
    elif opened.transform.is_identity or not abs(np.linalg.det(placing[:, :2])) > 0:
        raise InputError(
            "it has no coordinate system, and does not say where it lies. Give control points."
        )
    if control is not None:
        placing, misfit = fit_affine_transform(control)
        notes.append(
            f"Its {len(control)} control points fit to {misfit:.2g} pixels."
            if len(control) > 3
            else "Three control points fit exactly, so nothing checks them."
        )
    if stated and (stated.is_geographic or stated.is_projected):
        return placing, f"EPSG:{code}" if (code := stated.to_epsg()) else stated.to_wkt()
    if crs is None:
        left_out = tiff_tags.SYSTEM_LEFT_OUT in notes
        cause = (
            "its coordinate system names another file"
            if left_out
            else "it has no coordinate system"
        )
        raise InputError(f"{cause}. Give its EPSG code (option crs).")
    return placing, crs


def _heights(opened: Any, notes: list[str]) -> np.ndarray:
    if opened.count > 1 + (opened.dtypes[0] != "uint8") or "complex" in opened.dtypes[0]:
        raise InputError(f"it has {opened.count} bands, and heights have one. Add it as an image.")
    unit = units.plain(opened.units[0] or "").replace("ussurvey", "")
    if unit not in units.METRES:
        raise InputError("its heights are neither in metres nor in feet.")
    if not unit:
        notes.append("Its heights are taken to be in metres.")
    with np.errstate(over="ignore"):
        values = opened.read(1, masked=True).astype(np.float32).filled(np.nan)
        values *= opened.scales[0] * units.METRES[unit]
        values += opened.offsets[0] * units.METRES[unit]
    return _plausible(values, notes)


def _plausible(values: np.ndarray, notes: list[str]) -> np.ndarray:
    wrong = (values < _HEIGHTS[0]) | (values > _HEIGHTS[1]) | (values == -9999)
    values[wrong] = np.nan
    if wrong.any():
        notes.append(f"{wrong.sum():,} values are no heights on earth, and count as voids.")
    if np.isnan(values).all():
        raise InputError("it holds no heights.")
    return values


def _colours(opened: Any, notes: list[str]) -> np.ndarray:
    shape = [max(size * _IMAGE_SIDE // max(*opened.shape, _IMAGE_SIDE), 2) for size in opened.shape]
    bands = opened.read(
        [1, 2, 3] if opened.count > 2 else [1], out_shape=(3 if opened.count > 2 else 1, *shape)
    )
    opacity = opened.read_masks(1, out_shape=tuple(shape))
    if opened.colorinterp[0].name == "palette":
        table = opened.colormap(1)
        return np.array([table.get(n, (0,) * 4) for n in range(bands.max() + 1)], np.uint8)[
            bands[0]
        ]
    found = np.empty((*shape, 4), np.uint8)
    for index, band in enumerate(np.broadcast_to(bands, (3, *shape))):
        if band.dtype != np.uint8:
            low, high = np.nanpercentile(np.append(band[opacity > 0][::7], band[0, 0]), [2, 98])
            band = (
                np.nan_to_num(np.clip((band.astype(np.float32) - low) / (high - low or 1), 0, 1))
                * 255
            )
        found[..., index] = band
    found[..., 3] = opacity
    if bands.dtype != np.uint8:
        notes.append("Its contrast is stretched.")
    return found
