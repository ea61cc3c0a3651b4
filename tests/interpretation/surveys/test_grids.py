"""Distances, bearings and maps are true in any system, and exports keep the user's coordinates."""

import numpy as np
import pytest
from pyproj import Geod, Transformer

from interpretation.exchange.exporting.selection import ExportOptions, Selection
from interpretation.exchange.exporting.tables import all_tables
from interpretation.models import Outline, Station
from interpretation.surveys import places, profiles
from tests import samples
from tests.interpretation.helpers import import_files

SPACING = 70.2  # m, due east


def eastwards(code, latitude, longitude, count=3):
    """Return the coordinates of stations in a system, by name."""
    to_grid = Transformer.from_crs(4326, code, always_xy=True)
    steps = (Geod(ellps="WGS84").fwd(longitude, latitude, 90, SPACING * n) for n in range(count))
    return {f"P{n}": to_grid.transform(*step[:2]) for n, step in enumerate(steps)}


def files_of(points):
    rows = "".join(f"{name},{x:.3f},{y:.3f}\n" for name, (x, y) in points.items())
    soundings = {f"{name}.tem": samples.temfast(name, top=20 + int(name[1])) for name in points}
    return soundings | {"places.csv": f"Station,Easting,Northing\n{rows}"}


def assert_true_to_the_ground(survey, count=3):
    profile = survey.profiles.get()
    stops = list(profile.stops.all())
    assert [stop.station.name for stop in stops] == [f"P{n}" for n in range(count)]
    assert np.diff([stop.distance for stop in stops]) == pytest.approx(SPACING, abs=0.1)
    assert np.diff([stop.station.easting for stop in stops]) == pytest.approx(SPACING, abs=0.2)
    assert profiles.compass_ends(profile) == ("W", "E")


@pytest.mark.parametrize(
    ("code", "latitude", "longitude"),
    [
        pytest.param(3857, 51.0, 6.5, id="scale"),
        pytest.param(2053, -26.0, 28.5, id="west and south"),
        pytest.param(5513, 50.0, 14.4, id="south and west"),
        pytest.param(2263, 40.7, -73.9, id="feet"),
        pytest.param(3031, -71.0, 100.0, id="polar"),
    ],
)
def test_a_survey_is_true_in_any_system(empty_survey, users, code, latitude, longitude):
    points = eastwards(code, latitude, longitude, 4)
    later = {"P3": points.pop("P3")}
    import_files(empty_survey, users["editor"], files_of(points), crs=code)
    empty_survey.refresh_from_db()
    import_files(empty_survey, users["editor"], files_of(later))
    assert_true_to_the_ground(empty_survey, 4)
    headings, *rows = all_tables(Selection(empty_survey, ExportOptions()))["Stations"]
    assert headings[3] == ("Easting (ft)" if code == 2263 else "Easting (m)")
    assert {row[7] for row in rows} == {f"EPSG:{code}"}
    listed = np.array([row[3:5] for row in rows])
    assert listed == pytest.approx(np.array([*(points | later).values()]), abs=0.01)


def test_a_national_grid_is_kept(empty_survey, users):
    import_files(empty_survey, users["editor"], files_of(eastwards(27700, 52, -1)), crs=27700)
    empty_survey.refresh_from_db()
    assert (empty_survey.crs, empty_survey.stated_crs) == ("EPSG:27700", "")


def test_a_survey_stored_in_a_distorted_grid_says_so_and_is_put_right(empty_survey, editor):
    empty_survey.crs = "EPSG:3857"
    empty_survey.save()
    points = eastwards(3857, 51.0, 6.5)
    for name, (easting, northing) in points.items():
        values = {"name": name, "easting": easting, "northing": northing}
        places.save(Station(survey=empty_survey), empty_survey.memberships.first().user, values)
    fault = Outline.objects.create(survey=empty_survey, kind="fault", points=[*points.values()])
    address = empty_survey.get_absolute_url()
    assert "distances are 1.59 times the true ones" in editor.get(address).text
    assert "times the true ones" not in editor.post(f"{address}straighten/", follow=True).text
    assert_true_to_the_ground(empty_survey)
    fault.refresh_from_db()
    stations = empty_survey.stations.values_list("easting", "northing")
    assert np.array(fault.points) == pytest.approx(np.array(stations), abs=0.01)
