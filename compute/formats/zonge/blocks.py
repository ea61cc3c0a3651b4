"""The syntax of .avg files: "$Key=value" lines between rows, which are in columns or commas."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.names import tidy
from compute.data.positions import Position
from compute.formats.findings import Findings
from compute.formats.limits import MAX_CELLS
from compute.formats.mt import site
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, Text, numbers_in, quoted, to_number
from compute.formats.unused import list_unused

_KEYWORD = re.compile(r"\s*\\?\s*\$\s*(?:\w+:\s+)?([\w.:]+)\s*=(.*)")
_HEADINGS = re.compile(r"\W*(skp|z\.mwgt|twin\.\w+|freq(?=.*\bares\.mag))\b", re.I)
_GROUPED_BY = ("station", "rx.stn", "comp", "cmp", "tx")
# Who recorded and processed the data, when, and with which programs and boxes.
_BOOKKEEPING = re.compile(r"\w+:version|(job|gdp)\..*|ch\.(adcardsn|gdpbox|number|stn)")

Keywords = Mapping[str, tuple[str, int]]


@dataclass
class Block:
    """The rows of one station and component, and the keywords in force there, in lower case.

    `asked` collects the names of the columns and keywords that were read, for the whole file.
    """

    keywords: Keywords
    headings: list[str]
    asked: set[str]
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)

    def has(self, *names: str) -> bool:
        return any(name in self.headings for name in names)

    def column(self, *names: str) -> Floats:
        """Return the first of the named columns that exists, or NaNs."""
        name = next((name for name in names if name in self.headings), None)
        if name is None:
            return np.full(len(self.rows), np.nan)
        self.asked.add(name)
        values, index = [], self.headings.index(name)
        for line, row in zip(self.lines, self.rows, strict=True):
            value = to_number(row[index]) if row[index].strip("*") else math.nan
            if value is None or abs(value) > 1e50:
                raise LineError(line, f"{name} should be a number, but is {quoted(row[index])}.")
            values.append(value)
        return np.array(values)

    def word(self, *names: str) -> str:
        """Return the first of these columns or keywords that says anything."""
        for name in names:
            self.asked.add(name)
            if name in self.headings:
                return self.rows[0][self.headings.index(name)]
            if word := self.keywords.get(name, ("", 0))[0].strip("*"):
                return word
        return ""

    def quantities(self, factors: Mapping[str, float], *names: str) -> list[float]:
        """Return the numbers of a keyword such as "360,360 m"; none if it is absent."""
        self.asked.update([name for name in names if name in self.keywords][:1])
        value, line = next(
            (self.keywords[name] for name in names if name in self.keywords), ("", 0)
        )
        listed, unit = re.fullmatch(
            r"(.*?)((?<![\d.])[^\W\d].*|(?<=[\d.])[^\W\de].*|)", value[:200]
        ).groups()  # type: ignore[union-attr]
        if listed.strip(" ,*") and units.plain(unit) not in factors:
            raise LineError(line, f"the unit in {quoted(value)} is unknown.")
        numbers = numbers_in(listed.replace(":", " "), line, commas_part=True)
        return [number * factors[units.plain(unit)] for number in numbers if math.isfinite(number)]

    def quantity(self, factors: Mapping[str, float], *names: str) -> float | None:
        return next(iter(self.quantities(factors, *names)), None)

    @property
    def station(self) -> str:
        word = self.word("station", "stn.name", "rx.stn", "rx.gdpstn")
        value = to_number(word)
        return tidy(f"{value:.10g}" if value is not None and math.isfinite(value) else word)

    @property
    def lengths(self) -> dict[str, float]:
        """The factors of lengths, with the file's own unit for those that state none."""
        return units.METRES | {"": units.METRES.get(units.plain(self.word("unit.length")), 1.0)}

    def rejected(self) -> np.ndarray:
        """Which rows are flagged to be skipped, or have no weight."""
        return (self.column("skp") < 2) | (self.column("z.mwgt", "dbdt.wgt", "ares.wgt") == 0)


def recognises(text: Text) -> bool:
    start = text.lines[:400]
    marked = any(line.lstrip().startswith(("$", "\\")) for line in start)
    return marked and any(_HEADINGS.match(line[:500]) for line in start)


