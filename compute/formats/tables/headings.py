"""What the heading of a column says: a quantity, a unit, and perhaps the name of a sounding."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from compute.data import units
from compute.formats.tables import wording

# For each meaning, the headings that stand for it, the most telling first.
Vocabulary = Mapping[str, Sequence[str]]

ERROR_WORDS = ("error", "err", "errorbar", "std", "stdev", "stddev", "sd", "stderr", "uncertainty")

_BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|[(\[][^()\[\]]*[)\]])*)[)\]}]")
# In brackets, these are part of the name instead of a unit.
_QUALIFIER = re.compile(r"[zt]?(xx|xy|yx|yy|te|tm)|tz?[xy]|abs|phi")
_SYMBOLS = ("z", "zm", "rho", "ρ")
# A lone letter after a name is a unit only here: "rho_a" is not in amperes.
_LETTER_UNITS = {
    "s": r".*(time|period|ramp|width)|t",
    "a": r".*current|i",
    "v": r".*voltage|d?[uv]",
}
_MEASURED = re.compile(r"^(?:observed|measured)|(?<=.)(?:obs|observed|meas|measured)$")
_DERIVED = (
    r"log|lg|ln|model(?:l?ed)?|calc(?:ulated)?|computed|pred(?:icted)?|fit(?:ted)?|inv(?:erted)?"
    r"|sim(?:ulated)?|synth(?:etic)?|theor(?:etical)?|max|min"
)
_NAME_LIKE = re.compile(
    rf"(?!col|field|var|unnamed|(?:{_DERIVED}|err|error|std)\d)[^\W\d]{{0,10}}\d+[a-z]?"
)
# In brackets too, these say what a column holds.
_TELLING = re.compile(
    rf"[(\[]\s*((?:(?!min\b)(?:{_DERIVED})\d*|{'|'.join(ERROR_WORDS)}|m(?:ax|in)imum"
    r"|app(?:arent)?|meas(?:ured)?|obs(?:erved)?|(?:ρ|rho)_?a|(?:ab|mn)/2)\.?)\s*[)\]]",
    re.I,
)
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_MAX_LABELLED = 7  # words
_SIZES = units.OHM_METRES | units.OHMS | units.SIEMENS
_LENGTHS = ("ab2", "mn2", "ab", "mn", "a", "spacing", "top", "base", "depth", "elevation")
# The units that suit a meaning. An empty one is there where a length needs none.
_SUITABLE: dict[str, Collection[str]] = {
    **dict.fromkeys(_LENGTHS, units.METRES),
    **dict.fromkeys(("rho", "rho_xy", "rho_yx"), units.OHM_METRES),
    **dict.fromkeys(("phase", "phase_xy", "phase_yx"), units.DEGREES),
    **dict.fromkeys(("magnitude", "real", "imaginary", "resistivity"), _SIZES),
    **dict.fromkeys(("time", "period"), units.SECONDS),
    "frequency": units.HERTZ,
    "resistance": units.OHMS,
    "current": units.AMPERES,
    "voltage": units.VOLTS,
}


@dataclass(frozen=True)
class Heading:
    """A column's heading: as written, reduced to words of letters or digits, and its unit.

    `symbol` is a quantity in brackets, as in "Abs(Zm)". `label` names the column's sounding.
    `terms` are the parts of the name as written, which may stand in any order.
    """

    index: int
    text: str
    words: tuple[str, ...]
    unit: str
    symbol: str = ""
    label: str = ""
    terms: wording.Terms = ()

    @property
    def name(self) -> str:
        return _MEASURED.sub("", "".join(self.words))


def errors_of(names: Iterable[str]) -> tuple[str, ...]:
    """Return the headings of the errors of quantities."""
    marks = (*ERROR_WORDS, "sigma", "relerr", "relerror")
    forms = [form for name in names for mark in marks for form in (name + mark, mark + name)]
    return (*forms, *(mark + name for name in names for mark in ("d", "delta")))


@lru_cache(maxsize=4096)
def parse(index: int, text: str) -> Heading:
    """Return what a heading says.

    Examples
    --------
    >>> [(each.name, each.unit) for each in (parse(0, "dB/dt [nV/(A m²)]"), parse(0, "rho_a_ohmm"))]
    [('dbdt', 'nv/am2'), ('rhoa', 'ohmm')]
    """
    spelt = _TELLING.sub(r" \1 ", text[:200])
    heading = parse_literally(index, spelt)
    parted = parse_literally(index, _CAMEL.sub(" ", spelt))
    # "RhoApp" has two terms, and "DepthFt" a unit. Capitals within a unit part nothing.
    if not heading.unit and len(parted.name) > 2 and units.is_unit(parted.unit):
        heading = parted
    unit = _prefixed_ohms(text) if heading.unit == "mohm" else heading.unit
    return replace(heading, text=text, terms=parted.terms, unit=unit)


def _prefixed_ohms(text: str) -> str:
    """Tell mΩ from MΩ. "MOHM" may be either and "m·Ω" a resistivity, so they are no known unit."""
    text = unicodedata.normalize("NFKC", text)
    if re.search(r"m(?:Ω|[Oo]hm|OHM)|(?i:milli)", text):
        return "mohm"
    return "megaohm" if re.search(r"M(?:Ω|[Oo]hm)", text) else "m ohm"


@lru_cache(maxsize=4096)
def parse_literally(index: int, text: str) -> Heading:
    """Return a heading's words and unit. The keys of stored mappings depend on both."""
    name, unit, symbol, label = text[:200].strip(), "", "", ""
    for match in _BRACKETED.finditer(name):
        inner = units.plain(match[1])
        if _QUALIFIER.fullmatch(inner) or (inner in ("a", "n") and "spacing" in name.lower()):
            continue
        name = name.replace(match[0], " ", 1)
        if inner in _SYMBOLS:
            symbol = inner
        elif _NAME_LIKE.fullmatch(inner) and not units.is_unit(inner) and not inner.isdigit():
            label = match[1].strip()
        else:
            unit = unit or inner.strip("-")
    if not unit:
        name, unit = _split_suffix(name)
    if "%" in name:
        is_error = re.search("err|std|dev", name, re.I) or not name.lstrip().startswith("%")
        name, unit = name if is_error else f"{name} error", "%"

    name = unicodedata.normalize("NFKC", name).casefold().replace("±", " error ")
    name = re.sub(
        r"(?<=\w)(''|\"|\u2032\u2032)(?!\S)", " imag", name.strip('"') if name[:1] == '"' else name
    )
    name = re.sub(r"(?<=\w)['\u2032](?!\S)", " real", name)
    for letter, word in {"ρ": "rho", "φ": "phi", "σ": "sigma", "δ": "d", "∂": "d"}.items():
        name = name.replace(letter, word)
    parts = re.findall(r"[^\W\d_]+|\d+|/", name)
    words = tuple(part for part in parts if part != "/")
    return Heading(index, text, words, unit, symbol, label, wording.terms(parts))


