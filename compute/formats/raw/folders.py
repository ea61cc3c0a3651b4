"""One record from the many files that a logger wrote at a station."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from compute.constants import Document
from compute.data.field_setup import COUNTS
from compute.data.needs import Need, ask
from compute.data.positions import Position
from compute.data.records import CHANNELS, SERIES, Acquisition, Record, channel_names
from compute.errors import InputError, validate
from compute.formats.archives import File
from compute.formats.raw import loggers
from compute.formats.raw.arrays import read_text
from compute.formats.raw.configuration import read_configuration
from compute.formats.raw.fields import idle_options, to_fields
from compute.formats.raw.lemi import read_lemi
from compute.formats.raw.statements import heading_unit, stated_options, unused_options
from compute.formats.raw.stretches import Stretch, join, likely_rate, moment
from compute.formats.tables.plain import naming
from compute.wording import counted, listed

LEMI_CHANNELS = ("hx", "hy", "hz", "ex", "ey", "-", "-")
_LEMI_COLUMNS = ("Bx", "By", "Bz", "E1", "E2", "E3", "E4")
SAME_SITE = 200.0  # m, well beyond the scatter of a logger's GPS.


@dataclass(frozen=True)
class Folder:
    """A station's files of samples, and the configurations that came with them."""

    station: str
    files: list[File]
    configurations: list[File]


@dataclass
class _Contents:
    """`stated` has, for each option, the first file that states each of its values."""

    stretches: list[Stretch] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    stated: dict[str, dict[Any, str]] = field(default_factory=dict)
    position: Position = field(default_factory=Position)
    needs: list[Need] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_dated: bool = True

    def state(self, file: str, options: Document) -> None:
        for name, value in options.items():
            self.stated.setdefault(name, {}).setdefault(value, file)


def read_folder(name: str, folder: Folder, options: Document) -> Record:
    """Return a station's files as one record, in nT and mV/km. `options` win over the files."""
    asked, found = validate(Acquisition, options, "options"), _Contents()
    _read_configurations(folder, found)
    is_lemi = loggers.is_lemi(folder.files[0].content)
    (_read_lemi if is_lemi else _read_channels)(folder.files, asked, found)
    channels = [column for column in found.columns if column in CHANNELS]
    if absent := [channel.title() for channel in ("hx", "hy") if channel not in channels]:
        raise InputError(f"it has no file of {listed(absent)}. Give all channels together.")
    settled = _settled(found, options) | {"method": SERIES, "channels": found.columns}
    acquisition = validate(Acquisition, settled, "options")
    logged = _lemi_units if is_lemi else _channel_units
    channel_units = logged(channels, acquisition, found)
    ask(_needs(found, acquisition, channel_units))

    rate = acquisition.sample_rate or 1.0
    samples, begin = join(found.stretches, channels, rate, found.notes)
    if not found.is_dated:
        found.notes[-1] = "The files state no time, and are taken to begin together."
    elif acquisition.begin is None:
        acquisition = acquisition.model_copy(update={"start": moment(begin).isoformat()})
    elif abs(acquisition.begin - begin) > 1e-3:
        found.notes.append(f"The option start moves it by {acquisition.begin - begin:+g} s.")
    if not is_lemi and (fitting := likely_rate(found.stretches)) and fitting < 0.9 * rate:
        found.notes.append(
            f"At {rate:g} Hz the files leave gaps, and at {fitting:.6g} Hz they would follow each "
            "other. Check the rate."
        )
    found.notes += to_fields(dict(zip(channels, samples, strict=True)), channel_units, acquisition)
    joined = [f"{counted(len(folder.files), 'file')} are joined."] if folder.files[1:] else []
    return Record(
        station=folder.station,
        name=name,
        acquisition=acquisition.model_copy(update=idle_options(channel_units, acquisition)),
        samples=samples,
        assumed=tuple(dict.fromkeys([*joined, *found.notes, *unused_options(acquisition)])),
        position=found.position,
        is_joined=True,
    )


