"""The numbers of a raw file, and what it says about them: NumPy arrays, or columns of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np
from numpy.lib import format as npy

from compute.constants import Document, Floats
from compute.data import units
from compute.errors import InputError
from compute.formats.archives import ZIP_FAULTS
from compute.formats.limits import LARGEST_RECORD, MAX_SAMPLES, MEGABYTE
from compute.formats.tables.layouts import split_headings
from compute.formats.text import LineError, decode, quoted, to_number

Reader = Callable[[str], float | None]

_FIELDS = ("", "-", "nt", "pt", "mv/km", "uv/m", "mv/m", "v/m", "counts")
_HEAD = 1_000_000  # Bytes in which the numbers must begin.
_STATEMENT = re.compile(
    r"[#%!/\s\"]*([A-Za-z][\w ]{0,30}?)\s*(?:[(\[]([^)\]]*)[)\]])?\s*[:=][\s,;]*(.*?)[\s,;\"]*"
)


@dataclass(frozen=True)
class Numbers:
    """`values` has the file's rows. `stated` is by lower-case name."""

    values: Floats
    headings: list[str] = field(default_factory=list)
    stated: Document = field(default_factory=dict)


def read_numbers(content: bytes) -> Numbers:
    if len(content) > LARGEST_RECORD:
        raise InputError(f"it is above the limit of {LARGEST_RECORD // MEGABYTE} MB.")
    if content.startswith(npy.MAGIC_PREFIX):
        found = Numbers(_array(content))
    else:
        found = _archive(content) if content.startswith(b"PK") else read_text(content)
    if found.values.ndim not in (1, 2) or found.values.dtype.kind not in "fiu":
        raise InputError("it must hold real numbers, in one or two dimensions.")
    if not 8 <= found.values.size <= MAX_SAMPLES:
        raise InputError(f"a record holds 8 to {MAX_SAMPLES:,} samples.")
    return found


def _array(content: bytes) -> np.ndarray:
    """Return a view of the bytes, so that a header cannot claim more memory than they fill."""
    stream = io.BytesIO(content)
    try:
        first = npy.read_magic(stream)[0] == 1
        shape, fortran, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
            stream
        )
        if kind.hasobject:
            raise InputError("it holds pickled objects, which are not read. Save plain numbers.")
        values = np.frombuffer(content, kind, int(np.prod(shape, dtype=object)), stream.tell())
        return values.reshape(shape, order="F" if fortran else "C")
    except InputError:
        raise
    except Exception:  # NumPy's parser of headers raises many kinds.
        raise InputError("the NumPy array is damaged or cut short.") from None


def _archive(content: bytes) -> Numbers:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if sum(info.file_size for info in members) > 2 * LARGEST_RECORD or len(members) > 100:
                raise InputError("unpacked, it is above the limit.")
            arrays = {
                m.filename.removesuffix(".npy"): _array(archive.read(m))
                for m in members
                if m.filename.endswith(".npy")
            }
    except ZIP_FAULTS as fault:
        raise (
            fault if isinstance(fault, InputError) else InputError("the archive is damaged.")
        ) from None
    stated = {
        n.casefold(): a.item() if a.size == 1 else a.tolist()
        for n, a in arrays.items()
        if a.size < 8
    }
    long = {name: array for name, array in arrays.items() if array.size >= 8}
    if len(long) == 1:
        return Numbers(long.popitem()[1], stated=stated)
    if (
        not long
        or len({array.shape for array in long.values()}) > 1
        or any(array.ndim > 1 or array.dtype.kind not in "fiu" for array in long.values())
    ):
        raise InputError(
            "it must hold one array of samples, or one of equal length for each channel."
        )
    return Numbers(np.array(list(long.values())).T, list(long), stated)


def _cells(line: str, separator: str | None) -> list[str]:
    return [
        cell.strip().strip('"')
        for cell in line.rstrip(f"\r\n {separator or ''}" if separator != "\t" else "\r\n").split(
            separator
        )
    ]


def _separator(line: str) -> str | None:
    commas = "," in line and not re.fullmatch(r"[\s+-]*\d+,\d+\S*(\s+[+-]?\d+(,\d+\S*)?)+\s*", line)
    return ";" if ";" in line else "\t" if "\t" in line else "," if commas else None


def _is_row(line: str) -> bool:
    """Most of its cells are numbers, so that a flaw in the first row cannot make it a heading."""
    cells = _cells(line, _separator(line))
    values = [to_number(cell) for cell in cells]
    if not any(cell is not None and cell == cell for cell in values):
        return False
    read = sum(
        value is not None or bool(_seconds(cell)) for cell, value in zip(cells, values, strict=True)
    )
    remark = line.lstrip().startswith(("#", "%", "!", "//")) and values[0] is None
    return None not in values or (
        2 * read > len(cells) and not remark and not _STATEMENT.fullmatch(line)
    )


