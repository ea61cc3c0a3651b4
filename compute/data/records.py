"""Raw records: sampled transients, the time series of an MT station, or a calibration sine."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal

from pydantic import field_validator

from compute.constants import Floats
from compute.data import units
from compute.data.calibration import Calibration
from compute.data.field_setup import FieldSetup
from compute.data.lotem import FIELDS, Field, LotemSystem
from compute.data.needs import Need, ask, question
from compute.data.positions import Position
from compute.data.tem_system import TemSystem
from compute.errors import validate
from compute.schema import Schema, setting

TRANSIENTS, SERIES, SINE = RAW = ("transients", "series", "sine")
CHANNELS = ("hx", "hy", "hz", "ex", "ey")
RATE = Need("its sample rate", "sample_rate")
_LOOPS = "Transients"


def _of(only: str, title: str, description: str, **options: Any) -> Any:
    return setting(None, title, description, only=only, **options)


def channel_names(value: Any) -> list[str] | None:
    """Check a list of channels, which may be one text. "time" and "-" are no fields."""
    if value is None:
        return None
    names = [
        str(channel).casefold()
        for channel in (value.replace(",", " ").split() if isinstance(value, str) else value)
    ]
    names = [f"h{channel[1]}" if channel in ("bx", "by", "bz") else channel for channel in names]
    for name in names:
        if name not in (*CHANNELS, "time", "-") or (name != "-" and names.count(name) > 1):
            raise ValueError(
                f'"{name[:20]}" is repeated, or is not one of {", ".join(CHANNELS)}, time and -'
            )
    return names or None


class Sampling(Schema):
    method: Literal["transients", "series", "sine"] | None = setting(
        None,
        "The files hold",
        "",
        labels={
            "transients": "TEM or LOTEM transients",
            "series": "MT time series",
            "sine": "A calibration sine",
        },
        prominent=True,
    )
    sample_rate: float | None = setting(
        None,
        "Sample rate",
        "Unless the file states it.",
        unit="Hz",
        ge=1e-6,
        le=1e10,
        prominent=True,
    )
    channels: str | None = _of(
        SERIES,
        "Channels",
        "One for each column, such as hx hy hz ex ey. A dash skips one.",
        max_length=200,
        prominent=True,
    )
    start: str | None = _of(
        SERIES,
        "Start",
        "Of the first sample in UTC, such as 2024-05-01 12:00:00.",
        max_length=40,
        prominent=True,
    )
    first_time: float | None = _of(
        TRANSIENTS,
        "First sample",
        "Its time from the end of the ramp.",
        unit="s",
        ge=-10,
        le=10,
        prominent=True,
    )
    polarity: Literal["alternating", "same"] | None = _of(
        TRANSIENTS,
        "Polarity",
        "Of successive transients.",
        labels={"alternating": "Alternating", "same": "All the same"},
        prominent=True,
    )
    voltage_unit: str | None = _of(
        TRANSIENTS, "Voltage unit", "Such as V, mV, uV/A or nV/Am2.", max_length=40, prominent=True
    )
    current: float | None = _of(
        TRANSIENTS, "Current", "As logged.", unit="A", ge=1e-6, le=1e4, prominent=True
    )
    gain: float | None = _of(
        TRANSIENTS,
        "Gain",
        "That is still in the values. If empty, 1.",
        ge=1e-9,
        le=1e12,
        prominent=True,
    )
    loop_side: float | None = _of(
        TRANSIENTS, "Loop side", "", unit="m", ge=0.1, le=1e4, prominent=True
    )
    receiver: Literal["central", "coincident"] | None = _of(
        TRANSIENTS,
        "Receiver",
        "",
        labels={"central": "A coil", "coincident": "The loop itself"},
        prominent=True,
    )
    receiver_area: float | None = _of(
        TRANSIENTS,
        "Receiver area",
        "Of a coil, times its turns; or the length of a dipole.",
        unit="m²",
        ge=1e-4,
        le=1e9,
        prominent=True,
    )
    ramp: float | None = _of(TRANSIENTS, "Turn-off ramp", "", unit="s", ge=0, le=1, prominent=True)
    transmitter_off: bool = setting(
        False, "The transmitter was off", "It records the noise.", only=TRANSIENTS, group=_LOOPS
    )
    base_frequency: float | None = _of(
        TRANSIENTS,
        "Base frequency",
        "If empty, a single turn-off.",
        unit="Hz",
        ge=1e-3,
        le=1e5,
        group=_LOOPS,
    )
    samples: int | None = _of(
        TRANSIENTS,
        "Samples of a transient",
        "For files that list them in one column.",
        ge=8,
        le=10**6,
        group=_LOOPS,
    )
    layout: Literal["rows", "columns"] | None = _of(
        TRANSIENTS,
        "Each transient is",
        "If empty, the longer way.",
        labels={"rows": "A row", "columns": "A column"},
        group=_LOOPS,
    )
    saturation: float | None = _of(
        TRANSIENTS,
        "Saturation",
        "In the file's values. If empty, where they repeat their extreme.",
        gt=0,
        le=1e30,
        group=_LOOPS,
    )
    loop_turns: int | None = _of(
        TRANSIENTS, "Loop turns", "If empty, one.", ge=1, le=10_000, group=_LOOPS
    )
    receiver_offset: float | None = _of(
        TRANSIENTS,
        "Receiver offset",
        "Of a coil from the centre.",
        unit="m",
        ge=0,
        le=1e5,
        group=_LOOPS,
    )
    wire_length: float | None = _of(
        TRANSIENTS, "Wire length", "Makes them LOTEM.", unit="m", ge=0.1, le=1e5, group=_LOOPS
    )
    wire_along: float | None = _of(
        TRANSIENTS,
        "Receiver along the wire",
        "From its middle.",
        unit="m",
        ge=-1e5,
        le=1e5,
        group=_LOOPS,
    )
    wire_across: float | None = _of(
        TRANSIENTS,
        "Receiver across the wire",
        "To the right of the current.",
        unit="m",
        ge=-1e5,
        le=1e5,
        group=_LOOPS,
    )
    wire_field: Field | None = _of(
        TRANSIENTS, "LOTEM field", "If empty, dBz/dt.", labels=FIELDS, group=_LOOPS
    )

    @field_validator("channels", mode="before")
    @classmethod
    def _known_channels(cls, value: Any) -> str | None:
        if not isinstance(value, str | list | None):
            raise ValueError("must be a list of names")
        return " ".join(channel_names(value) or ()) or None

    @field_validator("start")
    @classmethod
    def _moment(cls, value: str | None) -> str | None:
        if not value:
            return None
        try:
            moment = datetime.fromisoformat(value)
            return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC).isoformat()
        except (ValueError, OverflowError):
            raise ValueError("write it like 2024-05-01 12:00:00") from None

    @field_validator("voltage_unit")
    @classmethod
    def _known_unit(cls, value: str | None) -> str | None:
        if value and units.transient_unit(value) is None:
            raise ValueError(f'"{value}" is not a unit such as mV, uV/A or nV/Am2')
        return value or None


class Acquisition(Calibration, FieldSetup, Sampling):
    """How a raw record was taken. A file may state any of these in its first lines."""

    @property
    def rate(self) -> float:
        """The true one in Hz."""
        ask([] if self.sample_rate else [RATE])
        return (self.sample_rate or 0) * (self.clock or 1)

    @property
    def begin(self) -> float | None:
        """Of a series, in s since 1970."""
        return datetime.fromisoformat(self.start).timestamp() if self.start else None

    def system_needs(self) -> Iterator[Need]:
        """Yield what is missing to describe the transmitter and receiver of transients."""
        if self.ramp is None and "ramp" not in self.timing(self.current):
            yield Need("its turn-off ramp", "ramp")
        if not (self.wire_length or self.loop_side):
            yield Need("its loop, or its wire", "loop_side, or wire_length")
        if not (self.wire_length or self.receiver):
            yield Need("whether the loop's receiver is a coil or the loop itself", "receiver")

    def scale_needs(self) -> Iterator[Need]:
        """Yield what is missing to scale transients, and what an unknown unit may need."""
        unit = units.transient_unit(self.voltage_unit or "")
        if unit is None:
            yield Need("the unit of its values", "voltage_unit")
        has_current = self.current and self.true_current(self.current) > 0
        if not (has_current or (unit and unit.per_ampere)):
            unless = "" if unit else ", unless the values are per ampere"
            yield Need(f"a current above zero{unless}", "current")
        is_loop = self.receiver == "coincident" and not self.wire_length
        if not (is_loop or self.receiver_area or (unit and unit.per_receiver_area)):
            receiver = "its receiver" if self.receiver or self.wire_length else "a receiver coil"
            unless = "" if unit else ", unless the values are per m²"
            yield Need(f"the area of {receiver}{unless}", "receiver_area")

    @property
    def system(self) -> TemSystem | LotemSystem:
        ask(self.system_needs())
        timing = self.timing(self.current) | self.model_dump(
            include={"ramp", "base_frequency"}, exclude_none=True
        )
        if self.wire_length:
            wire = {
                "wire_length": self.wire_length,
                "receiver": (self.wire_along or 0, self.wire_across or 0),
            }
            return validate(
                LotemSystem, timing | wire | {"field": self.wire_field or "bz"}, "the wire"
            )
        receiver = (
            (self.receiver_offset, 0)
            if self.receiver_offset and self.receiver == "central"
            else self.receiver
        )
        return validate(
            TemSystem, timing | {"loop_side": self.loop_side, "receiver": receiver}, "the loop"
        )

    @property
    def scale(self) -> float:
        """From the file's values to V/(A m²), or to V/(A m) for a dipole."""
        unit = units.transient_unit(self.voltage_unit or "")
        if (needs := list(self.scale_needs())) or unit is None:
            raise question(needs)
        gain, turns, area = self.gain or 1.0, self.loop_turns or 1, (self.loop_side or 1) ** 2
        scale = unit.factor / gain * self.factor_of(gain) * (self.voltage_factor or 1)
        if not unit.per_ampere:
            scale /= self.true_current(self.current or 0)
        if not unit.per_receiver_area:
            scale /= self.receiver_area or area * turns
        return scale * (area if unit.per_loop_area else 1 / turns)


@dataclass(frozen=True, kw_only=True)
class Record:
    """`samples` has a row for each transient or channel. Gaps are NaN.

    `is_joined` is set for a logger's files: it may have restarted in a gap, at another level.
    """

    station: str
    name: str
    acquisition: Acquisition
    samples: Floats
    assumed: tuple[str, ...] = ()
    position: Position = field(default_factory=Position)
    key: int | None = None
    is_joined: bool = False

    @property
    def method(self) -> str:
        return self.acquisition.method or SERIES

    def __len__(self) -> int:
        return self.samples.size

    @property
    def channels(self) -> dict[str, Floats]:
        names = [
            channel for channel in (self.acquisition.channels or "").split() if channel in CHANNELS
        ]
        return dict(zip(names, self.samples, strict=True))