def _read_configurations(folder: Folder, found: _Contents) -> None:
    for file in folder.configurations:
        with naming(name := loggers.base_name(file.name)):
            configuration = read_configuration(file.content, folder.station)
        found.state(name, configuration.options)
        found.position = found.position.overlaid(configuration.position)
        found.notes += configuration.notes
        if configuration.unused:
            found.notes.append(f"Not used of {name}: {listed(configuration.unused, 8)}.")
        elif not (configuration.options or configuration.position):
            found.notes.append(f"Not used: {name}, which has no section [{folder.station}].")


def _settled(found: _Contents, options: Document) -> Document:
    """Return the options over what the files state. Where those disagree, an option is needed."""
    settled = dict(options)
    for name, sources in found.stated.items():
        readings = [f"{value} in {file}" for value, file in sources.items()]
        if name not in options:
            settled[name] = next(iter(sources))
            if readings[1:]:
                found.needs.append(Need(f"which {name} holds: {listed(readings)}", name))
        elif not any(_is_same(options[name], value) for value in sources):
            found.notes.append(f"The option {name} replaces {listed(readings)}.")
    return settled


def _is_same(given: Any, stated: Any) -> bool:
    try:
        return bool(np.isclose(float(given), stated, rtol=1e-9, atol=0))
    except (TypeError, ValueError):
        return bool(given == stated)


def _needs(
    found: _Contents, acquisition: Acquisition, channel_units: Mapping[str, str]
) -> Iterator[Need]:
    if acquisition.sample_rate is None:
        fitting = likely_rate(found.stretches)
        hint = f", though the files would follow each other at {fitting:.6g} Hz" if fitting else ""
        yield Need(f"its sample rate{hint}", "sample_rate")
    yield from found.needs
    yield from acquisition.scaling_needs(channel_units)


def _read_channels(files: Sequence[File], asked: Acquisition, found: _Contents) -> None:
    undated: list[Stretch] = []
    for file in files:
        name, named = loggers.base_name(file.name), loggers.channel_file(file.name)
        if named is None or not file.content.strip(b" \t\r\n\x00\x1a"):
            found.notes.append(f"Not used: {name}, which is empty.")
            continue
        with naming(name):
            numbers = read_text(file.content)
            if numbers.values.shape[1] != 1:
                raise InputError(f"it has {numbers.values.shape[1]} columns, but one channel.")
            stated, unused = stated_options(numbers)
            written = validate(Acquisition, stated, "its first lines").begin
            if None not in (written, named.begin) and written != named.begin:
                raise InputError("its name and its first lines state different starts. Mend one.")
            unit = heading_unit(numbers.headings, named.channel)
            if unit and found.units.setdefault(named.channel, unit) != unit:
                raise InputError("its unit is not that of the channel's other files.")
        found.state(name, {key: stated[key] for key in stated.keys() - {"start", "channels"}})
        found.notes += [f"Not used of the first lines: {listed(unused, 8)}."] if unused else []
        begin, values = written if named.begin is None else named.begin, numbers.values[:, 0]
        values[abs(values) > 1e30] = np.nan
        found.stretches.append(Stretch(name, named.channel, begin or 0.0, values))
        undated += found.stretches[-1:] if begin is None else []
    present = {stretch.channel for stretch in found.stretches}
    found.columns = [channel for channel in CHANNELS if channel in present]
    if asked.channels and asked.channels.split() != found.columns:
        found.notes.append("Not used: the option channels, as the files' names state them.")
    found.is_dated = not undated
    lengths = {len(stretch.values) for stretch in undated}
    if undated and not (len(undated) == len(found.stretches) == len(present) and len(lengths) == 1):
        raise InputError(
            f"{undated[0].file} states no start, so the files cannot be aligned. Put it into each "
            "name, as in S1_20240501_120000.ex."
        )


