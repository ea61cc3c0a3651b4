"""The numbers of a raw file, and what it says about them: NumPy arrays, or columns of text."""

import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field

import numpy as np
from numpy.lib import format as npy

from compute.constants import Document, Floats
from compute.errors import InputError
from compute.formats.archives import ZIP_FAULTS
from compute.formats.limits import LARGEST_RECORD, MEGABYTE, MOST_SAMPLES
from compute.formats.tables.layouts import split_headings
from compute.formats.text import LineError, decode, quoted, to_number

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
        found = _archive(content) if content.startswith(b"PK") else _text(content)
    if found.values.ndim not in (1, 2) or found.values.dtype.kind not in "fiu":
        raise InputError("it must hold real numbers, in one or two dimensions.")
    if not 8 <= found.values.size <= MOST_SAMPLES:
        raise InputError(f"a record holds 8 to {MOST_SAMPLES:,} samples.")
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
            if sum(each.file_size for each in members) > 2 * LARGEST_RECORD or len(members) > 100:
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
    long = {name: each for name, each in arrays.items() if each.size >= 8}
    if len(long) == 1:
        return Numbers(long.popitem()[1], stated=stated)
    if (
        not long
        or len({each.shape for each in long.values()}) > 1
        or any(each.ndim > 1 or each.dtype.kind not in "fiu" for each in long.values())
    ):
        raise InputError(
            "it must hold one array of samples, or one of equal length for each channel."
        )
    return Numbers(np.array(list(long.values())).T, list(long), stated)


def _cells(line: str, separator: str | None) -> list[str]:
    return [
        each.strip().strip('"')
        for each in line.rstrip(f"\r\n {separator or ''}" if separator != "\t" else "\r\n").split(
            separator
        )
    ]


def _separator(line: str) -> str | None:
    commas = "," in line and not re.fullmatch(r"[\s+-]*\d+,\d+\S*(\s+[+-]?\d+(,\d+\S*)?)+\s*", line)
    return ";" if ";" in line else "\t" if "\t" in line else "," if commas else None


def _is_row(line: str) -> bool:
    values = [to_number(each) for each in _cells(line, _separator(line))]
    return None not in values and any(each == each for each in values)


def _text(content: bytes) -> Numbers:
    if b"\x00" in content[:200]:
        content = "\n".join(decode("", content).lines).encode()
    content = content.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a\x00")
    if b"\n" not in content[:_HEAD] or b"\r\r" in content[:_HEAD]:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r", b"\n")
    head = content[:_HEAD].decode(errors="replace").split("\n")
    start = next((index for index, line in enumerate(head) if _is_row(line)), None)
    if start is None:
        decode("", content[:4096])  # Says so if it is empty, or no text.
        raise InputError("it has no rows of numbers.")
    separator, stated, above = (
        _separator(head[start]),
        {},
        [line for line in head[:start] if line.strip(" \r\t,;")],
    )
    width = len(_cells(head[start], separator))
    for found in filter(None, map(_STATEMENT.fullmatch, above)):
        stated["_".join(found[1].casefold().split())] = f"{found[3]} {found[2] or ''}".strip()
    headings = split_headings(above[-1].strip().lstrip("#% "), separator or " ") if above else []
    try:
        with warnings.catch_warnings(action="error"):
            values = np.loadtxt(
                io.BytesIO(content),
                delimiter=separator,
                skiprows=start,
                ndmin=2,
                encoding="latin-1",
            )
    except (ValueError, Warning):
        values = _slowly(content, start, separator, width)
    named = len(headings) == width and not _STATEMENT.fullmatch(above[-1])
    return Numbers(values, headings if named else [], stated)


def _slowly(content: bytes, start: int, separator: str | None, width: int) -> Floats:
    """Read what the quick way cannot: empty cells, decimal commas, and notes at the end."""
    values, count, note = np.empty((content.count(b"\n") + 1, width)), 0, None
    for number, raw in enumerate(io.BytesIO(content), 1):
        line = raw.decode(errors="replace").replace("−", "-")
        if number <= start or not line.strip(" \r\n\t,;") or line.lstrip().startswith("#"):
            continue
        cells = _cells(line, separator)
        row = [to_number(each) for each in cells]
        if None in row:
            note = note or LineError(number, f"{quoted(cells[row.index(None)])} is not a number.")
            if row[0] is not None:
                raise note
        elif note:
            raise note
        elif len(row) > width or (len(row) < width and separator is None):
            raise LineError(number, f"there are {len(row)} values, but the first row has {width}.")
        else:
            values[count], count = row + [np.nan] * (width - len(row)), count + 1
    return values[:count]
