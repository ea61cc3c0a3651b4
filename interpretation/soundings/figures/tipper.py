"""A station's tipper against frequency."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.constants import Document
from compute.data.documents import numbers
from compute.data.soundings import Sounding
from compute.methods.capabilities import (
    IMPEDANCES,
)
from compute.wording import with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure

_PARTS = [(axis, part) for axis in "xy" for part in ("real", "imaginary")]


def tipper_figure(soundings: Sequence[Sounding]) -> Figure | None:
    """Draw the tippers of a station's soundings, if they have any."""
    having = [
        sounding
        for sounding in IMPEDANCES.among(soundings)
        if np.isfinite(sounding.tipper()[0]).any()
    ]
    if not having:
        return None

    def joined(column: str) -> np.ndarray:
        return np.concatenate([sounding.column(column) for sounding in having])

    frequency = joined("frequency")
    values = np.array([joined(f"tipper_{axis}_{part}") for axis, part in _PARTS])
    signs = np.concatenate([np.full(len(sounding), sounding.time_sign) for sounding in having])
    values[[part == "imaginary" for _, part in _PARTS]] *= signs
    traces: list[Document] = []
    for (axis, part), row in zip(_PARTS, values, strict=True):
        colour = base.SERIES["xy".index(axis)]
        bars = {"array": numbers(joined(f"tipper_{axis}_error")), "thickness": 1, "width": 0}
        symbol = "circle" if part == "real" else "diamond-open"
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": f"T{axis}, {part}",
                "x": frequency.tolist(),
                "y": numbers(row),
                "error_y": bars | {"color": colour, "visible": part == "real"},
                "marker": {"size": 6, "color": colour, "symbol": symbol},
                "hovertemplate": "%{x:.3~r} Hz: %{y:.3f}",
            }
        )
    # A few wild estimates must not flatten the rest.
    reach = max(1.4 * float(np.nanpercentile(abs(values), 92)), 0.1)
    layout = {
        "showlegend": True,
        "xaxis": base.log_axis(
            "Frequency", base.log_range(frequency)[::-1], lambda value: with_prefix(value, "Hz")
        ),
        "yaxis": base.axis("Vertical over horizontal field", range=[-reach, reach]),
        "shapes": [base.level_line(0, "y")],
    }

    def table() -> Iterator[Sequence[Any]]:
        yield ["Frequency (Hz)", *(f"T{axis} {part}" for axis, part in _PARTS)]
        yield from np.vstack([frequency, values]).T.tolist()

    return Figure("tipper", "Tipper", traces, layout, table)
