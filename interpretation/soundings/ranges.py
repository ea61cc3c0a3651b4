"""The ranges of a layered model, in words and rows."""

from collections.abc import Sequence

from compute.constants import Document
from compute.results.ranges import LayerRange
from compute.wording import rounded

# Each quantity's name and unit.
QUANTITIES = {
    "depth": ("Depth of the base", "m"),
    "conductance": ("Conductance", "S"),
    "transverse_resistance": ("Transverse resistance", "Ωm²"),
}


def span(found: LayerRange) -> str:
    """Return words such as "6.4 to 35" or "18 or more", without the unit."""
    if found.low.open and found.high.open:
        return "not limited"
    # Narrow ranges need a digit more for their ends to differ from the value.
    digits = 2 if found.high.value > 1.5 * found.low.value else 3
    low, high = rounded(found.low.value, digits), rounded(found.high.value, digits)
    if found.low.open or found.high.open:
        return f"{low} or more" if found.high.open else f"{high} or less"
    return "fixed" if low == high else f"{low} to {high}"


def rows(ranges: Sequence[LayerRange] | None) -> list[Document]:
    """Return a row for each layer but the last, with its `base` and the `product` that fixes it."""
    layers: dict[int, Document] = {}
    for found in ranges or ():
        name, unit = QUANTITIES[found.quantity]
        cell = {"name": name, "unit": unit, "value": found.value, "span": span(found)}
        row = layers.setdefault(found.layer, {"layer": found.layer})
        row["base" if found.quantity == "depth" else "product"] = cell
    return list(layers.values())
