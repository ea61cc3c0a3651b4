"""One system of each sounding method, all of which see an earth of about 100 m."""

import numpy as np

from compute.exports.tables import by_method
from compute.methods.documents import from_document

EARTH = ([100, 10, 300], [20, 30])
_WIRE = {"wire_length": 100, "receiver": [120, 250]}
SYSTEMS = {
    "tem": {"method": "tem", "time": np.geomspace(1e-5, 5e-3, 25), "loop_side": 40, "ramp": 5e-6},
    "mt": {"method": "mt", "frequency": np.geomspace(1e5, 3, 22)},
    "dc": {"method": "dc", "ab2": np.geomspace(1.5, 600, 22), "mn2": np.geomspace(0.15, 60, 22)},
    "csamt": {
        "method": "csamt",
        "frequency": np.geomspace(1e5, 3, 20),
        **_WIRE,
        "receiver": [300, 900],
    },
    "fdem": {"method": "fdem", "frequency": np.geomspace(10, 5e4, 22), "offset": 120, "tilt": 2},
    **{
        f"lotem-{field}": {
            "method": "lotem",
            "time": np.geomspace(1e-5, 3e-2, 25),
            "field": field,
            **_WIRE,
        }
        for field in ("bz", "bx", "by", "ex", "ey")
    },
}
POLARISABLE = {"chargeability": [0, 0.5, 0], "tau": [0, 5e-3, 0], "c": [0, 0.6, 0]}


def table_of(*datasets):
    """Return datasets of one method as the CSV text that an export gives."""
    (rows,) = by_method([from_document(dataset) for dataset in datasets]).values()
    return "\n".join(",".join("" if cell != cell else str(cell) for cell in row) for row in rows)
