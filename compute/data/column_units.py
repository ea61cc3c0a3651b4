"""The unit of each column of a dataset. "1" is a pure number, and "" is text or not stated."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any, TypeVar

Unit = TypeVar("Unit")

MT_UNITS = {
    "frequency": "Hz",
    "rho_*": "Ωm",
    **dict.fromkeys(("phase_*", "rotation", "tipper_rotation", "azimuth"), "°"),
    **dict.fromkeys(("tipper_*", "perturbation_*", "quality_*", "time_sign_known"), "1"),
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
