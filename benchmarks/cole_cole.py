"""Fit 200 random one- and two-term spectra: success, coverage of the intervals, and time.

Then give the verdicts on planted troubles.

usage: python -m benchmarks.cole_cole
"""

import os
import time
from collections import Counter

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numpy as np

from tests.spectra import fit, random_case, troubled_case, true_rms

TROUBLES = (
    *("", "outliers", "repeatability", "capacitive coupling", "inductive coupling"),
    *("outside the band", "drift", "range switch", "wrong sign", "large errors"),
)


def timed(dataset: dict, **settings: object) -> tuple[dict, float]:
    start = time.process_time()
    return fit(dataset, **settings), time.process_time() - start


def is_wrong(term: dict, truth: tuple[float, float, float]) -> bool:
    """Return whether m is 30 % off, or τ a factor of three."""
    return abs(term["m"] / truth[0] - 1) > 0.3 or abs(np.log(term["tau"] / truth[1])) > np.log(3)


def verdicts() -> None:
    """Fit 36 spectra with each trouble, at three strengths, half of them without errors."""
    for trouble in TROUBLES:
        counts: Counter[str] = Counter()
        for seed in range(1000, 1036):
            stated = seed % 2 == 0 or trouble in ("repeatability", "large errors")
            _, terms, dataset = troubled_case(trouble, seed, stated, (0.5, 1, 3)[seed // 6 % 3])
            result = fit(dataset)
            wrong = result["trust"] == "good" and is_wrong(result["terms"][0], terms[0])
            counts["good but wrong" if wrong else result["trust"]] += 1
        print(f"{trouble or 'clean'}: {dict(counts)}")


def main() -> None:
    fit(random_case(0)[2])
    fitted, right_count, held, seconds = [], [], [], []
    linearised, good = [], []
    for seed in range(200):
        rho0, terms, dataset = random_case(seed)
        given, quick = timed(dataset, terms=len(terms))
        free, choosing = timed(dataset)
        sampled, slow = timed(dataset, terms=len(terms), sampling=True)
        fitted.append(given["rms"] <= 1.01 * true_rms(rho0, terms, dataset))
        right_count.append(len(free["terms"]) == len(terms))
        good.append(free["trust"] == "good")
        truth = np.array([rho0, *np.ravel(terms)])
        for result, hits in ((sampled, held), (given, linearised)):
            low, high = np.transpose([parameter["interval"] for parameter in result["parameters"]])
            hits += ((low <= truth) & (truth <= high)).tolist()
        seconds.append((quick, choosing, slow))
    print(f"Fitted as well as by the true model: {sum(fitted)} of 200")
    print(f"Number of terms found: {sum(right_count)} of 200")
    print(f"95 % intervals that hold the truth: {100 * np.mean(held):.1f} % of {len(held)}")
    print(f"Linearised ones: {100 * np.mean(linearised):.1f} %")
    print(f"Good: {sum(good)} of 200")
    for title, column in zip(
        ("Terms given", "Terms chosen", "With sampling"), np.transpose(seconds), strict=True
    ):
        print(f"{title}: median {1e3 * np.median(column):.0f} ms, most {1e3 * column.max():.0f} ms")


if __name__ == "__main__":
    main()
    verdicts()
