import gzip
import json
import re
import subprocess
import sys
import tomllib
from urllib.request import Request

import pytest

from tests.site import emweb, wait_for
from tests.support import ROOT
from tests.team.deployment import COMPOSE, SERVICES

DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()


def test_the_image_gets_all_that_the_wheel_needs_and_drops_root():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]}
    needed |= {"pyproject.toml", "requirements.txt", project["project"]["readme"], "LICENSE"}
    copied = " ".join(re.findall(r"^COPY (?!--from)(.+) \S+$", DOCKERFILE, re.M))
    let_in = re.findall(r"!(.+)", (ROOT / "docker" / "Dockerfile.dockerignore").read_text())
    assert set(copied.split()) == set(let_in) == needed
    assert re.findall(r"^USER (.+)", DOCKERFILE.rpartition("\nFROM ")[2], re.M) == ["emweb"]


def test_no_secret_has_a_default_and_only_the_proxy_reaches_a_port():
    assert set(re.findall(r"\$\{\w*(?:PASSWORD|KEY)(..)", COMPOSE)) == {":?"}
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert ports == ["127.0.0.1:8000:8000"]
    assert all("healthcheck" in service for service in SERVICES.values())
    assert not {"EMWEB_SECRET_KEY", "EMAIL_URL"} & set(SERVICES["worker"]["environment"])


def test_the_deployment_check_is_clean(tmp_path):
    checked = emweb(
        *("check", "--deploy", "--fail-level", "WARNING"),
        command=[sys.executable, ROOT / "manage.py"],
        environment={"EMWEB_ORIGIN": "https://emweb.example.org", "EMWEB_DATA_DIR": str(tmp_path)},
    )
    assert checked.returncode == 0 and "no issues (0 silenced)" in checked.stdout, checked.stderr


@pytest.mark.thorough
def test_the_health_checks_tell_the_truth(team):
    def healthy(service):
        _, program, *arguments = map(team.localised, SERVICES[service]["healthcheck"]["test"])
        command = [sys.executable, *(["-m", program] if program == "emweb" else []), *arguments]
        environment = team.environment(service)
        return not subprocess.run(command, env=environment, capture_output=True).returncode

    wait_for(lambda: team.api("queue/")["workers"])
    assert healthy("web") and healthy("worker")
    team.dismiss_workers()
    team.web.stop()
    assert not healthy("web") and not healthy("worker")
    team.start_web()


def test_gunicorn_sends_static_files_compressed_and_for_good(team):
    page = team.open(f"{team.origin}/sign-in/").read().decode()
    address = team.origin + re.search(r"/static/\S+/main\.js", page)[0]
    response = team.open(Request(address, headers={"Accept-Encoding": "gzip"}))
    assert b"import" in gzip.decompress(response.read())
    assert "immutable" in response.headers["Cache-Control"]


def test_logs_are_json_and_hold_no_secret(team):
    run = team.finished(team.start_trial(1))["id"]
    team.open(f"{team.origin}/sign-in/1/secret-of-a-link/")
    team.workers[0].wait_to_say(f'"run": {run},')
    output = team.web.output + team.workers[0].output
    lines = [json.loads(line) for line in output.splitlines()]
    assert any(
        line.get("route") == "api:run-detail" and line["user"] == "partner" for line in lines
    )
    secrets = (team.token, "secret-of-a-link", team.redis.password, team.postgresql.password)
    assert not any(secret in output for secret in secrets)
    assert not (team.folder / ".emweb").exists()
