"""Parts for methods whose source is a grounded wire."""

from compute.constants import Document
from compute.data.wires import Wire


def describe(wire: Wire) -> str:
    along, across = wire.receiver
    return f"{wire.wire_length:g} m wire, receiver {along:g} m along and {across:g} m across"


def correctable(wire: Wire | None) -> Document:
    """Return the fields of a wire, empty if there is none yet."""
    values = (wire.wire_length, *wire.receiver) if wire else (None, None, None)
    return dict(zip(("wire_length", "wire_along", "wire_across"), values, strict=True))
