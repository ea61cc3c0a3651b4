"""The walk-throughs of docs/api.md as they are printed, and the API against its own schema."""

import json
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


def walk_through(site, folder, language, program):
    with zipfile.ZipFile(folder / "line.zip", "w") as archive:
        for name, text in samples.tem_line().items():
            archive.writestr(name, text)
    (script,) = re.findall(f"```{language}\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)
    environment = os.environ | {"EMWEB": site.origin, "TOKEN": site.token, "no_proxy": "127.0.0.1"}
    options = {"cwd": folder, "env": environment, "text": True, "timeout": 200}
    printed = subprocess.check_output([*program, "-c", script], **options)
    misfits = dict(re.findall(r"(T\d) RMS (.+)", printed))
    assert list(misfits) == ["T1", "T2", "T3", "T4"] and max(map(float, misfits.values())) <= 1
    return printed


@pytest.mark.parametrize(
    ("language", "program"), [("sh", ["bash", "-eo", "pipefail"]), ("python", [sys.executable])]
)
def test_the_walk_through(site, tmp_path, language, program):
    require(language != "sh" or (shutil.which("curl") and shutil.which("jq")), "curl and jq")
    walk_through(site, tmp_path, language, program)


def test_a_generated_client_has_every_operation_and_walks_through(site, tmp_path):
    (tmp_path / "plain.yaml").write_text("post_hooks: []")  # They would only format the code.
    generated = subprocess.run(
        [
            *(sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning"),
            *("--url", f"{site.origin}/api/v1/schema/", "--meta", "none"),
            *("--output-path", "emweb_client", "--config", "plain.yaml"),
        ],
        cwd=tmp_path,
        env=os.environ | {"no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert generated.returncode == 0, generated.stdout + generated.stderr
    paths = site.api("schema/?format=json")["paths"].values()
    described = {operation["operationId"] for path in paths for operation in path.values()}
    modules = {module.stem for module in tmp_path.glob("emweb_client/api/*/[a-z]*.py")}
    # The generator parts a number from the letters around it.
    assert {name.replace("_", "") for name in modules} == {
        name.replace("_", "") for name in described
    }

    assert "Drawn in revision 2" in walk_through(site, tmp_path, "py", [sys.executable])
    assert "T4" in (tmp_path / "section.xyz").read_text()

    survey, datasets = site.survey_of(samples.tem_line(1))
    run = site.api(f"surveys/{survey}/runs/?wait=30", {"kind": "invert-1d", "datasets": datasets})
    typed = (
        "import json, sys; from emweb_client.models import InversionResult; "
        "print(InversionResult.from_dict(json.load(sys.stdin)).stations[0].model.resistivity[0])"
    )
    options = {"cwd": tmp_path, "input": json.dumps(run["result"]), "text": True}
    top = float(subprocess.check_output([sys.executable, "-c", typed], **options))
    assert top == run["result"]["stations"][0]["model"]["resistivity"][0]


def test_a_run_is_started_and_waited_for_in_one_request(site):
    """Neither the receipt's transaction nor that of If-Match may keep the worker from the run."""
    survey, datasets = site.survey_of(samples.tem_line(1))
    job = {"kind": "invert-1d", "datasets": datasets}
    run = site.api(f"surveys/{survey}/runs/?wait=30", job, Idempotency_Key="wait", If_Match="*")
    assert run["state"] == "done" and run["result"]["stations"][0]["station"] == "T1"


@pytest.mark.thorough
def test_generated_requests_meet_no_error_and_no_answer_outside_the_schema(site):
    reports, requests = conformance.violations(site, "--phases", "fuzzing", "--max-examples", "5")
    assert not reports, "\n".join(reports)
    assert requests > 400
