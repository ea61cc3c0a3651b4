"""The unit of each list of numbers in a result. They are worked out, so old results have them too.

A list is named by its path of keys, without indices. Most units are those that the result's model
declares. The rest depend on the settings, or differ from one entry to the next.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, partial
from typing import Any

from compute.constants import Document
from compute.data.column_units import matching, voltage_unit
from compute.kinds import KINDS
from compute.methods.column_units import column_units, units_of_method
from compute.results.base import Unit
from compute.results.units import declared_units

Units = Mapping[str, Unit]

_AXIS_UNITS = {"tem": "s", "lotem": "s", "dc": "m", "mt": "Hz", "fdem": "Hz"}


def result_units(kind: str, settings: Document, result: Document) -> Units:
    """Return the units by path, but for those that `add_entry_units` gives.

    `result` may also be a piece of one, such as a station, or hold such pieces.

    Examples
    --------
    >>> result_units("tidal-channel", {}, {"inside": -10, "columns": {"field": [0.1]}})
    {'columns.field': 'mV/km'}
    """
    if kind == "forward-1d":
        table = units_of_method(settings["system"]["method"], settings["system"])
        return _by_path(partial(matching, table), result)
    units = _by_path(partial(_declared_unit, kind), result) if kind in KINDS else {}
    if kind == "feasibility":
        swept = "Ωm" if settings.get("vary") == "resistivity" else "m"
        units |= _by_path(partial(matching, {"values": swept, "detected": swept}), result)
    return units


@lru_cache(maxsize=4096)
def _declared_unit(kind: str, path: str) -> Unit | None:
    return matching(declared_units(KINDS[kind].result), path)


def add_entry_units(kind: str, result: Document, voltages: Mapping[int, str]) -> None:
    """Give `units` to the entries of a result whose units differ from one to the next.

    `voltages` holds the unit of each LOTEM dataset, by its id.
    """
    for station in result.get("stations", ()):
        if kind in ("invert-1d", "appraise-1d"):
            add_curve_units(station.get("best", station)["data"], voltages)
        elif kind in ("tem-process", "tem-merge"):
            _add_transient_units(station)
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
        voltage = voltages.get(curve["dataset"], voltage_unit(None))
        unit = {"voltage": voltage, "rho": "Ωm", "phase": "°", "ratio": "1"}[curve["quantity"]]
        curve["units"] = {"axis": _AXIS_UNITS[curve["method"]]} | dict.fromkeys(
            ("observed", "error", "response"), unit
        )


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


def _by_path(unit_of: Callable[[str], Unit | None], value: Document) -> dict[str, Unit]:
    units = {path: unit_of(path) for path in dict.fromkeys(_lists_in(value, ""))}
    return {path: unit for path, unit in units.items() if unit is not None}


def _lists_in(value: Document, path: str) -> Iterator[str]:
    for name, inner in value.items():
        if isinstance(inner, dict) and name != "units":
            yield from _lists_in(inner, f"{path}{name}.")
        elif holds_objects(inner):
            # The points of an L-curve are all alike, and most of a result.
            entries: list[Any] = inner[:1] if name == "l_curve" else inner
            for entry in entries:
                yield from _lists_in(entry, f"{path}{name}.")
        elif isinstance(inner, list):
            yield path + name
