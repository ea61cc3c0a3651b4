"""The syntax of the Universal Sounding Format: "/KEY: value" lines, then a table, per sweep."""

import re
from dataclasses import dataclass, field

import numpy as np

from compute.constants import Floats
from compute.formats.text import LineError, Text, number, quoted, to_number

_KEYWORD = re.compile(r"(/+)\s*([A-Za-z_][\w ]*?)\s*(?:[:=]\s*(.*))?")
_SOUNDING_KEYS = ("SOUNDING_NAME", "SOUNDING_NUMBER")
_SWEEP_ONLY_KEYS = ("SWEEP_IS_NOISE", "POINTS")

Header = dict[str, tuple[str, int]]


@dataclass
class Sweep:
    """One table, with every keyword that holds for it, and its sounding's place in the file."""

    header: Header
    sounding: int
    line: int
    headings: list[str]
    rows: list[list[float]] = field(default_factory=list)

    def word(self, key: str) -> str:
        return self.header.get(key, ("", 0))[0]

    def numbers(self, key: str) -> list[float]:
        """Return the numbers of a keyword; none if it is absent."""
        value, line = self.header.get(key, ("", 0))
        return [number(word, line, f"/{key}") for word in _words(value)]

    def number(self, key: str, default: float = 0.0) -> float:
        return next(iter(self.numbers(key)), default)

    def column(self, *names: str) -> Floats | None:
        """Return the first of the named columns that exists."""
        name = next((name for name in names if name in self.headings), None)
        return None if name is None else np.array(self.rows)[:, self.headings.index(name)]


def split_sweeps(text: Text) -> list[Sweep]:
    """Return the sweeps of all soundings in the file."""
    sweeps: list[Sweep] = []
    shared: Header = {}
    header: Header = {}
    pending: Header = {}  # Keywords since the last table.
    sounding, in_table = 0, False
    for line, content in enumerate(text.lines, 1):
        content = content.strip()
        if not content or content.startswith(("!", "%", "#")):
            continue
        if content.startswith("/"):
            in_table = in_table and not sweeps[-1].rows
            if keyword := _KEYWORD.fullmatch(content):
                key, value = keyword[2].upper().replace(" ", "_"), (keyword[3] or "").strip("\"' ")
                (shared if keyword[1] == "//" else pending)[key] = (value, line)
        elif in_table:
            sweeps[-1].rows.append(_row(content, line, sweeps[-1]))
        elif "TIME" in (headings := _words(content.upper())):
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
    return re.findall(r"[^\s,;]+", content)


def _row(content: str, line: int, sweep: Sweep) -> list[float]:
    words, dummy = _words(content), sweep.word("DUMMY")
    if len(words) != len(sweep.headings):
        raise LineError(
            line, f"there are {len(words)} values under {len(sweep.headings)} headings."
        )
    row, dummy_value = [], to_number(dummy)
    for word, heading in zip(words, sweep.headings, strict=True):
        value = np.nan if word.lower() == dummy.lower() else to_number(word)
        if value is None:
            raise LineError(line, f"{heading} should be a number, but is {quoted(word)}.")
        row.append(np.nan if value == dummy_value else value)
    return row
