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
_BOREHOLE_UNITS = {"borehole": {"top": "m", "base": "m", "lithology": ""}, "log": {"depth": "m"}}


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
    """Return the units of the columns that a method may have, by pattern.

    Parameters
    ----------
    method : str
        The key of a method or of one of its forward systems, or "borehole" or "log".
    system : dict, optional
        As a document holds it. Some units depend on it.
    """
    from compute.methods import METHODS

    if method in _BOREHOLE_UNITS:
        return _BOREHOLE_UNITS[method]
    owners = {forward.key: owner.key for owner in METHODS for forward in owner.systems}
    return METHODS[owners.get(method, method)].column_units(system or {})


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