def is_companion(text: Text) -> bool:
    """Tell the mode, plot and log files that Zonge's programs write beside an .avg file."""
    lines = [line.strip() for line in text.lines[:200] if line.strip()]
    plotted = re.match(r"\w+AVG\w* [\d.]+\w?\W+(contour file|processed)", lines[0], re.I)
    modes = sum(bool(_KEYWORD.match(line)) for line in lines)
    return bool(plotted) or (modes > 2 and all(line[0] in "$!\\/" for line in lines))


def split_blocks(text: Text) -> list[Block]:
    blocks: list[Block] = []
    keywords: dict[str, tuple[str, int]] = {}
    headings: list[str] = []
    asked: set[str] = set()
    separator, group, cells = "", None, 0
    for line, content in _contents(text):
        if match := _KEYWORD.match(content):
            keywords[match[1].lower()] = (match[2].strip().strip("\"' ;"), line)
            group = None
        elif _HEADINGS.match(content[:500]):
            separator = next((separator for separator in ",;" if separator in content), "")
            headings, group = _cells(content.lower(), separator), None
        elif headings and not re.match(r'[\\/!]|"?[A-Za-z]{2}|#', content):
            row = _cells(content, separator)
            # Some writers add a value that has no heading.
            whole = len(blocks[-1].rows[0]) if group is not None else len(row)
            if len(row) < len(headings) or len(row) != whole or len(row) > len(headings) + 1:
                raise LineError(
                    line, f"there are {len(row)} values under {len(headings)} headings."
                )
            key = [row[index] for index, name in enumerate(headings) if name in _GROUPED_BY]
            if key != group:
                blocks.append(Block(dict(keywords), headings, asked))
                cells += len(keywords) + 20  # A block costs as much as many values.
            group, cells = key, cells + len(row)
            if cells > MAX_CELLS:
                raise LineError(line, f"a file holds at most {MAX_CELLS:,} values.")
            blocks[-1].lines.append(line)
            blocks[-1].rows.append(row)
    if not blocks:
        raise LineError(len(text.lines), "no rows follow the headings. The file may be cut short.")
    return blocks


def report_unused(blocks: list[Block], components: set[str], findings: Findings) -> None:
    """List the `components` that were left out, and the columns and keywords that were not read."""
    asked = blocks[0].asked
    columns = {name for block in blocks for name in block.headings} - asked
    if any(len(block.rows[0]) > len(block.headings) for block in blocks):
        columns.add("(the last, without a heading)")
    keywords = blocks[-1].keywords.keys() - asked
    list_unused(
        findings,
        components=components,
        columns=columns,
        header_values=(name for name in keywords if not _BOOKKEEPING.fullmatch(name)),
    )


def _contents(text: Text) -> Iterator[tuple[int, str]]:
    for line, content in enumerate(text.lines, 1):
        if content.strip(" \t,;"):
            yield line, content.strip()


def _cells(content: str, separator: str) -> list[str]:
    if separator:
        return [cell.strip(' \t"') for cell in content.rstrip(f"{separator} ").split(separator)]
    # In fixed columns, a minus sign may touch the value before it.
    return re.sub(r"(?<=[\d.])-(?=\d*\.)", " -", content).split()


def place(
    block: Block, text: Text, many: bool, options: ImportOptions, findings: Findings
) -> Position:
    """Return a station's position by GPS, or else along its line if the file has `many`."""
    latitude, longitude = (block.keywords.get(f"gps.{name}") for name in ("lat", "lon"))
    centre = block.quantities(block.lengths, "rx.center")
    position = Position(elevation=(centre[2] or None) if len(centre) == 3 else None)
    fixed = all(angle and angle[0].strip("*") for angle in (latitude, longitude))
    # One position above many stations is that of the receiver, not of each.
    if latitude and fixed and (not many or latitude[1] > block.lines[0] - 40 > 0):
        block.asked.update(("gps.lat", "gps.lon"))
        datum = block.word("gps.datum", "survey.datum"), latitude[1]
        return site.place(latitude, longitude, datum, options, findings).overlaid(position)
    number = to_number(block.station)
    if not many or number is None or not abs(number) < 1e8:
        return position
    findings.assumed.append("Station numbers are distances along the line.")
    line = block.word("line.name").strip("0") and block.word("line.name")
    along = Position(distance=number * block.lengths[""], line=tidy(line or text.stem))
    return position.overlaid(along)
