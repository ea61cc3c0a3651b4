"""The OpenAPI document. tests/emweb/test_api_from_outside.py generates a client from it."""

import json
import re

import pytest
from openapi_schema_validator import OAS31Validator
from openapi_spec_validator import validate
from pydantic import create_model

from compute.kinds import KINDS
from compute.schema import Schema
from interpretation.common.api import declarations


@pytest.fixture
def document(db, client):
    return client.get("/api/v1/schema/?format=json").json()


def component(document, schema):
    return document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]


def test_it_is_valid_and_every_reference_leads_somewhere(document):
    validate(document)
    known = {f"#/components/schemas/{name}" for name in document["components"]["schemas"]}
    assert set(re.findall(r'"(#/[^"]*)"', json.dumps(document))) <= known


def test_no_two_components_share_a_title(document):
    schemas = document["components"]["schemas"]
    assert all(schema.get("title", name) == name for name, schema in schemas.items())


def test_each_kind_has_its_own_settings(document):
    settings = document["components"]["schemas"]["StartRequest"]["properties"]["settings"]
    for name, kind in KINDS.items():
        described = component(document, settings["x-by-kind"][name])["properties"]
        assert list(described) == list(kind.settings.model_fields), name


def test_each_kind_has_its_own_result_with_units(document):
    by_kind = document["components"]["schemas"]["RunDetail"]["properties"]["result"]["x-by-kind"]
    for name, kind in KINDS.items():
        described = component(document, by_kind[name])["properties"]
        assert list(described) == list(kind.result.model_fields), name
    assert component(document, by_kind["k-ar-age"])["properties"]["age"]["x-unit"] == "Ma"


def test_a_result_with_its_ids_and_units_meets_the_schema_of_its_kind(document, api, run):
    by_kind = document["components"]["schemas"]["RunDetail"]["properties"]["result"]["x-by-kind"]
    validator = OAS31Validator(by_kind[run.kind] | {"components": document["components"]})
    result = api.get(f"/api/v1/runs/{run.pk}/").json()["result"]
    assert validator.is_valid(result)
    result["stations"][0]["model"]["resistivity"][0] = "high"
    assert not validator.is_valid(result)


def test_declarations_of_one_name_displace_nothing(monkeypatch):
    monkeypatch.setattr(declarations, "_referenced", {})
    classes = [
        create_model(name, __base__=Schema, __module__=module, **{field: int})
        for name, module, field in [
            ("Twin", "one.same", "first"),
            ("Twin", "other.same", "second"),
            ("Survey", "one.same", "third"),
        ]
    ]
    document = declarations.resolve(
        {
            "paths": [declarations.reference(declared) for declared in classes],
            "components": {"schemas": {"Survey": {"type": "string"}}},
        }
    )
    fields = [component(document, pointer)["required"] for pointer in document["paths"]]
    assert fields == [["first"], ["second"], ["third"]]
    assert document["components"]["schemas"]["Survey"] == {"type": "string"}


def test_a_file_may_be_asked_for_by_its_described_type(api, dataset):
    address = f"/api/v1/files/{dataset.source_id}/content/"
    assert api.get(address, headers={"Accept": "application/octet-stream"}).status_code == 200
