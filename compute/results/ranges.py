"""How far the boundaries and layers of a layered model can move while it still fits."""

from collections.abc import Sequence
from typing import Annotated, Literal

from compute.results.base import Result, Rms, about
from compute.results.earths import EarthLayers

Quantity = Literal["depth", "conductance", "transverse_resistance"]

_SHOWN_IF_OPEN = 3.0  # Times its best depth, for a boundary that has no deepest place.


class Extreme(Result):
    """One end of a range."""

    value: Annotated[float, about("In the unit of the range.")]
    open: Annotated[bool, about("The data set no limit on this side, and the search ended here.")]
    model: Annotated[EarthLayers, about("An earth that has the value. It may have a layer more.")]
    rms: Rms


class LayerRange(Result):
    """The values of one quantity that fit the data, while all else is free to change."""

    quantity: Annotated[
        Quantity,
        about(
            "The `depth` of the layer's base in m. Or its `conductance` in S or its "
            "`transverse_resistance` in Ωm², whichever the data fix better."
        ),
    ]
    layer: Annotated[int, about("Counted from 1 at the top.")]
    value: Annotated[float, about("In the best model, in the unit of the quantity.")]
    low: Annotated[Extreme, about("The least that fits.")]
    high: Annotated[Extreme, about("The greatest that fits.")]


def deepest_boundary(ranges: Sequence[LayerRange] | None) -> float:
    """Return the depth in m that a figure must pass to show all allowed boundaries, or 0."""
    return max(
        (
            min(found.high.value, _SHOWN_IF_OPEN * found.value)
            if found.high.open
            else found.high.value
            for found in ranges or ()
            if found.quantity == "depth"
        ),
        default=0.0,
    )
