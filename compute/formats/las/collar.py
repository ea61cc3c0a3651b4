"""What the header of a LAS file says of the hole's place, and of where its depths count from."""

import re
from dataclasses import dataclass

from compute.data import angles
from compute.data.positions import Position, crs_name
from compute.errors import InputError
from compute.formats import collars
from compute.formats.findings import Findings
from compute.formats.las.sections import Entry, Header, is_angle, metres_per
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, quoted, to_number

_GROUND, _BUSHING, _FLOOR, _SEA = "ground", "kelly-bushing", "drill-floor", "sea"
# How a reference is spelt without marks, and the entries of its elevation.
_REFERENCES = {
    _GROUND: (r"GL|GR|GS|GRD|GND|LSD?|GOK|GROUND\w*|(LAND)?SURFACE", ("EGL", "GL", "GLE", "EGR")),
    _BUSHING: (r"R?KB|(ROTARY)?KELLY\w*", ("EKB", "KB", "RKB", "KBE")),
    _FLOOR: (r"DF|RF|RT|(DRILL\w*|DERRICK|RIG)FLOOR|ROTARY(TABLE)?", ("EDF", "DF", "ERT", "DFE")),
    _SEA: (r"M?SL|(MEAN)?SEALEVEL|SUBSEA", ()),
    "top of the casing": (r"TOC|TOP(OF)?CASING|CASINGTOP", ("ETOC", "TOC")),
}
_OWN_LEVEL = ("EREF", "EDREF", "ELZ")
_AGREEING = 0.16  # m; half a foot
_HIGHEST_RIG = 100.0  # m
_LENGTH = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*(\D*)")
_LATITUDES = ("LATI", "LAT", "LATITUDE", "LATD", "SLAT")
_LONGITUDES = ("LONG", "LON", "LONGITUDE", "LOND", "LONI", "SLON")
_EASTINGS = ("X", "XCOORD", "XWELL", "XLOC", "EASTING", "UTME", "UTMX")
_NORTHINGS = ("Y", "YCOORD", "YWELL", "YLOC", "NORTHING", "UTMN", "UTMY")
_SYSTEMS = ("EPSG", "CRS", "HZCS", "COORDSYS", "PROJ", "PROJECTION")
_DATUMS = ("GDAT", "GEODETIC_DATUM", "HDAT")
_WESTERN = re.compile(r"US|U\.?S\.?A\.?|UNITED STATES.*|CA|CANADA|MEXICO", re.I)


@dataclass(frozen=True)
class _Levels:
    """The elevations of a header in m. `own` is that of the depth reference, whichever it is.

    The reference lies `above` m over the permanent datum.
    """

    named: dict[str, float | None]
    own: float | None
    general: float | None
    datum: str
    datum_level: float | None
    above: float | None


def levels(
    header: Header, depth_scale: float, options: ImportOptions, findings: Findings
) -> tuple[float | None, float]:
    """Return the hole's elevation, and how far above it the file's depths count from, in m.

    The elevation is the ground's, unless the file gives only that of the depth reference.
    """
    stated = _levels(header, depth_scale, findings)
    reference, origin = _origin(stated, header, options, findings)
    for name, (_, mnemonics) in _REFERENCES.items():
        if name not in (_GROUND, reference, stated.datum):
            header.pass_over(*mnemonics)
    if reference == _GROUND:
        return _first(origin, stated.general), 0.0

    ground = stated.named[_GROUND]
    if origin is None and stated.above and stated.datum_level is not None:
        origin = stated.datum_level + stated.above
    height = stated.above if stated.datum == _GROUND and stated.above else None
    if origin is not None and ground is not None:
        height = origin - ground
    if height is None or (abs(height) > _HIGHEST_RIG and reference != _SEA):
        _doubt(reference, height, ground, findings)
        return _first(origin, ground, stated.general), 0.0
    if abs(height) > 0.005:
        findings.assumed.append(
            f"The file's depths count from {_worded(reference)}, {abs(height):.2f} m "
            f"{'above' if height > 0 else 'below'} the ground; they are stored below the ground."
        )
    if ground is None:
        ground = stated.general if origin is None else round(origin - height, 6)
    return ground, round(height, 6)


