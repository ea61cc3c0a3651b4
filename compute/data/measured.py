"""What all measurements share: columns as the file gave them, with masks and a floor on top."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from compute.constants import Flags, Floats
from compute.data.positions import Position

# For each channel, why each point is left out. An empty reason means that it is used.
Masks = Mapping[str, Sequence[str]]

FREQUENCY_RANGE = (1e-9, 1e9)  # Hz


@dataclass(frozen=True)
class Axis:
    """What a measurement is listed against, and what one of its points is called."""

    title: str
    unit: str
    point: str
    values: Floats


@dataclass(frozen=True, kw_only=True)
class Measured:
    """Columns of equal length, with NaN for missing values.

    `masks` and `error_floor` are None where the defaults are to apply.
    """

    station: str
    columns: Mapping[str, Floats]
    masks: Masks | None = None
    error_floor: float | None = None
    position: Position = field(default_factory=Position, compare=False)
    key: int | None = field(default=None, compare=False)  # The caller's id, echoed in results.

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def column(self, name: str) -> Floats:
        """Return a column, or NaNs if it is absent."""
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def unmasked(self, channel: str) -> Flags:
        """Return which points of a channel are not masked."""
        if self.masks is None or channel not in self.masks:
            return np.ones(len(self), bool)
        return np.array([not reason for reason in self.masks[channel]])
