"""Every list of numbers that the API gives has a unit."""

import pytest
from django.urls import reverse

import compute
from compute.data import soundings
from compute.data.spectra import Spectrum
from compute.kinds import KINDS
from compute.kinds.result_units import add_entry_units, result_units
from compute.methods.column_units import column_units
from interpretation.models import Run
from tests import samples, systems
from tests.interpretation.helpers import import_files, uploads, work
from tests.interpretation.routes import ROUTES
from tests.small_jobs import SMALL_JOBS, measured

# Ids, the corners of a drawing, JSON Schemas and Plotly's figures are no columns. A job is a file
# for `emweb compute`.
NO_COLUMNS = {"datasets", "revisions", "files", "surveys", "station_ids"}
OTHER_FORMATS = {"api:schema", "api:docs", "api:kinds", "api:survey-fence", "api:run-job"}


def has_numbers(value):
    return any(map(has_numbers, value)) if isinstance(value, list) else type(value) in (int, float)


def without_unit(value, path="", named=frozenset()):
    """Yield the paths of lists of numbers that no `units` on the way to them names."""
    if isinstance(value, list) and not has_numbers(value):
        for entry in value:
            yield from without_unit(entry, path, named)
    elif isinstance(value, list) and path[:-1] not in named:
        yield path[:-1]
    elif isinstance(value, dict):
        for start in (path, f"{path}columns.", f"{path}result."):
            named = named | {start + name for name in value.get("units", ())}
        if "unit" in value:
            named = named | {f"{path}values"}
        curves = value.get("best", value).get("data")
        if isinstance(curves, list) and curves and all("response" in c["units"] for c in curves):
            holders = ("", "best.", "l_curve.", "minima.", "limit_models.")
            named = named | {f"{path}{holder}response" for holder in holders}
        for name, inner in value.items():
            if name not in ("settings", "features") and not (
                name in NO_COLUMNS and has_numbers(inner)
            ):
                yield from without_unit(inner, f"{path}{name}.", named)


# `terrain` takes a file, and is tried through its route.
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "terrain"])
def test_every_column_of_a_result(kind):
    for settings, datasets in SMALL_JOBS[kind]():
        result = compute.run({"kind": kind, "settings": settings, "datasets": datasets})
        assert not result.get("failed")
        assert KINDS[kind].result.load(result).dump() == result
        add_entry_units(kind, result, {})
        run = {"result": result, "units": result_units(kind, settings, result)}
        assert not set(without_unit(run))


@pytest.mark.parametrize(
    "measurement", [*soundings.Sounding.__args__, Spectrum], ids=lambda own: own.method
)
def test_every_column_that_a_dataset_may_have(measurement):
    document = {"method": measurement.method, "columns": measurement.column_names}
    units = column_units(document)
    assert tuple(units) == measurement.column_names and all(units.values())


def test_every_column_of_every_route(records, api_of):
    queries = {
        "api:survey-map": "?show=slice",
        "api:layer-terrain": f"?along=profile:{records['profile'].pk}",
    }
    api, missing = api_of("owner"), set()
    job = {"kind": "fit-cole-cole", "datasets": [records["sample"].datasets.get().pk]}
    assert api.post(f"/api/v1/surveys/{records['survey'].pk}/runs/", job).status_code == 201
    work()
    hole = records["borehole"]
    hole.logs = [{"name": "GR", "unit": "API", "depth": [1.0], "values": [80.0]}]
    hole.save()
    api.patch(f"/api/v1/stations/{records['station'].pk}/", {"northing": hole.northing + 80})
    for route, (subject, methods) in ROUTES.items():
        if route.startswith("api:") and "get" in methods and route not in OTHER_FORMATS:
            record = records.get(subject, [])
            address = reverse(route, args=record if isinstance(record, list) else [record.pk])
            response = api.get(address + queries.get(route, ""))
            assert response.status_code == 200 or route not in queries
            if response["Content-Type"] == "application/json":
                missing |= {(route, path) for path in without_unit(response.json())}
    assert not missing


def test_units_follow_what_was_measured(api, empty_survey, users):
    files = {f"{name}.csv": systems.table_of(measured(name)) for name in ("lotem-ex", "lotem-bz")}
    files |= samples.tem_line(1)
    address = f"/api/v1/surveys/{empty_survey.pk}"
    body = {"files": uploads(files | {"a.csv": samples.BOREHOLE}), "preview": True}
    found = api.post(f"{address}/imports/", body, "multipart").json()["found"]
    assert all(list(own["units"]) == list(own["columns"]) for own in found) and len(found) == 4

    datasets = import_files(empty_survey, users["editor"], files)
    job = {"kind": "invert-1d", "datasets": [dataset.pk for dataset in datasets]}
    api.post(f"{address}/runs/", job)
    work()
    stations = api.get(f"/api/v1/runs/{Run.objects.get().pk}/").json()["result"]["stations"]
    expected = {"lotem-ex": "V/(A·m)", "lotem-bz": "V/(A·m²)", "T1": "V/(A·m²)"}
    for station in stations:
        unit, (curve,) = expected.pop(station["station"]), station["data"]
        assert curve["units"] == {"axis": "s", "observed": unit, "error": unit, "response": unit}
        assert api.get(f"/api/v1/datasets/{curve['dataset']}/").json()["units"]["voltage"] == unit
        trial = api.get(f"/api/v1/stations/{station['station_id']}/response/").json()
        assert trial["data"][0]["units"] == curve["units"]
    assert not expected
