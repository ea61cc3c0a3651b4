"""The table of settings in the manual, compose.yaml and the code agree."""

import re
import runpy

import pytest

from compute import InputError
from tests.support import ROOT
from tests.team.deployment import SERVICES

SETTINGS = ROOT / "emweb" / "settings.py"
_MANUAL = (ROOT / "docs" / "operations.md").read_text()
_ROWS = re.findall(r"^\| (`.+?) \| (.+?) \|", _MANUAL.split("## Settings")[1].split("##")[0], re.M)
NEEDED_BY = {name: users for names, users in _ROWS for name in re.findall(r"`(\w+)`", names)}
OWN_SERVERS = {"DATABASE_URL", "CELERY_BROKER_URL"}


def settings_under(monkeypatch, **variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    found = runpy.run_path(str(SETTINGS))
    return {name: value for name, value in found.items() if re.match("[A-Z]", name)}


def test_the_manual_lists_what_the_code_reads():
    code = SETTINGS.read_text() + SETTINGS.with_name("installation.py").read_text()
    assert set(re.findall(r'"(EMWEB_\w+|[A-Z_]+_URL)"', code)) == set(NEEDED_BY)


@pytest.mark.parametrize("service", [name for name in SERVICES if "build" in SERVICES[name]])
def test_compose_passes_on_every_setting_to_those_that_need_it(service):
    role, passed = "web" if service == "web" else "workers", SERVICES[service]["environment"]
    assert set(passed) == {name for name, users in NEEDED_BY.items() if users in (role, "both")}
    for name in set(passed) - OWN_SERVERS:
        assert re.fullmatch(rf"\$\{{{name}:[-?].*}}", passed[name])


def test_an_empty_value_means_the_default(monkeypatch, tmp_path):
    for name in NEEDED_BY:
        monkeypatch.delenv(name, raising=False)
    defaults = settings_under(monkeypatch, HOME=str(tmp_path), USERPROFILE=str(tmp_path))
    assert defaults["BIN_DAYS"] == 30
    assert settings_under(monkeypatch, **dict.fromkeys(NEEDED_BY, "")) == defaults


@pytest.mark.parametrize("name", ["EMWEB_LOG_LEVEL", "EMWEB_BIN_DAYS"])
def test_a_value_that_means_nothing_is_named(monkeypatch, name):
    with pytest.raises(InputError, match=f'{name} must be .*, not "plenty"'):
        settings_under(monkeypatch, **{name: "plenty"})
