"""The unit of each column of a dataset. "1" is a pure number, and "" is text or not stated."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any, TypeVar

from compute.constants import Document

Unit = TypeVar("Unit")

MT_UNITS = {
    "frequency": "Hz",
    "rho_*": "Ωm",
    **dict.fromkeys(("phase_*", "rotation", "tipper_rotation", "azimuth"), "°"),
    **dict.fromkeys(("tipper_*", "perturbation_*", "quality_*"), "1"),
}


def matching(units: Mapping[str, Unit], path: str) -> Unit | None:
    """Return the unit of the first pattern that a dotted path ends with.

    Examples
    --------
    >>> matching(MT_UNITS, "stations.columns.rho_xy"), matching(MT_UNITS, "skew")
    ('Ωm', None)
    """
    found = (unit for pattern, unit in units.items() if fnmatchcase(f".{path}", f"*.{pattern}"))
    return next(found, None)


def voltage_unit(system: Mapping[str, Any] | None) -> str:
    """Return that of a transient: an electric field's, or else that of -dB/dt."""
    return "V/(A·m)" if (system or {}).get("field") in ("ex", "ey") else "V/(A·m²)"


def units_of_method(method: str, system: Mapping[str, Any] | None) -> Mapping[str, str]:
    """Return the units of the columns that a method may have, by pattern."""
    voltage = voltage_unit(system)
    magnitude = "Ω" if (system or {}).get("listed") == "impedance" else "Ωm"
    transient = {"time": "s", "voltage": voltage, "error": voltage, "quality": "1"}
    return {
        **dict.fromkeys(("mt", "csamt"), MT_UNITS),
        **dict.fromkeys(("tem", "lotem"), transient),
        "dc": dict.fromkeys(("ab2", "mn2", "separation"), "m")
        | {"rho": "Ωm", "error": "Ωm", "quality": "1"},
        "fdem": {"frequency": "Hz", "ratio": "1", "error": "1", "quality": "1"},
        "sip": {"frequency": "Hz", "magnitude*": magnitude, "phase*": "mrad", "quality": "1"},
        "borehole": {"top": "m", "base": "m", "lithology": ""},
        "log": {"depth": "m"},
    }[method]


def column_units(document: Document) -> dict[str, str]:
    """Return the unit of each column. A log's curves keep those of their file.

    Examples
    --------
    >>> column_units({"method": "dc", "columns": {"ab2": [10], "rho": [55]}})
    {'ab2': 'm', 'rho': 'Ωm'}
    """
    known = units_of_method(document["method"], document.get("system"))
    stated = document.get("units", {})
    units = {name: stated.get(name, matching(known, name)) for name in document["columns"]}
    return {name: unit for name, unit in units.items() if unit is not None}
