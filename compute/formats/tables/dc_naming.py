"""Where a DC table names its array: in a column, a heading, a note, or the name of its sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from compute.data.dc_arrays import arrays_in, arrays_named, without_arrays
from compute.formats.tables.layouts import is_number, split
from compute.formats.tables.preamble import Preamble, note_read
from compute.formats.tables.separating import Piece
from compute.formats.tables.table import Row, Table
from compute.formats.text import quoted

HEADINGS = (
    *("array", "arraytype", "arrayname", "electrodearray", "elarray", "configuration", "config"),
    *("electrodeconfiguration", "arrangement", "electrodearrangement", "dispositif", "arreglo"),
    *("dispositivo", "arranjo", "anordnung", "auslage", "konfiguration", "konfigurasi"),
    *("stendimento", "dizilim", "установка", "装置"),
)
_KEY = rf"(?:electrode |type of )?(?:{'|'.join(HEADINGS)})(?: type| name| used)?"
_NO_ARRAY = ("", "-", "nan", "n/a", "ves", "sev", "вэз", "sounding", "dc", "1d")
_TWO_LETTERS = ("DD", "PD", "PP", "WS")
_LINES_BELOW = 30
_DENIAL = re.compile(
    r"\b(?:instead of|rather than|in place of|not|(?:an)?statt|nicht|au lieu d[eu]|pas"
    r"|en (?:lugar|vez) de)\s+(?:(?:the|an?)\s+)?(\w+)([- ]\w+)?",
    re.I,
)


@dataclass(frozen=True)
class Naming:
    """An array, and where it is named. `array` is a quotation if the name is not known."""

    array: str
    place: str


def by_array(piece: Piece) -> Iterator[tuple[Piece, tuple[Naming, ...]]]:
    """Part a sounding where its array changes, and yield each part with all that names it."""
    table = piece.table
    headed = [
        Naming(array, "a heading")
        for columns in table.matches.values()
        for array in arrays_in(f"{columns[0].text} | {columns[0].label} | {piece.label}")
    ]
    noted: list[Naming] = []
    listed: list[Naming] = []
    groups: dict[tuple[str, ...], tuple[list[Row], list[Naming]]] = {}
    of_table = _of_table(table)
    for row in table.rows:
        noted = _in_lines(row.notes) or noted
        cell = row.cells[table["array"].index] if "array" in table else ""
        listed = _answer(cell, f"the column {quoted(table['array'].text)}") if cell else listed
        own = [*listed, *headed, *noted]
        groups.setdefault(tuple(naming.array for naming in own), ([], own))[0].append(row)
    for rows, own in groups.values():
        # A title speaks of the whole table, so it may name more arrays than one sounding has.
        settled = headed or any(naming.place.startswith("line") for naming in own)
        agreed = {naming.array for naming in own} & {naming.array for naming in of_table}
        namings = own if settled or agreed or (own and len(groups) > 1) else [*own, *of_table]
        yield replace(piece, table=replace(table, rows=rows)), _narrowed(namings or _of_file(table))


def _of_table(table: Table) -> list[Naming]:
    layout = table.layout
    lines = layout.text.lines
    end = max(table.rows[-1].line, len(lines) - _LINES_BELOW)
    last = reversed(list(enumerate(lines[end:], end + 1)))
    below = takewhile(lambda line: not any(map(is_number, split(line[1], layout.separator))), last)
    noted = _in_lines(list(enumerate(lines[: layout.above], 1))) or _in_lines(list(below)[::-1])
    sheet = layout.text.sheet
    # Another short name is more likely a direction or a number than an array.
    named = arrays_named(sheet) if len(sheet) > 2 or sheet.upper() in _TWO_LETTERS else ()
    return noted + [Naming(array, "the name of the sheet") for array in named]


def _of_file(table: Table) -> list[Naming]:
    return [Naming(array, "the name of the file") for array in arrays_in(table.layout.text.stem)]


def _in_lines(lines: Sequence[tuple[int, str]]) -> list[Naming]:
    """Return what follows a key such as "Array:", or else whatever the lines mention."""
    lines = [(line, _DENIAL.sub(_without_denied, content)) for line, content in lines]
    keyed = Preamble(lines).word(_KEY) if any(content for _, content in lines) else None
    answer = _answer(keyed[0], f"line {keyed[1]}") if keyed else []
    if keyed and arrays_named(keyed[0]):
        return answer
    mentioned = [(line, array) for line, content in lines for array in arrays_in(content)]
    for line, _ in mentioned:
        note_read(line)
    return [Naming(array, f"line {line}") for line, array in mentioned] or answer


def _without_denied(denial: re.Match[str]) -> str:
    """Drop the array in "instead of Wenner", but nothing of "not possible, so Wenner"."""
    if not without_arrays(denial[1] + (denial[2] or "")):
        return ""
    return denial[0] if without_arrays(denial[1]) else denial[2]


def _answer(name: str, place: str) -> list[Naming]:
    known = arrays_named(name)
    if not known and name.casefold() in _NO_ARRAY:
        return []
    return [Naming(array, place) for array in known or (quoted(name),)]


def _narrowed(namings: Sequence[Naming]) -> tuple[Naming, ...]:
    """Drop repeats, and a family such as Wenner beside one of its members."""
    first = {naming.array: naming for naming in reversed(namings)}
    return tuple(
        naming
        for naming in dict.fromkeys(namings)
        if first[naming.array] == naming
        and not any(naming.array in other.split("-") for other in first if other != naming.array)
    )