def read_text(content: bytes) -> Numbers:
    """Return columns of text, however few their rows."""
    if b"\x00" in content[:200]:
        content = "\n".join(decode("", content).lines).encode()
    content = content.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a\x00").replace("−".encode(), b"-")
    if b"\n" not in content[:_HEAD] or b"\r\r" in content[:_HEAD]:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r", b"\n")
    head = content[:_HEAD].decode(errors="replace").split("\n")
    start = next((index for index, line in enumerate(head) if _is_row(line)), None)
    if start is None:
        decode("", content[:4096])  # Says so if it is empty, or no text.
        raise InputError("it has no rows of plain numbers.")
    separator, above = _separator(head[start]), [e for e in head[:start] if e.strip(" \r\t,;")]
    first, stated = _cells(head[start], separator), {}
    for found in filter(None, map(_STATEMENT.fullmatch, above)):
        stated["_".join(found[1].casefold().split())] = f"{found[3]} {found[2] or ''}".strip()
    headings = _headings(above, separator, len(first))
    width = len(headings) or len(first)
    try:
        with warnings.catch_warnings(action="error"):
            stream = io.BytesIO(content)
            values = np.loadtxt(
                stream, float, None, separator, None, start, ndmin=2, encoding="latin-1"
            )
        return Numbers(values, headings[: values.shape[1]], stated)
    except (ValueError, Warning):
        readers = _readers(
            [
                _cells(line_text, separator)
                for line_text in head[start : start + 3]
                if line_text.strip()
            ]
        )
    values = _slowly(content, start, separator, [*readers, *[to_number] * (width - len(first))])
    if _seconds in readers:
        clock = readers.index(_seconds)
        stated.setdefault("start", first[clock])
        headings = [*headings[:clock], "time (s)", *headings[clock + 1 :]] if headings else []
    return Numbers(values, headings, stated)


def _headings(above: list[str], separator: str | None, width: int) -> list[str]:
    """Return those over the numbers, with the units of a row under them."""
    rows = [
        split_headings(line_text.strip().lstrip("#% "), separator or " ")
        for line_text in above[-2:]
        if not _STATEMENT.fullmatch(line_text)
    ]
    if not rows or _STATEMENT.fullmatch(above[-1]) or len(rows[-1]) < width:
        return []
    listed = [units.plain(cell) for cell in rows[-1]]
    if (
        len(rows[0]) == len(listed)
        and rows[1:]
        and all(units.is_unit(e) or e in _FIELDS for e in listed)
    ):
        return [
            f"{name} ({unit.strip('()[]-')})".removesuffix(" ()")
            for name, unit in zip(*rows, strict=True)
        ]
    return rows[-1] if separator or len(rows[-1]) == width else []


def _seconds(cell: str) -> float | None:
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _readers(rows: list[list[str]]) -> list[Reader]:
    """Return for each column how its cells are read: as numbers, as moments, or not at all."""
    found: list[Reader] = []
    for index, cell in enumerate(rows[0]):
        own = [row[index] for row in rows if index < len(row)]
        if any(to_number(cell) is not None for cell in own):
            found.append(to_number)
        elif _seconds(cell) is not None:
            found.append(_seconds)
        else:
            found.append(to_number if re.match(r"[(+-]?[.,]?\d", cell) else lambda _: np.nan)
    return found


def _slowly(content: bytes, start: int, separator: str | None, readers: list[Reader]) -> Floats:
    """Read what the quick way cannot: empty cells, decimal commas, text, and notes at the end."""
    width = len(readers)
    values, count, note = np.empty((content.count(b"\n") + 1, width)), 0, None
    for number, raw in enumerate(io.BytesIO(content), 1):
        line = raw.decode(errors="replace")
        remark = line.lstrip().startswith("#") and not _is_row(line)
        if number <= start or remark or not line.strip(" \r\n\t,;"):
            continue
        cells = _cells(line, separator)
        row = [read(cell) for read, cell in zip(readers, cells, strict=False)]
        if None in row:
            wrong = cells[row.index(None)]
            note = note or LineError(number, f"{quoted(wrong)} is not a number.")
            if any(cell is not None and cell == cell for cell in row):
                raise note
        elif note:
            raise note
        elif len(cells) > width or (len(row) < width and separator is None):
            raise LineError(
                number, f"there are {len(cells)} values, but the first row has {width}."
            )
        else:
            values[count], count = row + [np.nan] * (width - len(row)), count + 1
    return values[:count]
