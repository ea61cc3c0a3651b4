"""A raw record that is whole in one file: transients, MT time series, or a sine."""

from collections.abc import Iterator

import numpy as np

from compute.constants import Document, Floats
from compute.data import units
from compute.data.field_setup import COUNTS
from compute.data.names import tidy
from compute.data.needs import Need, ask, question
from compute.data.records import (
    CHANNELS,
    RATE,
    SERIES,
    SINE,
    TRANSIENTS,
    Acquisition,
    Record,
    channel_names,
)
from compute.errors import InputError, validate
from compute.formats.limits import MAX_SAMPLES
from compute.formats.raw.arrays import read_numbers
from compute.formats.raw.fields import idle_options, to_fields
from compute.formats.raw.statements import (
    channel_heading,
    channel_unit,
    stated_options,
    unused_options,
)
from compute.formats.tables.headings import Heading
from compute.formats.text import Text, quoted
from compute.wording import listed

_TIMES = ("t", "time")
_COLUMNS = Need("which columns are hx and hy", "channels")


def read_file(name: str, content: bytes, options: Document) -> Record:
    """Return a file's record. `options` win over what the file states."""
    numbers, assumed = read_numbers(content), list[str]()
    stated, unused = stated_options(numbers)
    acquisition = validate(Acquisition, stated | options, "options")
    headings = [channel_heading(index, text) for index, text in enumerate(numbers.headings)]
    values = numbers.values.reshape(len(numbers.values), -1)
    fields = any(heading.name.replace("b", "h") in CHANNELS for heading in headings)
    method = acquisition.method or (SERIES if acquisition.channels or fields else None)
    if method is None:
        raise question(_needs_of_any_kind(values, headings, acquisition))
    read = {SERIES: _series, TRANSIENTS: _transients, SINE: _sine}[method]
    with np.errstate(over="ignore"):
        samples, found = read(values, headings, acquisition, assumed)
        samples[abs(samples) > 1e30] = np.nan
    acquisition = validate(
        Acquisition, acquisition.model_dump() | found | {"method": method}, "options"
    )
    if method == TRANSIENTS:
        _ = acquisition.system  # It checks the loop.
    if np.isnan(samples).all():
        raise InputError("all its samples are missing.")
    assumed += [f"Not used of its first lines: {listed(unused, 8)}."] if unused else []
    return Record(
        station=tidy(Text(name, []).stem) or "Station",
        name=name,
        acquisition=acquisition,
        samples=samples,
        assumed=(*assumed, *unused_options(acquisition)),
    )


def _needs_of_any_kind(
    values: np.ndarray, headings: list[Heading], acquisition: Acquisition
) -> Iterator[Need]:
    yield Need("whether it holds transients, series or a sine", "method")
    yield from _rate_needs(_time_heading(values, headings), acquisition)
    yield Need(f"for series, {_COLUMNS.what}", _COLUMNS.option)
    for what, option in _transient_needs(values, headings, acquisition):
        yield Need(f"for transients, {what}", option)


def _time_heading(values: np.ndarray, headings: list[Heading]) -> Heading | None:
    return headings[0] if headings and headings[0].name in _TIMES and values.shape[1] > 1 else None


def _rate_needs(time: Heading | None, acquisition: Acquisition) -> Iterator[Need]:
    if not acquisition.sample_rate and time is None:
        yield RATE
    elif not acquisition.sample_rate and time and time.unit not in units.SECONDS:
        yield Need("the unit of its times, or its sample rate", "sample_rate")


def _transient_needs(
    values: np.ndarray, headings: list[Heading], acquisition: Acquisition
) -> Iterator[Need]:
    if acquisition.polarity is None:
        yield Need("whether the polarity alternates", "polarity")
    if acquisition.first_time is None and not _time_heading(values, headings):
        yield Need("the time of its first sample", "first_time")
    yield from acquisition.system_needs()
    unit = _voltage_unit(values, headings, acquisition)
    yield from acquisition.model_copy(update={"voltage_unit": unit}).scale_needs()


