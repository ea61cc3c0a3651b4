"""Arrays as the lists of a JSON document."""

from typing import Any

import numpy as np

from compute.constants import Floats


def numbers(values: Floats) -> list[float | None]:
    """Return an array as a JSON list, with null for what is not finite."""
    finite = np.isfinite(values)
    return (values if finite.all() else np.where(finite, values, None)).tolist()  # type: ignore[call-overload]


def rounded(values: Any, digits: int) -> list:
    """Return an array as `numbers` does, rounded to so many significant digits."""
    return numbers(np.char.mod(f"%.{digits}g", values).astype(float))
