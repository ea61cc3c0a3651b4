"""The methods that are measured at stations."""

from compute.data.dc import DcSounding
from compute.data.mt import MtSounding
from compute.data.tem import TemSounding

__all__ = ["DcSounding", "MtSounding", "Sounding", "TemSounding"]

Sounding = TemSounding | MtSounding | DcSounding
