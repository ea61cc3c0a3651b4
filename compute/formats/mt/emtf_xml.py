"""EMTF XML (Kelbert 2020). Real files are often not well-formed, so tags are only scanned.

Nothing is fetched, and no entity that a file defines is resolved.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Complexes, Floats
from compute.data import units
from compute.data.measured import MAX_POINTS
from compute.data.mt import COMPONENTS
from compute.data.positions import Position, geographic
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.mt.impedance import add_sounding, impedance_columns, tipper_columns
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, Text, degrees, number, numbers_in, quoted, to_number

_TAG = re.compile(r"<(/?)(?:\w+:)?([A-Za-z][\w.]*)(?![\w.])([^<>]*)>([^<]*)")
_ATTRIBUTE = re.compile(r"""(?<!\w)(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'/]+))""")
_IGNORED = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[|\]\]>", re.S)


@dataclass(frozen=True)
class _Element:
    """An opening tag with the text after it. `path` has the open tags, in lower case."""

    path: tuple[str, ...]
    attributes: dict[str, str]
    content: str
    line: int


def recognises(text: Text) -> bool:
    return any(re.search(r"<(\w+:)?EM_TF\b", line[:5000], re.I) for line in text.lines[:60])


def read(text: Text, options: ImportOptions) -> Findings:
    findings = Findings()
    facts: dict[str, _Element] = {}
    frequency: list[float] = []
    values: dict[tuple[str, str], dict[int, complex]] = {}
    for element in _elements(text):
        path = element.path
        if path[-2:] == ("data", "period"):
            frequency.append(_frequency(element))
            if len(frequency) > MAX_POINTS:
                raise LineError(element.line, f"a sounding holds at most {MAX_POINTS} periods.")
        elif path[-3:-2] == ("period",) and path[-1] == "value" and frequency:
            values.setdefault((path[-2], _channels(element)), {})[len(frequency) - 1] = _value(
                element
            )
        elif "remoteinfo" not in path:
            name = element.attributes.get("name", "").lower()
            facts.setdefault(".".join((*path[-2:], name)).rstrip("."), element)
    _check_complete(text, facts, len(frequency))

    def series(block: str, channels: str) -> Complexes:
        own = values.get((block, channels), {})
        return np.array([own.get(index, np.nan) for index in range(len(frequency))], complex)

    def deviation(block: str, output: str, source: str) -> Floats:
        variance = series(f"{block}.var", output + source).real
        product = series(f"{block}.residcov", 2 * output) * series(f"{block}.invsigcov", 2 * source)
        variance = np.where(np.isnan(variance), product.real, variance)
        return np.sqrt(np.where(variance > 0, variance, np.nan))

    convention = facts.get("processinginfo.signconvention")
    conjugate = bool(convention and "-" in convention.content)
    if conjugate:
        findings.assumed.append("The file uses exp(-iωt), so its values are conjugated.")
    elif not (convention and convention.content):
        findings.assumed.append("No sign convention is stated; taken as exp(+iωt).")
    turn = np.conj if conjugate else np.array
    scale, hertz = _scale(facts, options, findings), np.array(frequency)
    columns = {"frequency": hertz, "rotation": np.full(len(hertz), _rotation(facts))}
    with np.errstate(all="ignore"):
        for name in COMPONENTS:
            output, source = f"e{name[0]}", f"h{name[1]}"
            impedance, error = turn(series("z", output + source)), deviation("z", output, source)
            columns |= impedance_columns(name, hertz, scale * impedance, scale * error)
        for axis in "xy":
            tipper = turn(series("t", f"hzh{axis}"))
            columns |= tipper_columns(axis, tipper, deviation("t", "hz", f"h{axis}"))
    site = facts.get("site.id")
    add_sounding(findings, text, site.content if site else "", columns, _position(facts))
    return findings


def _elements(text: Text) -> Iterator[_Element]:
    source = _IGNORED.sub(lambda match: "\n" * match[0].count("\n"), "\n".join(text.lines))
    path: list[str] = []
    line, counted = 1, 0
    for match in _TAG.finditer(source):
        closing, name, inside, content = match[1], match[2].lower(), match[3], match[4]
        if name in path[-1:] or (name in path and (closing or name == "period")):
            del path[len(path) - 1 - path[::-1].index(name) :]  # Also closes what was left open.
        if closing:
            continue
        line, counted = line + source.count("\n", counted, match.start()), match.start()
        attributes = {
            key.lower(): "".join(rest) for key, *rest in _ATTRIBUTE.findall(inside[:2000])
        }
        empty = inside.endswith("/")
        yield _Element(
            (*path, name), attributes, "" if empty else html.unescape(content.strip()), line
        )
        if not empty and len(path) < 20:
            path.append(name)


