"""The classes of measurements, as unions for type checking."""

from compute.data.dc import DcSounding
from compute.data.fdem import FdemSounding
from compute.data.lotem import LotemSounding
from compute.data.mt import MtSounding
from compute.data.spectra import Spectrum
from compute.data.tem import TemSounding, Transient

__all__ = [
    "DcSounding",
    "FdemSounding",
    "LotemSounding",
    "Measurement",
    "MtSounding",
    "Sounding",
    "TemSounding",
    "Transient",
]

Decay = TemSounding | LotemSounding
Sounding = TemSounding | MtSounding | DcSounding | LotemSounding | FdemSounding
Measurement = Sounding | Spectrum
