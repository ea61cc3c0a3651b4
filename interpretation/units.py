"""The stratigraphy: units, the descriptions that mean them, and their resistivities."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import F

from compute import InputError
from interpretation.common.history import Watch
from interpretation.common.wording import counted
from interpretation.models import Borehole, Dataset, Survey, Unit, User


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
        own = [each for each in borehole.intervals if self.unit_of(each["description"]) == unit]
        if not own:
            return None
        if side == "top":
            return min(each["top"] for each in own)
        base = max(each["base"] for each in own)
        return base if base < max(each["base"] for each in borehole.intervals) else None


@dataclass(frozen=True)
class Range:
    """A unit's resistivities in ohm m, and where they come from."""

    low: float
    high: float
    source: str


@transaction.atomic
def save(unit: Unit, user: User, values: Mapping[str, Any]) -> Unit:
    """Create or edit a unit."""
    watch = Watch(unit)
    watch.add(unit.survey.units.all(), ["descriptions"])
    former = key_of(unit.name)
    by_name = unit.pk and Stratigraphy(unit.survey).unit_of(former) == unit
    for name, value in values.items():
        setattr(unit, name, value)
    if by_name and former != key_of(unit.name):  # Boreholes go on using the old name.
        in_use = {key_of(text) for text, _ in descriptions(unit.survey)}
        unit.descriptions = [*unit.descriptions, *({former} & in_use)]
    low, high = unit.lowest_resistivity, unit.highest_resistivity
    if (low is None) != (high is None) or (low and high and low > high):
        raise InputError("Give both ends of the resistivity range, the lower one first.")
    text = f"{'edited' if unit.pk else 'added'} the unit {unit}"
    arrange(unit)
    watch.store(unit.survey.record(user, text, unit.get_absolute_url()))
    return unit


def arrange(unit: Unit) -> None:
    """Store a unit. The others make room for it in the order, and give up its descriptions."""
    if unit.deleted_at:
        unit.save()
        return
    others = list(unit.survey.units.alive().exclude(pk=unit.pk))
    if key_of(unit.name) in {key_of(other.name) for other in others}:
        raise InputError(f'Another unit is called "{unit.name}".')
    unit.order = min(unit.order or len(others) + 1, len(others) + 1)
    unit.descriptions = sorted({key_of(each) for each in unit.descriptions})
    unit.save()
    for place, other in enumerate(others, 1):
        other.order = place + (place >= unit.order)
        other.descriptions = [key for key in other.descriptions if key not in unit.descriptions]
    Unit.objects.bulk_update(others, ["order", "descriptions"])


@transaction.atomic
def assign(survey: Survey, user: User, descriptions: Iterable[str], unit: Unit | None) -> None:
    """Say what descriptions mean, in every borehole of the survey. None takes the meaning away."""
    keys, watch = {key_of(each) for each in descriptions}, Watch(survey.units.all())
    for each in survey.units.all():
        meant = sorted(
            set(each.descriptions) | keys if each == unit else set(each.descriptions) - keys
        )
        if meant != each.descriptions:
            survey.units.filter(pk=each.pk).update(descriptions=meant, version=F("version") + 1)
    text = f"mapped {counted(len(keys), 'description')} to {unit or 'no unit'}"
    watch.store(survey.record(user, text))


def descriptions(survey: Survey) -> list[tuple[str, int]]:
    """Return the boreholes' distinct descriptions with their counts, the commonest first."""
    lists = survey.boreholes.alive().values_list("intervals", flat=True)
    written = [
        each["description"] for intervals in lists for each in intervals if each["description"]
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
        each[0]: each[1:]
        for each in spectra.values_list("sample", "lowest_resistivity", "highest_resistivity")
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
