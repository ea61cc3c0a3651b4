"""The text that a LEMI-424 writes: a row for each second, without headings.

Year, month, day, hour, minute and second; Bx, By and Bz in nT; two temperatures; E1 to E4; the
battery. With GPS follow the altitude, latitude and longitude as ddmm.mmmm with their hemispheres,
the satellites, the quality of the fix, and the clock's error.
"""

import io
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.positions import Position, geographic
from compute.errors import InputError
from compute.formats.text import LineError, decode, quoted, to_number

_WIDTHS = (16, 24)
_FIELDS = [6, 7, 8, 11, 12, 13, 14]
_ALTITUDE, _LATITUDE, _LONGITUDE, _FIX = 16, 17, 19, 22
_HEMISPHERES = {"N": 1.0, "S": -1.0, "E": 1.0, "W": -1.0}


@dataclass(frozen=True)
class LemiFile:
    """`times` are in s since 1970. `fields` has the rows Bx, By, Bz and E1 to E4."""

    times: Floats
    fields: Floats
    position: Position
    notes: list[str]


def read_lemi(content: bytes) -> LemiFile:
    notes: list[str] = []
    try:
        with warnings.catch_warnings(action="error"):
            signs: Any = dict.fromkeys((_LATITUDE + 1, _LONGITUDE + 1), _HEMISPHERES.__getitem__)
            rows = np.loadtxt(io.BytesIO(content), converters=signs, ndmin=2, encoding="latin-1")
    except (ValueError, KeyError, Warning):
        rows = _slowly(content, notes)
    if rows.shape[1] not in _WIDTHS:
        raise InputError(f"it has {rows.shape[1]} columns, but a LEMI-424 writes 24 or 16.")
    return LemiFile(_times(rows), rows[:, _FIELDS].T.copy(), _position(rows), notes)


def _slowly(content: bytes, notes: list[str]) -> Floats:
    lines = [
        (number, line.split())
        for number, line in enumerate(decode("", content).lines, 1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    if lines[1:] and not any(word[0].isdigit() for word in lines[0][1]):
        notes.append("Not used: a line of headings.")
        del lines[0]
    width = max(len(words) for _, words in lines[:5])
    if lines[1:] and len(lines[-1][1]) < width:
        notes.append("A last row that is cut short is left out.")
        del lines[-1]
    rows = np.empty((len(lines), width))
    for row, (number, words) in zip(rows, lines, strict=True):
        if len(words) != width:
            raise LineError(number, f"there are {len(words)} values, but other rows have {width}.")
        for column, word in enumerate(words):
            is_sign = column - 1 in (_LATITUDE, _LONGITUDE)
            if (value := _HEMISPHERES.get(word.upper()) if is_sign else to_number(word)) is None:
                expected = "a hemisphere" if is_sign else "a number"
                raise LineError(number, f"{quoted(word)} is not {expected}.")
            row[column] = value
    return rows


def _times(rows: Floats) -> Floats:
    stamps = rows[:, :6]
    valid = ((stamps >= [1980, 1, 1, 0, 0, 0]) & (stamps <= [2200, 12, 31, 23, 59, 60])).all(axis=1)
    year, month, day = np.where(valid, stamps[:, :3].T, 1).astype(int)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    for index in np.flatnonzero(~valid | (days.astype("datetime64[M]") != months)):
        raise InputError(f"row {index + 1} does not begin with a date and a time.")
    return days.astype(float) * 86_400 + stamps[:, 3:] @ [3600, 60, 1]


def _position(rows: Floats) -> Position:
    if rows.shape[1] <= _FIX:
        return Position()
    fixed = rows[(rows[:, _FIX] > 0) & np.isfinite(rows[:, _ALTITUDE:_FIX]).all(axis=1)]
    if not len(fixed):
        return Position()
    latitude, longitude = (
        float(np.median((fixed[:, at] // 100 + fixed[:, at] % 100 / 60) * fixed[:, at + 1]))
        for at in (_LATITUDE, _LONGITUDE)
    )
    place = geographic(round(latitude, 7), round(longitude, 7))
    height = Position(elevation=float(np.median(fixed[:, _ALTITUDE])))
    return place.overlaid(height) if place else place
