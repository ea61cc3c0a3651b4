"""The published models of Lake Tzibaná (Bücker et al. 2020)."""

from pathlib import Path

import numpy as np

from compute.data.earth import LayeredEarth


def published(path):
    """Return the earth in one of the authors' files."""
    layers = Path(path).read_text().split("\n#")[2]
    rows = [line.split() for line in layers.splitlines()[1:] if line.strip()]
    return LayeredEarth(
        np.array([float(row[1]) for row in rows]), np.array([float(row[6]) for row in rows[:-1]])
    )


def earth_of(station):
    return LayeredEarth(
        *(np.array(station["model"][name]) for name in ("resistivity", "thickness"))
    )
