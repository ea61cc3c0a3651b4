"""The cache of compiled kernels, tried on a small package in fresh processes."""

import json
import os
import re
import subprocess
import sys

import pytest

from tests.support import ROOT

SOURCES = {
    "constants": "import numpy as np\nSCALE = 2.0\nTABLE = np.zeros(2000)\nTABLE[1000] = 100\n",
    "inner": """
from compute.kernels import kernel
from trial import constants
@kernel(inline=True)
def shifted(x):
    return x + 1 + constants.TABLE[1000]
""",
    "outer": """
from compute.kernels import kernel
from trial.constants import SCALE
from trial.inner import shifted
@kernel
def scaled(x):
    return SCALE * later(x)
@kernel
def later(x):
    return shifted(x)
""",
    "unrelated": "WORD = 1\n",
}
CALL = """
import json, sys, trial.unrelated
from trial.outer import scaled
{before}
print(json.dumps([scaled({argument}), bool(scaled.stats.cache_hits)]))
"""


class Package:
    def __init__(self, folder):
        self.folder, self.variables = folder, {"NUMBA_CACHE_DIR": ""}
        (folder / "trial").mkdir()
        for name, source in SOURCES.items():
            (folder / "trial" / f"{name}.py").write_text(source)

    def edit(self, name, old, new):
        (self.folder / "trial" / f"{name}.py").write_text(SOURCES[name].replace(old, new))

    def start(self, argument=1.0, before=""):
        return subprocess.Popen(
            [sys.executable, "-B", "-c", CALL.format(argument=argument, before=before)],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(ROOT)} | self.variables,
            stdout=subprocess.PIPE,
        )

    def call(self, **options):
        """Return the kernel's value, and whether it came from the cache."""
        return tuple(json.loads(self.start(**options).communicate()[0]))

    def cached(self, under=""):
        return list((self.folder / under).rglob("outer.scaled*.nbc"))


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path)


def test_a_kernel_follows_what_it_calls_and_reads_and_nothing_else(package):
    assert package.call() == (204, False)
    package.edit("unrelated", "1", "2")
    assert package.call() == (204, True)
    package.edit("inner", "x + 1", "x + 2")
    assert package.call() == (206, False)
    package.edit("constants", "2.0", "3.0")
    assert package.call() == (309, False)
    package.edit("constants", "= 100", "= 200")
    assert package.call() == (406, False)
    assert len(package.cached()) == 1


def test_a_process_from_before_a_pull_leaves_nothing_stale_in_a_chosen_folder(package):
    package.variables["NUMBA_CACHE_DIR"] = str(package.folder / "chosen")
    pulled = SOURCES["inner"].replace("x + 1", "x + 2")
    assert package.call(before=f"open('trial/inner.py', 'w').write({pulled!r})") == (204, False)
    assert package.call() == (206, False)
    assert package.cached() == package.cached("chosen") != []


@pytest.mark.skipif(sys.platform != "linux", reason="names the user's cache as Linux does")
def test_a_read_only_install_uses_the_users_cache_or_none(package):
    (package.folder / "trial" / "__pycache__").touch()  # Not even root can write into a file.
    package.variables["XDG_CACHE_HOME"] = str(package.folder / "home")
    assert package.call() == (204, False) and package.cached("home")
    package.variables["XDG_CACHE_HOME"] = str(package.folder / "trial" / "__pycache__")
    assert package.call() == (204, False)


def test_processes_that_start_together_keep_each_signature_and_damage_is_mended(package):
    for process in [package.start(argument) for argument in (1, 1.5)]:
        process.communicate()
    assert [package.call(argument=1), package.call(argument=1.5)] == [(204, True), (205, True)]
    for path in package.cached():
        path.write_bytes(path.read_bytes()[:100])
    assert package.call(argument=1) == (204, False)


def test_no_kernel_is_compiled_in_another_way():
    compiling = re.compile(r"\b(n?jit|(gu)?vectorize|cfunc)\(|@(numba\.)?n?jit\b")
    sources = [
        path for marker in ROOT.glob("*/__init__.py") for path in marker.parent.rglob("*.py")
    ]
    own = [path for path in sources if compiling.search(path.read_text(encoding="utf-8"))]
    assert [path.name for path in own] == ["kernels.py"]
