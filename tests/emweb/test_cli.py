import json

import pytest

from emweb.cli import main
from tests import samples
from tests.site import emweb


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a.tem").write_text(samples.temfast())
    (tmp_path / "b.edi").write_text(samples.edi())
    (tmp_path / "bad.json").write_text("{")
    return tmp_path


def test_read_prints_datasets_that_a_job_takes(folder, capsys):
    assert (
        main(["read", str(folder / "a.tem"), str(folder / "b.edi"), "--set", "ramp=2e-6", "--json"])
        == 0
    )
    tem, mt = datasets = json.loads(capsys.readouterr().out)["datasets"]
    assert {"time", "voltage", "error"} <= tem["columns"].keys() and tem["system"]["ramp"] == 2e-6
    assert {"frequency", "rho_xy", "phase_xy", "rho_yx", "phase_yx"} <= mt["columns"].keys()
    (folder / "job.json").write_text(json.dumps({"kind": "invert-1d", "datasets": datasets}))
    assert main(["compute", str(folder / "job.json")]) == 0
    assert [entry["station"] for entry in json.loads(capsys.readouterr().out)["stations"]] == [
        "T1",
        "M1",
    ]


def test_compute_finds_files_beside_the_job_and_needs_no_database(folder, monkeypatch):
    monkeypatch.setenv("EMWEB_DATA_DIR", str(folder / "data"))
    (folder / "job.json").write_text(json.dumps({"kind": "invert-1d", "files": ["b.edi"]}))
    assert json.loads(emweb("compute", folder / "job.json").stdout)["stations"][0]["rms"] <= 1
    assert not (folder / "data").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("read absent.edi", "absent.edi: it cannot be opened"),
        ("read .", "it cannot be opened"),
        ("read a.tem --set ramp", "takes KEY=VALUE"),
        ("read a.tem --set colour=red", "colour: is not a known name"),
        ("compute bad.json", "bad.json: this is not JSON"),
    ],
)
def test_a_refusal_is_one_message_and_status_one(folder, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(folder)
    assert main(arguments.split()) == 1
    output, errors = capsys.readouterr()
    assert output == "" and errors.count("\n") == 1 and message in errors


def test_adduser(tmp_path):
    token = emweb("adduser", "partner", "--token", "--data-dir", tmp_path)
    assert token.stdout.startswith("emweb_") and token.stdout.count("\n") == 1 and not token.stderr
    again = emweb("adduser", "partner", "--data-dir", tmp_path)
    assert again.returncode == 1 and "already an account" in again.stderr
    assert "password" in emweb("adduser", "partner", "--reset", "--data-dir", tmp_path).stdout
