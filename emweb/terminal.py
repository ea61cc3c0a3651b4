"""What differs between the terminals and shells of Linux, macOS and Windows."""

import glob
import io
import os
import re
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path


def accept_any_text() -> None:
    """Write UTF-8 to files and pipes. Windows would choose a code page that lacks "ω"."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            settled = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if settled else "utf-8", errors="backslashreplace")


def expand(names: list[str]) -> list[str]:
    """Return the files that names such as *.edi stand for. Windows' shells leave that to us."""
    if sys.platform != "win32":
        return names
    # Brackets are no wildcards there, and Path.glob takes no absolute pattern.
    matches = {name: sorted(glob.glob(name.replace("[", "[[]"))) for name in names}  # noqa: PTH207
    return [path for name in names for path in matches[name] or [name]]


def command(*arguments: object) -> str:
    """Return an emweb command as the user can paste it into this system's shell."""
    return " ".join(_quote(str(word)) for word in (*_program(), *arguments))


def _program() -> list[str]:
    """After `python start.py`, the environment is not on the PATH."""
    script = shutil.which("emweb", path=sysconfig.get_path("scripts"))
    if script is None:
        return [sys.executable, "-m", "emweb"]
    on_path = shutil.which("emweb")
    if on_path and Path(on_path).samefile(script):
        return ["emweb"]
    # A relative path seldom needs quotes, with which PowerShell would not run it.
    here = Path.cwd()
    below = here in Path(script).parent.parents
    return [str(Path(script).relative_to(here)) if below else script]


def _quote(word: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"'
