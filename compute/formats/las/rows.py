"""Splits the data of a LAS file into depth steps, with a value for each curve."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from compute.formats.findings import Findings
from compute.formats.las.sections import Entry, Header, Section, split
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, quoted, to_number

_SEPARATORS = {"": " ", "SPACE": " ", "COMMA": ",", "TAB": "\t", "SEMICOLON": ";"}
# Writers of fixed widths let a minus sign touch the value before it.
_TOUCHING = re.compile(r"(?<=\d)-(?=\d*[.,]\d)")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Steps:
    """The curves in the order of their columns, and the numbered rows."""

    curves: list[Entry]
    rows: list[Row]
    wrapped: bool


def separator_of(header: Header) -> str:
    entry = header.first("DLM")
    if entry and entry.text.upper() not in _SEPARATORS:
        raise LineError(entry.line, f"DLM is {quoted(entry.text)}, not SPACE, COMMA or TAB.")
    return _SEPARATORS[entry.text.upper() if entry else ""]


def steps_of(
    data: Section, curves: list[Entry], header: Header, options: ImportOptions, findings: Findings
) -> Steps:
    """Return the rows of a section of data, or refuse the first that does not fit."""
    lines, title = data.lines, data.rest.partition("|")[0]
    if len(lines) > 1 and _names(lines[0][1])[:1] == [curves[0].mnemonic]:
        lines, title = lines[1:], lines[0][1]
    separator = _separator(lines[0][1], separator_of(header), len(curves))
    rows = [(line, _cells(line, content, separator)) for line, content in lines]
    wrap = header.word("WRAP").upper().startswith("Y")
    if not wrap or len(rows[0][1]) > 1:
        curves = _as_headed(curves, _names(title), len(rows[0][1]), findings)
    count, widest = len(curves), max(len(cells) for _, cells in rows)
    if not wrap and len(rows[0][1]) == 1 < widest < count:
        findings.assumed.append("Each depth step takes several lines, though WRAP does not say so.")
        wrap = True
    if wrap and len(rows[0][1]) < count:
        return Steps(curves, list(_unwrapped(rows, count)), wrapped=True)
    return Steps(curves, list(_fitted(rows, count, options, findings)), wrapped=False)


def _names(title: str) -> list[str]:
    return re.sub(r"[(\[][^()\[\]]*[)\]]|[,;\"]", " ", title).upper().split()


def _separator(first: str, stated: str, count: int) -> str:
    """Return what parts the values of the first row, where DLM is absent or does not."""
    if stated != " " and (stated in first or len(first.split()) == 1):
        return stated
    if ";" in first:
        return ";"
    cells = first.strip().rstrip(",").split(",")
    numbers = all(to_number(cell) is not None for cell in cells)
    if numbers and len(cells) > 1 and ("." in first or len(cells) == count):
        return ","
    return "\t" if len(first.split()) < count == len(first.split("\t")) else " "


def _cells(line: int, content: str, separator: str) -> list[str]:
    if separator == " " and '"' not in content:
        content = _TOUCHING.sub(" -", content)
    cells = split(line, content, separator)
    return cells if cells[0] else split(line, content.lstrip(), separator)


def _as_headed(
    curves: list[Entry], names: list[str], width: int, findings: Findings
) -> list[Entry]:
    """Obey the names over the columns, where they show that the list of curves is not theirs."""
    listed = [curve.mnemonic for curve in curves]
    if len(names) != width or len(set(names)) != width or len(set(listed)) != len(listed):
        return curves
    known = {name: listed.index(name) for name in names[1:] if name in listed}
    moved = any(names.index(name) != index for name, index in known.items())
    if not (moved or (known and width != len(curves))):
        return curves
    findings.warnings.append(
        "The names over the data differ from the list of curves. The columns are read as headed: "
        f"{quoted(' '.join(names))}."
    )
    unlisted = Entry(curves[0].line, "")
    headed = [
        curves[listed.index(name)] if name in listed else replace(unlisted, mnemonic=name)
        for name in names
    ]
    return headed if listed[0] in names else [curves[0], *headed[1:]]


def _fitted(
    rows: Sequence[Row], count: int, options: ImportOptions, findings: Findings
) -> Iterator[Row]:
    uneven = []
    for line, cells in rows:
        if len(cells) >= count and not any(cells[count:]):
            yield line, cells[:count]
            continue
        if options.uneven_rows is None:
            fault = "missing" if len(cells) < count else "extra"
            raise LineError(
                line,
                f"there are {len(cells)} values for {count} curves. The {fault} ones may be the "
                "last, or any others: set the option uneven_rows to from-left or leave-out.",
            )
        uneven.append(line)
        if options.uneven_rows == "from-left":
            yield line, (cells + [""] * count)[:count]
    if uneven:
        done = "read from the left" if options.uneven_rows == "from-left" else "left out"
        findings.warnings.append(f"Uneven rows are {done}: {len(uneven)}, from line {uneven[0]}.")


def _unwrapped(rows: Sequence[Row], count: int) -> Iterator[Row]:
    step: list[str] = []
    start, opening = 0, None
    for line, listed in rows:
        cells = listed if listed[-1] else listed[:-1]  # A line may end in its separator.
        if not step:
            opening = opening or len(cells)
            if len(cells) != opening:
                break  # The step before has taken this one's depth.
            start = line
        step += cells
        if len(step) > count:
            break
        if len(step) == count:
            yield start, step
            step = []
    else:
        if not step:
            return
    raise LineError(start, f"this wrapped depth step does not hold {count} values, one a curve.")
