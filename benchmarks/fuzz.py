"""Damages a sample of each format at random, for some seconds each, and reads it.

A reader may refuse. It may not crash, warn, hang, or give what cannot be stored or exported.

    python -m benchmarks.fuzz [SECONDS] [SEED] [FORMAT...]
"""

import random
import re
import sys
import time
import traceback
import warnings
from collections import Counter

from compute import InputError
from tests.compute.formats.corpus import CORPUS
from tests.compute.formats.damage import damaged, use

SLOW = 1.0  # s
REPEATED = re.compile(rb"(.{0,20})(.{1,12}?)\2{200}", re.S)


def main(seconds: str = "120", seed: str = "1", *names: str) -> int:
    warnings.simplefilter("error", RuntimeWarning)
    faults: set[object] = set()
    for name in names or CORPUS:
        generator, counts = random.Random(f"{seed} {name}"), Counter[str]()
        samples, end = CORPUS[name](), time.monotonic() + float(seconds)
        while (start := time.monotonic()) < end:
            sample = generator.choice(samples)
            content = damaged(sample.encode() if isinstance(sample, str) else sample, generator)
            outcome, place = "read", ""
            try:
                use(content)
            except InputError:
                outcome = "refused"
            except Exception as error:
                frames = [
                    frame
                    for frame in traceback.extract_tb(error.__traceback__)
                    if "compute" in frame.filename
                ]
                outcome, place = "crashed", f"{error!r:.80} at {frames[-1:]}"
            if time.monotonic() - start > SLOW:
                outcome, place = "slow", f"{name} is slow, with {REPEATED.findall(content)[:1]}"
            counts[outcome] += 1
            if place and place not in faults:
                faults.add(place)
                print(place, flush=True)
        print(f"{name}: {dict(counts)}", flush=True)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
