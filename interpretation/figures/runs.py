"""The figures of a finished run, by kind."""

from collections.abc import Callable

import numpy as np

from interpretation.figures import base
from interpretation.figures.base import Figure
from interpretation.models import Run
from interpretation.wording import with_prefix


def _forward_response(run: Run) -> list[Figure]:
    columns = run.result["columns"]
    line = {"type": "scatter", "mode": "lines+markers", "line": {"color": base.SERIES[0]}}
    if "time" in columns:
        axis, title, unit = columns["time"], "Time after turn-off", "s"
        size = np.abs(np.array(columns["voltage"], float))
        traces = [line | {"x": axis, "y": np.nan_to_num(size).tolist()}]
        layout = {
            "yaxis": base.log_axis("Voltage (V/(A·m²))", base.log_range(size), base.power_of_ten)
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


# Kinds whose result is a model per station need no entry: they are shown as a section.
FIGURES: dict[str, Callable[[Run], list[Figure]]] = {"forward-1d": _forward_response}
