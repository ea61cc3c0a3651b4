"""A second process for the slowest part of the demos, so that a first start uses two cores."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from compute.constants import Floats
from compute.synthetic import jingsutu


@contextmanager
def graben_voltages() -> Iterator[Callable[[], Floats]]:
    """Start computing `jingsutu.voltages`, and yield a function that waits for them."""
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as helper:

        def collect() -> Floats:
            printed = helper.stdout and helper.stdout.readline()
            # If the helper failed, the same work here succeeds or shows why.
            return np.array(json.loads(printed)) if printed else jingsutu.voltages()

        try:
            yield collect
        finally:
            helper.kill()


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    print(json.dumps(jingsutu.voltages().tolist()), flush=True)
