"""Facts in the lines above a table, such as "Loop size: 40 x 40 m"."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from compute.data import units
from compute.data.names import tidy
from compute.formats.findings import Findings
from compute.formats.text import LineError, quoted, to_number

_NUMBER = r"[+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eEdD][+-]?\d+)?"
_UNIT = r"[^\W\d][\w²^/°]{0,12}|°"
_KEY = r'(?:^|[\t;,|]|\s\s|(?<=\s)(?=[^:=]{{1,30}}[:=]))[\s#!%/"$*]*(?:{})\b\.?\s*'
_GAP = r'[\s:=,;"]*'
_WORD = rf'(?:\([^()]*\)\s*)?[:=,;\t"]{_GAP}([^\t;"]+?)\s*(?=$|[\t;"]|,(?!\d)|\s\s)'
_LONGEST_LINE = 1000

# A line's number, and the start and end of a piece of it.
Span = tuple[int, int, int]
_READ: ContextVar[set[Span] | None] = ContextVar("read", default=None)


@contextmanager
def noting() -> Iterator[set[Span]]:
    """Gather the facts that are read meanwhile, by any of a table's soundings."""
    read: set[Span] = set()
    token = _READ.set(read)
    try:
        yield read
    finally:
        _READ.reset(token)


def note_read(line: int, start: int = 0, end: int = _LONGEST_LINE) -> None:
    """Keep a line above the table, or a piece of it, from being listed as unused."""
    if (read := _READ.get()) is not None:
        read.add((line, start, end))


@dataclass(frozen=True)
class Preamble:
    """Numbered lines. Where several state a fact, the last holds."""

    lines: Sequence[tuple[int, str]]

    def mentions(self, pattern: str) -> bool:
        found = [
            (line, *match.span())
            for line, content in self.lines
            if (match := re.search(pattern, content, re.I))
        ]
        for span in found:
            note_read(*span)
        return bool(found)

    def word(self, key: str) -> tuple[str, int] | None:
        """Return the text after a key and a colon or a separator, with its line."""
        pattern = _KEY.format(key) + _WORD
        found = self._search(pattern)
        return found and (tidy(found[0][1]), found[1])

    def numbers(
        self, key: str, factors: Mapping[str, float], findings: Findings, what: str
    ) -> list[float]:
        """Return the one or two numbers after a key, converted; none if it is not there."""
        pattern = _KEY.format(key) + rf"(?:[(\[]([^()\[\]]*)[)\]])?{_GAP}({_NUMBER})"
        pattern += rf"(?:\s*(?:m\s*)?(?:[x×*]|by|,\s)\s*({_NUMBER}))?"
        pattern += rf"(?:[ \t,;\"]*({_UNIT})(?![\w ]*[:=]))?"
        found = self._search(pattern)
        if not found:
            return []
        match, line = found
        trailing = units.plain(match[4] or "")
        unit = units.plain(match[1] or "") or (trailing if units.is_unit(trailing) else "")
        if unit not in factors:
            known = ", ".join(filter(None, factors))
            raise LineError(line, f"{what} needs one of the units {known}.")
        findings.assumed.append(
            f"{what.capitalize()} is taken from {quoted(match[0].strip(',;'))}."
        )
        return [(to_number(group) or 0.0) * factors[unit] for group in match.group(2, 3) if group]

    def number(
        self, key: str, factors: Mapping[str, float], findings: Findings, what: str
    ) -> float | None:
        return next(iter(self.numbers(key, factors, findings, what)), None)

    def _search(self, pattern: str) -> tuple[re.Match[str], int] | None:
        for line, content in reversed(self.lines):
            if match := re.search(pattern, content[:_LONGEST_LINE].replace("_", " "), re.I):
                note_read(line, *match.span())
                return match, line
        return None
