"""The other ways to word a heading: in another order, abbreviated, or padded with idle words."""

import re
from functools import lru_cache
from itertools import permutations, product

Terms = tuple[str, ...]

_MAX_TERMS = 4
_MEASURED = {"measured", "meas", "observed", "obs"}
# Only these are passed over. Any other word may change what a column holds.
_IDLE = _MEASURED | {"value", "values", "val", "of", "the", "electrical", "recorded"}
_IDLE |= {"dc", "ves", "mt", "rmt", "tem", "sip"}
_SYNONYMS = (
    ("resistivity", "rho", "res", "resist", "resis", "resistivities", "ro"),
    ("apparent", "app", "appar", "ap"),
    ("frequency", "freq", "frequencies"),
    ("error", "err", "errors"),
    ("number", "no", "num", "nr"),
    ("geometric", "geom", "geo"),
    ("current", "curr"),
    ("latitude", "lat"),
    ("longitude", "lon", "long", "lng"),
    ("elevation", "elev"),
    ("phase", "phi", "pha", "phs"),
)
_USUAL = {word: group[:2] for group in _SYNONYMS for word in group}
_APPARENT = re.compile(r"app(arent)?(res(istivity)?|rho)|(rho|ro|res)a(pp?)?|ares")


def terms(words: list[str]) -> Terms:
    """Join the words whose order matters: "Hr Hz" is not "Hz Hr", nor "2 AB" "AB 2"."""
    joined: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        symbols = all(len(part) < 3 and part not in ("of", "to") for part in (before, word))
        if before and (symbols or word.isdigit() or "/" in (before, word) or joined[-1].isdigit()):
            joined[-1] += word.strip("/")
        else:
            joined.append(word.strip("/"))
    return tuple(joined)


@lru_cache(maxsize=4096)
def spellings(written: Terms) -> tuple[Terms, ...]:
    """Return the wordings that mean the same, the closest first.

    Examples
    --------
    >>> ("apparent", "rho") in spellings(("meas", "resistivity", "app"))
    True
    """
    kept = _telling(written)
    # Before a quantity, "d" would make it an error.
    if not kept or len(kept) > _MAX_TERMS or "d" in kept:
        return ()
    forms = product(*(dict.fromkeys((term, *_USUAL.get(term, ()))) for term in kept))
    return tuple(order for form in forms for order in permutations(form))


def halves(written: Terms) -> list[tuple[Terms, Terms]]:
    """Return the ways to cut a heading such as "Geometric factor K" into two names."""
    kept = _telling(written)
    cuts = range(1, len(kept)) if len(kept) <= _MAX_TERMS else ()
    return [(kept[:cut], kept[cut:]) for cut in cuts]


def gist(name: str) -> str:
    """Return the same word for names of which neither says more than the other."""
    return "rhoa" if _APPARENT.fullmatch(name) else _USUAL.get(name, (name,))[0]


def _telling(written: Terms) -> Terms:
    kept = tuple(
        term
        for index, term in enumerate(written)
        if term not in _IDLE and not (term == "to" and 0 < index < len(written) - 1)
    )
    # "VES A" names a sounding, not a spacing.
    lone_letter = len("".join(kept)) == 1 and not _MEASURED.intersection(written)
    return () if lone_letter else kept
