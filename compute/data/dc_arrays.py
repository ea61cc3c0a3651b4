"""The names of DC arrays, as people write them."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

Array = Literal[
    "schlumberger",
    "wenner",
    "wenner-beta",
    "wenner-gamma",
    "wenner-schlumberger",
    "dipole-dipole",
    "pole-dipole",
    "pole-pole",
    "half-schlumberger",
]
TITLES: dict[str, str] = {
    "schlumberger": "Schlumberger",
    "wenner": "Wenner",
    "wenner-beta": "Wenner beta",
    "wenner-gamma": "Wenner gamma",
    "wenner-schlumberger": "Wenner-Schlumberger",
    "dipole-dipole": "dipole-dipole",
    "pole-dipole": "pole-dipole",
    "pole-pole": "pole-pole",
    "half-schlumberger": "half-Schlumberger",
}

# These are searched in lower case, without accents, and with spaces for punctuation.
_WENNER = r"(?:[wv]enner|веннер\w*|温纳)"
_SCHLUMBERGER = r"(?:sc?hl[uo]mb(?:[eu]r?[gj]er)?|шлюмберже|施伦贝[谢格尔]+|斯伦贝谢)"
_DIPOLE = r"(?:dip[oô]l[eoi]?|дипол\w*|偶极)"
_POLE = r"(?:(?:mono)?pol[eoi]?|kutub|пол[ье]|单极)"
_HALF = r"(?:half|semi|demi|hemi|halb|medio|meio)"
# The first that matches takes the words, so that a longer name goes before its parts.
_SPELLINGS = {
    "equatorial dipole": rf"(?:{_DIPOLE} ?)*(?:e[qck]u?atorial\w*|экваториальн\w*)(?: ?{_DIPOLE})+"
    rf"|(?:{_DIPOLE} ?)+(?:e[qck]u?atorial\w*|экваториальн\w*)",
    "off-line dipole": rf"(?:azimuthal|radial|parallel|perpendicular|broadside)(?: ?{_DIPOLE})+",
    "half-Wenner": rf"{_HALF} ?{_WENNER}",
    "Lee": rf"{_WENNER} lee|lee partition\w*",
    "wenner-schlumberger": rf"(?:{_WENNER}|wen|w) ?(?:{_SCHLUMBERGER}|schl?)"
    rf"|{_SCHLUMBERGER} ?{_WENNER}",
    "half-schlumberger": rf"{_HALF} ?{_SCHLUMBERGER}|{_SCHLUMBERGER} {_HALF}",
    "wenner-beta": rf"{_WENNER} ?(?:beta|β|бета)|(?:beta|β) ?{_WENNER}",
    "wenner-gamma": rf"{_WENNER} ?(?:gamm?a|γ|гамма)|(?:gamm?a|γ) ?{_WENNER}",
    "dipole-dipole": rf"(?:{_DIPOLE}|dip|double|doble|doppel|axial|polar) ?(?:{_DIPOLE}|dip)"
    r"|дипольн\w* осев\w*",
    "pole-dipole": rf"{_POLE} ?(?:{_DIPOLE}|dip)|{_DIPOLE} ?{_POLE}|трехэлектродн\w*|三极",
    "pole-pole": rf"{_POLE} ?{_POLE}|двухэлектродн\w*|二极",
    "wenner": rf"{_WENNER}(?: ?(?:alpha|alfa|α))?",
    "schlumberger": rf"{_SCHLUMBERGER}|对称四极",
}
# These mean an array only where one is expected: after "Array:", or in a column of arrays.
_SHORT = {
    "schlumberger": r"s|sc|sch|schl|schlum|sl|slb|amnb|симметричная",
    "wenner": r"w|wa|wn|wen|wenn|alpha|α",
    "wenner-beta": rf"wb|beta|β|{_WENNER} b",
    "wenner-gamma": rf"wg|gamma|γ|{_WENNER} g",
    "wenner-schlumberger": r"w ?s|wsc|wsch",
    "dipole-dipole": rf"d ?d|dp ?dp|ddp|{_DIPOLE}|abmn",
    "pole-dipole": r"p ?d|pdp|pl ?dp|(?:three|3) ?(?:electrodes?|point)|tripole|amn",
    "pole-pole": r"p ?p|pl ?pl|(?:two|2) ?(?:electrodes?|point)",
    "half-schlumberger": r"h ?s|hummel",
    "gradient": r"(?:\w+ )?(?:gradient\w*|градиент\w*)|grad|gr|中梯",
    "square": r"(?:\w+ )?(?:square|carre|cuadrado|quadrat\w*)(?: \w+)?",
    "equatorial dipole": r"e[qck]u?atorial\w*",
    "Lee": r"lee",
}
_FILLERS = re.compile(r"\b(?:array|configuration|arrangement|spread|method)\b")
_PATTERNS = {
    name: re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])") for name, pattern in _SPELLINGS.items()
}


def _reduced(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:300].casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


@lru_cache(maxsize=1024)
def arrays_in(text: str) -> tuple[str, ...]:
    """Return the arrays that a text spells out. Those that are not in `TITLES` have no model.

    Examples
    --------
    >>> arrays_in("SEV 3, dipôle-dipôle"), arrays_in("Line2_Wenner-Schlumberger")
    (('dipole-dipole',), ('wenner-schlumberger',))
    """
    words, found = _reduced(text), []
    for name, pattern in _PATTERNS.items():
        words, count = pattern.subn("|", words)
        found += [name] * bool(count)
    for word in re.findall(r"(\w+(?: electrodes?)?) (?:array|configuration)", words):
        found += _abbreviated(word) if len(word) > 1 else ()
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=1024)
def arrays_named(name: str) -> tuple[str, ...]:
    """Return the arrays in the answer to "which array?", which may be abbreviated.

    Examples
    --------
    >>> arrays_named("W-S"), arrays_named("Wenner B"), arrays_named("Square array")
    (('wenner-schlumberger',), ('wenner-beta',), ('square',))
    """
    start = re.split(r"[(,;]", name)[0]
    return _abbreviated(_FILLERS.sub("", _reduced(start)).strip()) or arrays_in(name)


def without_arrays(text: str) -> str:
    """Return words in lower case, without the name of any array."""
    words = _reduced(text)
    for pattern in _PATTERNS.values():
        words = pattern.sub("", words)
    return words.strip()


def _abbreviated(words: str) -> tuple[str, ...]:
    return tuple(name for name, pattern in _SHORT.items() if re.fullmatch(pattern, words))[:1]
