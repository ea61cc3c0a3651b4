from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import compute
from compute.formats.rasters import read_raster, written
from compute.kinds.terrain import TerrainSettings, analyse, compare_heights
from compute.terrain import hillshade, voids
from compute.terrain.rasters import Raster
from tests.grids import tiff, tile
from tests.samples import zipped
from tests.support import shared

WEST, NORTH = 500_000, 5_600_000
ACROSS = [(WEST + 300, NORTH - 3000), (WEST + 5700, NORTH - 3000)]


def test_the_vinschgau_grid():
    (path,) = shared("field/dem/vinschgau/*.tif")
    raster = read_raster("a", Path(path).read_bytes())
    assert (raster.crs, raster.values.shape, np.isnan(raster.values).sum()) == (
        "EPSG:32632",
        (194, 252),
        445,
    )
    middle, far = raster.places(np.array([(126.5, 97.5), (200, 30)]), raster.crs).tolist()
    settings = {"points": [[*middle, None], [0, 0, 1]], "line": [middle, far]}
    result = compute.run({"kind": "terrain", "files": [path], "settings": settings})
    assert result["heights"] == [2030, None] and result["columns"]["elevation"][0] == 2030
    assert "445 cells along the rim" in " ".join(result["notes"])


@pytest.mark.parametrize("packed", [False, True])
def test_an_srtm_tile_is_placed_by_its_name_and_filled(packed):
    true, holed = tile(1201)
    name, content = "S47W011.hgt", holed.tobytes()
    raster = read_raster(*(("a.zip", zipped({name: content})) if packed else (name, content)))
    assert raster.at(np.array([[-11, -46], [-10, -47]]), "EPSG:4326") == pytest.approx(
        [true[0, 0], true[-1, -1]]
    )
    apart = (voids.fill_voids(raster).values - true)[holed < 0]
    assert apart.std() < 0.04 * true.std() and raster.grid == "EPSG:32729"


def test_a_coarser_grid_gives_a_void_its_shape():
    steps = np.arange(120) - 59.5
    hill = (500 + 300 * np.exp(-(steps**2 + steps[:, None] ** 2) / 200)).astype(np.float32)
    holed = np.where(hill > 510, -9999, hill)
    fine, coarse = (
        read_raster("a", tiff(holed)),
        read_raster("b", tiff(hill.reshape(40, 3, 40, 3).mean(axis=(1, 3)) + 25, cell=90)),
    )
    assert (
        abs(voids.fill_voids(fine, coarse).values - hill).max()
        < 10
        < 200
        < abs(voids.fill_voids(fine).values - hill).max()
    )


def test_a_swath_shows_a_step_that_one_line_hides():
    east = 30 * np.arange(200)
    noise = np.random.default_rng(0).normal(0, 2, (200, 200)) * (1 + 2 * (abs(east - 4500) < 200))
    raster = read_raster(
        "a", tiff((900 + 9e-4 * east + 1.5 * (east > 3000) + noise).astype(np.float32))
    )
    result = analyse(TerrainSettings(line=ACROSS, width=3000), raster)
    columns = {name: np.array(column) for name, column in result.columns.items()}
    at, level = columns["distance"] + 300, columns["mean"] - 9e-4 * columns["distance"]
    west, middle = at < 2900, (at > 3100) & (at < 4200)
    assert level[middle].mean() - level[west].mean() == pytest.approx(1.5, abs=0.15)
    assert level[west].std() < 0.3 < 1 < (columns["elevation"] - columns["trend"])[west].std()
    assert at[ndimage.uniform_filter1d(columns["roughness"], 15).argmax()] == pytest.approx(
        4500, abs=200
    )


def test_a_smooth_slope_has_its_gradient_and_no_roughness():
    raster = read_raster("a", tiff(np.tile(9e-4 * 30 * np.arange(200.0), (200, 1))))
    result = analyse(TerrainSettings(line=ACROSS), raster)
    assert result.gradient == pytest.approx(9e-4) and max(result.columns["roughness"]) < 1e-3
    with pytest.raises(compute.InputError, match="outside a"):
        analyse(TerrainSettings(line=[(0, 0), (999, 0)]), raster)


def test_heights_are_compared_with_and_without_cliffs():
    apart = np.append(np.random.default_rng(1).normal(0, 4.1, 2000), [60, -70, 80])
    found = compare_heights(apart, 0 * apart)
    assert found.deviation_without == pytest.approx(4.1, rel=0.04) and found.deviation > 4.7
    assert found.at_90 == pytest.approx(1.645 * found.deviation)


def test_relief_is_lit_from_the_north_west_in_any_system():
    steps = np.arange(100) - 49.5
    cone = read_raster(
        "a", tiff(900 - 9 * np.hypot(steps, steps[:, None]), (9, 50.5), 3e-4, "EPSG:4326")
    )
    corners = cone.outline("EPSG:32632")
    light = hillshade.render_raster(
        cone, "EPSG:32632", np.array([corners.min(axis=0), corners.max(axis=0)])
    )[..., 1]
    row, column = np.array(light.shape) // 4
    assert light[row, column] > 1.2 * light[3 * row, 3 * column]


def test_an_image_is_placed_by_control_points():
    bands = np.zeros((3, 40, 60), np.uint8)
    bands[0, :10, :10] = 255
    # It lies on its side, with its top to the east.
    control = np.array([(0, 0, 400, 600), (60, 0, 400, 0), (0, 40, 0, 600), (60, 40, 0, 0)], float)
    raster = read_raster("a", written(bands, "PNG"), True, "", control)
    colours = hillshade.render_raster(raster, "", np.array([(-50, 0), (400, 600)]))
    assert (
        colours[5, -5].tolist() == [255, 0, 0, 255] and colours[-5, -5, 0] == 0 == colours[5, 2, 3]
    )
    with pytest.raises(compute.InputError, match="not on a line"):
        read_raster("a", written(bands, "PNG"), True, "", control[:2])


FLAT = np.ones((9, 9), np.int16)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.tif", lambda: tiff(FLAT, crs=None), "no coordinate system. Give its EPSG"),
        ("a.tif", lambda: written(FLAT[None], "GTiff"), "no coordinate system"),
        ("a.tif", lambda: tiff(FLAT, crs="EPSG:4326"), "not on the earth"),
        ("a.tif", lambda: tiff([FLAT] * 3), "3 bands"),
        ("a.tif", lambda: tiff(FLAT, nodata=1), "no heights"),
        ("a.tif", lambda: tiff(FLAT)[:150], "damaged"),
        ("a.hgt", lambda: bytes(2 * 1201**2), "such as N46E010"),
        ("a.vrt", lambda: b"<VRTDataset/>", "not a GeoTIFF"),
    ],
)
def test_what_is_no_elevation_grid_is_named(name, content, message):
    with pytest.raises(compute.InputError, match=f"{name}: .*{message}"):
        read_raster(name, content())


def test_a_reduced_raster_keeps_a_plane_in_its_place():
    rows, columns = np.indices((24, 36)) + 0.5
    x, y = 100 + 10 * columns, 900 - 10 * rows
    raster = Raster("Plane", 0.3 * x - 0.2 * y, np.array([[10.0, 0, 100], [0, -10, 900]]), "")
    places = np.array([[180.0, 850], [400, 700]])
    assert raster.reduced(3).at(places, "") == pytest.approx(places @ [0.3, -0.2], abs=1e-3)
