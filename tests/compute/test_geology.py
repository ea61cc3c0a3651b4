import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute import InputError
from compute.data.drawings import Drawing, Feature
from compute.data.earth import LayeredEarth
from compute.geology import horizons, surfaces


def model(distance, resistivity, thickness):
    earth = LayeredEarth(np.array(resistivity, float), np.array(thickness, float))
    return horizons.StationModel(distance, 100, earth, depth=80, smooth=False)


def test_horizons_follow_like_boundaries_past_a_lens():
    line = [model(50 * n, [200, 20, 500, 5], [10 + n, 20, 90]) for n in range(6)]
    line[3] = model(150, [200, 2000, 200, 20, 500], [2, 3, 8, 20])
    top, base = horizons.propose_horizons(line)  # The last boundary lies deeper than the data see.
    assert top.points == [(50 * n, 90 - n) for n in range(6)]
    assert base.points == [(50 * n, 70 - n) for n in range(6)]
    assert [top.above, top.below, base.below] == pytest.approx([200, 20, 500])


@given(st.floats(0.5, 60), st.floats(1, 359))
def test_a_plane_keeps_its_dip_and_is_gridded_exactly(dip, azimuth):
    points = np.random.default_rng(0).uniform(0, 500, (40, 2)) + np.array([4e5, 5e6])
    fall = np.tan(np.radians(dip)) * np.sin(np.radians([azimuth, azimuth + 90]))
    elevation = -(points - points[0]) @ fall
    assert surfaces.dip(points, elevation) == pytest.approx((dip, azimuth))
    grid = surfaces.grid(points, elevation)
    nodes = np.stack(np.meshgrid(grid.easting, grid.northing), axis=-1)
    assert np.nanmax(abs(grid.values + (nodes - points[0]) @ fall)) < 1e-4


def test_one_line_makes_no_map():
    with pytest.raises(InputError, match="do not span an area"):
        surfaces.grid(np.outer(np.arange(9.0), [3, 4]), np.arange(9.0))


def test_stripping_ratio():
    ratio = surfaces.stripping_ratio(np.array([46.0, -1, 5]), np.array([20.0, 5, 0]), 1.15)
    np.testing.assert_allclose(ratio, [2, 0, np.nan])


def test_a_surface_comes_from_horizons_bodies_or_the_neighbour():
    drawing = Drawing(
        features=[
            Feature(id="a", kind="body", points=[(0, 10), (10, 10), (10, 0), (0, 4)], unit=1),
            Feature(id="b", kind="horizon", points=[(0, -5), (40, -9)], unit=2),
        ]
    )
    at = np.array([5.0, 20, 50])
    np.testing.assert_allclose(drawing.surface(1, "top", [1, 2], at), [10, np.nan, np.nan])
    np.testing.assert_allclose(drawing.surface(1, "base", [1, 2], at), [2, -7, np.nan])
