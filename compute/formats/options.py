"""What files may fail to say."""

import codecs
import re
from typing import Any, Literal

from pydantic import field_validator

from compute.data import dc_arrays, units
from compute.data.calibration import Calibration
from compute.data.datums import system_code
from compute.data.lotem import FIELDS, Field
from compute.formats.text import to_number
from compute.methods import METHODS
from compute.schema import Schema, setting

TABLE_METHODS = {
    **{method.key: method.table_reader.title for method in METHODS if method.table_reader},
    "borehole": "Boreholes",
    "positions": "Positions",
}


def _option(group: str, title: str, description: str, **options: Any) -> Any:
    return setting(None, title, description, group=group, **options)


def ramps_by_name(text: str) -> dict[str, float]:
    """Read ramps in s from pairs of a name and a time, which is in µs unless it has a unit.

    Examples
    --------
    >>> ramps_by_name("47: 4; 30 Hz = 0.5 ms")
    {'47': 4e-06, '30 Hz': 0.0005}
    """
    ramps: dict[str, float] = {}
    for pair in filter(str.strip, re.split(r";|,(?!\d+\s*(?:[;,]|[mµμun]?s\b|$))", text)):
        match = re.fullmatch(r"\s*([^:=]*[^:=\s])\s*[:=]\s*(\S*?[\d.])\s*([^\W\d]*)\s*", pair)
        value = to_number(match[2]) if match else None
        unit = units.plain(match[3] or "us") if match else ""
        if match is None or value is None or unit not in units.SECONDS:
            raise ValueError('write them like "47: 5; 57: 60", in µs')
        ramp = float(f"{value * units.SECONDS[unit]:.12g}")
        if ramp and not 1e-8 <= ramp <= 1:
            raise ValueError(f'the ramp of "{match[1]}" is {ramp:g} s. Bare numbers are in µs')
        if ramps.setdefault(match[1], ramp) != ramp:
            raise ValueError(f'"{match[1]}" has two ramps')
    return ramps


