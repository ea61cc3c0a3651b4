"""The result models. test_column_units.py runs every kind through its own."""

import gzip
import json
import sqlite3
import subprocess
import sys
import zlib
from contextlib import closing
from dataclasses import replace

import pytest
from pydantic import ValidationError

import compute
from compute.kinds import KINDS
from compute.results import AgeResult, InversionResult, Result, ResultMismatch, TerrainResult
from tests.support import ROOT, tem_dataset

RUNS = "SELECT kind, result FROM interpretation_run WHERE result IS NOT NULL"
PARTS = """SELECT kind, part.{0} FROM interpretation_part part
    JOIN interpretation_run run ON run.id = run_id WHERE part.{0} IS NOT NULL"""


def descendants(model):
    return [found for child in model.__subclasses__() for found in (child, *descendants(child))]


@pytest.fixture
def inversion():
    return compute.run({"kind": "invert-1d", "datasets": [tem_dataset()]})


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/releases/*.sql.gz")), ids=lambda p: p.name)
def test_what_a_release_stored_loads_whole(path):
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(gzip.decompress(path.read_bytes()).decode())
        for query in (RUNS, PARTS.format("result"), PARTS.format("outline")):
            rows = database.execute(query).fetchall()
            assert rows
            for name, packed in rows:
                kind, stored = KINDS[name], json.loads(zlib.decompress(packed))
                model = kind.result if query == RUNS else kind.part_result or kind.result
                assert model.load(stored).dump() == stored


def test_an_absent_key_stays_absent_and_a_null_stays_null():
    bare = {"crs": "EPSG:32633", "cell": 30.0, "notes": []}
    for stored in (bare, bare | {"heights": [None], "comparison": None}):
        assert TerrainResult.load(stored).dump() == stored


def test_a_result_is_frozen(inversion):
    with pytest.raises(ValidationError, match="frozen"):
        InversionResult.load(inversion).stations[0].rms = 0.0


def test_an_undeclared_key_is_an_error_under_test_and_passed_over_in_loading(inversion):
    inversion["stations"][0]["model"]["colour"] = "red"
    with pytest.raises(ResultMismatch, match=r"stations\.0\.model\.colour"):
        InversionResult.check(inversion)
    assert "colour" not in InversionResult.load(inversion).stations[0].model.dump()


@pytest.mark.parametrize("wrong", [None, "high", [1.0]])
def test_the_check_looks_inside_lists_of_numbers(inversion, wrong):
    inversion["stations"][0]["model"]["resistivity"][3] = wrong
    with pytest.raises(ResultMismatch, match=r"resistivity\.3"):
        InversionResult.check(inversion)


def test_a_job_returns_a_result_that_does_not_fit_with_a_warning(monkeypatch):
    odd = replace(KINDS["k-ar-age"], compute=lambda *_: {"age": 300.0})
    monkeypatch.setitem(KINDS, odd.name, odd)
    with pytest.warns(ResultMismatch, match=f"{AgeResult.__name__}. error: Field required"):
        assert compute.run({"kind": odd.name, "settings": {"age": 300}}) == {"age": 300.0}


def test_every_field_has_a_meaning():
    models = [own for own in descendants(Result) if own.__module__.startswith("compute.results.")]
    assert {kind.result for name, kind in KINDS.items() if "trial" not in name} <= set(models)
    fields = [(model, *field) for model in models for field in model.model_fields.items()]
    assert not [(model, name) for model, name, field in fields if not field.description]


def test_the_models_load_no_solver():
    script = "import sys, compute.results; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"compute.forward", "compute.inversion", "numba"} & set(loaded)
