#!/usr/bin/env python3
"""Install the pinned packages into .venv, if they are not there yet, and serve the demo.

Further options, such as --port 8001, go to `emweb serve`.
"""

# Only the standard library, and nothing that keeps an old Python from reaching `refusal`.
from __future__ import annotations

import argparse
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path
from platform import machine

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if WINDOWS else "bin/python")


def refusal(version: tuple[int, int], system: str) -> str:
    """Say why the pinned packages cannot be installed for a Python, or return nothing."""
    if version < (3, 11):
        return f"It needs Python 3.11 or later, and this is {version[0]}.{version[1]}."
    if system == "darwin-x86_64" and version > (3, 13):
        return "On an Intel Mac it needs Python 3.11, 3.12 or 3.13."
    if system in ("win32", "win-arm64"):
        return "On Windows it needs the 64-bit Python for Intel and AMD, also on an ARM processor."
    return ""


def install() -> None:
    """Bring the environment up to the pins. That needs the network only after they change."""
    pins = ROOT / "requirements.txt"
    # The environment points at this folder, so a move counts as a change.
    inputs = os.fsencode(ROOT) + pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    stamp, wanted = ENVIRONMENT / "served-pins", hashlib.sha256(inputs).digest()
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing the packages into {ENVIRONMENT}. This takes some minutes.", flush=True)
    new = not ENVIRONMENT.exists()
    try:
        if not (PYTHON.exists() and shutil.which("pip", path=str(PYTHON.parent))):
            subprocess.run([sys.executable, "-m", "venv", str(ENVIRONMENT)], check=True)
        # Without a wheel, pip would fail much later, for want of a compiler.
        pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--only-binary", ":all:"]
        subprocess.run([*pip, "--requirement", str(pins), "--editable", str(ROOT)], check=True)
    except BaseException:
        if new:  # The next try may be with another Python.
            shutil.rmtree(ENVIRONMENT, ignore_errors=True)
        raise
    stamp.write_bytes(wanted)


def serve(options: list[str]) -> int:
    command = [str(PYTHON), "-P", "-m", "emweb", "serve", "--demo"]
    command += ["--data-dir", str(ROOT / "emweb-data"), *options]
    if not WINDOWS:
        os.execv(PYTHON, command)
    # Windows cannot replace a process. Ctrl+C reaches the server too, and this waits for its end.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main() -> int | str:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--install-only", action="store_true", help="do not serve")
    own, options = parser.parse_known_args()
    system = sysconfig.get_platform() if WINDOWS else f"{sys.platform}-{machine()}"
    reason = refusal(sys.version_info[:2], system)
    if reason:
        return f"emweb cannot be installed. {reason} Get one from python.org."
    try:
        install()
    except (OSError, subprocess.CalledProcessError) as error:
        cause = error if isinstance(error, OSError) else "the lines above say why"
        return f"emweb could not be installed: {cause}. README.md lists the systems that it suits."
    except KeyboardInterrupt:
        return 130
    return 0 if own.install_only else serve(options)


if __name__ == "__main__":
    sys.exit(main())
