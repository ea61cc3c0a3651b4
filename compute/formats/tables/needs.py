"""What the columns of a table mean to a method, and what it still lacks, in a user's words."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

from compute.formats.tables.headings import Heading, parse, recognise
from compute.formats.tables.table import TableKind
from compute.wording import listed

_MAX_MISSING = 3
_OFFERED: dict[str, dict[str, list[str]]] = {}  # By method, once worked out.


def titles(kind: TableKind, columns: Mapping[str, list[Heading]], width: int) -> list[str]:
    """Return what each column is read as, or nothing for one without a meaning."""
    offered, found = _offered(kind), [""] * width
    for meaning, headings in columns.items():
        choices = offered.get(meaning, [])
        title = _title(choices[0]) if choices else meaning.replace("_", " ").capitalize()
        for heading in headings:
            same = (own for own in choices if heading.unit and parse(0, own).unit == heading.unit)
            found[heading.index] = found[heading.index] or next(same, title)
    return found


def missing(kind: TableKind, meanings: Collection[str]) -> str:
    """Name the fewest columns that would complete a table, with those that would do instead."""
    names = {
        meaning: _title(choices[0])
        for meaning, choices in _offered(kind).items()
        if meaning not in meanings
    }
    enough = list(_completions(kind, meanings, names))
    if not enough:
        return ""
    fewest, parts, named = enough[0], [], set(enough[0])
    for meaning in fewest:
        rest = set(fewest) - {meaning}
        instead = [own for own in names if own not in fewest and _has(enough, {*rest, own})]
        named.update(instead)
        others = " or ".join(names[own] for own in instead[:3])
        parts.append(f"{names[meaning]} (or {others})" if others else names[meaning])
    other_way = next((own for own in enough if named.isdisjoint(own)), ())
    otherwise = f", or else {listed([names[own] for own in other_way])}" if other_way else ""
    return listed(parts) + (otherwise if len(other_way) <= len(fewest) + 1 else "")


def _completions(
    kind: TableKind, meanings: Collection[str], offered: Collection[str]
) -> Iterator[tuple[str, ...]]:
    for size in range(1, _MAX_MISSING + 1):
        for added in combinations(offered, size):
            if kind.complete({*meanings, *added}):
                yield added


def _has(completions: list[tuple[str, ...]], meanings: set[str]) -> bool:
    return any(meanings == set(completion) for completion in completions)


def _offered(kind: TableKind) -> dict[str, list[str]]:
    """Return the headings that a user can choose, by their meaning."""
    if kind.method not in _OFFERED:
        offered: dict[str, list[str]] = {}
        for choice in kind.choices:
            for meaning in recognise([parse(0, choice)], kind.vocabulary):
                offered.setdefault(meaning, []).append(choice)
        _OFFERED[kind.method] = offered
    return _OFFERED[kind.method]


def _title(choice: str) -> str:
    return re.sub(r" \(.*\)$", "", choice)