class _Layout(Schema):
    ramp: float | None = _option(
        "TEM", "Turn-off ramp", "For files that state none, or zero.", unit="s", ge=0, le=1
    )
    ramps: str | None = _option(
        "TEM",
        "Ramps by transmitter",
        'In µs, such as "47: 5; 57: 60", or by base frequency: "240 Hz: 3; 30 Hz: 6".',
        max_length=1000,
    )
    loop_side: float | None = _option(
        "TEM", "Loop side", "Of a square transmitter loop.", unit="m", ge=0.1, le=1e4
    )
    loop_turns: int | None = _option("TEM", "Loop turns", "If empty, one.", ge=1, le=10_000)
    current: float | None = _option(
        "TEM", "Current", "For voltages that are not per ampere.", unit="A", ge=1e-6, le=1e4
    )
    receiver: Literal["central", "coincident"] | None = _option(
        "TEM",
        "Receiver",
        "If empty, in the centre.",
        labels={"central": "A coil", "coincident": "The loop itself"},
    )
    receiver_offset: float | None = _option(
        "TEM", "Receiver offset", "Of a coil from the centre of the loop.", unit="m", ge=0, le=1e5
    )
    receiver_area: float | None = _option(
        "TEM", "Receiver area", "Times its turns and gain.", unit="m²", ge=1e-4, le=1e9
    )
    base_frequency: float | None = _option(
        "TEM", "Base frequency", "If empty, a single turn-off.", unit="Hz", ge=1e-3, le=1e5
    )
    on_time: float | None = _option(
        "TEM",
        "On-time",
        "Length of a pulse. If empty, a quarter period.",
        unit="s",
        ge=1e-6,
        le=1e3,
    )
    polarity: Literal["as-listed", "reversed"] | None = _option(
        "TEM",
        "Polarity",
        "If empty, each station's early gates decide.",
        labels={"as-listed": "As listed", "reversed": "Reversed"},
    )
    time_zero: Literal["ramp-end", "ramp-start"] | None = _option(
        "TEM",
        "Times count from",
        "If empty: the start of the ramp for WalkTEM files, otherwise its end.",
        labels={"ramp-end": "The end of the ramp", "ramp-start": "The start of the ramp"},
    )
    time_unit: Literal["s", "ms", "us"] | None = _option(
        "TEM", "Time unit", "For tables that state none.", labels={"us": "µs"}
    )
    voltage_unit: str | None = _option(
        "TEM", "Voltage unit", "Such as mV, uV/A, nV/m2, nT/s or V/Am2.", max_length=40
    )
    error_unit: Literal["absolute", "fraction", "percent"] | None = _option(
        "TEM",
        "Errors are",
        "For files that state no unit. If empty, what suits their values.",
        labels={
            "absolute": "In the voltages' unit",
            "fraction": "Fractions",
            "percent": "Per cent",
        },
    )
    gate_times: str | None = _option(
        "TEM",
        "Gate times",
        "For tables that only number their gates; parted by spaces.",
        max_length=5000,
    )
    waveform: str | None = _option(
        "TEM",
        "Waveform",
        "In place of a ramp: a time in µs and a share of the current for each corner, such as "
        "-2000 0; -1000 1; -50 1; 0 0.",
        max_length=2000,
    )
    wire_length: float | None = _option(
        "Grounded wire",
        "Wire length",
        "Makes transients LOTEM, and impedances CSAMT.",
        unit="m",
        ge=0.1,
        le=1e5,
    )
    wire_along: float | None = _option(
        "Grounded wire",
        "Receiver along the wire",
        "From its middle, with the current.",
        unit="m",
        ge=-1e5,
        le=1e5,
    )
    wire_across: float | None = _option(
        "Grounded wire",
        "Receiver across the wire",
        "To the right of the current.",
        unit="m",
        ge=-1e5,
        le=1e5,
    )
    wire_field: Field | None = _option(
        "Grounded wire", "LOTEM field", "For tables that name none.", labels=FIELDS
    )
    frequency_unit: Literal["Hz", "kHz"] | None = _option(
        "MT, DC and SIP", "Frequency unit", "For tables that state none."
    )
    impedance_unit: Literal["field", "ohm"] | None = _option(
        "MT, DC and SIP",
        "MT impedance unit",
        "If empty, the file's.",
        labels={"field": "(mV/km)/nT", "ohm": "Ω"},
    )
    time_convention: Literal["plus", "minus"] | None = _option(
        "MT, DC and SIP",
        "MT time convention",
        "Of impedances and tippers. If empty, the file's, or the one that suits the phases.",
        labels={"plus": "exp(+iωt)", "minus": "exp(−iωt)"},
    )
    array: dc_arrays.Array | None = _option(
        "MT, DC and SIP",
        "DC array",
        "If empty, the one that a table names, or else that suits its spacings and its K.",
        labels={key: title[0].upper() + title[1:] for key, title in dc_arrays.TITLES.items()},
    )
    phase_unit: Literal["mrad", "rad", "deg"] | None = _option(
        "MT, DC and SIP",
        "Phase unit",
        "For tables. If empty, the heading's, or the one that suits the values.",
        labels={"deg": "degrees"},
    )
    phase_sign: Literal["negative", "positive"] | None = _option(
        "MT, DC and SIP",
        "SIP phase of polarisation",
        "Its sign in the files. If empty, that of most phases.",
        labels={"negative": "Negative", "positive": "Positive"},
    )
    geometric_factor: float | None = _option(
        "MT, DC and SIP",
        "SIP geometric factor",
        "For impedances: the cross-section over the probe spacing.",
        unit="m",
        ge=1e-9,
        le=1e9,
    )

    @field_validator("array", mode="before")
    @classmethod
    def _known_array(cls, value: Any) -> Any:
        named = dc_arrays.arrays_named(value) if isinstance(value, str) else []
        return named[0] if len(named) == 1 else value

    @field_validator("ramps")
    @classmethod
    def _named_ramps(cls, value: str | None) -> str | None:
        return value if ramps_by_name(value or "") else None

    @field_validator("voltage_unit")
    @classmethod
    def _known_voltage_unit(cls, value: str | None) -> str | None:
        if value and units.transient_unit(value) is None:
            raise ValueError(f'"{value}" is not a unit such as mV, uV/A, nV/m2 or V/Am2')
        return value or None