def _is_unit_of(name: str, unit: str) -> bool:
    if unit in _LETTER_UNITS:
        return bool(re.fullmatch(_LETTER_UNITS[unit], re.sub(r"[\W\d_]", "", name.lower())))
    return units.is_unit(unit)


def _split_suffix(name: str) -> tuple[str, str]:
    """Part "Time_ms" into a name and a unit. A bare unit such as "uV/A" is both."""
    whole = units.plain(name)
    if len(whole) > 1 and whole not in units.METRES and units.is_unit(whole):
        return name, whole
    for gap in re.finditer(r"(?<=[^\s_/,:])[\s_/,:]+(?:in\s+)?", name):
        start, unit = name[: gap.start()], units.plain(name[gap.end() :].replace("_per_", "/"))
        if _is_unit_of(start, unit):
            return start, unit
    return name, ""


def is_derived(text: str) -> bool:
    """Tell whether a heading speaks of a model, an extreme or an error, not of a measurement."""
    words = parse(0, text).words
    return any(re.fullmatch(_DERIVED, word) or word in ERROR_WORDS for word in words)


def reworded(headings: Sequence[Heading], vocabulary: Vocabulary) -> list[Heading]:
    """Return the headings, with the vocabulary's words for those that say the same in others."""
    known = set[str]().union(*vocabulary.values())

    def known_words(terms: wording.Terms) -> wording.Terms:
        return next((words for words in wording.spellings(terms) if "".join(words) in known), ())

    def reword(heading: Heading) -> Heading:
        if words := known_words(heading.terms):
            return replace(heading, words=words)
        for first, second in wording.halves(heading.terms):
            # A name and its symbol, as in "Frequency f".
            words, symbol = known_words(first), "".join(second)
            if (
                words
                and len(symbol) <= min(4, len("".join(words)) - 1)
                and any("".join(words) in own and symbol in own for own in vocabulary.values())
            ):
                return replace(heading, words=words)
        return heading

    return [heading if heading.name in known else reword(heading) for heading in headings]


