"""Child processes that end with their parent, on Linux, macOS and Windows."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any

import psutil

_NEW_PROCESS_GROUP = 0x200  # subprocess names it only on Windows.


def start(module: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Run a module that calls `follow_parent`. Ctrl+C is for the parent to handle."""
    if sys.platform == "win32":
        options["creationflags"] = _NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    # -P keeps a folder named like one of our packages from being imported instead.
    return subprocess.Popen([sys.executable, "-P", "-m", module], stdin=subprocess.PIPE, **options)


def follow_parent(on_byte: Callable[[], None] = lambda: None) -> None:
    """Exit when the parent's pipe closes, as it does even if the parent is killed."""
    # On Windows, loading a compiled library asks about standard input, and hangs while a thread
    # reads from it. SciPy loads some late, so the pipe must stop being standard input.
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)

    def listen() -> None:
        with contextlib.suppress(OSError):
            while os.read(pipe, 1):
                on_byte()
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()


def megabytes(process: "subprocess.Popen[bytes]") -> float:
    """Return the memory that a process and its descendants hold."""
    total = 0
    for member in _family(process):
        with contextlib.suppress(psutil.Error):
            total += member.memory_info().rss
    return total / 1024**2


def kill(process: "subprocess.Popen[bytes]") -> None:
    """End a process and its descendants."""
    for member in _family(process):
        with contextlib.suppress(psutil.Error):
            member.kill()
    process.wait()
    if process.stdin:
        process.stdin.close()


def _family(process: "subprocess.Popen[bytes]") -> list[psutil.Process]:
    """On Windows, a virtual environment's python.exe only launches the real one as its child."""
    if process.poll() is None:  # Afterwards its id may be another's.
        with contextlib.suppress(psutil.Error):
            launcher = psutil.Process(process.pid)
            return [launcher, *launcher.children(recursive=True)]
    return []