def _frequency(period: _Element) -> float:
    value = number(period.attributes.get("value", ""), period.line, "the period")
    unit = units.plain(period.attributes.get("units", "s"))
    if value <= 0 or (unit not in units.SECONDS and unit not in units.HERTZ):
        raise LineError(period.line, f"{value:g} {quoted(unit)} is not a period or a frequency.")
    return value * units.HERTZ[unit] if unit in units.HERTZ else 1 / (value * units.SECONDS[unit])


def _channels(element: _Element) -> str:
    """Return the output and the input of a value, such as "exhy"."""
    given = element.attributes
    if "output" in given and "input" in given:
        return (given["output"] + given["input"]).lower()
    name = given.get("name", "").lower()
    return f"e{name[1:2]}h{name[2:]}" if name.startswith("z") else f"hzh{name[-1:]}"


def _value(element: _Element) -> complex:
    if element.path[-2][:2] not in ("z", "t", "z.", "t."):
        return complex(np.nan)
    parts = numbers_in(element.content, element.line)
    if len(parts) > 2 or (
        len(parts) == 1 and element.path[-2] in ("z", "t") and parts[0] == parts[0]
    ):
        raise LineError(
            element.line, f"{quoted(element.content)} is not a real and an imaginary part."
        )
    return complex(*parts) if parts and max(map(abs, parts)) < 1e30 else complex(np.nan)


def _check_complete(text: Text, facts: dict[str, _Element], count: int) -> None:
    data = facts.get("em_tf.data")
    if data is None or not count:
        raise InputError("it has no <Period> within <Data>. It may be cut short.")
    if not any(re.search(r"</(\w+:)?Data\s*>", line, re.I) for line in reversed(text.lines)):
        raise LineError(data.line, f"<Data> ends after {count} periods. The file may be cut short.")


def _scale(facts: dict[str, _Element], options: ImportOptions, findings: Findings) -> float:
    stating = (facts.get(key) for key in ("period.z", "datatypes.datatype.z"))
    stated = next(
        (element for element in stating if element and element.attributes.get("units")), None
    )
    if options.impedance_unit:
        return units.IMPEDANCES[options.impedance_unit]
    if stated is None:
        if "period.z" in facts:
            findings.assumed.append("Impedances are in (mV/km)/nT (option impedance_unit).")
        return 1.0
    written = stated.attributes["units"]
    if units.plain(written) not in units.IMPEDANCES:
        raise LineError(
            stated.line, f"the unit {quoted(written)} is unknown (option impedance_unit)."
        )
    return units.IMPEDANCES[units.plain(written)]


def _rotation(facts: dict[str, _Element]) -> float:
    """Return the stated orientation, or that of Hx if the data are as the site was laid out."""
    for key, attribute in (
        ("site.orientation", "angle_to_geographic_north"),
        ("inputchannels.magnetic.hx", "orientation"),
    ):
        element = facts.get(key)
        if (
            element
            and "layout" not in element.content.lower()
            and element.attributes.get(attribute)
        ):
            return number(element.attributes[attribute], element.line, "the orientation")
    return np.nan


def _position(facts: dict[str, _Element]) -> Position:
    latitude, longitude, height = (
        facts.get(f"location.{name}") for name in ("latitude", "longitude", "elevation")
    )
    place = Position()
    if latitude and longitude and latitude.content and longitude.content:
        angles = [
            degrees(coordinate.content, coordinate.line, f"the {coordinate.path[-1]}")
            for coordinate in (latitude, longitude)
        ]
        try:
            place = geographic(*angles)
        except InputError as error:
            raise LineError(latitude.line, str(error)) from None
    value = to_number(height.content) if height else None
    if height and value is not None and abs(value) < 1e5 and (value or place):
        factor = units.METRES.get(units.plain(height.attributes.get("units", "")), 1.0)
        place = replace(place, elevation=value * factor)
    return place
