"""The option `stations`, which says outright which station a sounding belongs to."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from compute.data.names import tidy
from compute.errors import InputError
from compute.formats.findings import Found


def selectors_of(soundings: Sequence[Found], file: str) -> list[str]:
    """Return what names each sounding of a file in the option, such as "a.usf: T1 #2"."""
    totals = Counter(found.sounding.station.casefold() for found in soundings)
    counts: Counter[str] = Counter()
    selectors = []
    for found in soundings:
        name = found.sounding.station
        counts[name.casefold()] += 1
        number = f" #{counts[name.casefold()]}" if totals[name.casefold()] > 1 else ""
        selectors.append(_without_marks(f"{file}: {name}{number}"))
    return selectors


class ChosenStations:
    """Entries such as "FILE: NAME #2 = STATION", parted by semicolons or lines.

    The number, the name or the file may be left out. The most specific entry holds.
    """

    def __init__(self, text: str | None, known: Iterable[str]) -> None:
        spellings = {_key(name): name for name in known if _without_marks(name) != name}
        self._entries: dict[str, tuple[str, str]] = {}
        for entry in filter(str.strip, re.split(r"[;\n]", text or "")):
            selector, _, station = (part.strip() for part in entry.partition("="))
            if not (selector and tidy(station)):
                raise InputError(
                    f'"{tidy(entry)}" should read like "north.csv: S1 = North 1" (option stations).'
                )
            self._entries[_key(selector)] = selector, spellings.get(_key(station), tidy(station))
        self._used: set[str] = set()

    def station_of(self, selector: str, file: str, name: str) -> str | None:
        """Return the station that was chosen for a sounding, if any."""
        if not self._entries:
            return None
        steps = _key(file).split("/")
        paths = ["/".join(steps[start:]) for start in range(len(steps))]
        endings = (_key(selector).removeprefix(_key(file)), f":{_key(name)}", "")
        keys = [path + ending for ending in endings for path in paths] + [_key(name)]
        matching = [key for key in keys if key in self._entries]
        self._used.update(matching)
        return self._entries[matching[0]][1] if matching else None

    def unused(self) -> list[str]:
        """Return the entries that have named no sounding."""
        return [f'"{entry[0]}"' for key, entry in self._entries.items() if key not in self._used]


def _without_marks(text: str) -> str:
    return " ".join(re.sub(r"[;=]", " ", text).split())


def _key(text: str) -> str:
    return re.sub(r" ?([:#]) ?", r"\1", _without_marks(text)).replace("\\", "/").casefold()
