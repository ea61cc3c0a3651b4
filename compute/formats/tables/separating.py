"""Parts a table into its soundings: side by side, by a column of names, or one under another."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from compute.data.dc_arrays import arrays_in, without_arrays
from compute.data.measured import MAX_POINTS
from compute.data.names import tidy
from compute.errors import InputError
from compute.formats.findings import Findings, check_count
from compute.formats.tables.layouts import split
from compute.formats.tables.preamble import Preamble
from compute.formats.tables.side_by_side import side_by_side, stem_of
from compute.formats.tables.table import Row, Table
from compute.formats.text import quoted, to_number

_NAME_KEY = r"(?:station|site|sounding|sample|specimen|ves|sev)(?:\s*(?:name|id|no|number))?|name"
_TITLE = re.compile(r"(?:station|site|sounding|sample)?\s*([^\W\d]{0,10}[ _-]?\d+[a-z]?)", re.I)


@dataclass(frozen=True)
class Piece:
    """One sounding's columns and rows, and the lines that head it.

    `label` is what tells it from the soundings beside it.
    """

    name: str
    table: Table
    preamble: Preamble
    label: str = ""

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
    spellings: dict[str, str] = {}
    for label, part in side_by_side(table, axis, values):
        indices = [part[meaning].index for meaning in values if meaning in part]
        # Soundings side by side need not be equally long.
        rows = _kept(part.rows, indices if label else [*indices, part[axis].index])
        for name, own, preamble in (
            _stacked(replace(part, rows=rows), axis, once, findings) if rows else ()
        ):
            name = tidy(" ".join(filter(None, [name, label]))) or stem_of(table)
            name = name if _is_export(table) else spellings.setdefault(name_key(name), name)
            pieces.append(Piece(name, replace(part, rows=own), preamble, label))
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


def _stacked(
    table: Table, axis: str, once: bool, findings: Findings
) -> Iterator[tuple[str, list[Row], Preamble]]:
    above = list(enumerate(table.layout.text.lines[: table.layout.above], 1))
    above += table.rows[0].notes
    if "name" in table and any(table.words("name")):
        for (name, _), rows in _by_name(table, findings).items():
            yield name, rows, Preamble(above)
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
                name_key(name) not in ("", name_key(current))
                or moved
                or (again and (row.notes or (once and len(rows) > 3)))
            ):
                blocks.append((name, [], [*above, *row.notes]))
        blocks[-1][1].append(row)
    for number, (name, rows, lines) in enumerate(blocks, 1):
        if len(blocks) > 1:
            name = name or (number == 1 and _title(above, table)) or f"{stem_of(table)} {number}"
        yield name, rows, Preamble(lines)


def _value(cell: str) -> float | str:
    return to_number(cell) or cell


def _is_export(table: Table) -> bool:
    """Tell emweb's own table, in which names that differ at all are different stations."""
    return "dataset" in table and any(cell.startswith("In use") for cell in table.layout.cells)


def name_key(name: str) -> str:
    """Return what is left of a name without case, stray spaces and stops: "S 1." is "s1"."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<!\d) | (?!\d)|(?<=\w)[.,;:]$", "", plain)


def _by_name(table: Table, findings: Findings) -> dict[tuple[str, str], list[Row]]:
    """Group the rows. A name may stand once, on the first row of its sounding."""
    names = [cell_name(word) for word in table.words("name")]
    usual: dict[str, str] = {}
    for name, _ in Counter(names).most_common() if not _is_export(table) else ():
        if usual.setdefault(name_key(name), name) != name:
            findings.assumed.append(f"{quoted(name)} is taken for {quoted(usual[name_key(name)])}.")
    spelt = {name: usual.get(name_key(name), name) for name in set(names)}
    groups: dict[tuple[str, str], list[Row]] = {}
    name = ""
    for row, listed in zip(table.rows, names, strict=True):
        name = spelt[listed] or name
        number = row.cells[table["dataset"].index] if "dataset" in table else ""
        groups.setdefault((name, number), []).append(row)
    return groups


def cell_name(word: str) -> str:
    """Return a name without the apostrophe that keeps a spreadsheet from running it."""
    return tidy(word[1:] if re.match(r"'\s*[=+@-]", word) else word)


def _stated_name(lines: Sequence[tuple[int, str]]) -> str:
    stated = Preamble(lines).word(_NAME_KEY)
    return stated[0] if stated else ""


def _title(lines: Sequence[tuple[int, str]], table: Table) -> str:
    """Return the last line that is nothing but a name such as "VES 2", and perhaps its array."""
    for _, content in reversed(lines):
        words = " ".join(filter(None, split(content.lstrip("# "), table.layout.separator)))
        match = _TITLE.match(words)
        rest = words[match.end() :] if match else ""
        if match and (not rest or (arrays_in(rest) and without_arrays(rest) in ("", "array"))):
            return match[1].strip()
    return ""
