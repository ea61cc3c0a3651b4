"""The unit of each list of numbers in a result. They are worked out, so old results have them too.

A list is named by its path of keys, without indices. The tables hold the ends of such paths, and
the first that matches counts. A list of units has one for each row.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from compute.constants import Document
from compute.data.column_units import (
    MT_UNITS,
    column_units,
    matching,
    units_of_method,
    voltage_unit,
)

Units = Mapping[str, str | list[str]]


def _each(unit: str | list[str], patterns: str) -> Document:
    return dict.fromkeys(patterns.split(), unit)


_LOOP = voltage_unit(None)
_IMPEDANCE = "mV/(km·nT)"
_MODEL = {"resistivity": "Ωm", "thickness": "m", "tau": "s"} | _each(
    "1", "anisotropy chargeability c exponent"
)
_FIT = _each("1", "importance.* prior_share.* residual") | _MODEL
_MESHES = {"meshes.frequency": "Hz"} | _each("m", "meshes.span meshes.distance meshes.depth")
_FORWARD = {
    **MT_UNITS,
    **_MESHES,
    "time": "s",
    "voltage": _LOOP,
    **_each("mV/km", "ex_*"),
    **_each("nT", "by_* bz_*"),
}
_COMPARED = {
    **_each("1", "residual history"),
    **_each("Ωm", "*_in_1d.*.resistivity"),
    **_each("m", "*_in_1d.*.thickness"),
    **_MESHES,
    "frequency": "Hz",
    "time": "s",
    **_each([_LOOP, "Ωm"], "tem.measured tem.calculated"),
    **_each(["1", "1"], "tipper*.measured tipper*.calculated"),
    **_each(["Ωm", "°"], "measured calculated"),
}
_SPECTRA = {"frequency": "Hz", "curve.phase": "mrad", "tau": "s"} | _each(
    "1", "residual.magnitude residual.phase correlation criterion m"
)
_TRANSIENTS = {
    **_each("s", "time gate_width"),
    **_each("m", "system.receiver system.loop_side"),
    **_each("Hz", "frequency instantaneous_frequency"),
    **_each("1", "bands needed_by quality"),
}
UNITS: dict[str, Units] = {
    "invert-1d": _FIT,
    "appraise-1d": _FIT
    | {"depth": "m", "resistivity.*": "Ωm", "conductance.*": "S"}
    | _each("1", "weights sensitivity interface_probability"),
    "feasibility": _MODEL | {"anomaly": "1"},
    "mt-strike": {
        "period": "s",
        "depth": "m",
        "rho": "Ωm",
        **_each("√(Ωm)", "impedance.error major"),
        **_each("1", "misfit shares dimension swift.skew *ellipticity mean_ellipticity.* arrows.*"),
        **_each("°", "angle phase *direction phase_tensor.* distortion_angles.*"),
    },
    "separate-modes": {"rho.*": "Ωm", "phase.*": "°", "impedance.*": "Ω"}
    | _each("m", "x y")
    | _each("1", "arrows.* periods.stations"),
    **dict.fromkeys(("forward-2d", "forward-3d"), _FORWARD),
    **dict.fromkeys(("test-section", "fit-section", "test-volume"), _COMPARED),
    "invert-2d": _COMPARED
    | {"section.resistivity": "Ωm", "section.sensitivity": "1"}
    | _each("m", "section.distance section.depth section.elevation section.depth_of_investigation"),
    "forward-anisotropic": MT_UNITS,
    "dipping-layer": _MODEL | _MESHES | {"coefficients": ["1", "1/°", "1/°²"]},
    **dict.fromkeys(("tem-process", "tem-merge"), _TRANSIENTS),
    "mt-process": MT_UNITS
    | {"time": "s", "segments.real": _IMPEDANCE}
    | {"to_remote.*": f"{_IMPEDANCE} to Ex and Ey, 1 to Hx and Hy"}
    | _each("1", "coherence windows relative_error"),
    **dict.fromkeys(("fit-cole-cole", "fit-debye", "fit-series"), _SPECTRA),
    "pulse-decay": {"time": "s", "share": "1"},
    "sq-sounding": MT_UNITS | {"c": "km", "beta": "1"},
    "vertical-gradient": {"frequency": "Hz"} | _each("S", "tau_* uniform_*"),
    "tidal-field": {"frequency": "1/d", "lag": "°"}
    | _each("mV/km", "amplitude error before after"),
    "tidal-channel": {"distance": "m", "field": "mV/km"},
    "terrain": _each("m", "distance elevation trend mean lowest highest roughness* heights"),
}


def result_units(kind: str, settings: Document, result: Document) -> Units:
    """Return the units by path, but for those that `add_entry_units` gives.

    Examples
    --------
    >>> result_units("tidal-channel", {}, {"inside": -10, "columns": {"field": [0.1]}})
    {'columns.field': 'mV/km'}
    """
    table = UNITS.get(kind, {})
    if kind == "forward-1d":
        table = units_of_method(settings["system"]["method"], settings["system"])
    elif kind == "feasibility":
        swept = "Ωm" if settings.get("vary") == "resistivity" else "m"
        table = {**table, **_each(swept, "values detected")}
    return _by_path(table, result)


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
            parameter["units"] = _each(unit, "value interval")
    for check in result.get("checks", ()):
        if "axes" in check:
            across, up = (unit_in(title) for title in check["axes"])
            check["units"] = {"x": across, "measured": up, "fitted": up}


def add_curve_units(curves: list[Document], voltages: Mapping[int, str]) -> None:
    """Do so for the `data` of a 1D fit. Each curve also names the unit of its `response`."""
    for curve in curves:
        axis = {"tem": "s", "lotem": "s", "dc": "m", "mt": "Hz", "fdem": "Hz"}[curve["method"]]
        voltage = voltages.get(curve["dataset"], _LOOP)
        unit = {"voltage": voltage, "rho": "Ωm", "phase": "°", "ratio": "1"}[curve["quantity"]]
        curve["units"] = {"axis": axis} | _each(unit, "observed error response")


def unit_in(title: str) -> str:
    """Return the unit of a title such as "Ramp (µs)". One without brackets is of a ratio."""
    return found[1] if (found := re.search(r"\((.+)\)$", title)) else "1"


def holds_objects(value: Any) -> bool:
    return bool(value and isinstance(value, list) and all(isinstance(v, dict) for v in value))


def _add_transient_units(station: Document) -> None:
    for dataset in station["datasets"]:
        dataset["units"] = {f"columns.{name}": unit for name, unit in column_units(dataset).items()}
    # Nothing ties a segment to its dataset, so a station with both kinds of field names both.
    unit = " or ".join(sorted({voltage_unit(own.get("system")) for own in station["datasets"]}))
    table = _each(unit, "voltage error coefficients before after") | {"energy": f"({unit})²"}
    station["units"] = _by_path(table, station | {"datasets": []})


def _by_path(table: Units, value: Document) -> Units:
    units = {path: matching(table, path) for path in dict.fromkeys(_lists_in(value, ""))}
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
