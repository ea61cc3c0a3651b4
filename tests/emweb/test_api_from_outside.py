"""The walk-throughs of docs/api.md as they are printed, and the API against its own schema."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests import conformance, samples
from tests.site import Site
from tests.support import ROOT, require


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site"), "--workers", "1") as running:
        conformance.furnish(running)
        yield running


@pytest.mark.parametrize(
    ("language", "program"), [("sh", ["bash", "-eo", "pipefail"]), ("python", [sys.executable])]
)
def test_the_walk_through(site, tmp_path, language, program):
    require(language != "sh" or (shutil.which("curl") and shutil.which("jq")), "curl and jq")
    with zipfile.ZipFile(tmp_path / "line.zip", "w") as archive:
        for name, text in samples.tem_line().items():
            archive.writestr(name, text)
    (script,) = re.findall(f"```{language}\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)
    environment = os.environ | {"EMWEB": site.origin, "TOKEN": site.token, "no_proxy": "127.0.0.1"}
    options = {"cwd": tmp_path, "env": environment, "text": True, "timeout": 200}
    printed = subprocess.check_output([*program, "-c", script], **options)
    misfits = dict(re.findall(r"(T\d) RMS (.+)", printed))
    assert list(misfits) == ["T1", "T2", "T3", "T4"] and max(map(float, misfits.values())) <= 1


def test_generated_requests_meet_no_error_and_no_answer_outside_the_schema(site):
    reports, requests = conformance.violations(site, "--phases", "fuzzing", "--max-examples", "5")
    assert not reports, "\n".join(reports)
    assert requests > 400
