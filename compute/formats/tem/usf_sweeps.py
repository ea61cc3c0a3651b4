"""The syntax of the Universal Sounding Format: "/KEY: value" lines, then a table, per sweep."""

import re
from dataclasses import dataclass, field

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.formats.limits import MAX_CELLS
from compute.formats.text import LineError, Text, number, quoted, to_number

_KEYWORD = re.compile(r"(/+)\s*([A-Za-z_][\w ]*?)\s*(?:[:=]\s*(.*))?")
_SOUNDING_KEYS = ("SOUNDING_NAME", "SOUNDING_NUMBER")
_SWEEP_ONLY_KEYS = ("SWEEP_IS_NOISE", "POINTS")
_AXES = {"TIME", "SPACING"}
_SPELLINGS = {"TIMES": "TIME", "VOLT": "VOLTAGE", "VOLTS": "VOLTAGE", "DBDT": "VOLTAGE"}
_WITH_UNIT = re.compile(r"(.*?)((?![eEdD][+-]?\d+(?:$|[^\W\d]))[^\W\d][^\W\d]*\^?2?)")
_UNITS = {
    **dict.fromkeys(("RAMP_TIME", "TIME_DELAY", "RX_FRONTGATE", "TX_TURNONTIME"), units.SECONDS),
    **{"CURRENT": units.AMPERES, "FREQUENCY": units.HERTZ},
    **{"LOOP_SIZE": {"m": 1.0}, "COIL_SIZE": {"m2": 1.0}},
}

Header = dict[str, tuple[str, int]]


@dataclass
class Sweep:
    """One table, with every keyword that holds for it, and its sounding's place in the file.

    `asked` collects the keywords and columns that were read.
    """

    header: Header
    sounding: int
    line: int
    headings: list[str]
    rows: list[list[float]] = field(default_factory=list)
    asked: set[str] = field(default_factory=set)

    def word(self, key: str) -> str:
        self.asked.add(key)
        return self.header.get(key, ("", 0))[0]

    def numbers(self, key: str) -> list[float]:
        """Return the numbers of a keyword, in SI if they have a unit; none if it is absent."""
        self.asked.add(key)
        value, line = self.header.get(key, ("", 0))
        if value.lower() in (self.word("DUMMY").lower(), "n/a", "none", "unknown", "nan"):
            return []
        words, factor = _words(re.sub(r"(?<=[\d\sm])[x×](?=[\s\d])", " ", value)), 1.0
        if words and (match := _WITH_UNIT.fullmatch(words[-1])):
            known = _UNITS.get(key, {})
            if units.plain(match[2]) not in known:
                raise LineError(line, f"/{key} should be a number, but is {quoted(value)}.")
            factor = known[units.plain(match[2])]
            words = [bare for word in words if (bare := word.removesuffix(match[2]))]
        return [factor * number(word, line, f"/{key}") for word in words]

    def number(self, key: str, default: float = 0.0) -> float:
        return next(iter(self.numbers(key)), default)

    def column(self, *names: str) -> Floats | None:
        """Return the first of the named columns that exists."""
        name = next((name for name in names if name in self.headings), None)
        self.asked.add(name or "")
        return None if name is None else np.array(self.rows)[:, self.headings.index(name)]


def split_sweeps(text: Text) -> list[Sweep]:
    """Return the sweeps of all soundings in the file."""
    sweeps: list[Sweep] = []
    shared: Header = {}
    header: Header = {}
    pending: Header = {}  # Keywords since the last table.
    sounding, in_table = 0, False
    for line, content in enumerate(text.lines, 1):
        content = content.strip().rstrip(",;\t ")
        content = content[1:].replace('"', "", 1) if content.startswith('"/') else content
        if not content or content.startswith(("!", "%", "#")):
            continue
        if content.startswith("/"):
            in_table = in_table and not sweeps[-1].rows
            if keyword := _KEYWORD.fullmatch(content):
                key, value = keyword[2].upper().replace(" ", "_"), _unquoted(keyword[3] or "")
                (shared if keyword[1] == "//" else pending)[key] = (value, line)
        elif in_table and not _AXES & {*_headings(content)}:
            if not re.match(r"[^\W\d]{2,}[\s:]+[^\W\d]{2}", content):  # Not a note.
                sweeps[-1].rows.append(_row(content, line, sweeps[-1]))
        elif _AXES & {*(headings := _headings(content))}:
            if len(sweeps) * len(header) > MAX_CELLS:
                raise LineError(line, f"a file holds at most {MAX_CELLS:,} values.")
            if any(
                pending.get(key, ("",))[0] not in ("", header.get(key, ("",))[0])
                for key in _SOUNDING_KEYS
            ):
                sounding, header = sounding + 1, {}
            # A sweep inherits from the one before, except what can only describe itself.
            header = {key: value for key, value in header.items() if key not in _SWEEP_ONLY_KEYS}
            header, pending = header | pending, {}
            sweeps.append(Sweep(shared | header, sounding, line, headings))
            in_table = True
        elif to_number(_words(content + " x")[0]) is not None:
            raise LineError(line, "these values have no headings such as TIME, VOLTAGE above them.")

    if pending.keys() - {"END"}:
        raise LineError(len(text.lines), "the last header has no data. The file may be cut short.")
    for sweep in sweeps:
        announced = sweep.number("POINTS", len(sweep.rows))
        if not sweep.rows or (len(sweep.rows) < announced and sweep is sweeps[-1] and not pending):
            raise LineError(
                sweep.line,
                f"the sweep ends after {len(sweep.rows)} gates. The file may be cut short.",
            )
    return sweeps


def _words(content: str) -> list[str]:
    """Commas part values, unless they stand between digits on a line without points."""
    decimal = "." not in content and re.search(r"\d,\d+(e[+-]?\d|\s*;)|^-?0,\d+$", content, re.I)
    return re.findall(r'[^\s,;"]+(?:,\d[^\s,;"]*)?' if decimal else r'[^\s,;"]+', content)


def _unquoted(value: str) -> str:
    return value[1:-1] if re.fullmatch(r"([\"']).*\1", value) else value.strip('" ')


def _headings(content: str) -> list[str]:
    words = [] if content[0].isdigit() else _words(content.upper())
    return [_SPELLINGS.get(word, word) for word in words]


def _row(content: str, line: int, sweep: Sweep) -> list[float]:
    words, dummy = _words(content), sweep.word("DUMMY")
    if len(words) != len(sweep.headings):
        words = [word.rstrip(",") for word in content.replace(";", " ").split()]
    if len(words) != len(sweep.headings):
        raise LineError(
            line, f"there are {len(_words(content))} values under {len(sweep.headings)} headings."
        )
    row, dummy_value = [], to_number(dummy)
    for word, heading in zip(words, sweep.headings, strict=True):
        value = np.nan if word.lower() == dummy.lower() else to_number(word)
        if value is None:
            raise LineError(line, f"{heading} should be a number, but is {quoted(word)}.")
        row.append(np.nan if value == dummy_value else value)
    return row