def place(header: Header, options: ImportOptions, findings: Findings) -> Position:
    """Return the position in degrees, or else on a grid."""
    for names, read in (
        ((_LATITUDES, _LONGITUDES), _in_degrees),
        ((_EASTINGS, _NORTHINGS), _on_grid),
    ):
        first, second = (header.first(*mnemonics) for mnemonics in names)
        if first and second:
            try:
                if found := read(first, second, header, options, findings):
                    return found
            except InputError as error:
                raise LineError(first.line, str(error)) from None
        elif lone := first or second:
            findings.warnings.append(
                f"{lone.mnemonic} is not used: the other coordinate is missing."
            )
    return Position()


def _levels(header: Header, depth_scale: float, findings: Findings) -> _Levels:
    # Depths in tenths of an inch go with elevations in feet, and those in cm with metres.
    usual = 0.3048 if round(depth_scale / 0.00254, 2).is_integer() else 1.0

    def level(*mnemonics: str) -> float | None:
        return _length(header.first(*mnemonics), usual, findings)

    named = {name: level(*mnemonics) for name, (_, mnemonics) in _REFERENCES.items()}
    own, general = level(*_OWN_LEVEL), level("ELEV", "ELEVATION", "ELV")
    datum, datum_level = _reference(header.word("PDAT")), level("EPD")
    if any([*named.values(), own, general]):  # Writers fill unknown elevations with 0.
        named, own = {name: value or None for name, value in named.items()}, own or None
    named[_SEA] = 0.0
    if datum == _GROUND:
        named[_GROUND] = _first(named[_GROUND], datum_level or None)
    datum_level = _first(named.get(datum), datum_level or None)
    return _Levels(named, own, general, datum, datum_level, level("APD"))


def _origin(
    stated: _Levels, header: Header, options: ImportOptions, findings: Findings
) -> tuple[str, float | None]:
    """Return what the depths count from, and its elevation."""
    reference = _stated_reference(header, options)
    if not reference and stated.own is None and not stated.above:
        reference = next((name for name in (_BUSHING, _FLOOR) if stated.named[name]), _GROUND)
        if reference != _GROUND:
            findings.assumed.append(
                f"No depth reference is stated; taken as {_worded(reference)} "
                "(option depth_reference)."
            )
    named, own = stated.named.get(reference), stated.own
    if named is None or own is None or abs(named - own) <= _AGREEING:
        return reference, _first(own, named)
    if options.depth_reference is None:
        raise LineError(
            header.all(*_OWN_LEVEL)[0].line,
            f"depths count from {own:g} m, but {_worded(reference)} is at {named:g} m. "
            "Say what they count from with the option depth_reference.",
        )
    return _answer(options), _first(stated.named.get(_answer(options)), own)


def _in_degrees(
    north: Entry, east: Entry, header: Header, options: ImportOptions, findings: Findings
) -> Position:
    side = options.letter_o or angles.meaning_of_o(f"{north.description} {east.description}")
    words = [entry.value if is_angle(entry.unit) else entry.text for entry in (north, east)]
    try:
        latitude = angles.parse_angle(words[0], "latitude", side)
        longitude = angles.parse_angle(words[1], "longitude", side)
    except InputError as error:
        if "option" in str(error):
            raise
        findings.warnings.append(f"The position is not used: {error}")
        return Position()
    if 50 < longitude < 170 and _WESTERN.fullmatch(header.word("CTRY")):
        findings.warnings.append(
            f"The longitude has no sign; read as west, as CTRY is {quoted(header.word('CTRY'))}."
        )
        longitude = -longitude
    datum = _datum(header) or collars.grid_code(header.word(*_SYSTEMS))
    return collars.in_degrees(latitude, longitude, datum, options, findings)


def _on_grid(
    east: Entry, north: Entry, header: Header, options: ImportOptions, findings: Findings
) -> Position:
    if is_angle(east.unit):
        return _in_degrees(north, east, header, options, findings)
    (easting, unit), (northing, _) = _quantity(east, findings), _quantity(north, findings)
    if easting is None or northing is None:
        return Position()
    grid = _grid(header, northing, options, findings)
    return collars.on_grid(easting, northing, unit, grid, options, findings)


def _datum(header: Header) -> str:
    """Return the geodetic datum. Writers also use its entries for the datum of the depths."""
    word = header.word(*_DATUMS)
    if word and _reference(word) not in _REFERENCES:
        return word
    if re.match(r"[A-Z]{2,5}\W?(19|20)?\d\d\b(?![.,]\d|\s*(FT|M)\b)", header.word("DATUM").upper()):
        return header.word("DATUM")
    header.pass_over(*_DATUMS, "DATUM")
    return ""