def usability(meaning: str, heading: Heading) -> int:
    """Return 2 for a unit that suits the meaning, 1 for none where one is needed, else 0."""
    if meaning not in _SUITABLE or heading.unit in _SUITABLE[meaning]:
        return 2
    if not heading.unit:
        return 2 if meaning == "rho" and wording.gist(heading.name) == "rhoa" else 1
    return 2 if meaning == "voltage" and units.transient_unit(heading.unit) else 0


def candidates(headings: Sequence[Heading], vocabulary: Vocabulary) -> dict[str, list[Heading]]:
    """Return the columns that may have each meaning: by their unit, then the most telling first."""
    headings = reworded(headings, vocabulary)
    by_name: dict[str, list[Heading]] = {}
    for before, heading in zip([None, *headings], headings, strict=False):
        by_name.setdefault(heading.name, []).append(heading)
        if before and heading.name in ERROR_WORDS:  # A bare "Error" belongs to the column before.
            by_name.setdefault(f"{before.name}error", []).append(heading)
    found = {}
    for meaning, names in vocabulary.items():
        named = {own.index: own for name in names if name in by_name for own in by_name[name]}
        if named:
            found[meaning] = sorted(named.values(), key=lambda own: -usability(meaning, own))
    return found


def recognise(
    headings: Sequence[Heading], vocabulary: Vocabulary, repeatable: Collection[str] = ()
) -> dict[str, list[Heading]]:
    """Return the columns of each meaning. A `repeatable` one may have one for each sounding."""
    found = {
        meaning: [column for column in columns if _repeats(column, columns[0])]
        for meaning, columns in candidates(headings, vocabulary).items()
    }
    known = {name for names in vocabulary.values() for name in names} if repeatable else set()
    wanted = {name: key for key in repeatable if key not in found for name in vocabulary[key]}
    for heading in headings if wanted else ():
        if heading.name not in known and (labelled := _labelled(heading, wanted)):
            found.setdefault(labelled[0], []).append(labelled[1])
    return found


def _repeats(column: Heading, first: Heading) -> bool:
    """Tell whether two columns are headed alike, as those of soundings side by side are."""
    return "".join(column.terms) == "".join(first.terms) and column.unit == first.unit


def named_columns(headings: Sequence[Heading], taken: Collection[int]) -> list[Heading]:
    """Return the columns that are headed by nothing but a name such as "VES 3"."""
    return [
        replace(heading, label=_BRACKETED.sub("", heading.text).strip())
        for heading in headings
        if heading.index not in taken
        and _NAME_LIKE.fullmatch(heading.name)
        and not re.fullmatch(r"[-\d]*[.,]\d+", heading.text)
    ]


def _labelled(heading: Heading, wanted: Mapping[str, str]) -> tuple[str, Heading] | None:
    """Read "Rho VES1" or "S2 phase" as a quantity and the name of its sounding."""
    words = heading.words
    for size in range(len(words) - 1, 0, -1) if len(words) <= _MAX_LABELLED else ():
        for quantity, rest in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            if not _NAME_LIKE.fullmatch("".join(rest)) or is_derived(" ".join(rest)):
                continue
            forms = [quantity]
            if not rest[0].isdigit():  # Else "VES" would be passed over in "Rho VES 1".
                forms += wording.spellings(wording.terms(list(quantity)))
            if quantity := next((form for form in forms if "".join(form) in wanted), ()):
                written = re.search(r"[\W_]*".join(rest), heading.text, re.I)
                label = written[0] if written else "".join(rest)
                return wanted["".join(quantity)], replace(heading, words=quantity, label=label)
    return None
