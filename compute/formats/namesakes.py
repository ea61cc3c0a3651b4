"""Which stations stand for a name that files use, once some of them have been renamed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePosixPath

from compute.data.names import tidy

_COPY = re.compile(r" \(\d+\)$")


def stem_of(file: str) -> str:
    """Return a file's name without its folders and its extension."""
    return tidy(PurePosixPath(file.replace("\\", "/")).stem)


def by_written_name(
    stations: Iterable[str], files: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    """Return stations by the case-folded names that their files may have given them.

    Examples
    --------
    >>> by_written_name(["S1 (2)", "north S1", "old S1"], {"north S1": ["north.csv"]})["s1"]
    ['S1 (2)', 'north S1']
    """
    found: dict[str, list[str]] = {}
    for station in stations:
        plain = _COPY.sub("", station.casefold())
        names = {station.casefold(), plain}
        for stem in {stem_of(file).casefold() for file in files.get(station, ())}:
            words = plain.partition(f"{stem} ")[2].split()
            names.update(" ".join(words[start:]) for start in range(len(words)))
        for name in names:
            found.setdefault(name, []).append(station)
    return found


def is_named_by_file(station: str, written: str) -> bool:
    """Return whether a station of this written name has more than a number added to it."""
    return written.casefold() not in (station.casefold(), _COPY.sub("", station.casefold()))
