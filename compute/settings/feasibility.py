"""The ground, the target and the layouts of a feasibility study."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import TypeAdapter, ValidationError, model_validator

from compute.data.earth import LayeredEarth
from compute.schema import Schema, setting
from compute.settings.systems import System

INSTRUMENTS = {
    "central": "TEM, central loop",
    "coincident": "TEM, coincident loop",
    "offset": "TEM, offset receiver",
    "rmt": "RMT",
    "mt": "MT",
    "csamt": "CSAMT",
    "schlumberger": "DC, Schlumberger",
    "wenner": "DC, Wenner",
    "lotem-bz": "LOTEM, dBz/dt",
    "lotem-by": "LOTEM, dBy/dt",
    "lotem-ex": "LOTEM, Ex broadside",
    "lotem-inline": "LOTEM, Ex in line",
    "fdem": "Hz/Hr",
}
# By the first word of a label: size and offset in m, and the ends of the axis.
_USUAL = {
    "TEM": (50.0, 100.0, 1e-5, 1e-2),
    "RMT": (0.0, 0.0, 1.2e4, 2.6e5),
    "MT": (0.0, 0.0, 1e-2, 1e4),
    "CSAMT": (1000.0, 5000.0, 1.0, 8192.0),
    "DC": (300.0, 0.0, 1.5, 0.0),
    "LOTEM": (1000.0, 3000.0, 1e-3, 3.0),
    "Hz/Hr": (0.0, 300.0, 10.0, 5000.0),
}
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
        size, offset, *_ = _USUAL[INSTRUMENTS[self.instrument].split(",")[0]]
        apart = self.instrument not in ("central", "coincident")
        return size and (self.size or size), apart * (offset and (self.offset or offset))

    @property
    def label(self) -> str:
        size, offset = self._lengths
        words = [
            INSTRUMENTS[self.instrument],
            size and f"{size:g} m",
            offset and f"at {offset:g} m",
        ]
        return ", ".join(each for each in words if isinstance(each, str))

    def system(self) -> System:
        name, (size, offset) = self.instrument, self._lengths
        first, last = _USUAL[INSTRUMENTS[name].split(",")[0]][2:]
        axis = np.geomspace(first, last or size, 19 if name == "rmt" else 28)
        wire = {
            "wire_length": size,
            "receiver": (offset, 0) if name == "lotem-inline" else (0, offset),
        }
        values: dict[str, Any]
        if name in ("central", "coincident", "offset"):
            values = {
                "method": "tem",
                "time": axis.tolist(),
                "loop_side": size,
                "ramp": 1e-7 * size,
            }
            values["receiver"] = (offset, 0) if offset else name
        elif name.startswith("lotem"):
            values = {
                "method": "lotem",
                "time": axis.tolist(),
                "field": name[6:].replace("inline", "ex"),
            } | wire
        elif name in ("schlumberger", "wenner"):
            values = {
                "method": "dc",
                "ab2": axis.tolist(),
                "mn2": (axis / (3 if name == "wenner" else 10)).tolist(),
            }
        else:
            values = {"method": name.replace("rmt", "mt"), "frequency": axis.tolist()}
            values |= wire if name == "csamt" else {"offset": offset} if name == "fdem" else {}
        return _SYSTEMS.validate_python(values)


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
        if [each.thickness is None for each in self.ground] != [False] * (len(self.ground) - 1) + [
            True
        ]:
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
        return "resistivity" if self.vary == "resistivity" else "thickness", self.target - 1 - (
            self.vary == "cover"
        )

    def values(self, count: int = 2) -> list[float]:
        own = getattr(self.ground[self._place[1]], self._place[0])
        return np.geomspace(
            self.lowest or max(own / 30, 0.01), self.highest or own * 10, count
        ).tolist()

    def earths(self, value: float) -> tuple[LayeredEarth, LayeredEarth]:
        """Return the ground at one value of the sweep, with the target and without it."""
        lists = {
            "resistivity": np.array([each.resistivity for each in self.ground]),
            "thickness": np.array([each.thickness for each in self.ground[:-1]], float),
        }
        lists[self._place[0]][self._place[1]] = value
        without = lists["resistivity"].copy()
        without[self.target - 1] = without[self.target - 2 if self.target > 1 else 1]
        return LayeredEarth(lists["resistivity"], lists["thickness"]), LayeredEarth(
            without, lists["thickness"]
        )
