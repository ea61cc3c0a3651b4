"""A station's fit as a very small picture, for reports."""

import numpy as np

from compute.constants import Document
from interpretation.common.figures.base import SERIES
from interpretation.common.wording import with_prefix
from interpretation.soundings.station_models import Solution

WIDTH, HEIGHT = 200, 96
_UNITS = {"z": "s", "dc": "m"}  # Of the axis, by component. Those of MT are in Hz.
_PICTURES = (
    ("Voltage", "voltage", "s"),
    ("ρa", "rho", "Hz"),
    ("ρa", "rho", "m"),
    ("Hz/Hr", "ratio", "Hz"),
)


def sparklines(solution: Solution) -> list[Document]:
    """Return, for each method, the dots and lines of a log-log plot."""
    values, pictures = solution.values, []
    for title, quantity, unit in _PICTURES:
        curves = [
            np.log10(np.maximum(abs(np.array([data["axis"], data["observed"], response])), 1e-30))
            for data, response in zip(values["data"], values["response"], strict=True)
            if data["quantity"] == quantity and _UNITS.get(data["component"], "Hz") == unit
        ]
        if not curves:
            continue
        every = np.hstack(curves)
        middle, span = (every[1].max() + every[1].min()) / 2, max(np.ptp(every[1]), 0.5)
        drawn = []
        for index, curve in enumerate(curves):
            axis, observed, response = curve[:, np.argsort(curve[0])]
            share = (axis - every[0].min()) / max(np.ptp(every[0]), 1e-9)
            x = 6 + (WIDTH - 12) * (1 - share if unit == "Hz" else share)
            dots, line = (
                HEIGHT / 2 - (HEIGHT - 12) * (each - middle) / span for each in (observed, response)
            )
            drawn.append(
                {
                    "colour": SERIES[index % len(SERIES)],
                    "dots": "".join(f"M{a:.1f} {b:.1f}h0" for a, b in zip(x, dots, strict=True)),
                    "line": " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, line, strict=True)),
                }
            )
        ends = [with_prefix(10**each, unit) for each in (every[0].min(), every[0].max())][
            :: -1 if unit == "Hz" else 1
        ]
        pictures.append({"curves": drawn, "caption": f"{title}, {ends[0]} to {ends[1]}"})
    return pictures
