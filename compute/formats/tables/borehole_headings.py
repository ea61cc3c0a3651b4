"""The headings of borehole tables, and which columns make strata or a log."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from compute.formats.tables import positions
from compute.formats.tables.headings import Heading, parse, recognise
from compute.formats.tables.table import Columns

_LAYERS = ("", "layer", "strata", "stratum", "interval", "unit", "formation", "geol")
_HEIGHTS = ("elevation", "elev", "level", "altitude", "z", "cote", "cota", "höhe")
_TOPS = ("top", "from", "start", "upper", "roof")
_BASES = ("base", "bottom", "bot", "to", "end", "lower", "floor")
_TOO_COMMON = ("start", "end", "upper", "lower", "floor")


def _joined(firsts: Sequence[str], seconds: Sequence[str]) -> tuple[str, ...]:
    pairs = [(first, second) for first in firsts for second in seconds]
    return tuple(dict.fromkeys(name for one, two in pairs for name in (one + two, two + one)))


def _boundaries(words: Sequence[str]) -> tuple[str, ...]:
    qualified = _joined(words[:2], _LAYERS[1:])
    plain = [name for name in _joined(words, ("", "depth", "md")) if name not in _TOO_COMMON]
    return (*plain, *qualified, *_joined(qualified, ("depth",)))


VOCABULARY = {
    **{
        name: headings
        for name, headings in positions.BESIDE_DATA.items()
        if name not in ("distance", "line")
    },
    "easting": (*positions.BESIDE_DATA["easting"], "e"),
    "northing": (*positions.BESIDE_DATA["northing"], "n"),
    "elevation": (
        *("elevation", "groundlevel", "collar", "collarelevation", "groundelevation", "elev"),
        *("surfaceelevation", "collarrl", "collarz", "gl", "gok", "altitude", "ansatzhöhe", "z"),
    ),
    "name": (
        *positions.BOREHOLE_HEADINGS,
        *("bhid", "bhno", "boreholeno", "holeno", "holename", "wellid", "wellno", "drillhole"),
        *("boring", "boringid", "locaid", "locationid", "bohrung", "forage", "sondage", "sondeo"),
        *("pozo", "furo", "скважина", "name", "id"),
    ),
    "top": (
        *_boundaries(_TOPS),
        *("von", "tiefevon", "teufevon", "oberkante", "de", "desde", "da", "techo", "toit", "topo"),
        *("от", "кровля"),
    ),
    "base": (
        *_boundaries(_BASES),
        *("bis", "tiefebis", "teufebis", "unterkante", "à", "hasta", "até"),
        *("muro", "mur", "до", "подошва"),
    ),
    "top_level": _joined(("top", "from", "roof", "toit", "techo"), _HEIGHTS),
    "base_level": _joined(("base", "bottom", "to", "floor", "mur", "muro"), _HEIGHTS),
    "thickness": (
        *_joined(("thickness", "thick"), _LAYERS),
        *("mächtigkeit", "maechtigkeit", "épaisseur", "epaisseur", "espesor", "espessura"),
        *("spessore", "мощность"),
    ),
    "final_depth": ("finaldepth", "totaldepth", "holedepth", "maxdepth", "td", "eoh", "endteufe"),
    "depth": (
        *("depth", "dept", "md", "depthinterval", "depthrange", "tiefe", "teufe", "profondeur"),
        *("profundidad", "profundidade", "profondità", "глубина"),
    ),
    "lithology": (
        *("lithology", "lith", "rock", "rocktype", "geology", "material", "formation"),
        *("lithologie", "litología", "litologia", "gestein", "bodenart", "литология", "порода"),
    ),
    # These may hold a mere code or number, so a description goes before them.
    "rock_name": (
        *("strataname", "stratumname", "lithologyname", "litho", "rockname", "soiltype", "soil"),
        *("strata", "stratum", "lithologycode", "lithcode", "lith1"),
    ),
    "unit": ("unit", "units", "depthunit"),
    "description": (
        *_joined(("description", "desc"), (*_LAYERS, "lithology", "lithological", "soil", "rock")),
        *("beschreibung", "descripción", "descripcion", "descrição", "descrizione", "описание"),
    ),
    "remarks": ("remarks", "geologycomment"),
    "resistivity": (
        *("resistivity", "rho", "res", "rt", "ild", "lld", "résistivité", "resistividad"),
        *("conductivity", "cond"),
    ),
    "curve": ("curve",),
    "value": ("value",),
}
DESCRIPTIONS = ("lithology", "unit", "description", "rock_name", "remarks")
BOUNDARIES = ("top", "base", "top_level", "base_level", "thickness")

# What follows the unit of a height above the sea, or of a depth below the ground.
_MARK = r"(?:(?<![^\W\d_])|(?<=\bm)|(?<=_m)|(?<=\bft))(?:{})(?![^\W_])\.?"
_ABOVE = re.compile(
    _MARK.format(
        r"a\.? ?(?:m\.? ?)?s\.? ?l|msl|a?\.?o\.?d|ahd|rl|nap|ngf|s\.? ?n\.? ?m|s\.?l\.?m"
        r"|(?:ü(?:ber|\.)? ?)?n\.?h?n|ü\.? ?m|above (?:mean )?sea(?: level)?"
    ),
    re.I,
)
_BELOW = re.compile(
    _MARK.format(r"b\.? ?g\.? ?[ls]|bls|u(?:nter|\.)? ?gok|below (?:ground|surface)(?: level)?"),
    re.I,
)
_DEPTH = re.compile(r"depth|tiefe|teufe|(?<![a-z])md(?![a-z])", re.I)


def says_depth(heading: Heading) -> bool:
    """Tell whether a heading rules out that its column holds elevations."""
    return bool(_DEPTH.search(heading.text) or _BELOW.search(heading.text))


def is_log(meanings: Collection[str]) -> bool:
    found = {*meanings}
    if {"depth", "curve", "value"} <= found:
        return True
    layered = found.intersection(BOUNDARIES) and found.intersection(DESCRIPTIONS)
    return {"depth", "resistivity"} <= found and not layered


def complete(meanings: Collection[str]) -> bool:
    found = {"lithology" if meaning == "rock_name" else meaning for meaning in meanings}
    if is_log(found):
        return True
    if {"top", "base"} <= found or {"top_level", "base_level"} <= found:
        return bool(found.intersection(DESCRIPTIONS)) or {"name", "resistivity"} <= found
    if found.intersection(BOUNDARIES):
        return bool(found & {"lithology", "description"})
    # A list of wells, too, has a depth and a description for each.
    placed = found & {"latitude", "easting", "elevation"}
    return "depth" in found and ("lithology" in found or ("description" in found and not placed))


def choose(headings: Sequence[Heading], columns: Columns) -> Columns:
    """Return one column for each meaning that is read, so that the others are listed as unused."""
    columns = _with_marked(headings, columns)
    if "top" in columns and "base" not in columns and columns["top"][0].name in ("de", "da"):
        until = [heading for heading in headings if heading.name == "a"]
        columns = columns | {"base": until} if until else columns
    if is_log(columns):
        long = {"curve", "value"} <= columns.keys()
        idle = {*BOUNDARIES, *DESCRIPTIONS, "final_depth"} - ({"unit"} if long else set())
        idle |= {"resistivity"} if long else {"curve", "value"}
    else:
        ends = [end for end in ("top", "base") if {end, f"{end}_level"} & columns.keys()]
        idle = {"curve", "value"}
        idle |= {"thickness", "depth"} if len(ends) == 2 else set()
        idle |= {"final_depth"} if "base" in ends or "thickness" in columns else set()
        idle |= {"remarks"} if "description" in columns else set()
    return {meaning: found[:1] for meaning, found in columns.items() if meaning not in idle}


def _with_marked(headings: Sequence[Heading], columns: Columns) -> Columns:
    """Read headings such as "Top (m a.s.l.)" and "Depth mbgl"."""
    for heading in headings:
        mark = _ABOVE.search(heading.text) or _BELOW.search(heading.text)
        if mark is None:
            continue
        bare = parse(heading.index, mark.re.sub("", heading.text).strip(" _"))
        meanings = recognise([bare], VOCABULARY).keys() & {*BOUNDARIES, "depth", "elevation"}
        for meaning in sorted(meanings)[:1]:
            level = mark.re is _ABOVE and meaning in ("top", "base")
            if mark.re is _ABOVE and meaning == "depth":
                continue
            others = {
                key: kept
                for key, found in columns.items()
                if (kept := [own for own in found if own.index != heading.index])
            }
            key = f"{meaning}_level" if level else meaning
            columns = others | {key: [*others.get(key, ()), replace(bare, text=heading.text)]}
    return columns
