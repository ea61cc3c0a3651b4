"""Whether residuals are noise, and how much they widen an interval."""

import numpy as np

from compute.constants import Floats

_SIGNIFICANT = 2.5  # Standard errors of a serial correlation, which are 1/√n.
_MAX_CORRELATION = 0.9


def serial_correlation(residual: Floats) -> float:
    """Return the correlation of neighbours along the last axis, or 0 if noise could give it.

    Examples
    --------
    >>> serial_correlation(np.repeat([1.0, -1.0], 10))
    0.85
    """
    shared = (residual[..., 1:] * residual[..., :-1]).sum() / max((residual**2).sum(), 1e-300)
    return float(shared) if shared > _SIGNIFICANT / np.sqrt(residual.size) else 0.0


def widening(residual: Floats) -> float:
    """Return the factor on an error for residuals that run together, and so count as fewer."""
    correlation = min(serial_correlation(residual), _MAX_CORRELATION)
    return float(np.sqrt((1 + correlation) / (1 - correlation)))