def _voltage_unit(
    values: np.ndarray, headings: list[Heading], acquisition: Acquisition
) -> str | None:
    own = headings[1:] if _time_heading(values, headings) else headings
    stated = (heading.unit for heading in own if units.transient_unit(heading.unit))
    return acquisition.voltage_unit or next(stated, None)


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
    known = dict.fromkeys(_TIMES, "time") | {
        prefix + channel[1]: channel
        for channel in CHANNELS
        for prefix in ("hb" if channel[0] == "h" else "e")
    }
    names = channel_names(acquisition.channels) or [
        known.get(heading.name, "-") for heading in headings
    ]
    if len(headings) != len(names):
        headings = [channel_heading(index, "") for index in range(len(names))]
    columns = dict(zip(names, headings, strict=True))
    channels = [name for name in names if name in CHANNELS]
    logged = _units({name: columns[name] for name in channels}, acquisition, assumed)
    ask(
        [
            *_rate_needs(columns.get("time"), acquisition),
            *([] if {"hx", "hy"} <= {*names} else [_COLUMNS]),
            *acquisition.scaling_needs(logged),
        ]
    )
    values = values.T if len(values) == len(names) != values.shape[1] else values
    if values.shape[1] != len(names):
        raise InputError(f"it has {values.shape[1]} columns, but {len(names)} channels are named.")
    samples = np.empty((len(channels), len(values)))
    for row, name in zip(samples, channels, strict=True):
        row[:] = values[:, columns[name].index]
    found: Document = {"channels": names}
    if time := columns.get("time"):
        places, found["sample_rate"], _ = _clock(values[:, time.index], time.unit, acquisition)
        samples = _filled(samples, places, assumed)
    samples[abs(samples) > 1e30] = np.nan
    assumed += to_fields(dict(zip(channels, samples, strict=True)), logged, acquisition)
    skipped = [
        quoted(heading.text)
        for name, heading in zip(names, headings, strict=True)
        if name == "-" and heading.text
    ]
    assumed += [f"Not used of its columns: {listed(skipped, 8)}."] if skipped else []
    return samples, found | idle_options(logged, acquisition)


def _units(
    columns: dict[str, Heading], acquisition: Acquisition, assumed: list[str]
) -> dict[str, str]:
    """Return each channel's unit: that of the options, or of its heading, or else the field's."""
    found, unstated = {}, []
    for name, heading in columns.items():
        given, stated = acquisition.unit_of(name), channel_unit(heading, name)
        if given and stated not in ("", given):
            assumed.append(f"The options replace the unit of {quoted(heading.text)}.")
        found[name] = given or stated or (COUNTS if acquisition.count_voltage else "")
        if not found[name]:
            found[name] = "mv/km" if name[0] == "e" else "nt"
            unstated.append(name.title())
    if unstated:
        subject = "The fields are" if len(unstated) == len(found) else f"{listed(unstated)}: taken"
        assumed.append(f"{subject} in nT and mV/km, unless sensor responses say otherwise.")
    return found


def _rows(
    values: np.ndarray, headings: list[Heading], acquisition: Acquisition, assumed: list[str]
) -> tuple[Floats, Document]:
    """Return a row for each sweep, and the rate and first time if a column of times gives them."""
    if time := _time_heading(values, headings):
        places, rate, factor = _clock(values[:, 0], time.unit, acquisition)
        first = acquisition.first_time
        first = float(values[0, 0] * factor) if first is None else first
        return _filled(values[:, 1:].T, places, assumed), {"sample_rate": rate, "first_time": first}
    by_rows = acquisition.layout == "rows" if acquisition.layout else values.shape[1] > len(values)
    samples = np.array(values if by_rows else values.T, float, order="C")
    if not acquisition.layout and len(samples) > 1:
        sweep = "sweep" if acquisition.method == SINE else "transient"
        assumed.append(f"Each {'row' if by_rows else 'column'} is a {sweep} (option layout).")
    return samples, {}


def _cut(samples: Floats, length: int | None, assumed: list[str]) -> Floats:
    """Return the transients that follow each other in a single row."""
    if not length or len(samples) > 1:
        return samples
    count, left = divmod(samples.size, length)
    if not count:
        raise InputError(f"it has {samples.size} samples, fewer than one transient.")
    if left:
        assumed.append(f"The last {left} samples are no whole transient, and are left out.")
    return samples[0, : samples.size - left].reshape(count, -1)


def _sine(
    values: np.ndarray, headings: list[Heading], acquisition: Acquisition, assumed: list[str]
) -> tuple[Floats, Document]:
    ask(_rate_needs(_time_heading(values, headings), acquisition))
    samples, found = _rows(values, headings, acquisition, assumed)
    found.pop("first_time", None)
    return _cut(samples, acquisition.samples, assumed), found


def _transients(
    values: np.ndarray, headings: list[Heading], acquisition: Acquisition, assumed: list[str]
) -> tuple[Floats, Document]:
    ask(
        [
            *_rate_needs(_time_heading(values, headings), acquisition),
            *_transient_needs(values, headings, acquisition),
        ]
    )
    samples, found = _rows(values, headings, acquisition, assumed)
    samples = _cut(samples, acquisition.samples, assumed)
    if not 8 <= samples.shape[1] <= 2**17 or samples.size > 2e7:
        raise InputError(
            f"a transient has 8 to {2**17:,} samples (option samples), and all 20 million."
        )
    return samples, found | {"voltage_unit": _voltage_unit(values, headings, acquisition)}
