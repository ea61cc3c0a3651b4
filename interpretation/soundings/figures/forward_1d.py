"""The response of a layered model, for any method."""

import numpy as np

from compute.constants import Document
from compute.methods.column_units import units_of_method
from compute.results.base import Columns
from compute.results.one_d import Forward1dResult
from compute.wording import rounded, with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.models import Run

# By the column of values: that of the axis, its title and unit, and the title of the values.
_CURVES = {
    "voltage": ("time", "Time after turn-off", "s", "Voltage (V/(A·m²))"),
    "rho": ("ab2", "Spacing", "m", "Apparent resistivity (Ωm)"),
    "ratio": ("frequency", "Frequency", "Hz", "|Hz/Hr|"),
}


def _curve(columns: Columns, system: Document) -> tuple[str, tuple[str, str, str, str]]:
    """Return the column to draw and its labels: by default the second, against the first."""
    if name := next((column for column in _CURVES if column in columns), ""):
        return name, _CURVES[name]
    key, name, *_ = columns
    units = units_of_method(system["method"], system)
    return name, (key, key.capitalize(), units[key], f"{name.capitalize()} ({units[name]})")


def response_figures(run: Run) -> list[Figure]:
    """Draw resistivity and phase for MT, and the size of the response for other methods."""
    columns = Forward1dResult.load(run.result).columns
    line = {"type": "scatter", "mode": "lines+markers", "line": {"color": base.SERIES[0]}}
    if "rho_xy" not in columns:
        name, (key, title, unit, quantity) = _curve(columns, run.settings["system"])
        axis, size = (
            columns.get("separation") or columns[key],
            np.abs(np.array(columns[name], float)),
        )
        electric = run.settings["system"].get("field", "b")[0] == "e"
        write = base.power_of_ten if name == "voltage" else rounded
        traces = [line | {"x": axis, "y": np.nan_to_num(size).tolist()}]
        layout = {
            "yaxis": base.log_axis(
                "Field (V/(A·m))" if electric else quantity, base.log_range(size), write
            )
        }
    else:
        axis, title, unit = columns["frequency"], "Frequency", "Hz"
        traces = [
            line | {"x": axis, "y": columns["rho_xy"]},
            line | {"x": axis, "y": columns["phase_xy"], "yaxis": "y2"},
        ]
        limits = base.log_range(columns["rho_xy"], 1)
        layout = {
            "yaxis": base.log_axis("Apparent resistivity (Ωm)", limits, domain=(0.45, 1)),
            "yaxis2": base.axis("Phase (°)", range=[0, 90], dtick=15, domain=(0, 0.4)),
        }
    layout["xaxis"] = base.log_axis(
        title,
        base.log_range(axis),
        lambda value: with_prefix(value, unit),
        anchor=traces[-1].get("yaxis", "y"),
    )
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return [Figure("response", "Response", traces, layout, lambda: rows)]
