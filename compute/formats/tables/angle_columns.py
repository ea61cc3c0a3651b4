"""A latitude or longitude in a table: its column, and those of its minutes and hemisphere."""

import math
import re
from dataclasses import dataclass

from compute.data import angles
from compute.data.angles import Axis, Side
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.tables.headings import Heading
from compute.formats.tables.table import Row, Table
from compute.formats.text import LineError, quoted, to_number

NAMES: dict[Axis, tuple[str, ...]] = {
    "latitude": ("latitude", "lat", "breite", "latitud", "latitudine", "breitengrad"),
    "longitude": (
        *("longitude", "long", "lon", "lng", "länge"),
        *("longitud", "longitudine", "längengrad"),
    ),
}
_MINUTES = re.compile(r"m|mm|min|mins|minut[eo]?[sn]?|'")
_SECONDS = re.compile(r"s|ss|sec|secs|seg|sek|second[es]*|segundos?|sekunden?|\"|''")
_HEMISPHERE = re.compile(r"ns|sn|ew|we|eo|ow|hem|hemi|h[eé]mis(ph[eè]re|f[eé]rio)")
_DEGREES = re.compile(r"|d|dd|deg|degrees?|g|grados?|grad")
# Neither "d m s" nor "S negative" says that all values are in the south.
_NO_SIDE = re.compile(r"(?<![^\W_])m+\W+s+(?![^\W_])|neg|minus|[(\s]-|-\s*\)|<", re.I)
_PACKED = re.compile(r"d{1,3}(\.?)mm(ss)?", re.I)
_DEGREES_IN = {"rad": 180 / math.pi, "gon": 0.9}


@dataclass(frozen=True)
class _Rest:
    """A heading without the name of its axis, and whether it had that name."""

    words: str
    named: bool


@dataclass(frozen=True)
class _Columns:
    degrees: Heading
    parts: list[Heading]
    hemispheres: list[Heading]


def read(
    table: Table, meaning: Axis, axis: Axis, letter_o: Side | None, findings: Findings
) -> list[float | None]:
    """Return each row's angle in degrees north or east, or None where it has none.

    `meaning` is how the column is headed, and `axis` what it holds: they differ if swapped.
    """
    columns = _find(table, meaning, axis)
    further = [*columns.parts, *columns.hemispheres]
    table.used.update(heading.index for heading in further)
    if named := [quoted(heading.text) for heading in further if heading.text]:
        findings.assumed.append(f"The {axis} is read with {', '.join(named)}.")
    table.used.add(columns.degrees.index)
    # Where the latitude has one too, an o stands for the degree sign.
    ring = "o" in _words(table["latitude"].text)
    try:
        text = re.sub(r"\b[oO]\b", "", columns.degrees.text) if ring else columns.degrees.text
        headed = heading_sign(text, meaning, letter_o)
    except InputError as error:
        raise LineError(table.line, f"in {quoted(columns.degrees.text)}, {error}") from None
    values = []
    for row in table.rows:
        try:
            values.append(_angle(row, columns, axis, headed, letter_o))
        except InputError as error:
            raise LineError(row.line, str(error)) from None
    return values


def heading_sign(text: str, axis: Axis, letter_o: Side | None) -> int:
    """Return -1 for a heading such as "Longitude (°W)", which counts westwards, and otherwise 1."""
    if _NO_SIDE.search(text):
        return 1
    words = [re.sub(r"^deg(rees?)?", "", word) for word in _words(text)]
    sides = {angles.hemisphere(word): word for word in words if _suits(word, axis)}
    return angles.hemisphere_sign(sides.popitem()[1], axis, letter_o) if len(sides) == 1 else 1


def signed(text: str, axis: Axis, sign: int, letter_o: Side | None) -> float:
    """Return an angle whose heading or key has the `sign` of `heading_sign`."""
    angle = angles.parse_angle(text, axis, letter_o)
    if sign < 0 < angle and re.search(r"[NE]\W*$|^[NE]", text):
        raise InputError(
            f"{quoted(text)} is in another hemisphere than its heading. "
            f"Head it just {axis.title()} (option columns)."
        )
    return -abs(angle) if sign < 0 else angle


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("º", "°")).casefold()
    text = re.sub(r"^(latitude|lat|longitude|long|lon)(?=(?:deg|min|sec|[dmsnewo])$)", r"\1 ", text)
    text = text.replace("\u2032", "'").replace("\u2019", "'").replace("\u2033", '"')
    return re.findall(r"[^\W\d_]+|'+|\"", text)


def _suits(word: str, axis: Axis) -> bool:
    return angles.hemisphere(word) in (("N", "S") if axis == "latitude" else ("E", "W", "O"))


def _sides(cell: str, axis: Axis) -> list[str]:
    """Return the hemisphere of an axis in a cell such as "S", "West" or "SW"."""
    words = [cell] if angles.hemisphere(cell) else re.findall(r"[^\W\d]{3,}|[^\W\d]", cell)
    plain = all(map(angles.hemisphere, words))
    return [word for word in words if plain and _suits(word, axis)]


