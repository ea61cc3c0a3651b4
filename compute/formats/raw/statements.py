"""The options and units that a raw file states above its numbers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from compute.constants import Document
from compute.data import units
from compute.data.calibration import Calibration
from compute.data.field_setup import COUNTS, FIELD_UNITS, MILLIVOLTS, FieldSetup
from compute.data.records import TRANSIENTS, Acquisition
from compute.errors import InputError, validate
from compute.formats.raw.arrays import Numbers
from compute.formats.tables.headings import Heading, parse
from compute.formats.text import quoted, to_number
from compute.schema import hints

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
    "°": units.DEGREES,
    "µV": {unit: 1e6 * factor for unit, factor in units.VOLTS.items()},
    "mV/nT": {f"{unit}/nt": factor for unit, factor in MILLIVOLTS.items()},
}


def channel_heading(index: int, text: str) -> Heading:
    """Hz is a channel here, and all that follows a channel's name is its unit."""
    heading = parse(index, text)
    if field := re.fullmatch(r"([hb][xyz]|e[xy])(?:[\s_(\[]+(.*?)[)\]]?)?", text.strip(), re.I):
        return replace(heading, words=(field[1].casefold(),), unit=units.plain(field[2] or ""))
    return heading


def channel_unit(heading: Heading, channel: str) -> str:
    """Return the unit under which a channel stands, or "" if there is none."""
    unit = COUNTS if heading.unit == "count" else heading.unit
    if unit not in ("", COUNTS, *MILLIVOLTS, *FIELD_UNITS[channel[0]]):
        raise InputError(
            f"the unit of {quoted(heading.text)} is neither nT nor mV/km, a voltage or counts."
        )
    return unit


def heading_unit(headings: Sequence[str], channel: str) -> str:
    """Return the unit that a file of one channel has in its heading, or ""."""
    return channel_unit(channel_heading(0, headings[0]), channel) if headings else ""


def stated_options(numbers: Numbers) -> tuple[Document, list[str]]:
    """Return the options that a file states, in their own units, and its other statements."""
    found, unused = {}, []
    for written, value in numbers.stated.items():
        name = _SPELLINGS.get(written, written)
        if name not in Acquisition.model_fields:
            unused.append(quoted(written))
        elif name not in FieldSetup.model_fields:
            found[name] = _value(name, value)
        else:
            try:  # A remark on the layout must not keep a file of fields from being read.
                own = validate(FieldSetup, {name: _value(name, value)}, name)
                found[name] = getattr(own, name)
            except InputError:
                unused.append(quoted(written))
    return found, unused


def _value(name: str, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if factors := _FACTORS.get(hints(Acquisition.model_fields[name]).get("unit", "")):
        word, unit = re.fullmatch(r"([-+\d.,]*(?:[eEdD][-+]?\d+)?)\s*(.*)", value, re.S).groups()  # type: ignore[union-attr]
        number, factor = to_number(word), ({"": 1.0} | factors).get(units.plain(unit))
        if not (word and number is not None and factor):
            raise InputError(
                f"its {name} should be a number with a known unit, but is {quoted(value)}."
            )
        return number * factor
    return value.casefold() if name in ("polarity", "receiver", "method") else value


def unused_options(acquisition: Acquisition) -> list[str]:
    """Return a sentence on the options that belong to another kind of record, if any are set."""
    of_transients = Calibration.model_fields.keys() - {"clock"}
    names = [
        name
        for name in acquisition.model_dump(exclude_defaults=True)
        if hints(Acquisition.model_fields[name]).get("only") not in (None, acquisition.method)
        or (name in of_transients and acquisition.method != TRANSIENTS)
    ]
    return [f"Not used for this kind of record: {', '.join(names)}."] if names else []
