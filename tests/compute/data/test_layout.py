import numpy as np
import pytest

from compute.data import layout
from compute.data.positions import project, utm_zone
from compute.formats.batch import read_paths
from tests.support import shared, tzibana_files


def line(count, start, step):
    return np.array(start) + np.arange(count)[:, None] * np.array(step, float)


def sizes(*lines, jitter=1.0):
    points = np.vstack(lines)
    points += jitter * np.random.default_rng(0).standard_normal(points.shape)
    return sorted(map(len, layout.propose_lines(points)))


def field_points(files):
    places = read_paths(files, {}).positions
    first = next(iter(places.values()))
    zone = utm_zone(first.latitude, first.longitude)
    return list(places), np.array(
        [project(at.latitude, at.longitude, zone) for at in places.values()]
    )


def test_parallel_lines_stay_apart():
    assert sizes(line(10, (0, 0), (50, 0)), line(8, (0, 80), (50, 0))) == [8, 10]


def test_crossing_lines_share_only_the_station_where_they_cross():
    assert sizes(line(11, (0, 0), (50, 0)), line(6, (250, -150), (0, 60))) == [7, 11]


def test_a_square_grid_becomes_rows():
    assert sizes(*(line(6, (0, 50 * row), (50, 0)) for row in range(4)), jitter=0.2) == [6] * 4


def test_a_station_moved_aside_stays_on_its_line():
    points = line(9, (0, 0), (50, 0))
    points[4, 1] = 85
    assert sizes(points) == [9]


def test_distant_lines_on_one_bearing_are_two():
    assert sizes(line(5, (0, 0), (50, 0)), line(4, (5000, 0), (50, 0))) == [4, 5]


def test_one_place_is_no_line_and_two_are():
    assert layout.propose_lines(np.zeros((3, 2))) == []
    assert layout.propose_lines(np.array([[0.0, 0.0], [9.0, 9.0]])) == [[0, 1]]


def test_points_beyond_the_ends_keep_their_order():
    distance, _ = layout.project(line(3, (-5, 1), (10, 0)), np.array([[0.0, 0.0], [10.0, 0.0]]))
    assert distance.tolist() == [-5, 5, 15]


def test_the_bent_tzibana_line_is_followed():
    names, points = field_points(tzibana_files())
    assert layout.propose_lines(points) == [list(range(10))]
    distance, _ = layout.project(points, layout.trace_line(points))
    assert [names[index][3:] for index in np.argsort(distance)][5:] == [
        "18",
        "44",
        "43",
        "42",
        "41",
    ]
    legs = np.diff(points[[0, 1, 2, 3, 4, 5, 9, 8, 7, 6]], axis=0)
    assert np.ptp(distance) == pytest.approx(np.hypot(*legs.T).sum())


@pytest.mark.parametrize(
    ("pattern", "expected"), [("paralana", [15]), ("*L18", [28]), ("baohuashan*", [25, 28])]
)
def test_field_profiles_are_found(pattern, expected):
    _, points = field_points(shared(f"field/mt/profile-{pattern}/*"))
    assert sorted(map(len, layout.propose_lines(points))) == expected
