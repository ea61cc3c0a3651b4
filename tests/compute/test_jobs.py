import json

import pytest

import compute
from tests.support import mt_dataset, tem_dataset

MODEL = {"resistivity": [100, 10], "thickness": [20]}
TEM = {"method": "tem", "time": [1e-4], "loop_side": 40}


def forward_job(model=MODEL, **system):
    return {"kind": "forward-1d", "settings": {"model": model, "system": TEM | system}}


def inversion_of(dataset, **columns):
    dataset["columns"] |= columns
    return {"kind": "invert-1d", "datasets": [dataset]}


def test_one_bad_station_does_not_fail_the_others():
    blank = tem_dataset() | {"station": "T2"}
    blank["columns"]["voltage"] = [None] * 28
    result = compute.run({"kind": "invert-1d", "datasets": [blank, tem_dataset(), mt_dataset()]})
    assert [station["station"] for station in result["stations"]] == ["T1", "M1"]
    assert result["failed"][0]["station"] == "T2"
    assert "needs 3" in result["failed"][0]["error"]
    json.dumps(result, allow_nan=False)


def test_the_system_of_a_forward_job_serves_its_dataset():
    system = TEM | {"time": [1e-5 * 1.5**gate for gate in range(12)]}
    columns = compute.run(forward_job(**system))["columns"]
    dataset = {"method": "tem", "columns": columns, "system": system}
    assert compute.run({"kind": "invert-1d", "datasets": [dataset]})["stations"][0]["rms"] <= 1


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ([], "job: must be an object"),
        ({"kind": "invert-9d"}, 'no kind "invert-9d"'),
        ({"kind": "invert-1d"}, "needs at least one dataset"),
        ({"kind": "invert-1d", "files": ["absent.edi"]}, "absent.edi: it cannot be opened"),
        ({"kind": "invert-1d", "settings": {"layer": 3}}, "layer: is not a known name"),
        (forward_job({"resistivity": [100, -1], "thickness": [5]}), "model.resistivity.1"),
        (forward_job({"resistivity": [100, 10], "thickness": []}), "need 1 values of thickness"),
        (forward_job(time=[0]), "time.0"),
        (forward_job(time=[float("nan")]), "time.0"),
        (forward_job(receiver="middle"), 'receiver: must be "central"'),
        (forward_job(loop_radius=20), "either loop_side or loop_radius"),
        (forward_job(gate_width=[3e-4]), "must open after the end of the ramp"),
    ],
)
def test_bad_jobs_are_refused_by_name(job, message):
    with pytest.raises(compute.InputError, match=message):
        compute.run(job)


@pytest.mark.parametrize(
    ("make", "columns", "message"),
    [
        (tem_dataset, {"voltage": [1e-6]}, '"voltage" has 1 values, but "time" has 28'),
        (tem_dataset, {"errors": [0] * 28}, '"errors" is not a column'),
        (tem_dataset, {"voltage": [0] * 28}, "Station T1: Only 0"),
        (mt_dataset, {"rho_xy": [-1] * 30}, '"rho_xy" holds -1'),
        (mt_dataset, {"frequency": [None] * 30}, "frequency 1 is nan"),
    ],
)
def test_bad_datasets_are_refused_by_name(make, columns, message):
    with pytest.raises(compute.InputError, match=message):
        compute.run(inversion_of(make(), **columns))