def _find(table: Table, meaning: Axis, axis: Axis) -> _Columns:
    headings, rests = table.layout.headings, _rests(table, meaning)
    degrees = table[meaning]
    if _MINUTES.fullmatch(rests[degrees.index].words):  # "LatM" passes for a latitude in metres.
        whole = (at for at, rest in rests.items() if rest.named and _DEGREES.fullmatch(rest.words))
        degrees = headings[next(whole, degrees.index)]
    del rests[degrees.index]

    def cells(index: int) -> list[str]:
        return [row.cells[index] for row in table.rows if row.cells[index]]

    # A heading that spans three columns leaves two of them without one.
    spans = all(re.fullmatch(r"[+-]?\d+°?", cell) for cell in cells(degrees.index))
    parts: list[Heading] = []
    for pattern in (_MINUTES, _SECONDS):
        following = (parts or [degrees])[-1].index + 1
        found = [
            at
            for at, rest in rests.items()
            if (rest.named or at == following)
            and (pattern.fullmatch(rest.words) or (spans and not headings[at].text and cells(at)))
            and not any(map(angles.hemisphere, cells(at)))
        ]
        if not found:
            break
        parts.append(headings[found[0]])
        del rests[found[0]]

    following = (parts or [degrees])[-1].index + 1
    hemispheres = []
    for at, rest in rests.items():
        if _HEMISPHERE.fullmatch(rest.words) or rest.named:
            suits = any(_sides(cell, axis) for cell in cells(at))
        elif at == following or not rest.words:
            # Under any other heading, a letter may as well be a component or a grade.
            suits = bool(cells(at)) and all(
                _suits(cell, axis) and (len(cell) > 2 or cell.upper() in "NSEWO")
                for cell in cells(at)
            )
            negative = any(cell.startswith("-") for cell in cells(degrees.index))
            suits = suits and not (negative and rest.words)
        else:
            continue
        hemispheres += [headings[at]] if suits else []
    return _Columns(degrees, parts, hemispheres)


def _rests(table: Table, meaning: Axis) -> dict[int, _Rest]:
    """Return the columns that may belong to an axis, by their index."""
    taken = {found[0].index for role, found in table.matches.items() if role != meaning}
    own = set(NAMES[meaning])
    other = set(NAMES["longitude" if meaning == "latitude" else "latitude"])
    rests = {}
    for heading in table.layout.headings:
        words = [word for word in _words(heading.text) if word != "gps"]
        free = heading.index not in taken and heading.text != "-" and other.isdisjoint(words)
        if free or heading.index == table[meaning].index:
            rest = "".join(word for word in words if word not in own)
            rests[heading.index] = _Rest(rest, not own.isdisjoint(words))
    return rests


def _angle(
    row: Row, columns: _Columns, axis: Axis, headed: int, letter_o: Side | None
) -> float | None:
    word = row.cells[columns.degrees.index]
    number = to_number(word)
    if number is not None and math.isnan(number):
        return None
    parts = _parts(row, columns, number)
    if number is not None and columns.degrees.unit in _DEGREES_IN:
        word = f"{number * _DEGREES_IN[columns.degrees.unit]:.12f}"
    elif number is not None and (packed := _PACKED.search(columns.degrees.text)):
        word = _unpacked(number, packed)
    elif parts and number is not None and number % 1:
        _check_agreement(number, parts, columns)
    elif parts:
        whole = word.rstrip("°º") if number is None else f"{number:.0f}"
        word = " ".join([whole, *(f"{part:.9f}" for part in parts)])
    angle = signed(word, axis, headed, letter_o)
    for heading in columns.hemispheres:
        cell = row.cells[heading.index]
        if not cell and angle > 0:
            raise InputError(f"the hemisphere is missing under {quoted(heading.text)}.")
        if cell and not _sides(cell, axis):
            raise InputError(f"{quoted(cell)} is not the hemisphere of a {axis}.")
        for side in _sides(cell, axis):
            sign = angles.hemisphere_sign(side, axis, letter_o)
            if angle < 0 < sign:
                raise InputError(
                    f"the {axis} is {angle:g}°, but {quoted(heading.text)} says {side}. "
                    "Mend the sign, or skip that column (option columns)."
                )
            angle = math.copysign(angle, sign)
    return angle


def _parts(row: Row, columns: _Columns, degrees: float | None) -> list[float]:
    """Return the minutes and the seconds. Only after decimals may they be left out."""
    values = [degrees or 0.0]
    for heading in columns.parts:
        cell = row.cells[heading.index]
        value = to_number(cell.strip("'\"\u2032\u2033")) if cell or not values[-1] % 1 else 0.0
        if value is None or math.isnan(value):
            raise InputError(f"{quoted(heading.text)} should be a number, but is {quoted(cell)}.")
        values.append(value)
        if not cell:
            break
    # Some sheets repeat the sign of the degrees.
    negative = row.cells[columns.degrees.index].startswith("-")
    if min(values[1:], default=0) < 0 and not negative:
        raise InputError("the minutes or seconds are negative. Put the sign before the degrees.")
    return [abs(value) for value in values[1:]]


def _unpacked(number: float, form: re.Match[str]) -> str:
    """Write out a number that is headed DDMM.mm, DDMMSS or DD.MMSS."""
    places = 10_000 if form[2] else 100
    whole, rest = divmod(round(abs(number) * (places if form[1] else 1), 8), places)
    parts = divmod(rest, 100) if form[2] else (rest,)
    return "-" * (number < 0) + " ".join(f"{part:f}" for part in (whole, *parts))


def _check_agreement(number: float, parts: list[float], columns: _Columns) -> None:
    """Minutes beside decimal degrees may only repeat them."""
    minutes = sum(part / 60**place for place, part in enumerate(parts))
    if minutes and abs(abs(number) % 1 * 60 - minutes) > 1:
        raise InputError(
            f"{quoted(columns.degrees.text)} has decimals, and {quoted(columns.parts[0].text)} "
            "holds other minutes. Skip that column, or mend the degrees (option columns)."
        )
