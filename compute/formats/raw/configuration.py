"""What the configuration beside a logger's files states: MTpy's survey file, or a recorder.ini."""

import configparser
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from compute.constants import Document
from compute.data import units
from compute.data.positions import Position, geographic
from compute.errors import InputError
from compute.formats.text import decode, degrees, quoted, to_number

_KNOWN_KEY = re.compile(
    r"^[ \t]*(sampling_interval|[eb]_(?:[xy]axis|logger)_\w+|channel_\d_samplerate)\s*[=:]",
    re.I | re.M,
)
_SECTION = re.compile(r"^\W{0,8}\[[^]\n]{1,100}\]", re.M)
_SHARED_SECTIONS = ("default", "global", "recorder")
_LARGEST = 1_000_000  # Bytes.
# Each option is the product of its keys.
_OPTIONS = {
    "ex_length": ("e_xaxis_length",),
    "ey_length": ("e_yaxis_length",),
    "ex_azimuth": ("e_xaxis_azimuth",),
    "ey_azimuth": ("e_yaxis_azimuth",),
    "hx_azimuth": ("b_xaxis_azimuth",),
    "hy_azimuth": ("b_yaxis_azimuth",),
    "declination": ("declination",),
    "electric_gain": ("e_logger_gain", "e_instrument_amplification"),
    "magnetic_gain": ("b_logger_gain",),
}


@dataclass
class Configuration:
    """What one file states of one station. `options` are fields of `Acquisition`."""

    options: Document = field(default_factory=dict)
    position: Position = field(default_factory=Position)
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def is_configuration(content: bytes) -> bool:
    if len(content) > _LARGEST:
        return False
    text = content.replace(b"\x00", b"").replace(b"\r", b"\n").decode("latin-1")
    has_rows = re.search(r"^[ \t]*[-+]?\.?\d[^=]*\n[ \t]*[-+]?\.?\d", text[-2000:], re.M)
    return bool(_SECTION.search(text) and _KNOWN_KEY.search(text) and not has_rows)


def read_configuration(content: bytes, station: str) -> Configuration:
    """Return what the station's section states, over what the file states for all stations."""
    stated, found = _stated(content, station), Configuration()
    left = dict(stated)

    def number(key: str) -> float:
        written = left.pop(key)
        word, _, unit = written.partition(" ")
        factors = {"": 1.0} | (
            units.METRES if "length" in key else units.SECONDS if "interval" in key else {"deg": 1}
        )
        value, factor = to_number(word), factors.get(units.plain(unit))
        if value is None or value != value or not factor:
            raise InputError(f"its {key} should be a number, but is {quoted(written)}.")
        return value * factor

    for option, keys in _OPTIONS.items():
        if all(key in stated for key in keys):
            found.options[option] = number(keys[0]) * (number(keys[1]) if keys[1:] else 1)
    rates = {number(key) for key in stated if re.fullmatch(r"channel_\d_samplerate", key)} - {0}
    if "sampling_interval" in stated and (interval := number("sampling_interval")):
        rates.add(float(f"{1 / interval:.9g}"))
    if len(rates) == 1:
        found.options["sample_rate"] = rates.pop()
    elif rates:
        found.notes.append("The configuration states several sample rates, and none is used.")
    if all(stated.get(f"{kind}_logger_type", "").casefold() == "edl" for kind in "eb"):
        del left["e_logger_type"], left["b_logger_type"]
        found.options["count_voltage"] = 1.0
        found.notes.append("An Earth Data Logger counts microvolts (option count_voltage).")
    if "b_instrument_amplification" in stated:
        found.options["magnetic_sensitivity"] = number("b_instrument_amplification") / 1e3
        found.notes.append(
            "The amplification of B is in µV/nT, as MTpy has it, and the same at all frequencies. "
            "Coils need their response in the recipe."
        )
    if {"latitude", "longitude"} <= stated.keys():
        found.position = geographic(*(_angle(left, key) for key in ("latitude", "longitude")))
    if "elevation" in stated:
        found.position = found.position.overlaid(Position(elevation=number("elevation")))
    found.unused = list(left)
    return found


def _angle(left: dict[str, str], key: str) -> float:
    written = left.pop(key)
    try:
        return degrees(written, 0, key)
    except InputError:
        raise InputError(f"its {key} should be an angle, but is {quoted(written)}.") from None


def _stated(content: bytes, station: str) -> Mapping[str, str]:
    parser = configparser.ConfigParser(
        interpolation=None, inline_comment_prefixes=("#", ";"), default_section="\n"
    )
    try:
        parser.read_string("\n".join(line.strip() for line in decode("", content).lines))
    except configparser.Error as error:
        line = getattr(error, "lineno", None) or getattr(error, "errors", [[1]])[0][0]
        raise InputError(f'line {line}: it is repeated, or not like "name = value".') from None
    return {
        key: value.strip("\"'")
        for wanted in (*_SHARED_SECTIONS, station.casefold())
        for section in parser.sections()
        if section.strip().casefold() == wanted
        for key, value in parser[section].items()
        if value
    }
