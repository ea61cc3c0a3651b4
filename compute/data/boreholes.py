"""Boreholes: described intervals and geophysical logs, with depths in m."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from compute.constants import Document, Floats
from compute.data.positions import Position
from compute.schema import Schema

MAX_INTERVALS = 5000
_TOUCHING = 0.005  # m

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
        unit = re.sub(r"[\s.·*/_-]", "", self.unit.lower().replace("ω", "ohm"))
        values = np.array(self.values, float)
        values[~(values > 0)] = np.nan
        if unit in ("ohmm", "ohmmetre", "ohmmeter"):
            return values
        per_millisiemens = self.unit.lower() == "ms/m" or unit in ("mmho", "mmhos", "mmhom")
        return 1e3 / values if per_millisiemens else None


@dataclass(frozen=True)
class BoreholeRecord:
    """What one file says of one borehole."""

    name: str
    position: Position
    intervals: tuple[Interval, ...] = ()
    logs: tuple[Log, ...] = ()

    def documents(self) -> Iterator[Document]:
        """Yield the intervals and the logs in the form of datasets."""
        if self.intervals or not self.logs:
            columns = {
                "top": [interval.top for interval in self.intervals],
                "base": [interval.base for interval in self.intervals],
                "lithology": [interval.description for interval in self.intervals],
            }
            yield {"method": "borehole", "station": self.name, "columns": columns}
        if self.logs:
            yield {
                "method": "log",
                "station": self.name,
                "columns": {"depth": self.logs[0].depth}
                | {log.name: log.values for log in self.logs},
                "units": {log.name: log.unit for log in self.logs},
            }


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
