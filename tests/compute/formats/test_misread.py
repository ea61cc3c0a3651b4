"""Small synthetic files of the kinds that readers get wrong, each with its right value."""

import json
from pathlib import Path

import pytest

from compute.errors import InputError
from compute.formats.batch import read_paths

FOLDER = Path(__file__).with_name("misread")
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def value_of(case, datasets):
    column, first = case["column"], datasets[0]
    if column == "stations":
        return len({dataset["station"] for dataset in datasets})
    if column == "station":
        return first["station"]
    if column.startswith("position."):
        return first["position"][column.removeprefix("position.")]
    return first["columns"][column][case["index"]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_it_is_read_rightly_or_asked_about(case):
    paths = [str(FOLDER / name) for name in case["file"].split()]
    try:
        described = read_paths(paths, case.get("options", {})).describe()
    except InputError as refusal:
        assert case.get("may_ask") and "option" in str(refusal)
        return
    datasets = [own for own in described["datasets"] if own["method"] == case["method"]]
    wanted = case["value"]
    if isinstance(wanted, float):
        wanted = pytest.approx(wanted, abs=case.get("tolerance", 1e-3 * abs(wanted)))
    assert value_of(case, datasets) == wanted
