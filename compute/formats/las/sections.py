"""The sections of a LAS file, and the entries of its header. Every value stays text."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from compute.data import units
from compute.formats.text import LineError, Text, to_number

LENGTHS = {unit: factor for unit, factor in units.METRES.items() if unit}
LENGTHS |= {"f": 0.3048, "usft": 1200 / 3937, "ftus": 1200 / 3937, "dm": 0.1, "mt": 1.0, "м": 1.0}
LENGTHS |= dict.fromkeys(("in", "inch", "inches"), 0.0254)
_HEADING = re.compile(r"\s*~\s*(\w*)(\[\d+\])?(.*)")
_PART = re.compile(r"(\w+?)_(parameter|definition|data)\w*")
_PARTS_BY_LETTER = {"v": "version", "w": "well", "p": "parameter", "c": "definition", "a": "data"}
# Sections of other subjects, which start with the letter of a standard one.
_LOOK_ALIKES = re.compile(r"core|cas|com|perf|pick|ann|wat")
_ENTRY = re.compile(r"([^.:]*)\.([^\s:]*)(.*)")
_COLONS = [re.compile(pattern) for pattern in (r"(?<=\s):", r":(?!\S)", r":(?=[^:]*$)")]
_RANGE = ("STRT", "STOP", "STEP", "NULL")


@dataclass(frozen=True)
class Entry:
    """A line such as "STRT.M 10.0 : first depth"."""

    line: int
    mnemonic: str
    unit: str = ""
    value: str = ""
    description: str = ""

    @property
    def text(self) -> str:
        """The value of an entry that has no unit, even if it touches the full stop."""
        return f"{self.unit} {self.value}".strip()


@dataclass
class Section:
    """The numbered lines under a heading. That of "~Core_Data" has subject core and part data."""

    line: int
    title: str
    subject: str
    part: str
    rest: str  # Of the heading: it may name the columns, or the section that defines them.
    lines: list[tuple[int, str]] = field(default_factory=list)

    def entries(self) -> list[Entry]:
        return [entry for line, content in self.lines if (entry := _entry(line, content))]


class Header:
    """The entries of the version, well and parameter sections. It notes which are asked for."""

    def __init__(self, sections: Sequence[Section]) -> None:
        self._entries: dict[str, list[Entry]] = {}
        self._used = {"VERS", "WRAP", *_RANGE}
        self.notes: list[int] = []
        for part in ("version", "well", "parameter"):
            for section in sections:
                if section.subject == "log" and section.part == part:
                    self._take(section)
        self.nulls = [entry.text for entry in self.all("NULL")]
        self._null_values = {to_number(word) for word in self.nulls} | {-999.25}

    def all(self, *mnemonics: str) -> list[Entry]:
        """Return the entries of these names that state something."""
        self._used.update(mnemonics)
        found = [entry for name in mnemonics for entry in self._entries.get(name, ())]
        return [entry for entry in found if mnemonics == ("NULL",) or self._states(entry)]

    def first(self, *mnemonics: str) -> Entry | None:
        """Return the entry of the first name that has one. The later names stay unused."""
        return next((entry for name in mnemonics for entry in self.all(name)), None)

    def word(self, *mnemonics: str) -> str:
        entry = self.first(*mnemonics)
        return entry.text if entry else ""

    def pass_over(self, *mnemonics: str) -> None:
        """Count entries as unused that were looked at and not needed."""
        self._used.difference_update(mnemonics)

    def unit(self, mnemonic: str) -> str:
        """Return the unit of an entry, even if it has no value."""
        return next((entry.unit for entry in self._entries.get(mnemonic, ())), "")

    def unused(self) -> list[str]:
        return [
            name
            for name, entries in self._entries.items()
            if name not in self._used and any(map(self._states, entries))
        ]

    def _states(self, entry: Entry) -> bool:
        word = entry.value or ("" if metres_per(entry.unit) or is_angle(entry.unit) else entry.unit)
        value = to_number(word)
        if value is None:
            return word.upper() not in ("UNKNOWN", "UNDEFINED") and word not in self.nulls
        return not math.isnan(value) and value not in self._null_values

    def _take(self, section: Section) -> None:
        version = next((entry.text for entry in self._entries.get("VERS", ())), "")
        # LAS 1.2 puts what it says of the well after the colon, which not every writer knows.
        swapped = version.startswith("1") and section.part == "well"
        swapped = swapped and not any(map(_is_in_later_order, section.entries()))
        for line, content in section.lines:
            entry = _entry(line, content)
            if entry is None:
                self.notes.append(line)
                continue
            if swapped and entry.mnemonic not in _RANGE and not re.match(r"[+-]?\d", entry.value):
                entry = replace(entry, value=entry.description, description=entry.value)
            self._entries.setdefault(entry.mnemonic, []).append(entry)


def sections_of(text: Text) -> list[Section]:
    """Return the sections without their comments and empty lines."""
    sections: list[Section] = []
    for line, content in enumerate(text.lines, 1):
        if "~" in content and (heading := _HEADING.match(content)):
            subject, part = _role(heading[1].lower())
            sections.append(
                Section(line, heading[1] + (heading[2] or ""), subject, part, heading[3])
            )
        elif sections and content.strip(" \t,;") and not content.lstrip().startswith("#"):
            sections[-1].lines.append((line, content))
    return sections


def definition_of(data: Section, sections: Sequence[Section]) -> Section | None:
    """Return the section that defines the columns: the one named, or else the nearest above."""
    own = [
        section
        for section in sections
        if section.subject == data.subject and section.part == "definition"
    ]
    wanted = data.rest.partition("|")[2].strip().lower()
    named = [section for section in own if section.title.lower() == wanted] or own
    above = [section for section in named if section.line < data.line]
    return above[-1] if above else next(iter(named), None)


def split(line: int, content: str, separator: str) -> list[str]:
    """Return the cells of a row. With a space for `separator`, any gap parts them."""
    if '"' not in content:
        if separator == " ":
            return content.split()
        return [cell.strip() for cell in content.split(separator)]
    content = content.replace("\t", " ").strip() if separator == " " else content
    try:
        cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise LineError(line, "the row cannot be split into values.") from None
    return [cell.strip() for cell in cells]


def metres_per(unit: str) -> float | None:
    """Return the length of a unit, if it is one.

    Examples
    --------
    >>> metres_per("FEET"), metres_per(".1IN"), metres_per("MS")
    (0.3048, 0.00254, None)
    """
    match = re.fullmatch(r"[(\[]?(\d*\.?\d+)?(\D+)", unit)
    factor = LENGTHS.get(units.plain(match[2])) if match else None
    return round(float(match[1] or 1) * factor, 12) or None if match and factor else None


def is_angle(unit: str) -> bool:
    return units.plain(unit) in ("deg", "dega", "dms", "dd")


def _role(name: str) -> tuple[str, str]:
    parted = _PART.fullmatch(name)
    if parted and parted[1] not in ("curve", "ascii", "well", "version"):
        return "lithology" if parted[1].startswith("lith") else parted[1], parted[2]
    if name == "log":
        return name, "data"
    if name[:1] in _PARTS_BY_LETTER and not _LOOK_ALIKES.match(name):
        return "log", _PARTS_BY_LETTER[name[0]]
    return name, ""


def _entry(line: int, content: str) -> Entry | None:
    """Return what a line of a header says, or nothing if it is free text."""
    content = content.strip()[:2000]
    if match := _ENTRY.fullmatch(content):
        mnemonic, unit, rest = match[1].strip(), match[2], match[3]
    else:
        mnemonic, colon, value = (part.strip() for part in content.partition(":"))
        named = colon and re.fullmatch(r"\w+", mnemonic)
        return Entry(line, mnemonic.upper(), value=value) if named else None
    # A colon may also stand in a time, an angle or the description.
    found = next((found for pattern in _COLONS if (found := pattern.search(rest))), None)
    if not found and " " in mnemonic:
        return None
    value, description = (rest[: found.start()], rest[found.end() :]) if found else (rest, "")
    return Entry(line, mnemonic.upper(), unit, value.strip(), description.strip())


def _is_in_later_order(entry: Entry) -> bool:
    return entry.mnemonic == "WELL" and entry.description.lower() in ("well", "well name", "")
