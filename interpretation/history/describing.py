"""Changes in words: a line for each field that differs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Field
from django.utils.text import capfirst

from compute.constants import Document
from compute.data.positions import Position
from compute.wording import counted, length, listed, rounded, with_prefix
from interpretation.common.history_fields import COORDINATES, CRS, SUBJECTS
from interpretation.models import Borehole, Change, Comment, Dataset, Revision, Station, Unit

_MAX_ITEMS = 12
_TIMES = ("ramp", "delay", "on_time")
_UNSHOWN = {CRS, "digests"}
_REFERENCES: dict[str, Any] = {
    "unit_id": Unit,
    "borehole_id": Borehole,
    "stations": Station,
    "station_id": Station,
    "revision_id": Revision,
}
_LABELS = {
    "host": "Host layers",
    "diameter": "Diameter (m)",
    "line": "Survey line",
}

Records = Mapping[str, Mapping[int, Any]]  # By the field that refers to one, and its id.


@dataclass(frozen=True)
class Difference:
    """One field. Of a list, only the items that went and those that came are given."""

    label: str
    before: list[str]
    after: list[str]


def title_of(record: Any) -> str:
    """Name a record in a sentence. A comment's text is left out, since it may be deleted."""
    if isinstance(record, Comment):
        return f"a comment by {record.author}"
    if isinstance(record, Dataset):
        return f"the {record}"
    noun, name = str(record._meta.verbose_name), str(record)
    return name if name.casefold().startswith(noun) else f"the {noun} {name}"


def movement(change: Change) -> str:
    """Say how far a change moved its record on the map, if it did."""
    before, after = (
        Position(*map(side.get, COORDINATES)) for side in (change.before, change.after)
    )
    apart = before.distance_to(after)
    return f"Moved by {length(apart, 3)}" if apart and apart >= 0.01 else ""


def differences(changes: Sequence[Change]) -> dict[int, list[Difference]]:
    """Return the lines of each change, by its id."""
    named = {field: _referred_to(model, field, changes) for field, model in _REFERENCES.items()}
    return {change.pk: list(_lines(change, named)) for change in changes}


def _referred_to(model: Any, field: str, changes: Sequence[Change]) -> dict[int, Any]:
    ids: set[int] = set()
    for change in changes:
        for value in (change.before.get(field), change.after.get(field)):
            ids.update(value if isinstance(value, list) else [value] if value else [])
    return (model.objects if model is Revision else model.objects.only("name")).in_bulk(ids)


def _edits(before: Revision, after: Revision) -> Iterator[Difference]:
    """Compare the masks, the error floor and the corrections of a dataset."""
    for channel in after.masks:
        old, new = (
            {number for number, reason in enumerate(side.masks.get(channel, ()), 1) if reason}
            for side in (before, after)
        )
        curve = f" of {channel}" if len(after.masks) > 1 else ""
        for points, states in ((new - old, ("used", "masked")), (old - new, ("masked", "used"))):
            if points:
                numbers = listed([str(number) for number in sorted(points)], _MAX_ITEMS)
                label = f"{'Points' if len(points) > 1 else 'Point no.'} {numbers}{curve}"
                yield Difference(label, *([state] for state in states))
    if before.error_floor != after.error_floor:
        floors = (side.error_floor for side in (before, after))
        words = ([f"{rounded(100 * floor)} %" if floor else "automatic"] for floor in floors)
        yield Difference("Error floor", *words)
    for name in sorted(before.system.keys() | after.system.keys()):
        if before.system.get(name) != after.system.get(name):
            words = ([_correction(name, side.system.get(name))] for side in (before, after))
            yield Difference(capfirst(name.replace("_", " ")), *words)


def _correction(name: str, value: Any) -> str:
    if value is None:
        return "as measured"
    return with_prefix(value, "s") if name in _TIMES else _word(value)


def _lines(change: Change, records: Records) -> Iterator[Difference]:
    model = SUBJECTS[change.subject]
    for name, old in change.before.items():
        if name in _UNSHOWN or old == (new := change.after[name]):
            continue
        if name == "revision_id":
            yield from _edits(records[name][old], records[name][new])
            continue
        field, note = model._meta.get_field(name), ""
        if isinstance(old, dict) and isinstance(new, dict):
            old, new = ([{key: value} for key, value in side.items()] for side in (old, new))
        if isinstance(old, list) and isinstance(new, list):
            kept = [item for item in old if item in new]
            old, new = ([item for item in side if item not in kept] for side in (old, new))
            note = f" (beside {len(kept)} that stayed)" if kept else ""
        sides = (_items(field, side, records.get(name)) for side in (old, new))
        yield Difference((_LABELS.get(name) or capfirst(field.verbose_name)) + note, *sides)


def _items(field: Field, value: Any, records: Mapping[int, Any] | None) -> list[str]:
    values = value if isinstance(value, list) else [] if value in (None, "") else [value]
    if records is not None:
        return [listed([str(records[pk]) for pk in values], _MAX_ITEMS)] if values else []
    choices = dict(field.choices or ())
    words = [str(choices[item]) if choices else _word(item) for item in values[:_MAX_ITEMS]]
    if len(values) > _MAX_ITEMS:
        words.append(f"and {len(values) - _MAX_ITEMS} more")
    return words


def _word(value: Any) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case float():
            return rounded(value, 9)
        case {"top": top, "base": base, "description": description}:
            return f"{_word(top)} to {_word(base)} m: {description}"
        case {"name": name, "depth": list(depths)}:
            return f"{name}, {counted(len(depths), 'value')}"
        case dict():
            return _pairs(value)
        case list():
            return ", ".join(map(_word, value))
    return str(value)


def _pairs(values: Document) -> str:
    known = ((name, value) for name, value in values.items() if value not in (None, ""))
    return "; ".join(f"{name.replace('_', ' ')} {_word(value)}" for name, value in known)
