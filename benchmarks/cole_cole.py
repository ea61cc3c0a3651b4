"""Fit 200 random one- and two-term spectra: success, coverage of the intervals, and time.

usage: python -m benchmarks.cole_cole
"""

import os
import time

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numpy as np

from tests.spectra import fit, random_case, true_rms


def timed(dataset: dict, **settings: object) -> tuple[dict, float]:
    start = time.process_time()
    return fit(dataset, **settings), time.process_time() - start


def main() -> None:
    fit(random_case(0)[2])
    fitted, right_count, held, seconds = [], [], [], []
    for seed in range(200):
        rho0, terms, dataset = random_case(seed)
        given, quick = timed(dataset, terms=len(terms))
        free, choosing = timed(dataset)
        sampled, slow = timed(dataset, terms=len(terms), sampling=True)
        fitted.append(given["rms"] <= 1.01 * true_rms(rho0, terms, dataset))
        right_count.append(len(free["terms"]) == len(terms))
        intervals = np.array([parameter["interval"] for parameter in sampled["parameters"]])
        truth = np.array([rho0, *np.ravel(terms)])
        held += ((intervals[:, 0] <= truth) & (truth <= intervals[:, 1])).tolist()
        seconds.append((quick, choosing, slow))
    print(f"Fitted as well as by the true model: {sum(fitted)} of 200")
    print(f"Number of terms found: {sum(right_count)} of 200")
    print(f"95 % intervals that hold the truth: {100 * np.mean(held):.1f} % of {len(held)}")
    for title, column in zip(
        ("Terms given", "Terms chosen", "With sampling"), np.transpose(seconds), strict=True
    ):
        print(f"{title}: median {1e3 * np.median(column):.0f} ms, most {1e3 * column.max():.0f} ms")


if __name__ == "__main__":
    main()
