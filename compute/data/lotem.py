"""Long-offset TEM: transients beside a grounded wire, and their apparent resistivities.

The half-space responses and their limits are those of Strack, and of Petry and Strack (1986).
"""

from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import gammainc

from compute.constants import MU_0, Floats
from compute.data.tem import Transient
from compute.data.tem_system import Timing
from compute.data.wires import Wire
from compute.schema import setting

Field = Literal["bz", "bx", "by", "ex", "ey"]
FIELDS = {"bz": "dBz/dt", "bx": "dBx/dt", "by": "dBy/dt", "ex": "Ex", "ey": "Ey"}


class LotemSystem(Timing, Wire):
    field: Field = setting(
        "bz",
        "Field",
        "-dB/dt in V/(A·m²), or the electric field after the turn-off in V/(A·m).",
        labels=FIELDS,
    )

    @model_validator(mode="after")
    def _check_coupling(self) -> Self:
        along, across = self.receiver
        if self.field in ("bz", "bx", "ey") and not (across and (along or self.field == "bz")):
            raise ValueError(f"{FIELDS[self.field]} is zero there over any layered earth")
        return self


@dataclass(frozen=True, kw_only=True)
class LotemSounding(Transient):
    """`voltage` and `error` hold the system's field per ampere, for the whole wire."""

    method: ClassVar[str] = "lotem"
    label: ClassVar[str] = "LOTEM"

    system: LotemSystem

    @property
    def early_sign(self) -> int:
        return int(np.sign(self.system.receiver[1])) if self.system.field == "bz" else 0

    @property
    def electric(self) -> bool:
        """Whether it records an electric field, and not dB/dt."""
        return self.system.field in ("ex", "ey")

    @property
    def unit(self) -> str:
        return "V/(A·m)" if self.electric else "V/(A·m²)"

    def apparent_resistivity(self, time: Floats, voltage: Floats) -> Floats:
        """Return the all-time value where that is defined, and otherwise the early-time one."""
        found = self.apparent_resistivities(time, voltage)
        return found.get("All-time", found["Early-time"])

    def pseudo_depths(self) -> tuple[Floats, Floats]:
        depth, resistivity = super().pseudo_depths()
        if self.system.field in ("bz", "ex") or not len(depth):
            return depth, resistivity
        # An early-time value only falls away from the truth, so the highest stands for all.
        highest = np.full(len(depth), resistivity.max())
        return depth * np.sqrt(highest / resistivity), highest

    def apparent_resistivities(self, time: Floats, voltage: Floats) -> dict[str, Floats]:
        """Return those of the early-, late- and all-time values that the field has, in ohm m."""
        system, (ahead, length) = self.system, self.system.elements()
        across, wire = abs(system.receiver[1]), system.wire_length
        distance = np.hypot(ahead, across)
        sine, cosine = across / distance, ahead / distance
        pattern = {
            "bz": 3 * sine / distance,
            "ex": 1.0,
            "ey": 3 * sine * cosine,  # Of its DC value: over a half-space nothing follows that.
            "bx": 1.5 * sine * cosine,
            "by": sine**2 - cosine**2 / 2,
        }[system.field] * (length / (2 * np.pi * distance**3))
        with np.errstate(all="ignore"):
            size = np.where(time > 0, abs(voltage) * system.calibration, np.nan)
            early = size / abs(pattern.sum())
            slow = (MU_0 / time) ** 1.5 * wire / (np.pi**1.5 * size)
            found = {
                "Early-time": early**2 * np.pi * time / (4 * MU_0)
                if system.field in ("bx", "by")
                else early,
                "Late-time": {
                    "bz": (slow * across * MU_0 / (40 * time)) ** (2 / 3),
                    "ex": (slow / 12) ** 2,
                    "by": MU_0**2 * wire / (64 * np.pi * size * time**2),
                }.get(system.field),
            }
            if system.field in ("bz", "ex"):
                order = 2.5 if system.field == "bz" else 1.5
                found["All-time"] = _all_time(time, size, pattern, distance, order)
        return {
            name: np.where(np.isfinite(values) & (values > 0), values, np.nan)
            for name, values in found.items()
            if values is not None
        }


def _all_time(
    time: Floats, size: Floats, pattern: Floats, distance: Floats, order: float
) -> Floats:
    """Return the half-spaces that give these values. Above what any can give, the nearest.

    Value × time depends on ρt alone and has one peak. The data's own peak picks the branch.
    """
    product = MU_0 * distance.mean() ** 2 / 4 * np.geomspace(1e-7, 1e9, 1600)
    curve = np.log(
        product * (gammainc(order, MU_0 * distance**2 / (4 * product[:, None])) @ pattern)
    )
    level, peak = np.log(size * time), int(np.argmax(curve))
    early = np.interp(level, curve[: peak + 1], np.log(product[: peak + 1]))
    late = np.interp(level, curve[peak:][::-1], np.log(product[peak:][::-1]))
    if not np.isfinite(level).any():
        return level
    top = np.nanargmax(level)
    # The highest point itself belongs to the side away from its higher neighbour.
    others = np.where(np.arange(len(level)) == top, -np.inf, np.nan_to_num(level, nan=-np.inf))
    rising = np.where(time == time[top], time[np.argmax(others)] > time, time < time[top])
    if time[top] == np.nanmax(time):
        rising[:] = True
    elif time[top] == np.nanmin(time):
        rising[:] = False
    return np.exp(np.where(rising, early, late)) / time
