"""Changes in words: a line for each field that differs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Field
from django.utils.text import capfirst

from compute.constants import Document
from compute.data.positions import Position
from interpretation.common.history_fields import COORDINATES, CRS, SUBJECTS
from interpretation.common.wording import counted, length, listed, rounded, with_prefix
from interpretation.models import Borehole, Change, Comment, Dataset, Revision, Station, Unit

_MOST_ITEMS = 12
_TIMES = ("ramp", "delay", "on_time")
_UNSHOWN = {CRS, "digests"}
_REFERENCES: dict[str, Any] = {
    "unit_id": Unit,
    "borehole_id": Borehole,
    "stations": Station,
    "revision_id": Revision,
}
_LABELS = {
    "revision_id": "Data",
    "host": "Host layers",
    "diameter": "Diameter (m)",
    "line": "Survey line",
}

Names = Mapping[str, Mapping[int, str]]  # By the field that refers to a record, and its id.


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
    return f"the {record._meta.verbose_name} {record}"


def movement(change: Change) -> str:
    """Say how far a change moved its record on the map, if it did."""
    before, after = (
        Position(*map(side.get, COORDINATES)) for side in (change.before, change.after)
    )
    apart = before.distance_to(after)
    return f"Moved by {length(apart, 3)}" if apart and apart >= 0.01 else ""


def differences(changes: Sequence[Change]) -> dict[int, list[Difference]]:
    """Return the lines of each change, by its id."""
    names = {field: _names(model, field, changes) for field, model in _REFERENCES.items()}
    return {change.pk: list(_lines(change, names)) for change in changes}


def _names(model: Any, field: str, changes: Sequence[Change]) -> dict[int, str]:
    ids: set[int] = set()
    for change in changes:
        for value in (change.before.get(field), change.after.get(field)):
            ids.update(value if isinstance(value, list) else [value] if value else [])
    if model is Revision:
        return {pk: _edits(revision) for pk, revision in model.objects.in_bulk(ids).items()}
    return {pk: record.name for pk, record in model.objects.only("name").in_bulk(ids).items()}


def _edits(revision: Revision) -> str:
    masked = sum(bool(reason) for reasons in revision.masks.values() for reason in reasons)
    words = [f"{counted(masked, 'point')} masked"]
    words += (
        [f"error floor {rounded(100 * revision.error_floor)} %"] if revision.error_floor else []
    )
    for name, value in revision.system.items():
        if name in _TIMES and isinstance(value, float):
            words.append(f"{name.replace('_', ' ')} {with_prefix(value, 's')}")
        elif value is not None:
            words.append(_pairs({name: value}))
    return ", ".join(words)


def _lines(change: Change, names: Names) -> Iterator[Difference]:
    model = SUBJECTS[change.subject]
    for name, old in change.before.items():
        if name in _UNSHOWN or old == (new := change.after[name]):
            continue
        field = model._meta.get_field(name)
        if isinstance(old, dict) and isinstance(new, dict):
            old, new = ([{key: value} for key, value in side.items()] for side in (old, new))
        if isinstance(old, list) and isinstance(new, list):
            old, new = [item for item in old if item not in new], [i for i in new if i not in old]
        sides = (_items(field, side, names.get(name)) for side in (old, new))
        yield Difference(_LABELS.get(name) or capfirst(field.verbose_name), *sides)


def _items(field: Field, value: Any, names: Mapping[int, str] | None) -> list[str]:
    values = value if isinstance(value, list) else [] if value in (None, "") else [value]
    if names is not None:
        return [listed([names.get(pk, "?") for pk in values], _MOST_ITEMS)] if values else []
    choices = dict(field.choices or ())
    words = [str(choices[item]) if choices else _word(item) for item in values[:_MOST_ITEMS]]
    if len(values) > _MOST_ITEMS:
        words.append(f"and {len(values) - _MOST_ITEMS} more")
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