def _channel_units(
    channels: Sequence[str], acquisition: Acquisition, found: _Contents
) -> dict[str, str]:
    stated = {name: acquisition.unit_of(name) or found.units.get(name) for name in channels}
    if not all(stated.values()) and acquisition.count_voltage is None:
        as_counts = {name: unit or COUNTS for name, unit in stated.items()}
        found.needs += acquisition.scaling_needs(as_counts)
        found.needs.append(
            Need("the units, if these are no counts", "electric_unit, magnetic_unit")
        )
        return {name: unit for name, unit in stated.items() if unit}
    return {name: unit or COUNTS for name, unit in stated.items()}


def _read_lemi(files: Sequence[File], asked: Acquisition, found: _Contents) -> None:
    names = channel_names(asked.channels) or list(LEMI_CHANNELS)
    found.columns = [*names, *["-"] * (len(LEMI_CHANNELS) - len(names))]
    pairs = list(zip(_LEMI_COLUMNS, found.columns, strict=False))
    if len(names) > len(pairs) or any(
        name[0] not in ("-", "h" if column[0] == "B" else "e") for column, name in pairs
    ):
        raise InputError(
            "its channels are Bx, By, Bz and E1 to E4: name them like hx hy hz - - ex ey "
            "(option channels)."
        )
    read, placed = [], ""
    for file in files:
        with naming(name := loggers.base_name(file.name)):
            read.append((name, lemi := read_lemi(file.content)))
        if placed and (lemi.position.distance_to(found.position) or 0) > SAME_SITE:
            raise InputError(
                f"{placed} and {name} were recorded at different places. Import each station by "
                "itself, or zip them with a folder for each."
            )
        if lemi.position and not placed:
            found.position, placed = lemi.position, name
        found.notes += lemi.notes
    steps = np.concatenate([np.diff(lemi.times) for _, lemi in read])
    if not len(steps) or (step := float(np.median(steps))) <= 0:
        raise InputError("its time stamps do not rise from row to row.")
    if asked.sample_rate and abs(asked.sample_rate * step - 1) > 1e-6:
        raise InputError(
            f"its time stamps give {1 / step:g} Hz, but the sample rate is set to "
            f"{asked.sample_rate:g} Hz. Leave that empty."
        )
    found.state("the time stamps", {"sample_rate": 1 / step})
    for name, lemi in read:
        edges = [0, *np.flatnonzero(abs(np.diff(lemi.times) / step - 1) > 1e-3) + 1, None]
        found.stretches += [
            Stretch(name, channel, float(lemi.times[first]), values[first:last])
            for channel, values in zip(found.columns, lemi.fields, strict=True)
            if channel in CHANNELS
            for first, last in pairwise(edges)
        ]
    dipoles = [f"{column} is {name.title()}" for column, name in pairs if name[0] == "e"]
    unused = [column for column, name in pairs if name == "-"]
    found.notes += [f"{listed(dipoles)} (option channels)."] if dipoles else []
    found.notes.append(
        f"Not used: {listed([*unused, 'the temperatures', 'the battery', 'the clock error'], 9)}."
    )


def _lemi_units(
    channels: Sequence[str], acquisition: Acquisition, found: _Contents
) -> dict[str, str]:
    """The logger divides by the dipoles' lengths only if it was told them, and does not say."""
    electric = [name for name in channels if name[0] == "e"]
    unit = acquisition.unit_of("ex")
    if electric and not unit:
        if all(map(acquisition.sensitivity, electric)):
            unit = "mv"
            found.notes.append("With dipole lengths given, E is in mV (option electric_unit).")
        else:
            what = "whether E is in mV/km, or a voltage across dipoles of some length"
            found.needs.append(Need(what, "electric_unit, and for a voltage ex_length, ey_length"))
    magnetic = {name: acquisition.unit_of(name) or "nt" for name in channels if name[0] == "h"}
    return magnetic | dict.fromkeys(electric if unit else (), unit)
