"""Count the default inversions of synthetic soundings that are right, misleading or flagged.

usage: python -m benchmarks.trust [CASES_FOR_EACH_TROUBLE]

No threshold was chosen on these seeds.
"""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

from tests.compute.diagnostics import troubled_mt, troubled_polarisation, troubled_soundings
from tests.compute.diagnostics.scoring import outcome
from tests.support import invert

FIRST_SEED = 50_000


def report(method: str, troubles: Iterable[str], case: Callable[..., Any], count: int) -> None:
    for trouble in troubles:
        cases = (case(trouble, seed) for seed in range(FIRST_SEED, FIRST_SEED + count))
        found = Counter(outcome(invert(*datasets), truth) for truth, datasets in cases)
        counts = " | ".join(str(found[name]) for name in ("right", "misleading", "flagged"))
        print(f"| {method} | {trouble} | {counts} |", flush=True)


def mt_case(trouble: str, seed: int) -> tuple[dict, list[dict]]:
    dataset, truth = troubled_mt.troubled(trouble, seed)
    return truth, [dataset]


def polarised_case(strength: str, seed: int) -> tuple[dict, list[dict]]:
    truth, dataset = troubled_polarisation.random_case(seed, strength)
    return truth, [dataset]


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 30
    print(
        "| Method | Trouble | Good and right | Good and misleading | Flagged |\n" + "|---" * 5 + "|"
    )
    report("TEM", troubled_soundings.TEM_TROUBLES, troubled_soundings.tem_case, count)
    report("TEM, polarisation", ("weak", "fair", "strong"), polarised_case, count)
    report("MT", troubled_mt.TROUBLES, mt_case, count)
    report("DC", troubled_soundings.DC_TROUBLES, troubled_soundings.dc_case, count)
