"""The description of a TEM instrument and its layout."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from compute.constants import Floats
from compute.schema import Schema, one_message, setting

TIME_RANGE = (1e-8, 1e3)  # s

Length = Annotated[float, Field(ge=0.1, le=1e4)]
Offset = Annotated[float, Field(ge=-1e5, le=1e5)]
Before = Annotated[float, Field(ge=-TIME_RANGE[1], le=0)]
Share = Annotated[float, Field(ge=-10, le=10)]
LoopSide = Annotated[
    Length | tuple[Length, Length],
    one_message("must be a length from 0.1 to 10000 m, or a pair of them"),
]
Receiver = Annotated[
    Literal["central", "coincident"] | tuple[Offset, Offset],
    one_message('must be "central", "coincident" or [x, y] in m'),
]


class LowPass(Schema):
    """An analogue Bessel low-pass filter."""

    cutoff: float = setting(..., "Cut-off", "The -3 dB frequency.", unit="Hz", ge=1, le=1e9)
    order: int = setting(1, "Order", "The number of poles.", ge=1, le=10)


class Timing(Schema):
    """A transmitter's waveform, and how a receiver samples what follows it."""

    transmitter: str | None = setting(
        None, "Transmitter", "Its name, where a station has several.", max_length=100
    )
    ramp: float = setting(0.0, "Ramp", "Length of the linear turn-off.", unit="s", ge=0, le=1)
    waveform: tuple[tuple[Before, Share], ...] | None = setting(
        None,
        "Waveform",
        "In place of a ramp: [time in s, share of the current] at the corners of one pulse, "
        "ending at [0, 0].",
        min_length=2,
        max_length=100,
    )
    gate_width: tuple[Annotated[float, Field(ge=0)], ...] | None = setting(
        None, "Gate widths", "One per gate, centred on its time. Instants if absent.", unit="s"
    )
    low_pass: tuple[LowPass, ...] = setting(
        (), "Low-pass filters", "Bessel filters in series.", max_length=4
    )
    base_frequency: float | None = setting(
        None,
        "Base frequency",
        "Repetition rate of the bipolar waveform. A single turn-off if absent.",
        unit="Hz",
        ge=1e-3,
        le=1e5,
    )
    on_time: float | None = setting(
        None,
        "On-time",
        "Length of a pulse. If absent, a quarter period, or endless without a base frequency.",
        unit="s",
        gt=0,
    )
    delay: float = setting(
        0.0,
        "Delay",
        "Added to the listed times so that they count from the end of the ramp.",
        unit="s",
        ge=-1,
        le=1,
    )
    dead_time: float = setting(
        0.0, "Dead time", "Gates before this time are masked by default.", unit="s", ge=0, le=1
    )
    calibration: float = setting(
        1.0,
        "Calibration",
        "The listed voltages times this are the true ones. Negative reverses the polarity.",
        ge=-1e3,
        le=1e3,
    )

    @model_validator(mode="after")
    def _check_timing(self) -> Self:
        if not self.calibration:
            raise ValueError("calibration must not be zero")
        if self.on_time and self.base_frequency and self.on_time >= 0.5 / self.base_frequency:
            raise ValueError("on_time must be shorter than half a period")
        if self.waveform is None:
            return self
        times, currents = np.array(self.waveform).T
        if self.ramp or self.on_time:
            raise ValueError("a waveform takes the place of ramp and on_time")
        if (np.diff(times) < 0).any() or self.waveform[-1] != (0, 0) or not currents.any():
            raise ValueError("a waveform's times must rise, and its current end at [0, 0]")
        if self.base_frequency and (currents[0] or -times[0] >= 0.5 / self.base_frequency):
            raise ValueError("a repeated waveform starts from zero, within half a period")
        return self

    @property
    def turn_off(self) -> float:
        """The ramp in s, or how long a waveform takes to fall from its last peak."""
        if self.waveform is None:
            return self.ramp
        peak = max(abs(share) for _, share in self.waveform)
        return -max(time for time, share in self.waveform if abs(share) > 0.9 * peak)

    @property
    def off_time(self) -> float:
        """The time in s from the end of the ramp to the next pulse; infinite if none follows."""
        if self.base_frequency is None:
            return np.inf
        half_period = 0.5 / self.base_frequency
        pulse = -self.waveform[0][0] if self.waveform else self.on_time or half_period / 2
        return half_period - pulse

    def gate_windows(self, time: Floats) -> tuple[Floats, Floats]:
        """Return when each gate opens, counted from the end of the ramp, and its width, in s."""
        width = np.zeros_like(time) if self.gate_width is None else np.array(self.gate_width)
        return time + self.delay - width / 2, width

    def for_gates(self, chosen: np.ndarray) -> Self:
        """Return the system of a subset of the gates."""
        if self.gate_width is None:
            return self
        return self.model_copy(update={"gate_width": tuple(np.array(self.gate_width)[chosen])})


class TemSystem(Timing):
    """A horizontal loop on the surface and a receiver of the vertical dB/dt."""

    loop_side: LoopSide | None = setting(
        None, "Loop side", "Side of a square loop, or [x, y] sides of a rectangle.", unit="m"
    )
    loop_radius: Length | None = setting(
        None, "Loop radius", "Radius of a circular loop, in place of the side.", unit="m"
    )
    receiver: Receiver = setting(
        "central", "Receiver", "In the centre, the loop itself, or at [x, y] from the centre."
    )

    @model_validator(mode="after")
    def _check_loop(self) -> Self:
        if (self.loop_side is None) == (self.loop_radius is None):
            raise ValueError("give either loop_side or loop_radius")
        return self

    @property
    def sides(self) -> tuple[float, float] | None:
        """The x and y sides of a square or rectangular loop in m, or None for a circle."""
        if self.loop_side is None or isinstance(self.loop_side, tuple):
            return self.loop_side
        return (self.loop_side, self.loop_side)

    @property
    def loop_area(self) -> float:
        """Area of the transmitter loop in m²."""
        if self.sides:
            return self.sides[0] * self.sides[1]
        return np.pi * (self.loop_radius or 0.0) ** 2
