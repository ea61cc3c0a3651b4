"""What differs on Windows and macOS, as far as Linux can stand in for them."""

import socket
import subprocess
import sys

import psutil
import pytest

from emweb import processes, terminal
from emweb.cli import main
from tests import samples
from tests.site import emweb, gone

CHILD = """
import os, sys, time
from emweb import processes
processes.follow_parent(lambda: print("nudged", flush=True))
held = b"x" * 200_000_000
print(os.getpid(), os.path.samestat(os.fstat(0), os.stat(os.devnull)), flush=True)
time.sleep(600)
"""


@pytest.fixture
def child(tmp_path, monkeypatch):
    """A child behind a launcher that stays, as the python.exe of a virtual environment does."""
    (tmp_path / "child.py").write_text(CHILD)
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{processes.__file__}/../..")
    monkeypatch.setattr(sys, "executable", str(launcher))
    with processes.start("child", stdout=subprocess.PIPE, bufsize=0) as process:
        pid, detached = process.stdout.readline().split()
        process.real, process.detached = psutil.Process(int(pid)), detached == b"True"
        yield process


def test_no_thread_of_a_child_waits_on_standard_input(child):
    assert child.detached
    child.stdin.write(b".")
    assert child.stdout.readline() == b"nudged\n"
    child.stdin.close()
    assert gone([child.real])


def test_the_process_behind_a_launcher_is_measured_and_killed(child):
    assert child.real.pid != child.pid and processes.megabytes(child) > 190
    child.real.suspend()  # So that it cannot end by itself, when its pipe closes.
    try:
        processes.kill(child)
        assert gone([child.real])
    finally:
        if child.real.is_running():
            child.real.kill()


def test_ctrl_c_is_kept_from_children_on_windows(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: options)
    monkeypatch.setattr(sys, "platform", "win32")
    assert processes.start("emweb.worker")["creationflags"] == 0x200  # CREATE_NEW_PROCESS_GROUP


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({"PYTHONIOENCODING": "cp1252"}, r"\u03c9"),
        ({"PYTHONIOENCODING": "", "LC_ALL": "POSIX", "PYTHONUTF8": "0"}, "ω"),
    ],
)
def test_redirected_output_takes_any_letter(tmp_path, environment, expected):
    (tmp_path / "a.edi").write_text(samples.edi().replace("M1", "ω1"), encoding="utf-8")
    read = emweb("read", tmp_path / "a.edi", environment=environment)
    assert read.returncode == 0 and expected in read.stdout, read.stderr


def test_wildcards_are_expanded_where_the_shell_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.edi", "a[1].edi", "a1.edi"):
        (tmp_path / name).touch()
    assert terminal.expand(["*.edi"]) == ["*.edi"]
    monkeypatch.setattr(sys, "platform", "win32")
    assert terminal.expand(["*.edi"]) == ["a1.edi", "a[1].edi", "b.edi"]
    assert terminal.expand(["a[1].edi", "*.usf"]) == ["a[1].edi", "*.usf"]


def test_a_printed_command_runs_without_the_environment_on_the_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    printed = terminal.command("read", "it's absent.edi")
    ran = subprocess.run(printed, shell=True, capture_output=True, text=True, check=False)
    assert "it's absent.edi: it cannot be opened" in ran.stderr


def test_a_printed_command_has_windows_quotes_there(monkeypatch):
    monkeypatch.setattr(terminal, "_program", lambda: [r".venv\Scripts\emweb.exe"])
    monkeypatch.setattr(sys, "platform", "win32")
    printed = terminal.command(r"C:\data", r"C:\My data", r"C:\R&D")
    assert printed == r'.venv\Scripts\emweb.exe C:\data "C:\My data" "C:\R&D"'


def test_a_busy_port_is_named_in_windows_words(monkeypatch, capsys):
    def refuse(address, **_):
        words = "Only one usage of each socket address is normally permitted"
        raise OSError(10048, f"{words} (while attempting to bind on address {address})")

    monkeypatch.setattr(socket, "create_server", refuse)
    assert main(["serve"]) == 1
    assert (
        "(Only one usage of each socket address is normally permitted)" in capsys.readouterr().err
    )


def test_web_without_gunicorn_says_what_to_use(tmp_path):
    hidden = "import sys; sys.modules['gunicorn'] = None; import emweb.__main__"
    refused = emweb(
        "web", "--port", 0, "--data-dir", tmp_path, command=[sys.executable, "-c", hidden]
    )
    assert refused.returncode == 1 and refused.stderr.count("\n") == 1
    assert "emweb serve" in refused.stderr
