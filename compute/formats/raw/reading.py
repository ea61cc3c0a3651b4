"""A raw record from its file, and from the options that say what the file does not."""

import base64
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Base64Bytes, ConfigDict, Field

from compute.constants import Document, Floats
from compute.data import units
from compute.data.names import tidy
from compute.data.records import CHANNELS, SERIES, Acquisition, Record, channel_names, missing
from compute.errors import InputError, validate
from compute.formats.limits import MAX_SAMPLES
from compute.formats.raw.arrays import Numbers, read_numbers
from compute.formats.tables.headings import Heading, parse
from compute.formats.tables.plain import naming
from compute.formats.text import Text, quoted, to_number
from compute.schema import Schema, hints

_SPELLINGS = {
    "sampling_rate": "sample_rate",
    "sampling_frequency": "sample_rate",
    "fs": "sample_rate",
    "samplerate": "sample_rate",
    "start_time": "start",
}
_FACTORS = {
    "Hz": units.HERTZ,
    "s": units.SECONDS,
    "A": units.AMPERES,
    "m": units.METRES,
    "m²": units.SQUARE_METRES,
}
_FIELD_UNITS = {
    "h": {"": 1.0, "nt": 1.0, "pt": 1e-3, "t": 1e9},
    "e": {"": 1.0, "mv/km": 1.0, "uv/m": 1.0, "v/m": 1e6, "mv/m": 1e3},
}


def read_record(
    name: str, content: bytes, options: Mapping[str, Any], station: str = "", key: int | None = None
) -> Record:
    """Read sampled transients or MT time series.

    Parameters
    ----------
    name : str
        Of the file, for messages.
    content : bytes
        The file.
    options : mapping
        Fields of `Acquisition`. They win over what the file states.
    station : str
        If empty, it follows from the file's name.
    key : int, optional
        The caller's id, which results echo.
    """
    with naming(name):
        numbers, assumed = read_numbers(content), list[str]()
        given = _stated(numbers) | {n: v for n, v in options.items() if v not in (None, "")}
        acquisition = validate(Acquisition, given, "options")
        headings = [
            _heading(index, heading_text) for index, heading_text in enumerate(numbers.headings)
        ]
        fields = any(heading.name.replace("b", "h") in CHANNELS for heading in headings)
        method = acquisition.method or (SERIES if acquisition.channels or fields else None)
        if method is None:
            raise missing("whether it holds transients or series", "method")
        values = numbers.values.reshape(len(numbers.values), -1)
        samples, found = (_series if method == SERIES else _transients)(
            values, headings, acquisition, assumed
        )
        acquisition = validate(
            Acquisition, acquisition.model_dump() | found | {"method": method}, "options"
        )
        _ = acquisition.rate, method == SERIES or (acquisition.system, acquisition.scale)
        with np.errstate(over="ignore"):
            samples[abs(samples) > 1e30] = np.nan
        if np.isnan(samples).all():
            raise InputError("all its samples are missing.")
    station = station or tidy(Text(name, []).stem) or "Station"
    return Record(
        station=station,
        name=name,
        acquisition=acquisition,
        samples=samples,
        assumed=tuple(assumed),
        key=key,
    )


def _heading(index: int, text: str) -> Heading:
    """Hz is a channel here, and all that follows a channel's name is its unit."""
    heading = parse(index, text)
    if field := re.fullmatch(r"([hb][xyz]|e[xy])(?:[\s_(\[]+(.*?)[)\]]?)?", text.strip(), re.I):
        return replace(heading, words=(field[1].casefold(),), unit=units.plain(field[2] or ""))
    return heading


def _stated(numbers: Numbers) -> Document:
    """Return the options that a file states, in SI units."""
    found = {}
    for written, value in numbers.stated.items():
        name = _SPELLINGS.get(written, written)
        if name not in Acquisition.model_fields:
            continue
        factors = _FACTORS.get(hints(Acquisition.model_fields[name]).get("unit", ""))
        if factors and isinstance(value, str):
            word, unit = re.fullmatch(
                r"([-+\d.,]*(?:[eEdD][-+]?\d+)?)\s*(.*)", value, re.S
            ).groups()  # type: ignore[union-attr]
            number, factor = to_number(word), ({"": 1.0} | factors).get(units.plain(unit))
            if not (word and number is not None and factor):
                raise InputError(
                    f"its {name} should be a number with a known unit, but is {quoted(value)}."
                )
            value = number * factor
        found[name] = (
            value.casefold()
            if name in ("polarity", "receiver", "method") and isinstance(value, str)
            else value
        )
    return found


def _clock(times: Floats, unit: str, acquisition: Acquisition) -> tuple[np.ndarray, float, float]:
    """Return the place of each sample on an even clock, its rate, and the factor to seconds."""
    steps = np.diff(times.astype(float)) if len(times) > 1 else np.zeros(1)
    for index in np.flatnonzero(~(steps > 0)):
        raise InputError(
            f"the time of sample {index + 1} or the next is missing, or does not rise."
        )
    usual = np.median(steps)
    places = np.concatenate([[0], np.cumsum(np.maximum(np.round(steps / usual), 1))])
    step = steps.sum() / places[-1]
    if unit not in units.SECONDS and not acquisition.sample_rate:
        raise missing("the unit of its times, or its sample rate", "sample_rate")
    if places[-1] > MAX_SAMPLES / len(CHANNELS):
        raise InputError("its times have gaps that are too long. Cut it into several files.")
    factor = units.SECONDS.get(unit) or 1 / (step * (acquisition.sample_rate or 1))
    return (
        places.astype(int),
        acquisition.sample_rate or float(f"{1 / (step * factor):.9g}"),
        factor,
    )


