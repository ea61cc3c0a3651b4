"""Parts for methods whose source is a grounded wire."""

from compute.data.wires import Wire
from compute.methods.declaration import TableColumns


def table_columns(wire: Wire) -> TableColumns:
    along, across = wire.receiver
    return {
        "Wire length (m)": wire.wire_length,
        "Along the wire (m)": along,
        "Across the wire (m)": across,
    }
