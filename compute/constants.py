"""Physical constants and the array types used in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

MU_0 = 4e-7 * np.pi
EARTH_RADIUS = 6.371e6  # m

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Document = dict[str, Any]
