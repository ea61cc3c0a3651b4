"""The units that a result model declares, by path of keys."""

from collections.abc import Iterator, Mapping
from functools import cache
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from compute.results.base import Result, Unit
from compute.schema import hints


@cache
def declared_units(model: type[Result]) -> Mapping[str, Unit | None]:
    """Return the unit of each list in a model, by pattern for `column_units.matching`.

    Each path is also listed without its first keys, so that a piece of a result finds its units
    too. The longest come first. A list whose unit is not fixed has None.

    Examples
    --------
    >>> from compute.results import TidalChannelResult
    >>> units = declared_units(TidalChannelResult)
    >>> units["columns.field"], units["field"]
    ('mV/km', 'mV/km')
    """
    endings: dict[str, Unit | None] = {}
    for path, unit in _lists_in(model, (), None):
        for start, key in enumerate(path):
            if key != "*":
                endings.setdefault(".".join(path[start:]), unit)
    return dict(sorted(endings.items(), key=lambda ending: -ending[0].count(".")))


def _lists_in(
    annotation: Any, path: tuple[str, ...], unit: Unit | None
) -> Iterator[tuple[tuple[str, ...], Unit | None]]:
    """Yield the path and unit of each list of plain values. "*" is any key of a dictionary."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin in (Annotated, Union, UnionType):
        for member in inner[:1] if origin is Annotated else inner:
            yield from _lists_in(member, path, unit)
    elif origin is dict:
        yield from _lists_in(inner[1], (*path, "*"), unit)
    elif origin is list:
        yield from _lists_in(inner[0], path, unit) if _is_model(inner[0]) else [(path, unit)]
    elif _is_model(annotation):
        for name, field in annotation.model_fields.items():
            own = hints(field).get("unit")
            if isinstance(own, Mapping):
                yield from (((*path, name, *key.split(".")), own[key]) for key in own)
                own = None
            yield from _lists_in(field.annotation, (*path, name), unit or own)


def _is_model(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Result)
