"""Sweep the wavelet solver over contrasts and periods, against the other solvers and COMMEMI.

usage: python -m benchmarks.wavelets
"""

import os

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import itertools

import numpy as np

from tests.compute.forward.test_finite_volume import commemi_errors
from tests.lines import box, forward_2d


def main() -> None:
    print("Top (m), body (Ωm), period (s): TM from the finite volumes, by default | at 1e-5")
    for top, resistivity, period in itertools.product((0, 2e3), (0.01, 1, 1000), (3, 300, 3e4)):
        model = {"resistivity": [10], "bodies": [box(-1e4, 1e4, top, 2e4, resistivity)]}
        plain, corrected, rough = (
            forward_2d(model, [0, 2e4], [1 / period], fineness=0.5, **settings)
            for settings in (
                {"solver": "integral-equation"},
                {"solver": "wavelet"},
                {"solver": "wavelet", "threshold": 1e-5},
            )
        )
        apart = max(
            np.abs(corrected[1][name] / plain[1][name] - 1).max() for name in ("rho_te", "rho_tm")
        )
        words = [
            "{rho_tm:.2%} {phase_tm:.2f}°".format(**result["difference"])
            for result, _ in (corrected, rough)
        ]
        named = any("threshold" in note for note in rough[0]["notes"])
        print(
            f"{top:g}, {resistivity:g}, {period:g}: {' | '.join(words)}{', named' * named}; "
            f"{apart:.0e} from the plain integral equation"
        )
    errors = commemi_errors(solver="wavelet", fineness=0.7)
    print("COMMEMI 2D-1: resistivity {:.2%}, phase {:.2f}°, tipper {:.4f}".format(*errors))


if __name__ == "__main__":
    main()
