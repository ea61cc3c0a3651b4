"""Programs and links that were written against a release go on working."""

import re

import pytest
from django.urls import resolve

from emweb import cli
from tests.support import ROOT


def released(pattern):
    paths = sorted((ROOT / "tests" / "releases").glob(pattern))
    lines = [line.split() for path in paths for line in path.read_text().splitlines()]
    assert lines
    return lines


def test_every_operation_remains_with_its_id_and_query_parameters(client, db):
    paths = client.get("/api/v1/schema/?format=json").json()["paths"]
    for method, path, name, *parameters in released("*-operations.txt"):
        operation = paths[path][method.lower()]
        assert operation["operationId"] == name
        assert set(parameters) <= {known["name"] for known in operation.get("parameters", ())}, name


def test_every_page_address_remains():
    for (pattern,) in released("*-pages.txt"):
        assert resolve(re.sub("<[^>]+>", "7", pattern)).url_name, pattern


def test_every_command_remains_with_its_flags(capsys):
    for command, *flags in released("*-commands.txt"):
        with pytest.raises(SystemExit, match="0"):
            cli.main([command, "--help"])
        assert set(flags) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out)), command
