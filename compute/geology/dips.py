"""From the dip that stitched 1D TEM models show to the true one."""

import numpy as np

from compute.constants import Floats
from compute.schema import Schema

MAX_DIP = 60.0  # Degrees. Steeper interfaces all look alike.
_TRUE_DIPS = np.linspace(0, MAX_DIP, 121)


class DipCorrection(Schema):
    """The apparent dip is a cubic of the true one, with this `scatter`. All are in degrees."""

    coefficients: tuple[float, float, float]
    scatter: float

    @classmethod
    def fitted(cls, true: Floats, apparent: Floats) -> "DipCorrection":
        """Return the least-squares cubic through zero, from pairs of dips in degrees."""
        powers = true[:, None] ** np.arange(1, 4)
        coefficients = np.linalg.lstsq(powers, apparent)[0]
        return cls(
            coefficients=coefficients.tolist(),
            scatter=float(np.std(apparent - powers @ coefficients)),
        )

    def apparent(self, true: Floats) -> Floats:
        """Return the apparent dips of these true ones, in degrees."""
        return true[:, None] ** np.arange(1, 4) @ np.array(self.coefficients)

    def true(self, apparent: float) -> tuple[float, float, float]:
        """Return the least, likeliest and greatest true dip; infinite if over `MAX_DIP`.

        The range is our own heuristic: the `scatter`, in proportion to the apparent dip.
        """
        curve = np.maximum.accumulate(self.apparent(_TRUE_DIPS))
        spread = self.scatter * min(apparent / np.mean(curve), 1.5) * np.array([-1, 0, 1])
        low, middle, high = np.interp(apparent + spread, curve, _TRUE_DIPS, right=np.inf).tolist()
        return low, middle, high


# From `dipping-layer` with its defaults. benchmarks/three_dimensions.py fits it again.
DEFAULT_CORRECTION = DipCorrection(coefficients=(1.0947, -0.015277, 9.013e-5), scatter=0.59)
