"""The recipe for MT time series."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from compute.data.records import channel_names
from compute.schema import Schema, setting

Channel = Literal["hx", "hy", "hz", "ex", "ey"]
_SELECTION = "Selection"
TABLES = "Response tables"
LONGEST_TABLE = 200_000  # Characters.


class Response(Schema):
    channel: Channel = setting(..., "Channel", "")
    frequency: float | None = setting(None, "Frequency", "Empty for all.", unit="Hz", gt=0, le=1e9)
    amplitude: float = setting(..., "Output per nT or mV/km", "", gt=0, le=1e20)
    phase: float = setting(0.0, "Phase lead", "", unit="°", ge=-720, le=720)


class ResponseTable(Schema):
    channel: Channel = setting(..., "Channel", "")
    table: str = setting(
        ...,
        "Table",
        "The text of a table of frequency, amplitude and phase, or of a Metronix or LEMI file.",
        min_length=1,
        max_length=LONGEST_TABLE,
    )


class SeriesSettings(Schema):
    sample_rate: float | None = setting(
        None, "Sample rate", "For files that state none.", unit="Hz", ge=1e-6, le=1e10, method="job"
    )
    channels: list[str] | None = setting(
        None,
        "Channels",
        'Of such files\' columns: hx, hy, hz, ex and ey in nT and mV/km, "time" or "-".',
        max_length=50,
        method="job",
    )
    remote: str | None = setting(
        None,
        "Remote reference",
        'A station or a file. If absent it is the second of two stations; "" is none.',
        max_length=1000,
        method="job",
    )
    regression: Literal["robust", "least-squares"] = setting(
        "robust",
        "Regression",
        "The robust one also replaces spikes.",
        labels={"robust": "Robust", "least-squares": "Least squares"},
        prominent=True,
    )
    selection: Literal["none", "segments", "events"] = setting(
        "none",
        "Coherence selection",
        "",
        labels={"none": "None", "segments": "Coherent segments", "events": "Drop the worst events"},
        prominent=True,
    )
    monitoring: float | None = setting(
        None,
        "Monitoring window",
        "Also estimate for each such stretch.",
        unit="h",
        ge=1e-6,
        le=1e5,
        prominent=True,
    )
    threshold: float = setting(
        0.7, "Least coherence", "Of a segment, not squared.", ge=0, le=0.999, group=_SELECTION
    )
    dropped: float = setting(
        0.15, "Events to drop", "", unit="fraction", ge=0, le=0.5, group=_SELECTION
    )
    significance: Literal["none", "5", "1"] = setting(
        "none",
        "Fisher's test",
        "Keep only harmonics that stand out in H, as lines do.",
        labels={"none": "None", "5": "At 5 %", "1": "At 1 %"},
        group=_SELECTION,
    )
    first: float = setting(
        0.0, "Use from", "After the start.", unit="h", ge=0, le=1e6, group=_SELECTION
    )
    last: float | None = setting(None, "Use to", "", unit="h", gt=0, le=1e6, group=_SELECTION)
    estimate: Literal["usual", "mean"] = setting(
        "usual",
        "Estimate to keep",
        "The usual one is the remote one, or else that which takes H as free of noise.",
        labels={"usual": "The usual one", "mean": "Mean of the up- and down-biased"},
        group=_SELECTION,
    )
    reverse: Literal["none", "ex", "ey", "ex ey", "hx", "hy", "hz"] = setting(
        "none",
        "Reverse",
        "Channels that were wired the wrong way round.",
        group="Sensors",
        labels={"none": "Nothing", "ex ey": "Ex and Ey"}
        | {name: name.title() for name in ("ex", "ey", "hx", "hy", "hz")},
    )
    responses: tuple[Response, ...] = setting(
        (),
        "Sensor responses",
        "Periods beyond a channel's frequencies are left out.",
        max_length=1000,
        group="Sensors",
    )
    response_tables: tuple[ResponseTable, ...] = setting(
        (),
        TABLES,
        "Sensor responses as their makers list them.",
        max_length=5,
        method="job",
        pasted=True,
    )
    response_unit: Literal["mV/nT", "V/nT", "V/(nT Hz)", "relative"] | None = setting(
        None,
        "Unit of the amplitudes",
        "For tables that state none.",
        labels={"relative": "Relative to the sensitivity"},
        group=TABLES,
    )
    response_columns: Literal["degrees", "radians", "complex"] | None = setting(
        None,
        "Columns after the frequency",
        "For tables that do not say.",
        labels={
            "degrees": "Amplitude, phase in degrees",
            "radians": "Amplitude, phase in radians",
            "complex": "Real and imaginary part",
        },
        group=TABLES,
    )
    chopper: Literal["on", "off"] | None = setting(
        None,
        "Chopper",
        "For Metronix files with both.",
        labels={"on": "On", "off": "Off"},
        group=TABLES,
    )

    @field_validator("channels", mode="before")
    @classmethod
    def _known_channels(cls, value: Any) -> Any:
        return channel_names(value) if isinstance(value, str | list) else value

    @model_validator(mode="after")
    def _check_span(self) -> Self:
        if self.last and self.last <= self.first:
            raise ValueError("the stretch to use must end after it begins")
        return self
