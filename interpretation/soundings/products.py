"""What the runs of each kind produce, for the rules that keep it or draw over it."""

from enum import Enum, auto

from compute.kinds.calibrate import CALIBRATE
from compute.kinds.invert_2d import INVERT_2D
from compute.kinds.mt_process import MT_PROCESS
from compute.kinds.sq_sounding import SQ_SOUNDING
from compute.kinds.tem_process import TEM_MERGE, TEM_PROCESS
from interpretation.models import Run


class Product(Enum):
    SECTION_2D = auto()  # A grid of resistivities under a profile.
    SOUNDINGS = auto()  # They can be saved as datasets.
    CALIBRATION = auto()  # It can be saved in a preset.


_PRODUCTS = {
    INVERT_2D.name: Product.SECTION_2D,
    TEM_PROCESS.name: Product.SOUNDINGS,
    TEM_MERGE.name: Product.SOUNDINGS,
    MT_PROCESS.name: Product.SOUNDINGS,
    SQ_SOUNDING.name: Product.SOUNDINGS,
    CALIBRATE.name: Product.CALIBRATION,
}


def product_of(run: Run) -> Product | None:
    """Return what a run gives once it is done, or None if it is none of these."""
    return _PRODUCTS.get(run.kind)