def _filled(rows: np.ndarray, places: np.ndarray, assumed: list[str]) -> Floats:
    samples = np.full((len(rows), places[-1] + 1), np.nan)
    samples[:, places] = rows
    if gaps := samples.shape[1] - len(places):
        assumed.append(f"Its times skip {gaps:,} samples, which count as missing.")
    return samples


def _series(
    values: np.ndarray, headings: list[Heading], acquisition: Acquisition, assumed: list[str]
) -> tuple[Floats, Document]:
    known = {"t": "time", "time": "time"} | {
        prefix + channel[1]: channel
        for channel in CHANNELS
        for prefix in ("hb" if channel[0] == "h" else "e")
    }
    names = channel_names(acquisition.channels) or [
        known.get(heading.name, "-") for heading in headings
    ]
    if not {"hx", "hy"} <= {*names}:
        raise missing("which columns are hx and hy", "channels")
    values = values.T if len(values) == len(names) != values.shape[1] else values
    if values.shape[1] != len(names):
        raise InputError(f"it has {values.shape[1]} columns, but {len(names)} channels are named.")
    listed = (
        [heading.unit for heading in headings] if len(headings) == len(names) else [""] * len(names)
    )
    used = [index for index, channel_name in enumerate(names) if channel_name in CHANNELS]
    samples = np.empty((len(used), len(values)))
    for row, index in zip(samples, used, strict=True):
        if (factor := _FIELD_UNITS[names[index][0]].get(listed[index])) is None:
            raise InputError(f"the unit of {quoted(headings[index].text)} is neither nT nor mV/km.")
        np.multiply(values[:, index], factor, out=row)
    if not any(listed):
        assumed.append("The fields are in nT and mV/km, unless sensor responses say otherwise.")
    found: Document = {"channels": names}
    if "time" in names:
        places, found["sample_rate"], _ = _clock(
            values[:, names.index("time")], listed[names.index("time")], acquisition
        )
        samples = _filled(samples, places, assumed)
    return samples, found


def _transients(
    values: np.ndarray, headings: list[Heading], acquisition: Acquisition, assumed: list[str]
) -> tuple[Floats, Document]:
    found: Document = {}
    if acquisition.polarity is None:
        raise missing("whether the polarity alternates", "polarity")
    timed = bool(headings) and headings[0].name in ("t", "time") and values.shape[1] > 1
    if unit := next(
        (heading.unit for heading in headings[timed:] if units.transient_unit(heading.unit)), None
    ):
        found["voltage_unit"] = acquisition.voltage_unit or unit
    if timed:
        places, found["sample_rate"], factor = _clock(values[:, 0], headings[0].unit, acquisition)
        found["first_time"] = (
            float(values[0, 0] * factor)
            if acquisition.first_time is None
            else acquisition.first_time
        )
        samples = _filled(values[:, 1:].T, places, assumed)
    elif acquisition.first_time is None:
        raise missing("the time of its first sample", "first_time")
    else:
        by_rows = (
            acquisition.layout or ("rows" if values.shape[1] > len(values) else "columns")
        ) == "rows"
        samples = np.array(values if by_rows else values.T, float, order="C")
        if not acquisition.layout and len(samples) > 1:
            assumed.append(f"Each {'row' if by_rows else 'column'} is a transient (option layout).")
    if acquisition.samples and len(samples) == 1:
        count, left = divmod(samples.size, acquisition.samples)
        if not count:
            raise InputError(f"it has {samples.size} samples, fewer than one transient.")
        if left:
            assumed.append(f"The last {left} samples are no whole transient, and are left out.")
        samples = samples[0, : samples.size - left].reshape(count, -1)
    if not 8 <= samples.shape[1] <= 2**17 or samples.size > 2e7:
        raise InputError(
            f"a transient has 8 to {2**17:,} samples (option samples), and all 20 million."
        )
    return samples, found


class _RecordDocument(Schema):
    model_config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)

    method: str
    station: str = Field("", max_length=100)
    name: str = "record"
    acquisition: dict[str, Any] = {}
    content: Base64Bytes | None = None
    columns: dict[str, list[float | None]] = {}


def to_document(station: str, name: str, acquisition: Document, content: bytes) -> Document:
    """Return a record as a job holds it: with its file, byte for byte."""
    own = {"method": acquisition["method"], "station": station, "name": name}
    return own | {"acquisition": acquisition, "content": base64.b64encode(content).decode()}


def from_document(values: Any, subject: str, options: Mapping[str, Any]) -> Record:
    """A document has a file as `content`, or else `columns`."""
    document = validate(_RecordDocument, values, subject)
    content = document.content
    if content is None:
        if len({len(column) for column in document.columns.values()}) != 1:
            raise InputError(f"{subject}: it needs a content, or columns of equal length.")
        rows = zip(*document.columns.values(), strict=True)
        content = "\n".join(";".join(map(str, row)) for row in [document.columns, *rows]).encode()
    given = {**options, **document.acquisition, "method": document.method}
    return read_record(document.name, content, given, document.station)
