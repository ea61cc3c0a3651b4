"""The window of a drawn section, and where its distances and elevations fall on the picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Frame:
    """`window` is left, right, bottom and top in m; the rest is in the picture's pixels."""

    window: tuple[float, float, float, float]
    width: int
    height: int
    left: int = 66
    top: int = 62
    margin_right: int = 128
    margin_bottom: int = 44

    @cached_property
    def right(self) -> int:
        return self.width - self.margin_right

    @cached_property
    def bottom(self) -> int:
        return self.height - self.margin_bottom

    @cached_property
    def size(self) -> tuple[int, int]:
        return self.right - self.left, self.bottom - self.top

    @property
    def exaggeration(self) -> float:
        left, right, bottom, top = self.window
        return (self.size[1] / (top - bottom)) / (self.size[0] / (right - left))

    def x(self, distance: float) -> float:
        left, right, _, _ = self.window
        return round(self.left + self.size[0] * (distance - left) / (right - left), 1)

    def y(self, elevation: float) -> float:
        _, _, bottom, top = self.window
        return round(self.bottom - self.size[1] * (elevation - bottom) / (top - bottom), 1)

    def holds(self, distance: float) -> bool:
        return self.window[0] <= distance <= self.window[1]

    def path(self, points: Sequence[Sequence[float]]) -> str:
        return " ".join(f"{self.x(distance)},{self.y(elevation)}" for distance, elevation in points)


def ticks(low: float, high: float, max_steps: int) -> list[float]:
    """Return round values between two limits, 1, 2 or 5 times a power of ten apart."""
    least_step = (high - low) / max_steps
    decade = 10 ** np.floor(np.log10(least_step))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least_step)
    multiples = np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    return (multiples * step + 0.0).round(6).tolist()  # Adding zero turns -0.0 into 0.0.
