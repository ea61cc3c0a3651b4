"""What a reader is told, and what it reports."""

import codecs
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import field_validator

from compute.data.boreholes import BoreholeRecord
from compute.data.documents import Measurement
from compute.data.positions import Position, crs_code
from compute.schema import Schema, setting


class ImportOptions(Schema):
    """What files may fail to say. Each option holds for the whole batch."""

    ramp: float | None = setting(
        None, "TEM turn-off ramp", "For files that state none, or zero.", unit="s", ge=0, le=1
    )
    loop_side: float | None = setting(
        None, "TEM loop side", "For files that state none.", unit="m", ge=0.1, le=1e4
    )
    time_zero: Literal["ramp-end", "ramp-start"] | None = setting(
        None,
        "TEM times count from",
        "If empty: the start of the ramp for WalkTEM files, otherwise its end.",
        labels={"ramp-end": "The end of the ramp", "ramp-start": "The start of the ramp"},
    )
    phase_unit: Literal["mrad", "rad", "deg"] | None = setting(
        None,
        "SIP phase unit",
        "If empty, the heading's, or the one that suits the fall of the magnitude.",
        labels={"deg": "degrees"},
    )
    phase_sign: Literal["negative", "positive"] | None = setting(
        None,
        "SIP phase of polarisation",
        "Its sign in the files. If empty, that of most phases.",
        labels={"negative": "Negative", "positive": "Positive"},
    )
    geometric_factor: float | None = setting(
        None,
        "SIP geometric factor",
        "For impedances: the cross-section over the probe spacing.",
        unit="m",
        ge=1e-9,
        le=1e9,
    )
    depth_unit: Literal["m", "ft"] | None = setting(
        None,
        "Borehole depth unit",
        "For files that state none.",
        labels={"m": "Metres", "ft": "Feet"},
    )
    crs: str | None = setting(
        None, "Coordinate system", "The EPSG code of eastings and northings, such as 32633."
    )
    decimal: Literal["point", "comma"] | None = setting(
        None,
        "Decimal mark",
        "For tables whose numbers leave it open.",
        labels={"point": "Point", "comma": "Comma"},
    )
    encoding: str | None = setting(
        None, "Text encoding", "For files that are not Unicode, such as cp1251 or gbk."
    )
    skip_unreadable: bool = setting(
        False, "Leave out files that cannot be read", "Otherwise one such file stops the import."
    )

    @field_validator("crs", mode="before")
    @classmethod
    def _known_crs(cls, value: Any) -> str | None:
        return crs_code(value) if value else None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            b" ".decode(codecs.lookup(value or "utf-8").name, errors="ignore")
        except (LookupError, ValueError):
            raise ValueError(f'"{value}" is not a known text encoding') from None
        return value or None


@dataclass(frozen=True)
class Found:
    """A sounding or spectrum, where its file places it, and the name of that file."""

    sounding: Measurement
    position: Position
    file: str


@dataclass
class Findings:
    """The contents of one file. Remarks do not name the file, so that a batch can pool them."""

    soundings: list[Found] = field(default_factory=list)
    boreholes: list[BoreholeRecord] = field(default_factory=list)
    positions: dict[str, Position] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
