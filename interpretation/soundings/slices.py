"""What a section needs of the model under a column, whichever inversion has found it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from compute.data.earth import LayeredEarth
from interpretation.models import Part

FitGrade = Literal["good", "fair", "poor"]
FAIR_FIT = 1.5  # Up to this multiple of the target RMS, a fit is fair. The factor is our own.


def grade_fit(rms: float, target_rms: float) -> FitGrade:
    """Return good (RMS up to the target), fair (up to `FAIR_FIT` times that) or poor."""
    ratio = rms / target_rms
    return "good" if ratio <= 1 else "fair" if ratio <= FAIR_FIT else "poor"


class CurveFit(NamedTuple):
    """A measured curve and a model's response, both in the unit of `quantity`."""

    method: str
    quantity: str  # Such as "rho" or "voltage".
    axis: Sequence[float]  # Times in s, frequencies in Hz or spacings in m.
    observed: Sequence[float | None]
    response: Sequence[float | None]


@dataclass(frozen=True, eq=False)
class Slice:
    """One column of a 2D section. A station's `Solution` has the same attributes, and more."""

    part: Part
    earth: LayeredEarth
    depth: float  # Of investigation, in m.
    rms: float
    target_rms: float
    curves: Sequence[CurveFit]
    out_of_date: bool = False

    @property
    def smooth(self) -> bool:
        """Its boundaries are those of the mesh, and not of beds."""
        return True

    @property
    def fit(self) -> FitGrade:
        return grade_fit(self.rms, self.target_rms)
