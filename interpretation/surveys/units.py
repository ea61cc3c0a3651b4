"""Editing the units of the stratigraphy, and what descriptions mean."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.db.models import F

from compute import InputError
from compute.wording import counted
from interpretation.common.history import Watch
from interpretation.models import Survey, Unit, User
from interpretation.surveys.stratigraphy import Stratigraphy, descriptions, key_of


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
    unit.descriptions = sorted({key_of(description) for description in unit.descriptions})
    unit.save()
    for place, other in enumerate(others, 1):
        other.order = place + (place >= unit.order)
        other.descriptions = [key for key in other.descriptions if key not in unit.descriptions]
    Unit.objects.bulk_update(others, ["order", "descriptions"])


@transaction.atomic
def assign(survey: Survey, user: User, descriptions: Iterable[str], unit: Unit | None) -> None:
    """Say what descriptions mean, in every borehole of the survey. None takes the meaning away."""
    keys, watch = {key_of(description) for description in descriptions}, Watch(survey.units.all())
    for other in survey.units.all():
        meant = sorted(
            set(other.descriptions) | keys if other == unit else set(other.descriptions) - keys
        )
        if meant != other.descriptions:
            survey.units.filter(pk=other.pk).update(descriptions=meant, version=F("version") + 1)
    text = f"mapped {counted(len(keys), 'description')} to {unit or 'no unit'}"
    watch.store(survey.record(user, text))
