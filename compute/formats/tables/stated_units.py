"""Units that a line above or below a table states, such as "All distances in feet"."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from compute.data import units
from compute.formats.findings import Findings
from compute.formats.tables.headings import Heading
from compute.formats.tables.preamble import note_read
from compute.formats.tables.table import Table
from compute.formats.text import LineError, quoted

_SPACINGS = ("ab2", "mn2", "ab", "mn", "a", "spacing", "am", "separation", "gap")
_DEPTHS = ("top", "base", "depth", "thickness", "final_depth")
_HEIGHTS = ("elevation", "top_level", "base_level")
_POSITIONS = ("easting", "northing", "distance", "elevation")
_RESISTIVITIES = ("rho", "rho_xy", "rho_yx", "resistivity", "magnitude", "real", "imaginary")
_PHASES = ("phase", "phase_xy", "phase_yx")
LENGTHS = (*_SPACINGS, *_DEPTHS, *_HEIGHTS, "distance")

# The units of each quantity, and the columns that "Units: …" speaks of.
_QUANTITIES = (
    (units.METRES, LENGTHS),
    (units.OHM_METRES, _RESISTIVITIES),
    (units.OHMS, ("resistance",)),
    (units.SECONDS, ("time", "period")),
    (units.HERTZ, ("frequency",)),
    (units.DEGREES, _PHASES),
    (units.VOLTS, ("voltage",)),
    (units.AMPERES, ("current",)),
)
_SUBJECTS = {
    r"distances?|distancias?|lengths?|dimensions?|abstande|langen": (*LENGTHS[:-4], "distance"),
    r"spacings?|separations?|espacements?|auslagen?": _SPACINGS,
    r"ab(/2)?": ("ab2", "ab"),
    r"mn(/2)?": ("mn2", "mn"),
    r"depths?|tiefen?|teufen?|profondeurs?|profundidad(es?)?|intervals?": _DEPTHS,
    r"thickness(es)?": ("thickness",),
    r"elev(ations?)?|heights?|altitudes?|levels?|hohen?": _HEIGHTS,
    r"coordinates?|eastings?|northings?|koordinaten": ("easting", "northing"),
    r"resistivit(y|ies|es?)|resistividad(es?)?|rho_?a?|ρ_?a?": _RESISTIVITIES,
    r"resistances?|r": ("resistance",),
    r"times?": ("time",),
    r"periods?": ("period",),
    r"frequenc(y|ies)": ("frequency",),
    r"phases?": _PHASES,
    r"voltages?|v": ("voltage",),
    r"currents?|i": ("current",),
}
_GENERAL = re.compile(r"units?|unites?|unidad(es?)?|einheit(en)?|all|measurements?|values|data")
_FILLER = re.compile(
    r"in|en|em|are|is|were|and|und|et|y|the|of|a|note|nb|given|measured|recorded|expressed|listed"
    r"|electrode|apparent|app|gate|alle|angaben|toutes|les|sont|todas|las|sind|used"
)
_FEET = r"feet|foot|ft|pieds|pies|fuss"
_LENGTH = rf"{_FEET}|(?:centi|milli|kilo)?met(?:re|er|ro)[sn]?|[ckm]?m"
_FOREIGN = r"inch(?:es)?|yards?|yds?|miles"
_UNIT = re.compile(
    rf"(?<![\w/])(?:k?(?:ohms?|ω)(?:[-\s.·*]?(?:{_LENGTH}))?|{_LENGTH}|{_FOREIGN}|k?hz|[muμ]s"
    r"|(?:milli|micro)?seconds|m?rad|(?:milli)?radians|deg(?:rees)?|[muμ]v|ma)(?![\w/])"
)
_AFTER_NUMBER = re.compile(r"(?<![/\d])\d+[\s,;\"(\[-]*$")
_BEFORE_NUMBER = re.compile(r"[)\].]*(?:[ a-z.]{0,24}[:=])?[\s,;\"]*[-+]?\d")
_ASSUMED = ("m", "ohmm", "ohm")
_LINES_BELOW = 30


@dataclass(frozen=True)
class _Statement:
    """A unit for the columns of some meanings. Unless it is `plain`, it may be of other things."""

    line: int
    written: str
    unit: str
    meanings: tuple[str, ...]
    plain: bool


def applied(table: Table, findings: Findings) -> Table:
    """Give a stated unit to the columns that have none, or ask where that is in doubt."""
    statements = [own for line, content in _lines(table) for own in _statements(line, content)]
    if not statements:
        return table
    matches = {
        meaning: [_with_unit(table, meaning, column, statements, findings) for column in columns]
        for meaning, columns in table.matches.items()
    }
    feet = next((own for own in statements if own.unit == "ft" and own.plain), None)
    left = [
        quoted(matches[meaning][0].text)
        for meaning in (*_SPACINGS[:1], *_DEPTHS[:3], *_POSITIONS)
        if meaning in matches and not matches[meaning][0].unit
    ]
    if feet and left:
        findings.warnings.append(
            f"Line {feet.line} speaks of feet, but not of {', '.join(left)}. "
            "Check the unit that is assumed (option columns)."
        )
    return replace(table, matches=matches)


def _with_unit(
    table: Table, meaning: str, column: Heading, statements: list[_Statement], findings: Findings
) -> Heading:
    own = [statement for statement in statements if meaning in statement.meanings]
    # "Elevations in m" is an exception to "Units: ft".
    narrowest = min((len(statement.meanings) for statement in own if statement.plain), default=0)
    own = [one for one in own if not one.plain or len(one.meanings) == narrowest]
    if (
        not own
        or column.name.startswith("cond")
        or (meaning in _DEPTHS and _has_unit_column(table))
    ):
        return column
    if column.unit:
        _check_heading(table, meaning, column, own, findings)
        return column
    first = own[0]
    for statement in own:
        among_rows = table.rows[0].line < first.line < table.rows[-1].line
        if statement.unit != first.unit or not statement.plain or among_rows:
            if all(one.unit in _ASSUMED for one in own):
                return column
            other = f", but line {first.line} says {first.written}" * (statement.unit != first.unit)
            raise LineError(
                statement.line,
                f"it speaks of {statement.written}{other}, and {quoted(column.text)} has no unit. "
                "Head the columns with their units (option columns).",
            )
    for statement in own:
        note_read(statement.line)
    findings.assumed.append(
        f"{quoted(column.text)} is in {first.written}, as line {first.line} says."
    )
    return replace(column, unit=first.unit)


def _check_heading(
    table: Table, meaning: str, column: Heading, statements: list[_Statement], findings: Findings
) -> None:
    scale = next((scale for scale, _ in _QUANTITIES if column.unit in scale), {})
    stated = [own for own in statements if own.plain and own.unit in scale]
    if not stated or any(scale[own.unit] == scale[column.unit] for own in stated):
        return
    first = stated[0]
    if meaning in _POSITIONS and len(first.meanings) > len(_HEIGHTS):
        return  # Positions often have a unit of their own.
    clash = f"says {first.written}, but {quoted(column.text)} is in {column.unit}."
    if not table.layout.labels:
        raise LineError(first.line, f"it {clash} Say which holds (option columns).")
    findings.warnings.append(f"Line {first.line} {clash} The heading is used.")


def _has_unit_column(table: Table) -> bool:
    columns = () if "curve" in table else table.matches.get("unit", ())
    return any(re.fullmatch(_LENGTH, table.rows[0].cells[own.index].lower()) for own in columns)


def _lines(table: Table) -> Iterator[tuple[int, str]]:
    lines, end = table.layout.text.lines, table.rows[-1].line
    yield from enumerate(lines[: table.layout.above], 1)
    for row in table.rows:
        yield from row.notes
    for line, content in enumerate(lines[end : end + _LINES_BELOW], end + 1):
        if re.match(r"\W*\d", content):
            break  # Another table.
        yield line, content


def _statements(line: int, content: str) -> Iterator[_Statement]:
    letters = unicodedata.normalize("NFKD", content[:1000]).casefold()
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    start, listing = 0, False
    for match in _UNIT.finditer(text):
        before, start = text[start : match.start()], match.end()
        if _AFTER_NUMBER.search(before) or _BEFORE_NUMBER.match(text, match.end()):
            listing = False
            continue  # The unit of one value, as in "Elevation: 500 ft".
        clause = re.split(r"(?<=\w{4})\.\s|[;,](?=\s*all\b)", before)[-1]
        words = re.findall(r"[^\W_][\w/]*", clause)
        subjects = [_subject(word) for word in words]
        general = any(map(_GENERAL.fullmatch, words))
        known = all(
            subject or _GENERAL.fullmatch(word) or _FILLER.fullmatch(word)
            for word, subject in zip(words, subjects, strict=True)
        )
        # A title may come first, as in "VES 3, distances in feet".
        tail = re.findall(r"[^\W_][\w/]*", re.split(r"[,;(:]| - ", clause)[-1])
        if (
            not known
            and len(tail) > 1
            and _subject(tail[0])
            and tail[1:] in (["in"], ["are", "in"])
        ):
            known = True
        unit = units.plain(re.sub(_FEET, "ft", re.sub(r"met(?:re|er|ro)[sn]?", "m", match[0])))
        usual = next((usual for scale, usual in _QUANTITIES if unit in scale), LENGTHS)
        named = tuple(meaning for subject in subjects for meaning in subject)
        listing = known and (general or listing)
        if known and (named or listing):
            suited = (*usual, "easting", "northing") if usual is LENGTHS else usual
            meanings = tuple(own for own in named if own in suited) if named else usual
            yield _Statement(line, match[0], unit, meanings, plain=True)
        elif _is_suspect(match[0], unit, clause):
            yield _Statement(line, match[0], unit, named or usual, plain=False)


def _subject(word: str) -> tuple[str, ...]:
    return next((own for pattern, own in _SUBJECTS.items() if re.fullmatch(pattern, word)), ())


def _is_suspect(written: str, unit: str, before: str) -> bool:
    """Tell whether a loose mention casts doubt on metres, unlike "Ft Worth" or "foot of a hill"."""
    if written == "feet" or unit in ("ohmft", "ohmcm"):
        return True
    led = re.search(r"(?:\b(?:in|en)\s+|[(\[])$", before)
    return bool(led) and (unit in ("ft", "cm") or bool(re.fullmatch(_FOREIGN, written)))
