"""Settings that several kinds share."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from compute.schema import Schema, setting


class Band(Schema):
    min_period: float | None = setting(
        None, "Shortest period", "Empty for all.", unit="seconds", ge=1e-9, le=1e9, group="Data"
    )
    max_period: float | None = setting(
        None, "Longest period", "Empty for all.", unit="seconds", ge=1e-9, le=1e9, group="Data"
    )

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if (self.min_period or 0) > (self.max_period or np.inf):
            raise ValueError("the shortest period is longer than the longest")
        return self


def fineness() -> Any:
    """Declare the setting that refines a mesh."""
    meaning = "2 halves the cells of the mesh. Where a self-check asks, it rises to that."
    return setting(1.0, "Fineness", meaning, ge=0.5, le=2)
