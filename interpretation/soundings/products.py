"""What the runs of each kind produce, for the rules that keep it or draw over it."""

from enum import Enum, auto

from compute.kinds.calibrate import CALIBRATE
from compute.kinds.invert_2d import INVERT_2D
from compute.kinds.mt_process import MT_PROCESS
from compute.kinds.sq_sounding import SQ_SOUNDING
from compute.kinds.tem_process import TEM_MERGE, TEM_PROCESS
from interpretation.models import Dataset, Run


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
# What the soundings of a kind are made from, where that is not raw records or segments.
_ORIGINS = {SQ_SOUNDING.name: "The daily variation"}


def product_of(run: Run) -> Product | None:
    """Return what a run gives once it is done, or None if it is none of these."""
    return _PRODUCTS.get(run.kind)


def origin_of(dataset: Dataset) -> str:
    """Name what a run has made a dataset from. Empty if it was imported or processed."""
    return _ORIGINS.get(dataset.recipe["kind"], "") if dataset.recipe else ""
