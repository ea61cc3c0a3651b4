"""What the heading of a column says: a quantity, a unit, and perhaps the name of a sounding."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from compute.data import units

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
_NAME_LIKE = re.compile(r"(?!col|field|var|unnamed)[^\W\d]{0,10}\d+[a-z]?")


@dataclass(frozen=True)
class Heading:
    """A column's heading: as written, reduced to words of letters or digits, and its unit.

    `symbol` is a quantity in brackets, as in "Abs(Zm)". `label` names the column's sounding.
    """

    index: int
    text: str
    words: tuple[str, ...]
    unit: str
    symbol: str = ""
    label: str = ""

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
    return Heading(index, text, tuple(re.findall(r"[^\W\d_]+|\d+", name)), unit, symbol, label)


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


def recognise(
    headings: Sequence[Heading], vocabulary: Vocabulary, repeatable: Collection[str] = ()
) -> dict[str, list[Heading]]:
    """Return the columns of each meaning. A `repeatable` one may have one for each sounding."""
    by_name: dict[str, list[Heading]] = {}
    for before, heading in zip([None, *headings], headings, strict=False):
        by_name.setdefault(heading.name, []).append(heading)
        if before and heading.name in ERROR_WORDS:  # A bare "Error" belongs to the column before.
            by_name.setdefault(f"{before.name}error", []).append(heading)
    found = {}
    for meaning, names in vocabulary.items():
        if columns := next((by_name[name] for name in names if name in by_name), None):
            found[meaning] = [heading for heading in columns if heading.unit == columns[0].unit]

    known = {name for names in vocabulary.values() for name in names} if repeatable else set()
    wanted = {name: key for key in repeatable if key not in found for name in vocabulary[key]}
    for heading in headings if wanted else ():
        if heading.name not in known and (labelled := _labelled(heading, wanted)):
            found.setdefault(labelled[0], []).append(labelled[1])
    return found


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
    for size in range(len(words) - 1, 0, -1):
        for quantity, rest in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            if "".join(quantity) in wanted and _NAME_LIKE.fullmatch("".join(rest)):
                written = re.search(r"[\W_]*".join(rest), heading.text, re.I)
                label = written[0] if written else "".join(rest)
                return wanted["".join(quantity)], replace(heading, words=quantity, label=label)
    return None
