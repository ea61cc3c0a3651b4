"""What a section needs of the model under a column, whichever inversion has found it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from compute.data.earth import LayeredEarth
from compute.results.trust import Finding, Trust
from interpretation.models import Part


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
    trust: Trust | None = None
    findings: Sequence[Finding] = ()
    relative_misfit: float | None = None

    @property
    def smooth(self) -> bool:
        """Its boundaries are those of the mesh, and not of beds."""
        return True
