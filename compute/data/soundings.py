"""The methods that are measured at stations."""

from compute.data.dc import DcSounding
from compute.data.fdem import FdemSounding
from compute.data.lotem import LotemSounding
from compute.data.mt import MtSounding
from compute.data.tem import TemSounding, Transient

__all__ = [
    "METHODS",
    "DcSounding",
    "FdemSounding",
    "LotemSounding",
    "MtSounding",
    "Sounding",
    "TemSounding",
    "Transient",
]

Decay = TemSounding | LotemSounding
Sounding = TemSounding | MtSounding | DcSounding | LotemSounding | FdemSounding

METHODS = ("mt", "tem", "dc", "lotem", "fdem")