class Instrument(Calibration, _Layout):
    """The options that describe an instrument. A preset holds these."""


class ImportOptions(Instrument):
    """Each option holds for the whole batch."""

    crs: str | None = _option(
        "Positions",
        "Coordinate system",
        "The EPSG code or the name of a grid or a datum, such as 32633 or NAD27.",
    )
    letter_o: Literal["west", "east"] | None = _option(
        "Positions",
        "O in a longitude is",
        "If empty, what the language of the file says.",
        labels={"west": "West (oeste, ouest)", "east": "East (Ost)"},
    )
    match: Literal["name", "order"] | None = _option(
        "Positions",
        "Match rows to stations by",
        "If empty by name or its last digits, or by order if a table has no names.",
        labels={"name": "Name", "order": "Order"},
    )
    stations: str | None = _option(
        "Positions",
        "Stations of soundings",
        'Such as "b.csv: S1 = North 1; c.usf = North 2". Soundings given one name share a station.',
        max_length=200_000,
    )
    declination: float | None = _option(
        "Positions",
        "Magnetic declination",
        "East is positive. It is added to MT azimuths, unless a file counts them from true north.",
        unit="°",
        ge=-180,
        le=180,
    )
    swap_axes: bool = setting(
        False,
        "Swap the two coordinates",
        "For tables whose headings are mixed up.",
        group="Positions",
    )
    elevation_unit: Literal["m", "ft"] | None = _option(
        "Positions",
        "Elevation unit",
        "For tables that state none. If empty, that of their eastings, or metres.",
        labels={"m": "Metres", "ft": "Feet"},
    )
    depth_unit: Literal["m", "ft"] | None = _option(
        "Positions",
        "Borehole depth unit",
        "For files that state none, or two.",
        labels={"m": "Metres", "ft": "Feet"},
    )
    depth_reference: Literal["ground", "kelly-bushing", "drill-floor", "eref"] | None = _option(
        "Positions",
        "Logged depths count from",
        "For LAS files that state nothing, or contradict themselves.",
        labels={
            "ground": "The ground",
            "kelly-bushing": "The kelly bushing",
            "drill-floor": "The drill floor",
            "eref": "The elevation EREF",
        },
    )
    uneven_rows: Literal["from-left", "leave-out"] | None = _option(
        "Text and tables",
        "Uneven rows of a LAS file",
        "Rows with fewer or more values than there are curves.",
        labels={"from-left": "Hold the curves from the left", "leave-out": "Are left out"},
    )
    method: Literal[*TABLE_METHODS] | None = _option(  # type: ignore[valid-type]
        "Text and tables",
        "Tables hold",
        "Where their headings leave it open.",
        labels=TABLE_METHODS,
    )
    columns: str | None = _option(
        "Text and tables",
        "Headings",
        "In place of a table's own, such as: time (ms), voltage (uV/A), -. A dash skips a column.",
        max_length=5000,
    )
    decimal: Literal["point", "comma"] | None = _option(
        "Text and tables",
        "Decimal mark",
        "For tables whose numbers leave it open.",
        labels={"point": "Point", "comma": "Comma"},
    )
    encoding: str | None = _option(
        "Text and tables", "Text encoding", "For files that are not Unicode, such as cp1251 or gbk."
    )
    skip_unreadable: bool = setting(
        False,
        "Leave out files that cannot be read",
        "Otherwise one such file stops the import.",
        group="Text and tables",
    )

    @field_validator("crs", mode="before")
    @classmethod
    def _known_crs(cls, value: Any) -> str | None:
        return system_code(str(value)) if value else None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            b" ".decode(codecs.lookup(value or "utf-8").name, errors="ignore")
        except (LookupError, ValueError):
            raise ValueError(f'"{value}" is not a known text encoding') from None
        return value or None
