"""Boreholes: described intervals and geophysical logs, with depths in m."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from compute.constants import Document, Floats
from compute.data import units
from compute.data.positions import Position
from compute.schema import Schema

MAX_INTERVALS = 5000
_TOUCHING = 0.005  # m
# Spelt without marks. Conductivities per cm are left out: they are those of the water in the hole.
_OHM_METRES = dict.fromkeys(("ohmm", "ohmm2m"), 1.0) | {"kohmm": 1e3}
_OHM_METRES |= {"ohmft": 0.3048, "ohmf": 0.3048, "ohmcm": 0.01}
_SIEMENS_PER_METRE = {"s/m": 1.0, "mho/m": 1.0}
_SIEMENS_PER_METRE |= dict.fromkeys(("ms/m", "mmho", "mmhos", "mmhom", "mmho/m", "mmhos/m"), 1e-3)

Depth = Annotated[float, Field(ge=-1e3, le=2e4)]


class Interval(Schema):
    top: Depth
    base: Depth
    description: str = Field("", max_length=2000)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.base < self.top:
            raise ValueError(f"the base at {self.base:g} m lies above the top at {self.top:g} m")
        return self


class Log(Schema):
    """One curve, in the unit of its file. Missing values are null."""

    name: str = Field(min_length=1, max_length=100)
    unit: str = Field("", max_length=40)
    description: str = Field("", max_length=200)
    depth: list[Depth] = Field(min_length=1, max_length=500_000)
    values: list[float | None]

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(self.values) != len(self.depth):
            raise ValueError(f"there are {len(self.values)} values for {len(self.depth)} depths")
        return self

    def resistivity(self) -> Floats | None:
        """Return the curve in ohm m, NaN where unphysical, if its unit says that it is one."""
        return in_ohm_metres(np.array(self.values, float), self.unit)


def in_ohm_metres(values: Floats, unit: str) -> Floats | None:
    """Convert resistivities or conductivities, with NaN where unphysical. Other units give None."""
    spelt = units.plain(unit).replace("-", "").replace("siemens", "s")
    positive = np.where(values > 0, values, np.nan)
    if factor := _OHM_METRES.get(spelt.replace("/", "")):
        return positive * factor
    return 1 / _SIEMENS_PER_METRE[spelt] / positive if spelt in _SIEMENS_PER_METRE else None


@dataclass(frozen=True)
class BoreholeRecord:
    """What one file says of one borehole.

    Depths count from the elevation of `position`. The file's own count from `reference_height` m
    above that, such as from the floor of a rig.
    """

    name: str
    position: Position
    intervals: tuple[Interval, ...] = ()
    logs: tuple[Log, ...] = ()
    reference_height: float = 0.0

    def depth_origin(self, collar: Position) -> Position:
        """Return the place from which the file's depths count, given that of the hole."""
        if collar.elevation is None or not self.reference_height:
            return collar
        return replace(collar, elevation=round(collar.elevation + self.reference_height, 6))

    def documents(self) -> Iterator[Document]:
        """Yield the intervals and the logs in the form of datasets, with the file's depths."""
        about: Document = {"station": self.name}
        if self.reference_height:
            about["reference_height"] = self.reference_height
        if self.intervals or not self.logs:
            columns = {
                "top": self._as_listed([interval.top for interval in self.intervals]),
                "base": self._as_listed([interval.base for interval in self.intervals]),
                "lithology": [interval.description for interval in self.intervals],
            }
            yield {"method": "borehole", **about, "columns": columns}
        for depth, group in groupby(self.logs, key=lambda log: log.depth):
            logs = list(group)
            yield {
                "method": "log",
                **about,
                "columns": {"depth": self._as_listed(depth)}
                | {log.name: log.values for log in logs},
                "units": {log.name: log.unit for log in logs},
            }

    def _as_listed(self, depths: list[float]) -> list[float]:
        height = self.reference_height
        return [round(depth + height, 6) for depth in depths] if height else depths


def irregularities(intervals: Sequence[Interval]) -> list[str]:
    """Name the overlaps and the gaps between intervals.

    Examples
    --------
    >>> irregularities([Interval(top=0, base=5), Interval(top=4, base=8), Interval(top=9, base=12)])
    ['overlap from 4 to 5 m', 'gap from 8 to 9 m']
    """
    found, reached = [], None
    for interval in sorted(intervals, key=lambda interval: (interval.top, interval.base)):
        if reached is not None and interval.top > reached + _TOUCHING:
            found.append(_stretch("gap", reached, interval.top))
        elif reached is not None and min(reached, interval.base) > interval.top + _TOUCHING:
            found.append(_stretch("overlap", interval.top, min(reached, interval.base)))
        reached = interval.base if reached is None else max(reached, interval.base)
    return found


def _stretch(noun: str, top: float, base: float) -> str:
    return f"{noun} from {round(top, 2):g} to {round(base, 2):g} m"


def formation_log(logs: Sequence[Log]) -> Log | None:
    """Return the curve that best stands for the formation's resistivity: a deep one, if any."""

    def rank(log: Log) -> int:
        words = f"{log.name} {log.description}".lower()
        if re.search(r"deep|\b(rt|ild|lld|rild|resd)\b", words):
            return 0
        return 2 if re.search(r"micro|mud|fluid|point|\b(pr|spr)\b", words) else 1

    curves = [(log, log.resistivity()) for log in logs]
    usable = [log for log, values in curves if values is not None and np.isfinite(values).any()]
    return min(usable, key=rank, default=None)
