"""What all measurements share: columns as the file gave them, with masks and a floor on top."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from compute.constants import Flags, Floats
from compute.data.positions import Position
from compute.errors import InputError

# For each channel, why each point is left out. An empty reason means that it is used.
Masks = Mapping[str, Sequence[str]]

FREQUENCY_RANGE = (1e-9, 1e9)  # Hz
MAX_POINTS = 5000  # Of one measurement.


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

    Attributes
    ----------
    method : str
        The key of its method in `compute.methods`.
    column_names : tuple of str
        The columns that it may have. The first is the axis, which it must have.
    station : str
        The name of its station or sample.
    masks : dict, optional
        By channel, why each point is left out. None where the defaults are to apply.
    error_floor : float, optional
        The least relative error, as a fraction. None where the default is to apply.
    """

    method: ClassVar[str]
    column_names: ClassVar[tuple[str, ...]]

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


def require_columns(measurement: Measured, *names: str) -> None:
    """Raise `InputError` for the first of these columns that is absent."""
    for name in names:
        if name not in measurement.columns:
            raise InputError(f'the column "{name}" is missing.')


def check_range(values: Floats, name: str, limits: tuple[float, float], unit: str) -> None:
    """Raise `InputError` for the first value that is NaN or outside `limits`, given in `unit`."""
    outside = np.flatnonzero(~((values >= limits[0]) & (values <= limits[1])))
    if len(outside):
        raise InputError(
            f"{name} {outside[0] + 1} is {values[outside[0]]:g}, "
            f"but must lie between {limits[0]:g} and {limits[1]:g}{unit and f' {unit}'}."
        )
