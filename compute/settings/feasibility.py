"""The ground, the target and the layouts of a feasibility study."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import TypeAdapter, ValidationError, model_validator

from compute.constants import Document
from compute.data.earth import LayeredEarth
from compute.schema import Schema, setting
from compute.settings.any_system import System


@dataclass(frozen=True)
class _Instrument:
    """`describe` makes a forward system of a size and an offset in m.

    `size` and `offset` are the usual ones, or zero where the instrument has none.
    """

    label: str
    describe: Callable[[float, float], Document]
    size: float = 0.0
    offset: float = 0.0


def _spread(first: float, last: float, count: int = 28) -> list[float]:
    return np.geomspace(first, last, count).tolist()


def _loop(receiver: str, side: float, offset: float) -> Document:
    return {
        "method": "tem",
        "time": _spread(1e-5, 1e-2),
        "loop_side": side,
        "ramp": 1e-7 * side,
        "receiver": (offset, 0) if offset else receiver,
    }


def _plane_wave(frequency: list[float], size: float, offset: float) -> Document:
    return {"method": "mt", "frequency": frequency}


def _csamt(length: float, offset: float) -> Document:
    wire = {"wire_length": length, "receiver": (0, offset)}
    return {"method": "csamt", "frequency": _spread(1.0, 8192.0), **wire}


def _electrodes(ab_over_mn: float, longest: float, offset: float) -> Document:
    spacings = _spread(1.5, longest)
    return {"method": "dc", "ab2": spacings, "mn2": [ab2 / ab_over_mn for ab2 in spacings]}


def _lotem(field: str, length: float, offset: float, inline: bool = False) -> Document:
    wire = {"wire_length": length, "receiver": (offset, 0) if inline else (0, offset)}
    return {"method": "lotem", "time": _spread(1e-3, 3.0), "field": field, **wire}


def _coils(size: float, offset: float) -> Document:
    return {"method": "fdem", "frequency": _spread(10.0, 5000.0), "offset": offset}


_INSTRUMENTS = {
    "central": _Instrument("TEM, central loop", partial(_loop, "central"), 50.0),
    "coincident": _Instrument("TEM, coincident loop", partial(_loop, "coincident"), 50.0),
    "offset": _Instrument("TEM, offset receiver", partial(_loop, "offset"), 50.0, 100.0),
    "rmt": _Instrument("RMT", partial(_plane_wave, _spread(1.2e4, 2.6e5, 19))),
    "mt": _Instrument("MT", partial(_plane_wave, _spread(1e-2, 1e4))),
    "csamt": _Instrument("CSAMT", _csamt, 1000.0, 5000.0),
    "schlumberger": _Instrument("DC, Schlumberger", partial(_electrodes, 10), 300.0),
    "wenner": _Instrument("DC, Wenner", partial(_electrodes, 3), 300.0),
    "lotem-bz": _Instrument("LOTEM, dBz/dt", partial(_lotem, "bz"), 1000.0, 3000.0),
    "lotem-by": _Instrument("LOTEM, dBy/dt", partial(_lotem, "by"), 1000.0, 3000.0),
    "lotem-ex": _Instrument("LOTEM, Ex broadside", partial(_lotem, "ex"), 1000.0, 3000.0),
    "lotem-inline": _Instrument(
        "LOTEM, Ex in line", partial(_lotem, "ex", inline=True), 1000.0, 3000.0
    ),
    "fdem": _Instrument("Hz/Hr", _coils, offset=300.0),
}
INSTRUMENTS = {key: instrument.label for key, instrument in _INSTRUMENTS.items()}
_SYSTEMS: TypeAdapter[System] = TypeAdapter(System)


class Layer(Schema):
    thickness: float | None = setting(
        None, "Thickness", "None for the last.", unit="m", ge=0.01, le=1e6
    )
    resistivity: float = setting(..., "Resistivity", "Of the layer.", unit="Ωm", ge=0.01, le=1e6)


class Layout(Schema):
    instrument: Literal[*INSTRUMENTS] = setting(  # type: ignore[valid-type]
        ..., "Instrument", "With its usual times or frequencies.", labels=INSTRUMENTS
    )
    size: float | None = setting(
        None,
        "Size",
        "The loop's side, the wire's length, or the longest AB/2.",
        unit="m",
        ge=2,
        le=1e4,
    )
    offset: float | None = setting(None, "Offset", "Of the receiver.", unit="m", ge=1, le=1e5)

    @model_validator(mode="after")
    def _check_system(self) -> Self:
        try:
            self.system()
        except ValidationError as error:
            raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None
        return self

    @property
    def _lengths(self) -> tuple[float, float]:
        """The size and the offset in m. What the instrument does not have is zero."""
        usual = _INSTRUMENTS[self.instrument]
        size = (self.size or usual.size) if usual.size else 0.0
        offset = (self.offset or usual.offset) if usual.offset else 0.0
        return size, offset

    @property
    def label(self) -> str:
        size, offset = self._lengths
        words = [INSTRUMENTS[self.instrument]]
        if size:
            words.append(f"{size:g} m")
        if offset:
            words.append(f"at {offset:g} m")
        return ", ".join(words)

    def system(self) -> System:
        return _SYSTEMS.validate_python(_INSTRUMENTS[self.instrument].describe(*self._lengths))


class FeasibilitySettings(Schema):
    ground: tuple[Layer, ...] = setting(
        (
            Layer(thickness=40, resistivity=100),
            Layer(thickness=10, resistivity=10),
            Layer(resistivity=100),
        ),
        "Ground",
        "From the top down. The last layer has no thickness.",
        min_length=2,
        max_length=30,
    )
    target: int = setting(2, "Target layer", "Counted from 1 at the top.", ge=1, le=30)
    vary: Literal["thickness", "resistivity", "cover"] = setting(
        "thickness",
        "Vary",
        "The ground is compared with one where the layer above, or below the first, takes the "
        "target's place.",
        labels={
            "thickness": "Its thickness (m)",
            "resistivity": "Its resistivity (Ωm)",
            "cover": "The thickness above it (m)",
        },
    )
    lowest: float | None = setting(
        None, "From", "If empty, a thirtieth of its value.", ge=0.01, le=1e6
    )
    highest: float | None = setting(None, "To", "If empty, ten times its value.", ge=0.01, le=1e6)
    layouts: tuple[Layout, ...] = setting(
        (Layout(instrument="central"), Layout(instrument="schlumberger")),
        "Layouts",
        "To compare. Size is a loop's side, a wire's length or the longest AB/2; empty cells take "
        "usual values.",
        min_length=1,
        max_length=6,
    )
    noise: float = setting(0.04, "Noise", "On every value.", unit="fraction", ge=1e-3, le=0.3)
    background: float = setting(
        1.0, "Background of dB/dt", "At 1 ms, in the receiver.", unit="nV/m²", ge=0, le=1e6
    )
    current: float = setting(10.0, "Current", "Of loops and wires.", unit="A", ge=0.01, le=1e4)
    seed: int = setting(0, "Seed", "Of the noise.", ge=0, le=2**31, method="job")

    @model_validator(mode="after")
    def _check_target(self) -> Self:
        *upper, last = self.ground
        if last.thickness is not None or any(layer.thickness is None for layer in upper):
            raise ValueError("every layer of the ground but the last needs a thickness")
        if self.target > len(self.ground):
            raise ValueError(f"the ground has no layer {self.target}")
        if self.vary == "thickness" and self.target == len(self.ground):
            raise ValueError("the last layer has no thickness to vary")
        if self.vary == "cover" and self.target == 1:
            raise ValueError("no layer lies above the first")
        if self.values()[0] >= self.values()[-1]:
            raise ValueError("the sweep must go from a lower value to a higher one")
        return self

    @property
    def _place(self) -> tuple[str, int]:
        """The parameter that is swept, and the index of its layer."""
        if self.vary == "cover":
            return "thickness", self.target - 2
        return self.vary, self.target - 1

    def values(self, count: int = 2) -> list[float]:
        own = getattr(self.ground[self._place[1]], self._place[0])
        return np.geomspace(
            self.lowest or max(own / 30, 0.01), self.highest or own * 10, count
        ).tolist()

    def earths(self, value: float) -> tuple[LayeredEarth, LayeredEarth]:
        """Return the ground at one value of the sweep, with the target and without it."""
        lists = {
            "resistivity": np.array([layer.resistivity for layer in self.ground]),
            "thickness": np.array([layer.thickness for layer in self.ground[:-1]], float),
        }
        lists[self._place[0]][self._place[1]] = value
        without = lists["resistivity"].copy()
        without[self.target - 1] = without[self.target - 2 if self.target > 1 else 1]
        return LayeredEarth(lists["resistivity"], lists["thickness"]), LayeredEarth(
            without, lists["thickness"]
        )
