"""The coordinate system of a row, from its cells, its headings, the lines above and the option."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from compute.data import datums
from compute.data.angles import hemisphere
from compute.data.names import tidy
from compute.data.positions import WGS84, crs_name, definition
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.tables.headings import Heading
from compute.formats.tables.table import Row, Table
from compute.formats.text import quoted

_ZONE = re.compile(r"(?:UTM)?[\s_]*(?:ZONE)?\s*(\d\d?)(?:\.0)?\s*(?:([C-X])|(N)ORTH|(S)OUTH)?")
_DATUM = re.compile(r"(geodetic|horizontal|horiz|map|gps)?datum")
_SYSTEM = re.compile(r"grid|srs|srid|projection|coord(inate)?sys(tem)?|epsgcode")
_HEMISPHERE = re.compile(r"hemi?|hemisphere|ns")
# A "Datum" is also a German date, and the level that heights count from.
_NO_DATUM = re.compile(
    r"\d.*|.*\d[,.] ?\d{4}|.*(msl|sea|level|ground|local|navd|ngvd).*|[a-z]{1,3}|\W*", re.I
)
_NO_SYSTEM = re.compile(
    r"lo[ck]al|arbitrary|relative|unknown|none|\b(site|mine|own)\b|^\W*(n/?a)?$", re.I
)
_GAUSS_KRUEGER = re.compile(r"gau(?:ss|ß)\W*kr(?:u|ü|ue)ger|\bgk(?![a-z])", re.I)


@dataclass(frozen=True)
class Statement:
    """A system or a zone as a file words it. `source` says where, for messages."""

    word: str
    source: str
    in_column: bool = False


def in_heading(heading: Heading) -> Iterator[Statement]:
    """Yield the system in a heading such as "Lat_NAD27" or "Easting (m, EPSG:32633)"."""
    for piece in re.split(r"[(\[\]),;]|^[^\W\d_]+[\s_]", heading.text):
        if re.search(r"[^\W\d_]{2}\W*\d\d", piece) and _code(piece):
            yield Statement(piece.strip(), quoted(heading.text))


def is_known(word: str) -> bool:
    """Tell whether a word names a zone, a datum or a system."""
    return is_zone(word) or bool(_code(word))


def is_zone(word: str) -> bool:
    return bool(_ZONE.fullmatch(tidy(word).upper()))


class Systems:
    """Settles the system of each row of a table. `common` holds for all of them."""

    def __init__(
        self, table: Table, common: Sequence[Statement], option: str | None, findings: Findings
    ) -> None:
        self._table, self._common, self._option, self._findings = table, common, option, findings
        headings = table.layout.headings
        self._zone = table.matches["zone"][0] if "zone" in table else None
        self._others = [
            own for own in headings if _DATUM.fullmatch(own.name) or _SYSTEM.fullmatch(own.name)
        ]
        self._hemisphere = next((own for own in headings if _HEMISPHERE.fullmatch(own.name)), None)
        # A column that names just one system often does so in its first row alone.
        self._sole = {
            own.index: words.pop()
            for own in self._others
            if len(words := {row.cells[own.index] for row in table.rows} - {""}) == 1
        }
        self._settled: dict[object, str] = {}

    def datum(self, row: Row | None) -> str:
        """Return the system of a row's latitude and longitude. A grid says nothing about it."""
        statements = self._statements(row)
        if statements not in self._settled:
            named = [(own, code) for own, code in self._coded(statements) if _is_datum(code)]
            option = self._option if self._option and _is_datum(self._option) else ""
            self._settled[statements] = self._agreed(named, option) or WGS84
        return self._settled[statements]

    def grid(self, row: Row | None, northing: float) -> str:
        """Return the system of a row's easting and northing, or nothing for a local grid."""
        statements = self._statements(row)
        side = hemisphere(row.cells[self._hemisphere.index]) if row and self._hemisphere else ""
        # S is also the band from 32° to 40° north.
        key = statements, side, 3.53e6 < northing < 4.44e6
        if key not in self._settled:
            self._settled[key] = self._grid(*key)
        return self._settled[key]

    def _statements(self, row: Row | None) -> tuple[Statement, ...]:
        cells = [
            Statement(word, quoted(heading.text), in_column=True)
            for heading in filter(None, [self._zone, *self._others])
            if row and (word := row.cells[heading.index] or self._sole.get(heading.index))
        ]
        return (*cells, *self._common)

    def _mark_used(self, statement: Statement) -> None:
        for heading in filter(None, [self._zone, *self._others]):
            if quoted(heading.text) == statement.source:
                self._table.used.add(heading.index)

    def _is_of_zone_column(self, statement: Statement) -> bool:
        return bool(self._zone and statement.source == quoted(self._zone.text))

    def _coded(self, statements: Sequence[Statement]) -> list[tuple[Statement, str]]:
        """Return those that name a system. A name that is not known is not passed over silently."""
        coded = []
        for statement in statements:
            word = statement.word
            of_datum = "datum" in statement.source.lower()
            code = "" if is_zone(word) else _code(word)
            if code and (not of_datum or not word.isdigit() or _is_datum(code)):
                coded.append((statement, code))
                self._mark_used(statement)
            elif of_datum and not _NO_DATUM.fullmatch(word) and not self._option:
                self._findings.warnings.append(
                    f"The datum {quoted(word)} is not known, and not applied. "
                    "Give its EPSG code (option crs)."
                )
        return coded

    def _agreed(self, coded: Sequence[tuple[Statement, str]], option: str) -> str:
        """Return the system on which all agree: a grid, if any names one."""
        if option:
            for statement, code in coded:
                if not datums.agree(code, option):
                    self._overrule(statement, option)
            codes = [option, *(code for _, code in coded if datums.agree(code, option))]
        else:
            codes = [code for _, code in coded]
            for statement, code in coded[1:]:
                if not datums.agree(code, codes[0]):
                    raise InputError(
                        f"{coded[0][0].source} says {quoted(coded[0][0].word)}, but "
                        f"{statement.source} says {quoted(statement.word)}. "
                        "Say which holds (option crs)."
                    )
        return min(codes, key=_is_datum, default="")

    def _overrule(self, statement: Statement, option: str) -> None:
        """Ask about a column, which can be skipped. Only the option can overrule the rest."""
        clash = (
            f"{statement.source} says {quoted(statement.word)}, but the option crs says "
            f"{crs_name(option)}."
        )
        if statement.in_column:
            raise InputError(f"{clash} Leave that out, or skip the column (option columns).")
        self._findings.warnings.append(f"{clash[0].upper()}{clash[1:]} The option is used.")

    def _grid(self, statements: Sequence[Statement], side: str, in_band: bool) -> str:
        coded = self._coded(statements)
        system = self._agreed(coded, self._option or "")
        zone = next((own for own in statements if is_zone(own.word)), None)
        if zone:
            self._mark_used(zone)
            return self._zoned(zone, system, side, in_band)
        cell = next(filter(self._is_of_zone_column, statements), None)
        if cell and not system:
            return datums.system_code(cell.word)  # Refuses a word that is no system.
        for stated in () if system else self._common:
            if "datum" not in stated.source.lower() and not _NO_SYSTEM.search(stated.word):
                raise InputError(
                    f"{stated.source} says {quoted(stated.word)}, which is not a known coordinate "
                    "system. Give its EPSG code (option crs)."
                )
        # A datum alone does not make x and y degrees, as the option or a column of codes does.
        if system and _is_datum(system) and system != self._option and not cell:
            self._findings.warnings.append(
                f"The datum is {crs_name(system)}, but no grid is named (option crs)."
            )
            return ""
        if system and system != self._option:
            self._findings.assumed.append(f"Eastings and northings are in {crs_name(system)}.")
        return system

    def _zoned(self, statement: Statement, system: str, side: str, in_band: bool) -> str:
        """Return the grid of a zone, on the datum of `system` if there is one."""
        match = _ZONE.fullmatch(tidy(statement.word).upper())
        assert match
        zone, letter = int(match[1]), match[2] or match[3] or match[4] or ""
        if not 1 <= zone <= 60:
            raise InputError(f"{quoted(statement.word)} is not a UTM zone.")
        own_zone, own_south = datums.zone_of(system or WGS84)
        # In the south, the northings of band S are in Patagonia.
        band = match[2] == "S" and in_band and not 18 <= zone <= 21 and side != "S"
        south = (letter == "S" and not band) or "C" <= letter <= "M"
        if self._hemisphere and side in ("N", "S") and not letter:
            self._table.used.add(self._hemisphere.index)
            south = side == "S"
        elif system and system != WGS84 and (not letter or band):
            south = own_south
        if system and not _is_datum(system):
            if (zone, south) == (own_zone, own_south):
                return system
            # A survey may run on into other zones than the one that was named.
            if south != own_south or own_zone not in self._zones():
                if system != self._option:
                    raise InputError(
                        f"{statement.source} says {quoted(statement.word)}, but the file also "
                        f"names {crs_name(system)}. Say which holds (option crs)."
                    )
                self._overrule(statement, system)
                return system
        datum = datums.datum_of(system or WGS84)
        code = datums.utm_on(datum, zone, south)
        self._findings.assumed.append(
            f"Zone {statement.word} is UTM on {crs_name(datum)}, "
            f"{'south' if south else 'north'} of the equator."
        )
        return code

    def _zones(self) -> set[int]:
        """Return the zones of the whole table, of which this may be one sounding."""
        if self._zone is None:
            return set()
        index, layout = self._zone.index, self._table.layout
        rows = [*layout.rows(len(layout.text.lines)), *(row.cells for row in self._table.rows)]
        words = {tidy(cells[index]).upper() for cells in rows if len(cells) > index}
        return {int(match[1]) for match in map(_ZONE.fullmatch, words) if match}


def _code(word: str) -> str:
    # The register has the width of the zones in some names, which people leave out.
    spelt = (_GAUSS_KRUEGER.sub(f"{width}Gauss-Kruger", word) for width in ("", "3-degree "))
    for name in dict.fromkeys([word, *spelt]):
        with suppress(InputError):
            return datums.system_code(name)
    return ""


def _is_datum(code: str) -> bool:
    return not definition(code).is_projected
