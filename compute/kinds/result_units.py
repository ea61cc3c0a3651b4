"""The unit of each list of numbers in a result. They are worked out, so old results have them too.

A list is named by its path of keys, without indices. Most units are those that the result's model
declares. The rest depend on the settings, or differ from one entry to the next.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache, partial
from typing import Any

from compute.constants import Document
from compute.data.column_units import matching, voltage_unit
from compute.kinds import KINDS
from compute.kinds.appraise_1d import APPRAISE_1D
from compute.kinds.invert_1d import INVERT_1D
from compute.kinds.tem_process import TEM_MERGE, TEM_PROCESS
from compute.methods import METHODS
from compute.methods.column_units import column_units, units_of_method
from compute.results.base import Unit
from compute.results.units import declared_units

Units = Mapping[str, Unit]


def result_units(kind: str, settings: Document, result: Document) -> Units:
    """Return the units by path, but for those that `add_entry_units` gives.

    `result` may also be a piece of one, such as a station, or hold such pieces.

    Examples
    --------
    >>> result_units("tidal-channel", {}, {"inside": -10, "columns": {"field": [0.1]}})
    {'columns.field': 'mV/km'}
    """
    if kind not in KINDS:
        return {}
    units = _by_path(partial(_declared_unit, kind), result)
    if table := KINDS[kind].units(settings):
        units |= _by_path(partial(matching, table), result)
    return units


@lru_cache(maxsize=4096)
def _declared_unit(kind: str, path: str) -> Unit | None:
    return matching(declared_units(KINDS[kind].result), path)


def add_entry_units(kind: str, result: Document, voltages: Mapping[int, str]) -> None:
    """Give `units` to the entries of a result whose units differ from one to the next.

    `voltages` holds the unit of each LOTEM dataset, by its id.
    """
    if add_units := _STATION_UNITS.get(kind):
        for station in result.get("stations", ()):
            add_units(station, voltages)
    for sample in result.get("samples", ()):
        sample["units"] = {"curve.magnitude": sample["unit"]}
        for parameter in sample.get("parameters", ()):
            name = parameter["name"].rstrip("0123456789")
            unit = {"rho": sample["unit"], "tau": "s", "coupling": "s", "m": "1", "c": "1"}[name]
            parameter["units"] = {"value": unit, "interval": unit}
    for check in result.get("checks", ()):
        if "axes" in check:
            across, up = (unit_in(title) for title in check["axes"])
            check["units"] = {"x": across, "measured": up, "fitted": up}


def add_curve_units(curves: list[Document], voltages: Mapping[int, str]) -> None:
    """Do so for the `data` of a 1D fit. Each curve also names the unit of its `response`."""
    for curve in curves:
        method, quantity = curve.get("method", ""), curve["quantity"]
        if method not in METHODS:  # The oldest results name none.
            continue
        unit = _curve_unit(method, quantity, curve["component"])
        if quantity == "voltage":
            unit = voltages.get(curve["dataset"], voltage_unit(None))
        of_values = dict.fromkeys(("observed", "error", "response"), unit)
        curve["units"] = {"axis": axis_unit(method)} | of_values


@cache
def axis_unit(method: str) -> str:
    """Return the unit of what a method's curves are listed against.

    Examples
    --------
    >>> axis_unit("tem"), axis_unit("mt"), axis_unit("dc")
    ('s', 'Hz', 'm')
    """
    return matching(units_of_method(method, None), METHODS[method].data.column_names[0]) or ""


@lru_cache(maxsize=256)
def _curve_unit(method: str, quantity: str, component: str) -> str | None:
    """Return the unit of the column that holds a quantity, alone or by component."""
    units = units_of_method(method, None)
    return matching(units, quantity) or matching(units, f"{quantity}_{component}")


def unit_in(title: str) -> str:
    """Return the unit of a title such as "Ramp (µs)". One without brackets is of a ratio."""
    return found[1] if (found := re.search(r"\((.+)\)$", title)) else "1"


def holds_objects(value: Any) -> bool:
    """Tell whether a JSON value is a list of one or more objects."""
    return bool(
        value and isinstance(value, list) and all(isinstance(entry, dict) for entry in value)
    )


def _add_transient_units(station: Document) -> None:
    for dataset in station["datasets"]:
        dataset["units"] = {f"columns.{name}": unit for name, unit in column_units(dataset).items()}
    # Nothing ties a segment to its dataset, so a station with both kinds of field names both.
    unit = " or ".join(sorted({voltage_unit(own.get("system")) for own in station["datasets"]}))
    table = dict.fromkeys(("voltage", "error", "coefficients", "before", "after"), unit)
    table["energy"] = f"({unit})²"
    station["units"] = _by_path(partial(matching, table), station | {"datasets": []})


def _add_model_units(station: Document, voltages: Mapping[int, str]) -> None:
    for fit in filter(None, (station, station.get("alternative"))):
        add_curve_units(fit["data"], voltages)


_STATION_UNITS: dict[str, Callable[[Document, Mapping[int, str]], None]] = {
    INVERT_1D.name: _add_model_units,
    APPRAISE_1D.name: lambda station, voltages: _add_model_units(station["best"], voltages),
    TEM_PROCESS.name: lambda station, _: _add_transient_units(station),
    TEM_MERGE.name: lambda station, _: _add_transient_units(station),
}


def _by_path(unit_of: Callable[[str], Unit | None], value: Document) -> dict[str, Unit]:
    units = {path: unit_of(path) for path in dict.fromkeys(_lists_in(value, ""))}
    return {path: unit for path, unit in units.items() if unit is not None}


def _lists_in(value: Document, path: str) -> Iterator[str]:
    for name, inner in value.items():
        if isinstance(inner, dict) and name != "units":
            yield from _lists_in(inner, f"{path}{name}.")
        elif holds_objects(inner):
            entries: list[Any] = inner
            if name == "l_curve":  # Its points are most of a result, and alike but for empty lists.
                entries = [max(inner, key=lambda point: sum(map(bool, point.values())))]
            for entry in entries:
                yield from _lists_in(entry, f"{path}{name}.")
        elif isinstance(inner, list):
            yield path + name
