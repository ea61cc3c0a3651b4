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
from compute.data.positions import Position
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.mt import sensors, site
from compute.formats.mt.conventions import Conventions, declination_of, time_sign_of
from compute.formats.mt.impedance import add_sounding, impedance_columns, tipper_columns
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, Text, number, numbers_in, quoted
from compute.formats.unused import list_unused

_TAG = re.compile(r"<(/?)(?:\w+:)?([A-Za-z][\w.]*)(?![\w.])([^<>]*)>([^<]*)")
_ATTRIBUTE = re.compile(r"""(?<!\w)(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'/]+))""")
_IGNORED = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[|\]\]>", re.S)
_CHANNELS = (
    *("inputchannels.magnetic.hx", "inputchannels.magnetic.hy"),
    *("outputchannels.electric.ex", "outputchannels.electric.ey"),
)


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
    impedance_units: dict[int, _Element] = {}
    for element in _elements(text):
        path = element.path
        if path[-2:] == ("period", "z") and element.attributes.get("units"):
            impedance_units[len(frequency) - 1] = element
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

    hertz = np.array(frequency)
    scale = _scales(facts, impedance_units, len(hertz), options, findings)
    columns = {"frequency": hertz}
    with np.errstate(all="ignore"):
        for name in COMPONENTS:
            output, source = f"e{name[0]}", f"h{name[1]}"
            impedance, error = series("z", output + source), deviation("z", output, source)
            columns |= impedance_columns(name, hertz, scale * impedance, scale * error)
        for axis in "xy":
            tipper = series("t", f"hzh{axis}")
            columns |= tipper_columns(axis, tipper, deviation("t", "hz", f"h{axis}"))
    columns = _oriented(columns, facts, findings)
    station = facts["site.id"].content if "site.id" in facts else ""
    position, stated = _position(facts, options, findings), _conventions(facts, options)
    add_sounding(findings, text, station, columns, position, options, stated)
    blocks = {block for block, _ in values}
    read = {"z", "t", "z.var", "t.var"} | {
        f"{name}.{part}"
        for name in "zt"
        for part in ("residcov", "invsigcov")
        if f"{name}.var" not in blocks
    }
    quality = ("DataQualityNotes", "DataQualityWarnings")
    list_unused(
        findings,
        blocks=map(str.upper, blocks - read),
        header_values=[name for name in quality if f"site.{name.lower()}" in facts],
    )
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


def _scales(
    facts: dict[str, _Element],
    by_period: dict[int, _Element],
    count: int,
    options: ImportOptions,
    findings: Findings,
) -> Floats:
    """Return the factor to (mV/km)/nT at each period."""
    if options.impedance_unit:
        return np.full(count, units.IMPEDANCES[options.impedance_unit])
    first, declared = next(iter(by_period.values()), None), facts.get("datatypes.datatype.z")
    declared = declared if declared and declared.attributes.get("units") else None
    if first and declared:
        written = [element.attributes["units"] for element in (first, declared)]
        if units.IMPEDANCES.get(units.plain(written[1])) not in (None, _scale(first)):
            raise LineError(
                first.line,
                f"impedances are in {quoted(written[0])} here, but in {quoted(written[1])} on "
                f"line {declared.line} (option impedance_unit).",
            )
    usual = first or declared
    if usual is None:
        if "period.z" in facts:
            findings.assumed.append("Impedances are in (mV/km)/nT (option impedance_unit).")
        return np.ones(count)
    return np.array([_scale(by_period.get(index, usual)) for index in range(count)])


def _scale(element: _Element) -> float:
    written = element.attributes["units"]
    if units.plain(written) not in units.IMPEDANCES:
        raise LineError(
            element.line, f"the unit {quoted(written)} is unknown (option impedance_unit)."
        )
    return units.IMPEDANCES[units.plain(written)]


def _oriented(
    columns: dict[str, Floats], facts: dict[str, _Element], findings: Findings
) -> dict[str, Floats]:
    """Add the frame: the site's if the data are "orthogonal", and else that of its channels."""
    count, orientation = len(columns["frequency"]), facts.get("site.orientation")
    written = orientation.attributes.get("angle_to_geographic_north") if orientation else None
    if orientation and written and "layout" not in orientation.content.lower():
        angle = number(written, orientation.line, "the orientation")
        return columns | {"rotation": np.full(count, angle)}
    azimuths = {
        key[-2:]: number(written, facts[key].line, "the orientation")
        for key in _CHANNELS
        if key in facts and (written := facts[key].attributes.get("orientation"))
    }
    if "hx" not in azimuths:
        findings.assumed.append("No orientation is stated; x is taken to point north.")
    if not (orientation and "orthogonal" in orientation.content.lower()):
        columns = sensors.in_frame_of_hx(columns, azimuths, findings)
    return columns | {"rotation": np.full(count, azimuths.get("hx", np.nan))}


def _conventions(facts: dict[str, _Element], options: ImportOptions) -> Conventions:
    """The format counts all its azimuths from true north."""
    sign, declination = (
        facts.get("processinginfo.signconvention"),
        facts.get("location.declination"),
    )
    time_sign = time_sign_of(sign.content) if sign else None
    if sign and sign.content and time_sign is None and not options.time_convention:
        raise LineError(
            sign.line,
            f"{quoted(sign.content)} is neither exp(+iωt) nor exp(-iωt) (option time_convention).",
        )
    angle = declination_of(declination.content) if declination else None
    return Conventions(magnetic=False, declination=angle, time_sign=time_sign)


def _position(facts: dict[str, _Element], options: ImportOptions, findings: Findings) -> Position:
    latitude, longitude, height = (
        (element.content, element.line) if (element := facts.get(f"location.{name}")) else None
        for name in ("latitude", "longitude", "elevation")
    )
    location = facts.get("site.location")
    datum = (location.attributes.get("datum", ""), location.line) if location else None
    place = site.place(latitude, longitude, datum, options, findings)
    unit = facts["location.elevation"].attributes.get("units", "") if height else ""
    value = site.elevation(height, unit, findings)
    return replace(place, elevation=value) if value is not None and (value or place) else place
