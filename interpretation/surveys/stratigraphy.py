"""A survey's stratigraphy: its units, the descriptions that mean them, and their resistivities."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from compute.wording import counted
from interpretation.models import Borehole, Dataset, Survey, Unit


def key_of(description: str) -> str:
    return " ".join(description.casefold().split())


class Stratigraphy:
    """A survey's units from the top down, and which of them a description means."""

    def __init__(self, survey: Survey) -> None:
        self.units = list(survey.units.alive())
        self.by_id = {unit.pk: unit for unit in self.units}
        self._meanings = {key_of(unit.name): unit for unit in self.units}
        self._meanings |= {key: unit for unit in self.units for key in unit.descriptions}

    def unit_of(self, description: str) -> Unit | None:
        return self._meanings.get(key_of(description))

    def depth_of(self, borehole: Borehole, unit: Unit, side: str) -> float | None:
        """Return the depth of a unit's top or base in a borehole. Its end is no base."""
        own = [
            interval
            for interval in borehole.intervals
            if self.unit_of(interval["description"]) == unit
        ]
        if not own:
            return None
        if side == "top":
            return min(interval["top"] for interval in own)
        base = max(interval["base"] for interval in own)
        return base if base < max(interval["base"] for interval in borehole.intervals) else None


@dataclass(frozen=True)
class Range:
    """A unit's resistivities in ohm m, and where they come from."""

    low: float
    high: float
    source: str


def descriptions(survey: Survey) -> list[tuple[str, int]]:
    """Return the boreholes' distinct descriptions with their counts, the commonest first."""
    lists = survey.boreholes.alive().values_list("intervals", flat=True)
    written = [
        interval["description"]
        for intervals in lists
        for interval in intervals
        if interval["description"]
    ]
    spelling = {key_of(text): text for text in reversed(written)}
    return [(spelling[key], count) for key, count in Counter(map(key_of, written)).most_common()]


def ranges(survey: Survey, stratigraphy: Stratigraphy) -> dict[int, Range]:
    """Return each unit's given range, or else the span of its samples and logged intervals."""
    measured: dict[int, dict[str, list[Sequence[float]]]] = {}

    def add(unit: int | None, noun: str, span: Sequence[float] | None) -> None:
        if unit and span:
            measured.setdefault(unit, {}).setdefault(noun, []).append(span)

    spectra = Dataset.objects.alive().filter(
        sample__survey=survey, lowest_resistivity__isnull=False
    )
    by_spectrum = {
        row[0]: row[1:]
        for row in spectra.values_list("sample", "lowest_resistivity", "highest_resistivity")
    }
    for sample in survey.samples.alive().filter(dummy=False):
        mean, spread = sample.resistivity, sample.resistivity_spread or 0.0
        span: Any = (
            (max(mean - spread, mean / 2), mean + spread) if mean else by_spectrum.get(sample.pk)
        )
        add(sample.unit_id, "sample", span)
    for intervals, spans in survey.boreholes.alive().values_list("intervals", "logged_resistivity"):
        for interval, span in zip(intervals, spans, strict=True):
            unit = stratigraphy.unit_of(interval["description"])
            add(unit.pk if unit else None, "logged interval", span)

    found = {}
    for unit in stratigraphy.units:
        if unit.lowest_resistivity and unit.highest_resistivity:
            found[unit.pk] = Range(unit.lowest_resistivity, unit.highest_resistivity, "given")
        elif groups := measured.get(unit.pk):
            ends = [end for spans in groups.values() for span in spans for end in span]
            source = ", ".join(counted(len(spans), noun) for noun, spans in groups.items())
            found[unit.pk] = Range(min(ends), max(ends), source)
    return found
