"""start.py and the pins that it installs."""

import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import start
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
SYSTEMS = [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")]


def applying(lines, system):
    markers = dict(zip(("sys_platform", "platform_machine"), system, strict=True))
    return [
        requirement
        for requirement in map(Requirement, lines)
        if not requirement.marker or requirement.marker.evaluate(markers)
    ]


def pins(name, system):
    lines = (ROOT / name).read_text(encoding="utf-8").splitlines()
    return {pin.name: str(pin.specifier).removeprefix("==") for pin in applying(lines, system)}


@pytest.mark.parametrize("system", SYSTEMS, ids="-".join)
def test_serving_gets_what_it_needs_as_tested_and_no_tool(system):
    served = pins("requirements.txt", system)
    for needed in applying(PROJECT["dependencies"], system):
        assert served[canonicalize_name(needed.name)] in needed.specifier
    assert served.items() <= pins("requirements-development.txt", system).items()
    tools = set(PROJECT["optional-dependencies"]["development"])
    assert tools & served.keys() == {"pyyaml"}  # drf-spectacular needs it too.


def test_intel_macs_get_the_last_numba_with_wheels_for_them():
    served = pins("requirements.txt", ("darwin", "x86_64"))
    assert served["numba"].startswith("0.62.") and served["llvmlite"].startswith("0.45.")


def test_an_unfit_python_is_told_so():
    assert "3.11 or later" in start.refusal((3, 9), "darwin-arm64")
    assert "Intel Mac" in start.refusal((3, 14), "darwin-x86_64")
    assert "64-bit" in start.refusal((3, 12), "win-arm64")
    assert start.refusal((3, 13), "darwin-x86_64") == start.refusal((3, 14), "win-amd64") == ""


def test_it_installs_once_for_each_change_and_leaves_no_half_environment(tmp_path, monkeypatch):
    environment, installs, offline = tmp_path / ".venv", [], True

    def run(command, check):
        if "venv" in command:
            environment.mkdir(exist_ok=True)
            start.PYTHON.touch()
        elif offline:
            raise subprocess.CalledProcessError(1, command)
        else:
            installs.append(command)

    paths = {"ROOT": tmp_path, "ENVIRONMENT": environment, "PYTHON": environment / "python"}
    for name, path in paths.items():
        monkeypatch.setattr(start, name, path)
    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(sys, "argv", ["start.py", "--install-only"])
    for name in ("requirements.txt", "pyproject.toml"):
        (tmp_path / name).touch()

    assert "could not be installed" in start.main() and not environment.exists()
    offline = False
    assert start.main() == start.main() == 0 and len(installs) == 1
    (tmp_path / "requirements.txt").write_text("numpy==2")
    assert start.main() == 0 and len(installs) == 2
