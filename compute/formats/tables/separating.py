"""Parts a table into its soundings: side by side, by a column of names, or one under another."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from compute.data.measured import MAX_POINTS
from compute.data.names import tidy
from compute.errors import InputError
from compute.formats.findings import Findings, check_count
from compute.formats.tables.layouts import split
from compute.formats.tables.preamble import Preamble
from compute.formats.tables.table import Row, Table
from compute.formats.text import LineError, quoted, to_number

_NAME_KEY = r"(?:station|site|sounding|sample|specimen|ves|sev)(?:\s*(?:name|id|no|number))?|name"
_TITLE = re.compile(r"(?:station|site|sounding|sample)?\s*([^\W\d]{0,10}[ _-]?\d+[a-z]?)", re.I)


@dataclass(frozen=True)
class Piece:
    """One sounding's columns and rows, and the lines that head it."""

    name: str
    table: Table
    preamble: Preamble

    @property
    def subject(self) -> str:
        return f"{self.name}, from line {self.table.rows[0].line}"


def separate(
    table: Table, axis: str, values: Sequence[str], findings: Findings, once: bool = False
) -> list[Piece]:
    """Return the soundings of a table, whose measurements have the meanings in `values`.

    With `once` a sounding runs through its axis once, so another starts where the axis does.
    """
    pieces = []
    for label, part in _side_by_side(table, values):
        indices = [part[meaning].index for meaning in values if meaning in part]
        # Soundings side by side need not be equally long.
        rows = _kept(part.rows, indices if label else [*indices, part[axis].index])
        for name, own, preamble in _stacked(replace(part, rows=rows), axis, once) if rows else ():
            name = " ".join(filter(None, [name, label])) or _stem(table)
            pieces.append(Piece(tidy(name), replace(part, rows=own), preamble))
            if len(own) > 20 * MAX_POINTS:  # Its segments may each be short enough.
                raise InputError(
                    f"{pieces[-1].subject}: a sounding holds 1 to {MAX_POINTS} points."
                )
            check_count(len(pieces))
    if not pieces:
        raise InputError("the table has headings but no values.")
    if "name" not in table and len({piece.name for piece in pieces}) > 1:
        findings.assumed.append(f"The table holds {len(pieces)} soundings.")
    return pieces


def _stem(table: Table) -> str:
    return tidy(table.layout.text.stem) or "Station"


def _kept(rows: list[Row], indices: list[int]) -> list[Row]:
    """Return the rows with anything in these columns. The others pass their notes on."""
    kept: list[Row] = []
    notes: tuple[tuple[int, str], ...] = ()
    for row in rows:
        notes = (*notes, *row.notes)[-30:]
        if any(row.cells[index] for index in indices):
            kept.append(row if notes == row.notes else replace(row, notes=notes))
            notes = ()
    return kept


def _side_by_side(table: Table, values: Sequence[str]) -> Iterator[tuple[str, Table]]:
    leading = max((table.matches.get(meaning, []) for meaning in values), key=len)
    if len(leading) < 2:
        yield "", table
        return
    for meaning, columns in table.matches.items():
        if len(columns) not in (1, len(leading)):
            raise LineError(
                table.line,
                f"there are {len(leading)} columns like {quoted(leading[0].text)} but "
                f"{len(columns)} like {quoted(table[meaning].text)}, so they cannot be paired.",
            )
    titles = table.layout.titles()
    spaced = [titles] if table.layout.separator == " " and len(titles) == len(leading) else []
    for number, lead in enumerate(leading):
        own = {key: [matched[number % len(matched)]] for key, matched in table.matches.items()}
        repeated = [own[key][0].index for key, matched in table.matches.items() if len(matched) > 1]
        over = titles[min(repeated) : max(repeated) + 1] if table.layout.separator != " " else []
        title = spaced[0][number] if spaced else next(filter(None, over), "")
        label = lead.label or (title if sum(map(bool, titles)) >= len(leading) else "")
        if not label or label.isdigit():
            label = f"{_stem(table)} {label or number + 1}"
        yield label, replace(table, matches=own)


def _stacked(table: Table, axis: str, once: bool) -> Iterator[tuple[str, list[Row], Preamble]]:
    above = list(enumerate(table.layout.text.lines[: table.layout.above], 1))
    above += table.rows[0].notes
    if "name" in table and any(table.words("name")):
        yield from ((name, rows, Preamble(above)) for (name, _), rows in _by_name(table).items())
        return

    index = table[axis].index
    # A position that changes from row to row is a drifting GPS, not another station.
    places = [
        table[role].index
        for role in ("latitude", "longitude", "easting", "northing", "distance")
        if role in table and len(set(table.words(role))) <= len(table.rows) / 2 + 1
    ]
    blocks: list[tuple[str, list[Row], list[tuple[int, str]]]] = []
    for row in table.rows:
        if not blocks:
            blocks.append((_stated_name(above), [], above))
        else:
            current, rows, _ = blocks[-1]
            name = (_stated_name(row.notes) or _title(row.notes, table)) if row.notes else ""
            starts = [
                _value(sample_row.cells[index]) for sample_row in rows[: 2 if row.notes else 1]
            ]
            again = _value(row.cells[index]) in starts and row.cells[index] != rows[-1].cells[index]
            moved = any(row.cells[at] not in ("", rows[0].cells[at]) for at in places)
            if (
                name not in ("", current)
                or moved
                or (again and (row.notes or (once and len(rows) > 3)))
            ):
                blocks.append((name, [], [*above, *row.notes]))
        blocks[-1][1].append(row)
    for number, (name, rows, lines) in enumerate(blocks, 1):
        if len(blocks) > 1:
            name = name or (number == 1 and _title(above, table)) or f"{_stem(table)} {number}"
        yield name, rows, Preamble(lines)


def _value(cell: str) -> float | str:
    return to_number(cell) or cell


def _by_name(table: Table) -> dict[tuple[str, str], list[Row]]:
    """Group the rows. A name may stand once, on the first row of its sounding."""
    groups: dict[tuple[str, str], list[Row]] = {}
    name = ""
    for row, word in zip(table.rows, table.words("name"), strict=True):
        name = cell_name(word) or name
        number = row.cells[table["dataset"].index] if "dataset" in table else ""
        groups.setdefault((name, number), []).append(row)
    return groups


def cell_name(word: str) -> str:
    """Return a name without the apostrophe that keeps a spreadsheet from running it."""
    return tidy(word[1:] if word.startswith(("'=", "'+", "'-", "'@")) else word)


def _stated_name(lines: Sequence[tuple[int, str]]) -> str:
    stated = Preamble(lines).word(_NAME_KEY)
    return stated[0] if stated else ""


def _title(lines: Sequence[tuple[int, str]], table: Table) -> str:
    """Return the last line that is nothing but a name such as "VES 2"."""
    for _, content in reversed(lines):
        words = " ".join(filter(None, split(content.lstrip("# "), table.layout.separator)))
        if match := _TITLE.fullmatch(words):
            return match[1].strip()
    return ""
