"""What specialised tools ask of a method, in place of its name."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeGuard, TypeVar

from compute.data.measured import Measured
from compute.data.mt import MtSounding
from compute.data.tem import TemSounding, Transient
from compute.methods.registry import METHODS, method_of

Data = TypeVar("Data", bound=Measured)


@dataclass(frozen=True)
class Capability(Generic[Data]):
    """A promise that a method's measurements are of the class `Data`, and mean what `name` says.

    Examples
    --------
    >>> GATES.methods()
    ['tem', 'lotem']
    """

    name: str

    def methods(self) -> list[str]:
        """Return the keys of the methods that have it."""
        return [method.key for method in METHODS if self in method.capabilities]

    def held_by(self, measurement: Measured) -> TypeGuard[Data]:
        return self in method_of(measurement).capabilities

    def among(self, measurements: Iterable[Measured]) -> list[Data]:
        return [measurement for measurement in measurements if self.held_by(measurement)]


# Tensor analysis, static shift, tippers, and the EDI and ModEM writers.
IMPEDANCES = Capability[MtSounding]("impedances")
# The merging of segments, and calibration factors.
GATES = Capability[Transient]("gated transients")
# Polarisable layers, loops in 2.5D and 3D, and the USF writer.
LOOP_TRANSIENTS = Capability[TemSounding]("transients of a loop")
# Current crosses the layers, so the data feel anisotropy, and may be shifted at the electrodes.
GALVANIC = Capability[Measured]("galvanic readings")
# The 2D inversion, and the tests of a drawn section.
SECTIONS = Capability[Measured]("a response in 2D")
# Cole-Cole and Debye fits.
SPECTRA = Capability[Measured]("spectra of complex resistivity")
