"""The unit of each column of a dataset, as its method declares it."""

from collections.abc import Mapping
from typing import Any

from compute.constants import Document
from compute.data.column_units import matching
from compute.methods import METHODS

_BOREHOLE_UNITS = {"borehole": {"top": "m", "base": "m", "lithology": ""}, "log": {"depth": "m"}}


def units_of_method(method: str, system: Mapping[str, Any] | None) -> Mapping[str, str]:
    """Return the units of the columns that a method may have, by pattern.

    Parameters
    ----------
    method : str
        The key of a method or of one of its forward systems, or "borehole" or "log".
    system : dict, optional
        As a document holds it. Some units depend on it.
    """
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