def _grid(header: Header, northing: float, options: ImportOptions, findings: Findings) -> str:
    """Return the name of the grid, which may be spread over datum, projection and zone."""
    system, datum, zone = header.word(*_SYSTEMS), _datum(header), header.word("UTM", "ZONE", "UTMZ")
    parts = [part for part in (datum, system, zone) if part]
    # The datum goes first: a UTM zone alone would be taken as on WGS 84.
    names = (" ".join(parts), f"{datum} {system}", system, datum, f"{system} {zone}")
    numbered = re.fullmatch(r"(?:UTM|MGA)?\W*(?:ZONE)?\W*(\d\d?)\s*([C-X])?", zone or system, re.I)
    band = (numbered[2] or "").upper() if numbered else ""
    if code := next(filter(None, map(collars.grid_code, map(str.strip, names))), ""):
        return code
    if numbered and re.match(r"UTM|MGA|$", system, re.I):
        if options.crs and re.search(rf"zone {int(numbered[1])}(?!\d)", crs_name(options.crs)):
            return options.crs
        # S is also the band from 32° to 40° north.
        south = "C" <= band <= "M" or (band == "S" and not 3.53e6 < northing < 4.44e6)
        utm = f"{datum or 'WGS 84'} UTM zone {int(numbered[1])}{'S' if south else 'N'}"
        for name in (f"{datum} MGA zone {numbered[1]}", *[utm] * bool(band)):
            if code := collars.grid_code(name):
                findings.assumed.append(f"The grid is read as {name} (option crs).")
                return code
    return " ".join(parts)


def _reference(word: str) -> str:
    key = re.sub(r"\(.*|[\W_\d]", "", word.upper())
    known = (name for name, (pattern, _) in _REFERENCES.items() if re.fullmatch(pattern, key))
    return next(known, quoted(word) if key else "")


def _stated_reference(header: Header, options: ImportOptions) -> str:
    """Return what depths count from. The option answers if the file is silent or in two minds."""
    entries = [entry for entry in header.all("DREF", "LMF") if _reference(entry.text)]
    names = [_reference(entry.text) for entry in entries]
    known = list(dict.fromkeys(name for name in names if name in _REFERENCES))
    if len(known) == 1:
        return known[0]
    if options.depth_reference:
        return _answer(options)
    if known:
        raise LineError(
            entries[-1].line,
            f"depths count from both {_worded(known[0])} and {_worded(known[1])}. "
            "Say which with the option depth_reference.",
        )
    return next(iter(names), "")


def _answer(options: ImportOptions) -> str:
    return "EREF" if options.depth_reference == "eref" else options.depth_reference or ""


def _first(*levels: float | None) -> float | None:
    return next((level for level in levels if level is not None), None)


def _worded(reference: str) -> str:
    if reference in _REFERENCES:
        return "sea level" if reference == _SEA else f"the {reference.replace('-', ' ')}"
    return reference or "the depth reference"


def _doubt(reference: str, height: float | None, ground: float | None, findings: Findings) -> None:
    taken = f"Depths count from {_worded(reference)}, which is taken as the top of the hole"
    if height is not None:
        findings.warnings.append(f"{taken}: the header puts it {height:.0f} m above the ground.")
    else:
        remarks = findings.assumed if ground is None else findings.warnings
        remarks.append(f"{taken}: its height above the ground is not stated.")


def _quantity(entry: Entry, findings: Findings) -> tuple[float | None, float | None]:
    """Return an entry's number, and the length of its unit in m if it states one."""
    touching = to_number(entry.unit) is not None
    match = _LENGTH.fullmatch(entry.text if touching else entry.value)
    unit = (match[2].replace("'", "ft") if match else "") or ("" if touching else entry.unit)
    grouped = match and re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+(\.\d*)?", match[1])
    value = to_number(match[1].replace(",", "") if grouped else match[1]) if match else None
    if value is None or not abs(value) < 1e8 or (unit and not metres_per(unit)):
        findings.warnings.append(
            f"{entry.mnemonic} is not used: {quoted(entry.text)} is no length."
        )
        return None, None
    return value, metres_per(unit)


def _length(entry: Entry | None, usual: float, findings: Findings) -> float | None:
    value, unit = _quantity(entry, findings) if entry else (None, None)
    if value is None or value in (-999.0, -9999.0, -99999.0):
        return None
    if unit is None and value:
        word = "metres" if usual == 1 else "feet"
        collars.say(findings.assumed, f"Elevations have no unit; read as {word}, like the depths.")
    return round(value * (unit or usual), 6)
